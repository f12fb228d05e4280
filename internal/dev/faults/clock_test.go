package faults

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

const day = 86400

// steppedSite is a daemon whose clock a test can set.
type steppedSite struct {
	*site
	clock string
}

func startSteppedSite(t *testing.T, yaml string, now int64) steppedSite {
	s := steppedSite{site: newSite(t, yaml), clock: filepath.Join(t.TempDir(), "clock")}
	s.args[0] = steppedClock(t)
	s.env = []string{"AVAILMON_CLOCK=" + s.clock}
	s.set(now)
	s.start()
	return s
}

func (s steppedSite) set(now int64) {
	write(s.t, s.clock, strconv.FormatInt(now-time.Now().Unix(), 10))
}

// samples returns the value of each series of a metric, by its labels in order of name.
func (s *site) samples(name string) map[string]float64 {
	_, body := s.request("GET", "/metrics", "")
	samples := map[string]float64{}
	for _, sample := range regexp.MustCompile(`(?m)^`+name+`\{(.*)\} (\S+)$`).FindAllStringSubmatch(body, -1) {
		labels := strings.Join(slices.Sorted(strings.SplitSeq(sample[1], ",")), ",")
		samples[labels], _ = strconv.ParseFloat(sample[2], 64)
	}
	return samples
}

// checkRatios checks, whatever the clock says, that the classes add up and no ratio leaves 0 to 1.
func (s *site) checkRatios() {
	s.t.Helper()
	report := &model.Report{}
	testkit.Must(s.t, s.getJSON("/api/v1/report?periods=false", report))
	for _, entry := range report.Entries() {
		for name, c := range entry.Scopes {
			sound := min(c.Available, c.Unavailable, c.Unknown, c.Excluded, c.Suspect) >= 0 && c.Suspect <= c.Unknown &&
				c.Available+c.Unavailable+c.Unknown+c.Excluded == report.Window.Span().Seconds()
			for _, ratio := range []*float64{c.AR, c.ARWorst, c.Coverage} {
				sound = sound && (ratio == nil || 0 <= *ratio && *ratio <= 1)
			}
			if !sound {
				s.t.Fatalf("%s %s has %+v", entry.ID, name, c.Counts)
			}
		}
	}
	for labels, ratio := range s.samples("availmon_[a-z_]*ratio") {
		if ratio < 0 || ratio > 1 {
			s.t.Fatalf("a ratio of %s is %v", labels, ratio)
		}
	}
}

// awaitWindows waits until the metrics of each feed's links are the reference's for the two windows of a day.
func (s *site) awaitWindows(midnight int64, feeds ...*feed) {
	s.t.Helper()
	s.await(func() error {
		seconds := s.samples("availmon_unavailable_seconds")
		outages := s.samples("availmon_outages")
		for _, f := range feeds {
			for window, end := range map[string]int64{"closed": midnight, "current": midnight + day} {
				for id, evidence := range f.evidence {
					labels := fmt.Sprintf(`direction="bidirectional",link=%q,window=%q`, id, window)
					want := reference.Scope(evidence, end-365*day-f.origin, end-f.origin)
					if got, ok := seconds[labels]; !ok || int64(got) != want.Unavailable || int64(outages[labels]) != want.Outages {
						return fmt.Errorf("%s (present: %v) has %v seconds in %v outages, want %d in %d", labels, ok, got, outages[labels], want.Unavailable, want.Outages)
					}
				}
			}
		}
		return nil
	})
}

// One feed spans the midnight that comes, and the other the one 365 days before, which then leaves the window.
func TestMidnightAndClockStepsUnderLoad(t *testing.T) {
	slow(t)
	zone, err := time.LoadLocation("Asia/Kathmandu")
	testkit.Must(t, err)
	midnight := time.Date(2025, 3, 1, 0, 0, 0, 0, zone).Unix()
	s := startSteppedSite(t, "timezone: Asia/Kathmandu\nlinks: [{id: a, objective: {standard: f557}}]", midnight-3600)
	f := newFeed(t, s.nats)
	old := newFeed(t, s.nats)
	f.origin = midnight - 2000
	old.origin = midnight - 365*day - 2000
	old.links = []string{"old"}
	old.send(100)
	f.send(20)
	s.awaitWindows(midnight-day, f, old)

	f.under(func() {
		s.set(midnight - 1)
		s.await(func() error {
			s.checkRatios()
			return s.answers("/api/v1/report?periods=false", 200, `"to":"2025-03-02T00:00:00+05:45"`)
		})
		f.flow()
	})
	s.awaitWindows(midnight, f, old)

	// Back over midnight, far ahead, far back, and to the next day.
	for _, today := range []int64{midnight - day, midnight + 800*day, midnight - 800*day, midnight + day} {
		f.under(func() {
			s.set(today + day - 3600)
			s.checkRatios()
		})
		s.awaitWindows(today, f, old)
	}
	s.set(time.Now().Unix())
	s.awaitFigures(f)
	s.awaitFigures(old)
	s.checkLosses(0, 0)
}

// This is also what a step back of the NATS server's clock does, since that clock judges an indication's time.
func TestSenderClockAhead(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	f.origin = time.Now().Unix() - 20*messageSeconds
	f.send(20)
	ahead := f.origin + f.seconds() + 3600
	publishRuns(t, f.js, wire.Run{Link: "a", Direction: "forward", Start: ahead, Seconds: 60, SES: true})
	s.await(func() error { return s.hasRead(f) })
	s.awaitFigures(f)
	if rejected := s.health().Rejected[wire.InFuture]; rejected != 1 {
		t.Errorf("%d indications were rejected as in the future", rejected)
	}
	testkit.Must(t, s.answers("/api/v1/report?link=a&from="+f.instant(ahead-f.origin)+"&to="+f.instant(ahead+60-f.origin), 200, `"unknown_seconds":60`))
}

// This is also what a step ahead of the NATS server's clock does.
func TestMessagesExpireUnread(t *testing.T) {
	slow(t)
	server := startServer(t, currentNATS, "")
	s := startSite(t, server.external())
	f := newFeed(t, server.url)
	keep := func(age time.Duration) {
		settings := theStream(t, f.js).CachedInfo().Config
		settings.MaxAge, settings.Duplicates = age, age
		_, err := f.js.UpdateStream(t.Context(), settings)
		testkit.Must(t, err)
	}
	f.send(10)
	s.awaitFigures(f)
	s.stop()
	f.send(10)
	keep(200 * time.Millisecond)
	testkit.Eventually(t, func() error {
		if left := theStream(t, f.js).CachedInfo().State.Msgs; left > 0 {
			return fmt.Errorf("%d messages are left", left)
		}
		return nil
	})
	keep(time.Hour)
	f.send(10)
	f.lose(10, 20)
	s.start()
	s.awaitFigures(f)
	s.checkLosses(10, 0)
}
