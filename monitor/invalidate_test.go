package monitor

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	sm "availmon/statemachine"
	"availmon/store"
)

// A daily bin lies across midnight. Then today's seconds come on a track that has no bin.
func TestSecondsOnAnyTrackRecountAPastThatABinCrosses(t *testing.T) {
	const yaml = "links: [{id: daily}, {id: seconds}, {id: renamed, former_ids: [old]}]\npaths: [{id: path, route: {series: [daily, seconds]}}]"
	for _, c := range []struct{ binned, id, direction string }{
		{"daily", "seconds", "forward"}, {"daily", "daily", "reverse"}, {"old", "renamed", "forward"},
	} {
		for _, restart := range []bool{false, true} {
			b := newBench(t, yaml)
			b.now = midnight + day/2
			b.sendLines(b.next(), wire.AppendBin(nil, c.binned, "forward", sm.Bin{Start: midnight + 7200 - day, Length: day, Count: 1, UAS: 5000}))
			b.send(wire.Run{Link: c.id, Direction: c.direction, Start: midnight - 9*day, Seconds: 8 * day})
			b.checkStatuses()
			if restart {
				b.restart()
			}
			b.send(wire.Run{Link: c.id, Direction: c.direction, Start: midnight + 600, Seconds: 6600, SES: true})
			b.checkStatuses()
			b.restart()
			b.checkStatuses()
		}
	}
}

func TestLiveSecondsKeepAPastOnceTheBinsHaveEnded(t *testing.T) {
	b := newBench(t, "links: [{id: daily, directions: [f]}, {id: seconds, directions: [f]}]\npaths: [{id: path, route: {series: [daily, seconds]}}]")
	b.now = midnight + day/2
	b.sendLines(b.next(), wire.AppendBin(nil, "daily", "f", sm.Bin{Start: midnight + 7200 - day, Length: day, Count: 1}))
	b.send(wire.Run{Link: "seconds", Direction: "f", Start: midnight - day, Seconds: b.now - 100 - (midnight - day)})
	before := b.Status("path", b.now).Revision
	b.send(wire.Run{Link: "seconds", Direction: "f", Start: b.now - 100, Seconds: 50, SES: true})
	if b.entries["path"].past == "" || b.Status("path", b.now).Revision != before {
		t.Error("the path's year is counted again for each second")
	}
	b.checkStatuses()
}

func TestTheFirstSecondsOfADayKeepThePast(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [f]}]")
	b.now = midnight + 2
	b.send(wire.Run{Link: "a", Direction: "f", Start: midnight - day, Seconds: day + 1})
	b.checkStatuses()
	b.send(second("a", "f", midnight+1))
	if b.entries["a"].past == "" {
		t.Error("a clean second after a clean one dropped it")
	}
}

