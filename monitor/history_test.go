package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	sm "availmon/statemachine"
	"availmon/store"
)

const day = 86400

var seeds = flag.Uint64("seeds", 6, "how many histories to try")

func (b *bench) sendLines(at store.Position, lines []byte) {
	var batch wire.Batch
	batch.Decode(lines)
	b.Apply(batch.Indications, at, func(r *wire.Reject) { b.t.Errorf("rejected: %s", r.Cause) })
}

func (b *bench) commit() {
	b.t.Helper()
	_, err := b.Commit(b.store)
	testkit.Must(b.t, err)
}

// crash starts again from what has been committed.
func (b *bench) crash() {
	testkit.Must(b.t, b.store.Close())
	b.open(b.network)
}

func text(t testing.TB, value any) string {
	data, err := json.Marshal(value)
	testkit.Must(t, err)
	return string(data)
}

// statuses returns all that statuses say, but for the marks that depend on when they were asked for.
func statuses(m *Monitor, now int64) (all []string) {
	for status := range m.Statuses(now, true) {
		for _, scope := range status.Scopes {
			all = append(all, fmt.Sprintln(status.Link.ID, scope.Name, scope.Down, scope.Since, scope.LastSeen, scope.Cadence, scope.Recent, scope.Current.Counts, scope.Closed.Counts))
		}
	}
	return all
}

// One monitor keeps its history on disk and is restarted; the other has all of it in memory, and
// knows the former id's evidence as the link's own. Days pass, and evidence comes for any of them.
func TestHistoryOnDiskEqualsHistoryInMemory(t *testing.T) {
	const yaml = `
links: [{id: a, former_ids: [old]}, {id: b, objective: {standard: custom, oi: 3, oi_min_duration: 30s}}]
paths: [{id: p, route: {protected: [a, b]}}]`
	for seed := range *seeds {
		if testing.Short() && seed > 1 {
			break
		}
		rng := rand.New(rand.NewPCG(seed, 4))
		b := newBench(t, yaml)
		whole, err := New(b.load(strings.Replace(yaml, ", former_ids: [old]", "", 1)), &store.Contents{})
		testkit.Must(t, err)
		twin := &bench{Monitor: whole, t: t}
		// Times crowd around each day's floor and midnight, and around the present.
		someTime := func() int64 {
			edge := b.now/day*day - rng.Int64N(3)*day - []int64{0, live.RecentSeconds + slack}[rng.IntN(2)]
			return min([]int64{edge - 60 + rng.Int64N(120), b.now - rng.Int64N(300), b.now - rng.Int64N(4*day)}[rng.IntN(3)], b.now-100)
		}
		for step := range 150 {
			id, direction, from := []string{"a", "old", "b"}[rng.IntN(3)], []string{"forward", "reverse"}[rng.IntN(2)], someTime()
			own := strings.Replace(id, "old", "a", 1)
			var lines []byte
			switch kind := rng.IntN(20); {
			case kind < 11:
				if head := whole.entries[own].byDirection[slices.Index(reference.Directions, direction)].head(); kind < 4 && head > 0 {
					from = head // as live evidence comes
				}
				for at, n := from, 1+rng.IntN(1<<rng.IntN(8)); n > 0 && at < b.now; n-- {
					run := wire.Run{Link: id, Direction: direction, Start: at, Seconds: min(1+rng.Int64N(1<<(2+rng.IntN(2)*rng.IntN(13))), b.now-at), SES: rng.IntN(3) == 0}
					lines = run.AppendLine(lines)
					at = at + run.Seconds + rng.Int64N(5)/4
				}
				for range rng.IntN(4) {
					lines = wire.AppendLevel(lines, id, direction, from-rng.Int64N(day), 1+rng.Int64N(1<<rng.IntN(17))%60, someLevel(rng))
					lines = wire.AppendLevel(lines, id, direction, from-day, 1+rng.Int64N(day), someLevel(rng))
				}
			case kind < 13 && seed%2 == 0, kind == 19 && seed%2 == 0:
				length := []int64{900, 900, day}[rng.IntN(3)]
				bin := sm.Bin{Start: (from/length - 3) * length, Length: length, Count: 1 + rng.Int64N(3), UAS: rng.Int64N(3) * 450, ES: sm.Counted(rng.Int64N(4) - 1)}
				lines = wire.AppendBin(nil, id, direction, bin)
			case kind == 13:
				r := record.Record{Kind: record.Retraction, Direction: direction}
				to := from + 1 + rng.Int64N(1<<rng.IntN(17))
				twin.now, twin.sequence = b.now, b.sequence
				twin.record(r, own, from, to)
				if own == "a" {
					r.Also = []string{"old"}
				}
				b.record(r, own, from, to)
			case kind == 14:
				b.restart()
			case kind < 17:
				b.commit()
			case kind == 17:
				b.now += rng.Int64N(day)
			case kind == 18:
				b.SetAlert("", []byte("bbolt refuses an empty key"))
				if _, err := b.Commit(b.store); err == nil {
					t.Fatal("the commit did not fail")
				}
				b.unsaved.alerts = nil
			}
			at := b.next()
			b.sendLines(at, lines)
			twin.sendLines(at, []byte(strings.ReplaceAll(string(lines), `"old"`, `"a"`)))
			if rng.IntN(3) > 0 {
				continue
			}
			from = someTime()
			window, err := model.NewWindow(model.KindSpan, from, from+1+rng.Int64N(1<<rng.IntN(18)), time.UTC, b.now)
			testkit.Must(t, err)
			for _, id := range []string{"a", "b", "p"} {
				assessor := assess.NewAssessor(window, assess.Options{Periods: true})
				part, err := b.Read(id, b.now, assessor.Reach(nil))
				testkit.Must(t, err)
				entry := assessor.Assess(part)
				entry.FormerIDs = nil
				if got, want := text(t, entry), text(t, assessor.Assess(whole.Subject(id, b.now))); got != want {
					t.Fatalf("seed %d, step %d, %s:\n got %s\nwant %s", seed, step, id, got, want)
				}
			}
			for direction := range 2 {
				got, err := b.Levels("a", direction, window.Span())
				want, _ := whole.Levels("a", direction, window.Span())
				if err != nil || !slices.Equal(got, want) {
					t.Fatalf("seed %d, step %d: %v\n got %v\nwant %v", seed, step, err, got, want)
				}
			}
			// Whether a second sender is suspected is forgotten at a restart.
			for _, e := range whole.entries {
				whole.dropPasts(e)
				whole.revise(e) // so that it counts all afresh
			}
			all := statuses(whole, b.now+contestedFor)
			for i, got := range statuses(b.Monitor, b.now+contestedFor) {
				if want := all[i]; got != want {
					t.Fatalf("seed %d, step %d:\n got %swant %s", seed, step, got, want)
				}
			}
		}
		path := filepath.Join(b.dir, "backup")
		testkit.Must(t, b.Backup(path))
		copied, err := store.Read(path)
		testkit.Must(t, err)
		b.restart()
		if text(t, copied.Series) != text(t, b.Contents().Series) {
			t.Fatalf("seed %d: a backup with uncommitted changes differs from the store that has them", seed)
		}
	}
}

