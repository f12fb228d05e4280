package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/wire"
)

// shard is a daemon with a replicated stream of its own.
type shard struct {
	*process
	stream, subject string
	js              jetstream.JetStream
}

// send publishes a second's messages, again and again until each is acknowledged, and waits until they are counted.
func (s *shard) send(all [][]byte) error {
	var last uint64
	for deadline := time.Now().Add(time.Minute); len(all) > 0; {
		if time.Now().After(deadline) {
			return fmt.Errorf("the stream %s has taken nothing for a minute", s.stream)
		}
		acks := make([]jetstream.PubAckFuture, len(all))
		for i, message := range all {
			acks[i], _ = s.js.PublishAsync(s.subject, message) // one that fails is sent again
		}
		waiting, cancel := context.WithTimeout(s.ctx, 2*time.Second)
		var again [][]byte
		for i, future := range acks {
			if sequence := acknowledged(waiting, future); sequence == 0 {
				again = append(again, all[i])
			} else {
				last = max(last, sequence)
			}
		}
		cancel()
		all = again
	}
	s.awaitCounted(last)
	return nil
}

// acknowledged returns a message's sequence number, or zero.
func acknowledged(ctx context.Context, future jetstream.PubAckFuture) uint64 {
	if future == nil {
		return 0
	}
	select {
	case ack := <-future.Ok():
		return ack.Sequence
	case <-future.Err(): //nolint:errcheck // the caller sends again, whatever the cause
	case <-ctx.Done():
	}
	return 0
}

// natsCluster starts three servers, and returns them by name with their URLs.
func (r *run) natsCluster() (servers map[string]*process, urls string) {
	routes := []string{freeAddress(), freeAddress(), freeAddress()}
	servers = map[string]*process{}
	var all []string
	for i, route := range routes {
		name := fmt.Sprint("n", i)
		p, url := r.beside().natsServer(fmt.Sprintf(`server_name: %s, cluster {name: bench, listen: %q, routes: ["nats://%s"]}`,
			name, route, strings.Join(routes, `", "nats://`)))
		servers[name] = p
		all = append(all, url)
	}
	return servers, strings.Join(all, ",")
}

func (r *run) shard(name, urls string, links int) *shard {
	s := r.beside().newSite(links, urls, leanMetrics)
	stream := strings.ToUpper(name)
	subject := wire.SubjectPrefix + name
	own := fmt.Sprintf("nats: {replicas: 3, max_bytes: 1GB, stream: %s, subjects: [%s], ", stream, subject)
	check(os.WriteFile(s.config, []byte(strings.Replace(string(must(os.ReadFile(s.config))), "nats: {", own, 1)), 0o600))
	p, _ := s.scraped()
	return &shard{p, stream, subject, s.connect(urls)}
}

// feedShards sends both shards each second of a span in real time, and returns the lag of each second.
func feedShards(shards []*shard, links int, from, to int64) (lags []float64) {
	for at := from; at < to; at++ {
		all := messages(everySecond(links, at, at+1), batchSize)
		over := time.Unix(at+1, 0)
		time.Sleep(time.Until(over))
		var sending sync.WaitGroup
		failures := make([]error, len(shards))
		for i, s := range shards {
			sending.Go(func() {
				failures[i] = s.within(func(*run) { check(s.send(all)) })
			})
			if at%60 == int64(20*i) {
				go func() { _ = s.fetch("/metrics", io.Discard) }() // only its load matters
			}
		}
		sending.Wait()
		for _, err := range failures {
			check(err)
		}
		lags = append(lags, time.Since(over).Seconds())
	}
	return lags
}

// cluster feeds two shards through three servers, kills the leader of one's stream, and checks that no second is lost.
func cluster(r *run) {
	links := *fleet / 2
	servers, urls := r.natsCluster()
	shards := []*shard{r.shard("north", urls, links), r.shard("south", urls, links)}
	used := func() (ofServers, ofDaemons float64) {
		for _, p := range servers {
			ofServers += p.cpu()
		}
		return ofServers, shards[0].cpu() + shards[1].cpu()
	}
	const warmUp, afterKill = 15, 60
	began := time.Now().Unix()
	feedShards(shards, links, began, began+warmUp)
	serversBefore, daemonsBefore := used()
	killAt := began + warmUp + int64(liveFor.Seconds())
	lag := slices.Max(feedShards(shards, links, began+warmUp, killAt))
	ofServers, ofDaemons := used()
	cores := func(seconds float64) string { return fmt.Sprintf("%.2f cores", seconds/liveFor.Seconds()) }
	row(fmt.Sprintf("two shards of %s links on three servers, for %s: worst lag", thousands(links), *liveFor), duration(lag), "", 0, "under 2 s", lag < 2)
	row("the same: processor, all three servers", cores(ofServers-serversBefore), "both daemons: "+cores(ofDaemons-daemonsBefore), 0, "", false)
	var memory float64
	for _, p := range servers {
		memory = max(memory, p.memory())
	}
	row("the same: memory, the largest server", megabytes(memory), "a daemon: "+megabytes(shards[0].memory()), 0, "", false)

	leader := servers[must(shards[0].js.Stream(r.ctx, shards[0].stream)).CachedInfo().Cluster.Leader]
	time.AfterFunc(time.Until(time.Unix(killAt+1, 20e6)), func() { _ = leader.cmd.Process.Kill() }) // while a second is being sent
	lags := feedShards(shards, links, killAt, killAt+afterKill)
	row("the stream's leader is killed: worst lag", duration(slices.Max(lags)), "a minute later: "+duration(lags[len(lags)-1]), 0, "", false)
	var unknown int64
	for _, s := range shards {
		var report model.Report
		s.decode("/api/v1/report?periods=false&forecast=false&from="+calendar.FormatInstant(began)+"&to="+calendar.FormatInstant(killAt+afterKill), &report)
		for _, link := range report.Links {
			unknown += link.Scopes[wire.Bidirectional].Unknown
		}
	}
	row("the same: seconds lost", fmt.Sprint(unknown), "", 0, "none", unknown == 0)
}
