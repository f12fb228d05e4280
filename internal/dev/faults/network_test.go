package faults

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/dev/proxy"
	"availmon/internal/dev/testkit"
)

// pad stores messages of a size that hold one harmless indication each.
func (f *feed) pad(messages, size int) {
	f.t.Helper()
	for range messages {
		_, err := f.js.Publish(f.t.Context(), f.subject, slices.Concat(bytes.Repeat([]byte(" "), size-len(harmless)), harmless))
		testkit.Must(f.t, err)
	}
}

// readOnce checks that one consumer has read it all.
func (s *site) readOnce() {
	s.t.Helper()
	if strings.Contains(s.log(), "not reading the stream") {
		s.t.Error("reading was interrupted")
	}
	s.checkLosses(0, 0)
}

func TestLimitsOnConsumers(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		for _, batch := range []int{1, 7} {
			server := startServer(t, binary, fmt.Sprintf("jetstream {$STORE, limits {max_request_batch: %d, max_ack_pending: 3, duplicate_window: 5s}}", batch))
			f := newFeed(t, server.url)
			settings := jetstream.StreamConfig{MaxConsumers: 1}
			if life := limitIfKnown(f.js, 5*time.Second); life > 0 {
				settings.ConsumerLimits = jetstream.StreamConsumerLimits{InactiveThreshold: life, MaxAckPending: 2}
			}
			makeStream(t, f.js, settings)
			f.send(50)
			f.pad(9, 900_000) // larger than a pull
			// A sender's headers must not pass for the server's word on a pull.
			_, err := f.js.PublishMsg(t.Context(), &nats.Msg{Subject: f.subject, Header: nats.Header{"Status": {"409"}, "Description": {"Consumer Deleted"}}})
			testkit.Must(t, err)
			s := startSite(t, server.external())
			f.send(50)
			s.awaitFigures(f)
			s.readOnce()

			second := newSite(t, server.external())
			second.launch()
			second.awaitUnready("maximum consumers limit reached")
			s.stop()
			second.awaitFigures(f)
		}
	})
}

// Each backlog takes longer to cross its line than a request may wait.
func TestCatchingUpOverASlowLine(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		f := newFeed(t, server.url)
		makeStream(t, f.js, jetstream.StreamConfig{})
		f.send(10)
		f.pad(100, 60_000)
		f.send(10)
		line, yaml := server.behind()
		line.Throttle(4_000_000)
		s := startSite(t, yaml)
		s.awaitFigures(f)
		s.readOnce()
		_, crossed := line.Bytes()
		if stored := int64(theStream(t, f.js).CachedInfo().State.Bytes); crossed > stored*11/10 {
			t.Errorf("%d bytes crossed the line for %d", crossed, stored)
		}
	})
}

// One message takes longer than a request may wait: as it is read, and as a restart checks the position.
func TestLongMessageOverASlowLine(t *testing.T) {
	slow(t)
	server := startServer(t, currentNATS, "")
	line, yaml := server.behind()
	line.Throttle(256_000)
	s := startSite(t, yaml)
	f := newFeed(t, server.url)
	f.send(2)
	f.pad(1, 200_000)
	s.await(func() error { return s.hasRead(f) })
	s.readOnce()
	s.stop()
	f.send(2)
	s.start()
	s.awaitFigures(f)
	if strings.Contains(s.log(), "cannot check the position") {
		t.Error("the answer was not waited for")
	}
}

func TestImportOverASlowLine(t *testing.T) {
	slow(t)
	line, yaml := startServer(t, installedNATS, "").behind()
	line.Throttle(256_000)
	s := startSite(t, yaml)
	lines := 200_000 / len(harmless)
	_, reply := s.request("POST", "/api/v1/import", strings.Repeat(string(harmless), lines))
	testkit.Must(t, contains(reply, fmt.Sprintf(`"lines":%d,"rejected":0`, lines)))
	s.readOnce()
}