// Commits go on while evidence arrives, live and late, is retracted, and is read, over several midnights.
func TestCommitsBesideEverythingElse(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	b := newBench(t, "links: [{id: a, directions: [f]}]")
	whole, err := New(b.network, &store.Contents{})
	testkit.Must(t, err)
	twin := &bench{Monitor: whole, t: t}
	ctx, stop := context.WithCancel(t.Context())
	var committing sync.WaitGroup
	committing.Go(func() {
		for ctx.Err() == nil {
			if _, err := b.Commit(b.store); errors.Join(err, b.CommitAlerts(b.store)) != nil {
				t.Error(err)
			}
		}
	})
	for step, ses := 0, false; step < 1500 && !t.Failed(); step++ {
		ses = ses != (rng.IntN(4) == 0)
		run := wire.Run{Link: "a", Direction: "f", Start: b.now, Seconds: 1 + rng.Int64N(1<<rng.IntN(12)), SES: ses}
		b.now += run.Seconds
		late := wire.Run{Link: "a", Direction: "f", Start: b.now - 20 - rng.Int64N(2*day), Seconds: 1 + rng.Int64N(20), SES: true}
		twin.now, twin.sequence = b.now, b.sequence
		for _, to := range []*bench{b, twin} {
			to.send(run)
			switch step % 20 {
			case 5, 6:
				to.send(late)
			case 7:
				to.record(record.Record{Kind: record.Retraction}, "a", late.Start, late.Start+late.Seconds)
			}
		}
		if step%3 == 0 && !slices.Equal(statuses(b.Monitor, b.now), statuses(whole, b.now)) {
			t.Errorf("step %d:\n got %v\nwant %v", step, statuses(b.Monitor, b.now), statuses(whole, b.now))
		}
	}
	stop()
	committing.Wait()
	b.restart()
	if text(t, b.Contents().Series) != text(t, whole.Contents().Series) {
		t.Error("the store differs from what was applied")
	}
}

