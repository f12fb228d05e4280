package ping

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/statemachine"
)

// namespaceVariable holds the network namespace that a test process was started from.
const namespaceVariable = "AVAILMON_TEST_OUTER_NAMESPACE"

// inOwnNetwork runs the test again in a new network namespace, and reports whether this is that run.
// There it has a loopback interface and nothing else, so no probe or rule can touch the machine's network.
func inOwnNetwork(t *testing.T) bool {
	t.Helper()
	namespace, err := os.Readlink("/proc/self/ns/net")
	testkit.Must(t, err)
	if outer := os.Getenv(namespaceVariable); outer != "" && outer != namespace {
		run(t, "ip", "link", "set", "lo", "up")
		return true
	}
	t.Parallel()
	testkit.Program(t, "ip")
	testkit.Program(t, "sh")
	testkit.Program(t, "nft")
	if os.Geteuid() != 0 {
		testkit.Skip(t, "making a network namespace needs root")
	}
	again := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v")
	again.Env = append(os.Environ(), namespaceVariable+"="+namespace)
	again.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	out, err := again.CombinedOutput()
	if again.ProcessState == nil {
		testkit.Skip(t, "cannot make a network namespace: "+err.Error())
	} else if err != nil || !bytes.Contains(out, []byte("--- PASS")) {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

func run(t *testing.T, program string, arguments ...string) {
	t.Helper()
	if out, err := exec.Command(testkit.Program(t, program), arguments...).CombinedOutput(); err != nil {
		t.Fatalf("%s %s: %v\n%s", program, arguments, err, out)
	}
}

func allowGroups(t *testing.T, lowAndHigh string) {
	testkit.Must(t, os.WriteFile("/proc/sys/net/ipv4/ping_group_range", []byte(lowAndHigh), 0))
}

// start pings until stop is called.
func start(t *testing.T, targets string) (sink *sourcetest.Sink, stop func()) {
	config, err := load(t, "targets: ["+targets+"]")
	testkit.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	sink = sourcetest.NewSink()
	running.Go(func() {
		if err := config.Run(ctx, sink.Sink); err != nil {
			t.Error(err)
		}
	})
	return sink, func() { cancel(); running.Wait() }
}

// waitFor returns once a link has some clean seconds in a row that begin after now.
func waitFor(t *testing.T, sink *sourcetest.Sink, link string, seconds int64) {
	t.Helper()
	future := statemachine.Span{Start: time.Now().Unix() + 1, End: statemachine.Open}
	testkit.Eventually(t, func() error {
		got := sink.Evidence(link).Clip(future)
		for _, clean := range got.Observed.Subtract(got.SES) {
			if clean.Seconds() >= seconds {
				return nil
			}
		}
		return fmt.Errorf("%s has %v\n%s", link, got, sink.Logged())
	})
}

func TestACutOf25SecondsIsOneOutageThroughTheDaemon(t *testing.T) {
	if testing.Short() {
		t.Skip("takes 40 s of waiting")
	}
	if !inOwnNetwork(t) {
		return
	}
	allowGroups(t, "0 0")
	sink, stop := start(t, `{link: there, address: 127.0.0.2}, {link: back, address: 127.0.0.3}, {link: six, address: "::1"},
		{link: whole, address: 127.0.0.4}, {link: lossy, address: 127.0.0.5}`)
	waitFor(t, sink, "six", 2)
	before := time.Now()
	run(t, "nft", `add table inet cut; add chain inet cut in { type filter hook input priority 0; };
		add rule inet cut in ip daddr 127.0.0.2 icmp type echo-request drop
		add rule inet cut in ip saddr 127.0.0.3 icmp type echo-reply drop
		add rule inet cut in icmpv6 type echo-request drop
		add rule inet cut in ip daddr 127.0.0.5 icmp type echo-request numgen inc mod 4 == 0 drop`)
	cut := time.Now()
	time.Sleep(25 * time.Second)
	mending := time.Now()
	run(t, "nft", "delete table inet cut")
	mended := time.Now()
	waitFor(t, sink, "six", 11)
	stop()

	daemon := sink.Deliver(t)
	window := sink.Evidence("whole").Observed.Hull()
	for _, link := range []string{"there", "back", "six"} {
		// A busy machine may hold up nft, or the collector, which then calls some seconds unknown.
		got := daemon.Scope(link, "forward", window)
		least := mending.Sub(cut).Seconds() - 1
		most := mended.Sub(before).Seconds() + 1
		if got.Outages != 1 || float64(got.Unavailable+got.Unknown) < least || float64(got.Unavailable) > most || got.Periods[0].End == nil ||
			got.Periods[0].Start.Unix() < before.Unix() || got.Unknown == 0 && got.Periods[0].Start.Unix() > cut.Unix()+1 {
			t.Errorf("%s, cut from %s to %s: got %+v\n%s", link, cut, mending, got, sink.Logged())
		}
	}
	for _, link := range []string{"whole", "lossy"} { // one probe of four is under 30 %
		if got := daemon.Scope(link, "forward", window); got.Outages != 0 || got.Available < 25 {
			t.Errorf("%s: got %+v", link, got)
		}
	}
}

// Without allowGroups, root gets raw sockets.
func TestTheCollectorsOwnFailuresAreUnknownTime(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	run(t, "nft", "add table ip own; add chain ip own out { type filter hook output priority 0; }; add rule ip own out ip daddr 127.0.0.9 drop")
	sink, stop := start(t, `{link: four, address: localhost}, {link: six, address: "::1"}, {link: no-route, address: 192.0.2.1}, {link: firewalled, address: 127.0.0.9}`)
	waitFor(t, sink, "four", 1)
	run(t, "sh", "-c", fmt.Sprintf("kill -STOP %d; sleep 3; kill -CONT %[1]d", os.Getpid()))
	waitFor(t, sink, "six", 1)
	waitFor(t, sink, "four", 1)
	stop()
	for _, link := range []string{"four", "six"} {
		if got := sink.Evidence(link); len(got.SES) > 0 || got.Observed.Hull().Seconds()-got.Observed.Seconds() < 3 {
			t.Errorf("%s: got %v", link, got)
		}
	}
	log := sink.Logged()
	if len(sink.Evidence("no-route").Observed)+len(sink.Evidence("firewalled").Observed) > 0 ||
		!strings.Contains(log, "the collector was held up") || strings.Count(log, "probes do not leave this machine") < 2 {
		t.Errorf("got %v\n%s", sink.Queue.Waiting(), log)
	}
}

func TestProbeNeedsNoRootWhereTheSystemAllows(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	const nobody = 65534
	config, err := load(t, "targets: [{link: a, address: 127.0.0.2}, {link: b, address: 127.0.0.3}]")
	testkit.Must(t, err)
	run(t, "nft", "add table ip cut; add chain ip cut in { type filter hook input priority 0; }; add rule ip cut in ip daddr 127.0.0.3 drop")
	var table bytes.Buffer
	asNobody := func(do func() error) error {
		testkit.Must(t, syscall.Setegid(nobody))
		testkit.Must(t, syscall.Seteuid(nobody))
		defer func() { testkit.Must(t, syscall.Seteuid(0)) }()
		return do()
	}
	err = asNobody(func() error { return config.Run(t.Context(), sourcetest.NewSink().Sink) })
	if err == nil || !strings.Contains(err.Error(), "sysctl -w net.ipv4.ping_group_range='65534 65534'") {
		t.Fatal(err)
	}
	allowGroups(t, "65534 65534")
	err = asNobody(func() error { return config.Probe(t.Context(), &table) })
	if !strings.Contains(table.String(), "127.0.0.2  a     forward    4 of 4\n") || err == nil || !strings.HasPrefix(err.Error(), "127.0.0.3, b forward: no answer") {
		t.Error(table.String(), err)
	}
}
