package faults

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/api"
	"availmon/internal/wire"
	"availmon/store"
)

// publishAll sends indications in messages of a few hundred kB, and waits until the daemon has committed them.
func (s *site) publishAll(js jetstream.JetStream, runs []wire.Run) {
	s.t.Helper()
	for batch := range slices.Chunk(runs, 4000) {
		publishRuns(s.t, js, batch...)
	}
	last := theStream(s.t, js).CachedInfo().State.LastSeq
	s.await(func() error {
		if at := s.health().Committed; at < last {
			return fmt.Errorf("message %d of %d is committed", at, last)
		}
		return nil
	})
}

func flapping(link string, origin int64, seconds, period int64) (runs []wire.Run) {
	for at := int64(0); at < seconds; at += period {
		runs = append(runs, wire.Run{Link: link, Direction: "forward", Start: origin + at, Seconds: period, SES: at/period%2 == 1})
	}
	return runs
}

func TestFlappingSenderStaysWithinLimits(t *testing.T) {
	slow(t)
	const limit = 100_000
	s := startSite(t, fmt.Sprintf("limits: {runs_per_direction: %d}", limit))
	f := newFeed(t, s.nats)
	f.under(func() {
		s.publishAll(f.js, flapping("flapper", f.origin, day, 1))
		report := &model.Report{}
		testkit.Must(t, s.getJSON("/api/v1/report?link=flapper&from="+f.instant(0)+"&to="+f.instant(day), report))
		if scope := report.Links[0].Scopes["forward"]; scope.Available != day || scope.Outages != 0 {
			t.Errorf("a day of single SES gives %+v", scope.Counts)
		}
		s.publishAll(f.js, flapping("flapper", f.origin+day, 5*day, 1))
	})
	s.awaitFigures(f)
	s.stop()
	contents, err := store.Read(s.store())
	testkit.Must(t, err)
	for _, series := range contents.Series {
		// Runs are merged in bulk, so the limit can be passed once by as many again.
		if runs := len(series.State.Evidence.SES); series.Link == "flapper" && (runs < limit-1 || runs > 2*limit) {
			t.Errorf("%d runs are stored", runs)
		}
	}
	if bytes := size(t, s.store()); bytes > 4<<20 {
		t.Errorf("the store has %d bytes", bytes)
	}
	if lines := strings.Count(s.log(), "too_many_runs"); lines < 1 || lines > 50 {
		t.Errorf("the limit is logged %d times", lines)
	}
}

func TestInventedLinksStayWithinLimits(t *testing.T) {
	slow(t)
	const limit, invented = 1000, 50_000
	s := startSite(t, fmt.Sprintf("limits: {unconfigured_links: %d}\nlinks: [{id: a}, {id: b}, {id: c}]", limit))
	f := newFeed(t, s.nats)
	invent := func(prefix string) {
		var runs []wire.Run
		for i := range invented {
			runs = append(runs, wire.Run{Link: fmt.Sprint(prefix, i), Direction: "forward", Start: f.origin, Seconds: 1})
		}
		s.publishAll(f.js, runs)
	}
	check := func(rejected int64) {
		t.Helper()
		var list api.Links
		testkit.Must(t, s.getJSON("/api/v1/links", &list))
		if h := s.health(); len(list.Links) != limit+3 || h.Rejected[wire.TooManyLinks] != rejected || h.StoreBytes > 2<<20 {
			t.Errorf("there are %d links and %d bytes, after the rejects %v", len(list.Links), h.StoreBytes, h.Rejected)
		}
	}
	invent("first-")
	check(invented - limit)
	s.kill() // a restart gives no fresh allowance
	s.start()
	invent("second-")
	check(invented)
	f.send(20) // configured links still count
	s.awaitFigures(f)
}