// years gives a link's forward direction a burst every hour and an outage every day, up to an hour ago.
func (b *bench) years(id string, n int64) {
	from := b.now - 3600 - n*365*day
	var runs []wire.Run
	for at := from; at < b.now-3600; at += 3600 {
		burst := 3 + 20*max(1-(at-from)/3600%24, 0)
		runs = append(runs, wire.Run{Link: id, Direction: "forward", Start: at, Seconds: burst, SES: true}, wire.Run{Link: id, Direction: "forward", Start: at + burst, Seconds: 3600 - burst})
	}
	b.send(runs...)
}

func (b *bench) held() (runs int) {
	for _, t := range b.tracks {
		runs += len(t.tail.Evidence.Observed) + len(t.tail.Evidence.SES) + len(t.tail.Outages) + len(t.edits()) + t.pending()
	}
	return runs
}

func TestMemoryHoldsOnlyWhatIsLive(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [forward]}]")
	b.years("a", 3)
	check := func(when string) {
		t.Helper()
		b.commit()
		if outages := b.Status("a", b.now).Scopes[0].Closed.Outages; b.held() > 30 || outages < 360 {
			t.Errorf("%s: %d runs are in memory, and the year has %d outages", when, b.held(), outages)
		}
	}
	check("after an import")
	b.restart()
	check("after a restart")
	b.send(wire.Run{Link: "a", Direction: "forward", Start: b.now - 900*day, Seconds: 50, SES: true})
	check("after late evidence")
	for range 5 * 24 {
		b.send(wire.Run{Link: "a", Direction: "forward", Start: b.now - 3600, Seconds: 3597}, wire.Run{Link: "a", Direction: "forward", Start: b.now - 3, Seconds: 3, SES: true})
		b.commit()
		b.Status("a", b.now)
		b.now += 3600
	}
	check("after some days")
}

// Only outages that touch make a chain, which must be in memory whole if it reaches into today.
func TestFlappingHoldsNoHistoryUnlessItIsOneOutage(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs much evidence")
	}
	const from = midnight - 3*day
	for _, directions := range [][]string{{"forward"}, {"forward", "reverse"}} {
		b := newBench(t, "links: [{id: a}]")
		var runs []wire.Run
		for at := int64(from); at < b.now; at += 10 {
			for i, direction := range directions {
				runs = append(runs, wire.Run{Link: "a", Direction: direction, Start: at, Seconds: 10, SES: int(at/10%2) == i})
			}
		}
		b.send(runs...)
		b.restart()
		both := b.Status("a", b.now).Scopes[2]
		if len(directions) == 1 && b.held() > day/10 || len(directions) == 2 && both.Since != from {
			t.Errorf("%v: %d runs are in memory, and it is down since %d", directions, b.held(), both.Since)
		}
	}
}

func TestARestartCountsAgainOnlyThePastsThatChanged(t *testing.T) {
	const yaml = "links: [{id: a, directions: [forward], former_ids: [old]}, {id: b, directions: [forward], labels: {k: v}}]\npaths: [{id: p, route: {series: [a, b]}}]\n"
	b := newBench(t, yaml)
	b.years("a", 1)
	b.years("b", 1)
	for _, c := range []struct {
		what, kept string
		change     func()
	}{
		{"nothing", "a b p", func() {}},
		{"live evidence", "a b p", func() { b.send(wire.Run{Link: "a", Direction: "forward", Start: b.now - 60, Seconds: 20, SES: true}) }},
		{"a name", "a b p", func() { b.Configure(b.load(strings.Replace(yaml, "id: b", "id: b, name: B", 1))) }},
		{"late evidence", "b", func() {
			b.send(wire.Run{Link: "old", Direction: "forward", Start: b.now - 9*day, Seconds: 900, SES: true})
		}},
		{"a bin of today", "a b p", func() {
			b.sendLines(b.next(), wire.AppendBin(nil, "b", "forward", sm.Bin{Start: midnight + 900, Length: 900, Count: 1, UAS: 20}))
		}},
		{"a bin at midnight", "a", func() {
			b.sendLines(b.next(), wire.AppendBin(nil, "b", "forward", sm.Bin{Start: midnight, Length: 900, Count: 1}))
		}},
		{"a retraction", "a", func() { b.record(record.Record{Kind: record.Retraction}, "b", b.now-3*day, b.now-day) }},
		{"an exclusion", "b p", func() { b.record(record.Record{Kind: record.Exclusion}, "a", b.now-3*day, b.now-day) }},
		{"the config, while stopped", "a p", func() {
			b.network = b.load(yaml + "exclusions: [{labels: {k: v}, cron: 0 0 * * *, duration: 2h, reason: r}]")
		}},
		{"a route that is put back after late evidence", "a", func() {
			network := b.network
			b.Configure(b.load(strings.Replace(yaml, "[a, b]", "[a]", 1)))
			b.send(wire.Run{Link: "b", Direction: "forward", Start: b.now - 20*day + 9000, Seconds: 500, SES: true})
			b.Configure(network)
		}},
		{"the date", "", func() { b.now += day }},
	} {
		b.checkStatuses()
		b.commit()
		c.change()
		b.restart()
		var kept []string
		for _, e := range b.list() {
			if e.past != "" {
				kept = append(kept, e.id)
			}
		}
		if strings.Join(kept, " ") != c.kept {
			t.Errorf("after %s the pasts of %q are kept, want %q", c.what, kept, c.kept)
		}
	}
}