func TestLeafNodeWithADomain(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		for name, own := range map[string]string{"with JetStream": "jetstream {$STORE, domain: edge}", "without": "jetstream: false"} {
			t.Run(name, func(t *testing.T) {
				address := freeAddress()
				hub := startServer(t, binary, fmt.Sprintf("jetstream {$STORE, domain: hub}\nleafnodes {listen: %q}", address))
				leaf := startServer(t, binary, fmt.Sprintf("%s\nleafnodes {remotes: [{url: \"nats-leaf://%s\"}]}", own, address))
				s := newSite(t, leaf.external("domain: hbu"))
				s.launch()
				s.awaitUnready("no JetStream answers in the domain", "hbu")
				s.stop()

				s.configure(leaf.external("domain: hub"))
				s.start()
				f := newFeed(t, leaf.url)
				f.send(20)
				s.awaitFigures(f)
				s.command(f.excludeArgs()...).ok(t)
				f.excluded = [][2]int64{{10, 200}}
				s.stop()
				f.send(20)
				s.start()
				s.awaitFigures(f)
				s.checkLosses(0, 0)
				if stored := theStream(t, connect(t, hub.url)).CachedInfo().State.Msgs; stored < 41 {
					t.Errorf("the hub has %d messages", stored)
				}
				if _, err := f.js.Stream(t.Context(), config.DefaultStream); err == nil {
					t.Error("the leaf node has a stream of its own")
				}

				forgetful := newSite(t, leaf.external())
				forgetful.launch()
				forgetful.awaitLog("nats.domain")
			})
		}
	})
}

// network is a cluster each of whose routes runs through a proxy.
type network struct {
	cluster
	routes map[*server][]*proxy.Proxy // from and to each server
}

func startNetwork(t *testing.T, binary program) *network {
	n := &network{routes: map[*server][]*proxy.Proxy{}}
	listen := []string{freeAddress(), freeAddress(), freeAddress()}
	// Servers tell each other their addresses, and would find a way round the proxies.
	nowhere := proxy.New(t, freeAddress())
	nowhere.Cut()
	touching := make([][]*proxy.Proxy, len(listen))
	for from := range listen {
		var urls []string
		for to := range listen {
			if to != from {
				p := proxy.New(t, listen[to])
				urls, touching[from], touching[to] = append(urls, `"nats://`+p.Address+`"`), append(touching[from], p), append(touching[to], p)
			}
		}
		n.servers = append(n.servers, startServer(t, binary, fmt.Sprintf(
			"cluster {name: test, listen: %q, advertise: %q, no_advertise: true, routes: [%s]}", listen[from], nowhere.Address, strings.Join(urls, ", "))))
	}
	for i, s := range n.servers {
		n.routes[s] = touching[i]
	}
	return n
}

// isolate parts a server from the other two. Its own clients still reach it.
func (n *network) isolate(s *server) (mend func()) {
	for _, route := range n.routes[s] {
		route.Cut()
	}
	return func() {
		for _, route := range n.routes[s] {
			route.Mend()
		}
	}
}

func TestClusterSplitsWhileItsServersRun(t *testing.T) {
	slow(t)
	n := startNetwork(t, currentNATS)
	startSite(t, n.servers[0].external("replicas: 3")).stop() // it makes the stream
	leader := n.leader(t, connect(t, n.servers[0].url))
	other := n.servers[(slices.Index(n.servers, leader)+1)%3]
	minority := startSite(t, leader.external())
	majority := startSite(t, other.external())
	f := newFeed(t, other.url)
	f.under(func() {
		mend := n.isolate(leader)
		// The old leader takes a message that it can never commit. No daemon may count it.
		stray := fmt.Sprintf(`{"link":"a","direction":"forward","time":%d,"seconds":400,"ses":true}`, f.origin)
		testkit.Must(t, connect(t, leader.url).Conn().Publish(f.subject+".stray", []byte(stray)))
		minority.awaitUnready()
		f.flow()
		majority.record(f.excludeArgs()...)
		minority.command(f.excludeArgs()...).refused(t)
		testkit.Must(t, minority.answers("/api/v1/report", 200))
		for _, s := range n.servers {
			if !s.running() {
				t.Fatalf("%s has exited", s.name)
			}
		}
		mend()
	})
	f.excluded = [][2]int64{{10, 200}}
	sameReports(t, f, minority, majority, "work")
	minority.checkLosses(0, 0)
	majority.checkLosses(0, 0)
}