func TestABatchShowsOnlyWhenItIsWhole(t *testing.T) {
	b := newBench(t, "links: [{id: a, labels: {site: x}}, {id: b}]\npaths: [{id: p, route: a, inherit_exclusions: true}]")
	part := func(n int, selector fleet.Selector) {
		r := record.Record{ID: fmt.Sprint("batch-", n), Batch: 2, Kind: record.Exclusion, Who: "noc", At: b.LatestRecord().AddDate(50, 0, 0)}
		r.Spec = exclusion.Spec{Selector: selector, From: "2025-03-01T01:00:00Z", To: "2025-03-01T02:00:00Z", Reason: "work"}
		if err := b.ApplyRecords([]*record.Record{&r}, b.next()); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(want int64) {
		t.Helper()
		for status := range b.Statuses(b.now, true) {
			if got := status.Scopes[0].Current.Excluded; got != want {
				t.Errorf("%s has %d s excluded, want %d", status.Link.ID, got, want)
			}
		}
	}
	part(1, fleet.Selector{Labels: map[string]string{"site": "x"}})
	expect(0)
	b.restart()
	expect(0)
	if len(b.Contents().Records) != 1 {
		t.Error("a copy lacks the part that has come")
	}
	part(2, fleet.Selector{Links: []string{"b"}})
	expect(3600)
}

func TestANewDayReadsOnlyTheDaysThatComeAndGo(t *testing.T) {
	for _, restart := range []bool{false, true} {
		b := newBench(t, "links: [{id: a, directions: [forward]}]")
		b.years("a", 2)
		b.checkStatuses()
		b.commit()
		b.now += day
		if restart {
			b.restart()
		}
		// Evidence in the middle of the year is changed behind the monitor's back. Only a fresh count would see that.
		hidden := sm.Span{Start: b.now - 200*day, End: b.now - 100*day}
		series := b.Contents().Series[0]
		series.State.Evidence.SES = series.State.Evidence.SES.Subtract(sm.Spans{hidden})
		want := b.report(model.AsOf(calendar.DateOf(b.now, time.UTC), time.UTC, b.now)).Links[0].Scopes["forward"].Counts
		testkit.Must(t, b.store.Update(func(tx *store.Tx) { tx.PutSeries(0, series, sm.Change{SES: hidden}) }))
		if got := b.Status("a", b.now).Scopes[0].Current.Counts; got != want {
			t.Errorf("restart %t: got %+v, want %+v", restart, got, want)
		}
	}
}

func TestAPreparedMidnightReadsNoHistory(t *testing.T) {
	b := newBench(t, `
links: [{id: a}, {id: b, objective: {standard: custom, oi: 50, oi_min_duration: 60s}}]
exclusions: [{links: [a], cron: "0 3 * * *", duration: 6h, reason: works}]`)
	b.years("a", 2)
	b.years("b", 2)
	b.checkStatuses()
	for night := range 40 { // enough for the kept days to run out twice
		b.PrepareMidnight(t.Context(), func() int64 { return b.now })
		b.commit()
		if night%7 == 0 {
			b.restart()
		}
		b.now += day
		for _, e := range b.list() {
			b.prepare(e, b.now)
			if !b.slidesInMemory(e) {
				t.Errorf("night %d: %s must read its history", night, e.id)
			}
		}
		b.checkStatuses()
	}
}

// Scrapes, reports, reloads and commits go on beside ingest, over several midnights, for enough links that all cores count.
func TestReadersBesideIngestLeaveNoStalePast(t *testing.T) {
	const links = countAheadAfter + 2*aheadBatch
	b := newBench(t, "links: [{id: l0}, {id: l1}]\npaths: [{id: p, route: {series: [l0, l1]}}]")
	network := b.network
	var now atomic.Int64
	now.Store(b.now)
	ctx, stop := context.WithCancel(t.Context())
	var others sync.WaitGroup
	scrape := func() error {
		for range b.Statuses(now.Load(), true) {
		}
		return nil
	}
	for _, work := range []func() error{
		scrape, scrape,
		func() error {
			b.PrepareMidnight(ctx, now.Load)
			return nil
		},
		func() error { return errorOf(b.Read("p", now.Load(), allTime)) },
		func() error { return errorOf(b.Levels("l0", 0, allTime)) },
		func() error {
			b.Configure(network)
			return errorOf(b.Commit(b.store))
		},
	} {
		others.Go(func() {
			for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
				if err := work(); err != nil {
					t.Error(err)
				}
			}
		})
	}
	rng := rand.New(rand.NewPCG(3, 1))
	for range 60 {
		step := rng.Int64N(day / 4)
		var lines []byte
		for i := range 2 * links {
			run := wire.Run{Link: fmt.Sprint("l", i/2), Direction: reference.Directions[i%2], Start: b.now, Seconds: step + 1, SES: rng.IntN(8) == 0}
			run.Start -= rng.Int64N(10) / 9 * rng.Int64N(3*day)
			lines = wire.AppendLevel(run.AppendLine(lines), run.Link, run.Direction, run.Start, 1, someLevel(rng))
		}
		b.now += step + 1
		now.Store(b.now)
		b.sendLines(b.next(), lines)
		time.Sleep(2 * time.Millisecond)
	}
	stop()
	others.Wait()
	b.checkStatuses()
	b.restart()
	b.checkStatuses()
}

func errorOf[T any](_ T, err error) error { return err }