// What an objective leaves out of OI is in the cached totals, so a reload that changes it must count them again.
func TestCachedTotalsFollowTheFiltersOfOI(t *testing.T) {
	const yaml = "links: [{id: a, directions: [forward], objective: {standard: custom, oi: 3%s}}]"
	b := newBench(t, fmt.Sprintf(yaml, ""))
	b.years("a", 1)
	b.record(record.Record{Kind: record.Cause, Cause: "power"}, "a", b.now-30*day, b.now-20*day)
	for _, filter := range []string{", oi_min_duration: 30s", "", ", oi_ignore_causes: [power]", ""} {
		before := b.Status("a", b.now).Scopes[0].Closed.LeftOut
		b.Configure(b.load(fmt.Sprintf(yaml, filter)))
		b.checkStatuses()
		if b.Status("a", b.now).Scopes[0].Closed.LeftOut == before {
			t.Errorf("%q leaves out %d outages, as before", filter, before)
		}
	}
}

// A commit of much late evidence takes several transactions, and a crash can come between any two.
func TestCrashBetweenTheTransactionsOfACommit(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs much evidence")
	}
	const links = 4000
	b := newBench(t, "")
	var history, late []wire.Run
	for i := range links {
		for at := int64(0); at < 30; at++ {
			history = append(history, wire.Run{Link: fmt.Sprint(i), Direction: "f", Start: midnight - 100*day + at*day, Seconds: 20, SES: true})
		}
		late = append(late, wire.Run{Link: fmt.Sprint(i), Direction: "f", Start: midnight - 101*day, Seconds: 3 * day})
	}
	b.send(history...)
	b.commit()
	before := b.Position()
	lateAt := b.next()
	b.sendAt(lateAt, late...)
	c := &commit{Monitor: b.Monitor}
	transaction := func() {
		if done, err := c.step(b.store); done || err != nil {
			t.Fatalf("the commit was too small, or failed: %v", err)
		}
	}
	transaction()
	r := b.record(record.Record{Kind: record.Retraction}, "0", midnight-101*day, midnight)
	transaction()
	want := text(t, b.Contents().Series)
	b.crash()
	if b.Position() != before {
		t.Fatalf("the position is %v, ahead of the evidence", b.Position())
	}
	b.sendAt(lateAt, late...)
	testkit.Must(t, b.ApplyRecord(new(*r), b.next()))
	b.restart()
	if kept, _ := b.Record(r.ID); text(t, b.Contents().Series) != want || text(t, kept.Removed) != text(t, r.Removed) {
		t.Error("after the replay the store differs")
	}
}

func TestDamagedHistoryIsNeverGoodNews(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [forward], objective: {standard: custom, ar: 0.9}}]")
	b.years("a", 1)
	b.restart()
	path := filepath.Join(b.dir, "db")
	sound, err := os.ReadFile(path)
	testkit.Must(t, err)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	testkit.Must(t, err)
	_, err = file.WriteAt([]byte(strings.ReplaceAll(string(sound), strings.Repeat("\x8d\x1c\x03", 20), strings.Repeat("\x8d\x1c\x02", 20))), 0)
	testkit.Must(t, errors.Join(err, file.Close()))

	if _, err := b.Read("a", b.now, fleet.Always); err == nil || b.store.Damage() == nil {
		t.Errorf("reading gives %v", err)
	}
	if status := b.Status("a", b.now); status.Verdict != figure.Provisional || status.Scopes[0].Closed.Available != 0 {
		t.Errorf("the status is %s, with %+v", status.Verdict, status.Scopes[0].Closed.Counts)
	}
	b.send(second("a", "forward", b.now-3600))
	b.commit()
	b.send(wire.Run{Link: "a", Direction: "forward", Start: b.now - 100*day, Seconds: 50, SES: true})
	if _, err := b.Commit(b.store); err == nil {
		t.Error("the position passed evidence that could not be stored")
	}
}
