package ping

import (
	"context"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/statemachine"
)

// farEnd is a second network namespace, at the other end of a cable from the port "near".
// It has the addresses 192.0.2.2, 192.0.2.3 and 2001:db8::2.
type farEnd struct {
	t   *testing.T
	pid int
}

func newFarEnd(t *testing.T) farEnd {
	holder := exec.Command(testkit.Program(t, "sleep"), "300")
	holder.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	testkit.Must(t, holder.Start())
	t.Cleanup(func() { _, _ = holder.Process.Kill(), holder.Wait() })
	far := farEnd{t, holder.Process.Pid}
	run(t, "sh", "-ec", fmt.Sprintf(`ip link add near type veth peer name far netns %d
		ip address add 192.0.2.1/24 dev near; ip address add 2001:db8::1/64 dev near nodad; ip link set near up`, far.pid))
	far.run(`echo 1 > /proc/sys/net/ipv6/conf/far/keep_addr_on_down; echo 0 > /proc/sys/net/ipv6/conf/far/accept_dad
		ip address add 192.0.2.2/24 dev far; ip address add 192.0.2.3/24 dev far; ip address add 2001:db8::2/64 dev far nodad; ip link set far up`)
	return far
}

func (f farEnd) run(script string) {
	run(f.t, "nsenter", "--net", "--target", fmt.Sprint(f.pid), "sh", "-ec", script)
}

// during returns the whole seconds for which a fault was surely in place.
func during(length time.Duration, begin, end func()) statemachine.Span {
	begin()
	span := statemachine.Span{Start: time.Now().Unix() + 1}
	time.Sleep(length)
	span.End = time.Now().Unix()
	end()
	return span
}

func wantUnknown(t *testing.T, sink *sourcetest.Sink, link string, span statemachine.Span, cause string) {
	t.Helper()
	if got := sink.Evidence(link); len(got.SES) > 0 || len(got.Observed.Clip(span)) > 0 || !strings.Contains(sink.Logged(), cause) {
		t.Errorf("%s should be unknown in %v, and never down: got %v\n%s", link, span, got, sink.Logged())
	}
}

// wantDown allows for unknown seconds, as when a busy machine holds up the collector.
func wantDown(t *testing.T, sink *sourcetest.Sink, link string, span statemachine.Span) {
	t.Helper()
	if got := sink.Evidence(link).Clip(span); len(got.SES) == 0 || got.SES.Seconds() != got.Observed.Seconds() {
		t.Errorf("%s should be down in %v: got %v\n%s", link, span, got, sink.Logged())
	}
}

const overTheCable = `{link: four, address: 192.0.2.2}, {link: six, address: "2001:db8::2"}`

func waitForAll(t *testing.T, sink *sourcetest.Sink, links ...string) {
	t.Helper()
	for _, link := range links {
		waitFor(t, sink, link, 1)
	}
}

func TestOurOwnCableIsUnknownTimeUnlessItIsTheLink(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	far := newFarEnd(t)
	allowGroups(t, "0 0")
	sink, stop := start(t, overTheCable+`, {link: cable, address: 192.0.2.3, link_port: near}, {link: typo, address: 192.0.2.3, link_port: neer}`)
	waitForAll(t, sink, "four", "six", "cable")
	pulled := during(5*time.Second, func() { far.run("ip link set far down") }, func() {
		// As a switch does, the far end forwards nothing at first.
		far.run("nft 'add table inet stp; add chain inet stp in { type filter hook input priority 0; policy drop; }'; ip link set far up")
	})
	time.Sleep(3 * time.Second)
	far.run("nft delete table inet stp")
	waitForAll(t, sink, "four", "six", "cable")
	stop()
	wantUnknown(t, sink, "four", pulled, "port near has no carrier")
	wantUnknown(t, sink, "six", pulled, "give link_port: near")
	wantUnknown(t, sink, "typo", pulled, "link_port neer: no such device")
	wantDown(t, sink, "cable", pulled)
}

func TestOurOwnQueueDrops(t *testing.T)             { testQueueDrops(t, "0 0") }
func TestOurOwnQueueDropsOnRawSockets(t *testing.T) { testQueueDrops(t, "1 0") }

func testQueueDrops(t *testing.T, groups string) {
	testkit.Program(t, "tc", "/usr/sbin/tc")
	if !inOwnNetwork(t) {
		return
	}
	far := newFarEnd(t)
	allowGroups(t, groups)
	sink, stop := start(t, overTheCable)
	waitForAll(t, sink, "four", "six")
	full := during(4*time.Second,
		func() { run(t, "tc", "qdisc", "add", "dev", "near", "root", "pfifo", "limit", "0") },
		func() { run(t, "tc", "qdisc", "delete", "dev", "near", "root") })
	waitForAll(t, sink, "four", "six")
	wantUnknown(t, sink, "four", full, "probes do not leave this machine")
	wantUnknown(t, sink, "six", full, "probes do not leave this machine")

	// A router that says that it cannot deliver is no failure of ours.
	refused := during(5*time.Second, func() {
		far.run(`nft 'add table inet cut; add chain inet cut in { type filter hook input priority 0; };
			add rule inet cut in icmp type echo-request reject; add rule inet cut in icmpv6 type echo-request reject'`)
	}, func() { far.run("nft delete table inet cut") })
	waitForAll(t, sink, "four", "six")
	stop()
	wantDown(t, sink, "four", refused)
	wantDown(t, sink, "six", refused)
}

// serveName makes every name resolve to 127.0.0.x, with the x that is stored in the result.
func serveName(t *testing.T) *atomic.Int32 {
	var host atomic.Int32
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	testkit.Must(t, err)
	t.Cleanup(func() { conn.Close() })
	go func() {
		for packet := make([]byte, 1500); ; {
			n, from, err := conn.ReadFrom(packet)
			var message dnsmessage.Message
			if err != nil || message.Unpack(packet[:n]) != nil {
				return
			}
			message.Response, message.Authoritative = true, true
			if question := message.Questions[0]; question.Type == dnsmessage.TypeA {
				message.Answers = []dnsmessage.Resource{{
					Header: dnsmessage.ResourceHeader{Name: question.Name, Class: question.Class},
					Body:   &dnsmessage.AResource{A: [4]byte{127, 0, 0, byte(host.Load())}},
				}}
			}
			reply, _ := message.Pack()
			_, _ = conn.WriteTo(reply, from) // the collector reports a reply that never came
		}
	}()
	dial := func(context.Context, string, string) (net.Conn, error) {
		return net.Dial("udp", conn.LocalAddr().String())
	}
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: dial}
	return &host
}

func TestANameThatMovesIsNoOutage(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	host := serveName(t)
	host.Store(2)
	sink, stop := start(t, "{link: named, address: radio.example.}")
	waitFor(t, sink, "named", 1)
	host.Store(3)
	run(t, "nft", "add table ip cut; add chain ip cut in { type filter hook input priority 0; }; add rule ip cut in ip daddr 127.0.0.2 drop")
	waitFor(t, sink, "named", 2)
	wantUnknown(t, sink, "named", statemachine.Span{}, "the name has moved from 127.0.0.2 to 127.0.0.3")

	cut := during(5*time.Second,
		func() { run(t, "nft", "add rule ip cut in ip daddr 127.0.0.3 drop") },
		func() { run(t, "nft", "delete table ip cut") })
	waitFor(t, sink, "named", 1)
	stop()
	wantDown(t, sink, "named", cut)
}
