package monitor

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/store"
)

// midnight begins 2025-03-02 in UTC.
const midnight = 1740873600

// bench is a monitor on a real store, with a clock and a stream position of its own.
type bench struct {
	*Monitor
	t        testing.TB
	dir      string
	store    *store.Store
	now      int64
	sequence uint64
	standing map[string]standing // by link, as checkStatuses last found it
}

// standing is what a status promises to keep while its marks do not move.
type standing struct {
	revision             uint64
	outageEdits          uint32
	unavailable, outages [3]int64
}

func newBench(t testing.TB, yaml string) *bench {
	b := &bench{t: t, dir: t.TempDir(), now: midnight + 3600}
	b.open(b.load(yaml))
	t.Cleanup(func() { _ = b.store.Close() })
	return b
}

func (b *bench) load(yaml string) *terms.Network {
	path := filepath.Join(b.dir, "config.yaml")
	testkit.Must(b.t, os.WriteFile(path, []byte(yaml), 0o600))
	cfg, err := config.Load(path)
	testkit.Must(b.t, err)
	return &cfg.Network
}

func (b *bench) open(cfg *terms.Network) {
	s, err := store.Attach(filepath.Join(b.dir, "db"), store.Options{})
	testkit.Must(b.t, err)
	b.store = s
	b.standing = map[string]standing{}
	b.Monitor, err = Open(cfg, s, time.Unix(b.now, 0))
	testkit.Must(b.t, err)
}

func (b *bench) restart() {
	_, err := b.Commit(b.store)
	testkit.Must(b.t, err)
	testkit.Must(b.t, b.store.Close())
	b.open(b.network)
}

func (b *bench) next() store.Position {
	b.sequence++
	return store.Position{StreamCreated: 1, Sequence: b.sequence, Stored: b.now * 1e9}
}

func (b *bench) sendAt(at store.Position, runs ...wire.Run) (rejected []wire.Reason) {
	var message []byte
	for _, run := range runs {
		message = run.AppendLine(message)
	}
	var batch wire.Batch
	batch.Decode(message)
	b.Apply(batch.Indications, at, func(r *wire.Reject) { rejected = append(rejected, r.Reason) })
	return rejected
}

func (b *bench) send(runs ...wire.Run) []wire.Reason { return b.sendAt(b.next(), runs...) }

func (b *bench) record(r record.Record, id string, from, to int64) *record.Record {
	at := b.next()
	r.ID = fmt.Sprint("r", at.Sequence)
	r.Who = "test"
	r.Reason = "why"
	r.At = time.Unix(b.now+int64(at.Sequence), 0).UTC()
	if id != "" {
		r.Spec = exclusion.Spec{Selector: fleet.Selector{Links: strings.Fields(id)}, From: calendar.FormatInstant(from), To: calendar.FormatInstant(to), Reason: "why"}
	}
	decoded, err := record.Decode(r.Encode())
	testkit.Must(b.t, err)
	testkit.Must(b.t, b.ApplyRecord(decoded, at))
	return decoded
}

func (b *bench) report(w model.Window, err error) *model.Report {
	testkit.Must(b.t, err)
	report := &model.Report{Window: w}
	assessor := assess.NewAssessor(w, assess.Options{Periods: true})
	for _, link := range b.Links() {
		report.Links = append(report.Links, assessor.Assess(b.Subject(link.ID, b.now)))
	}
	return report
}

func (b *bench) between(from, to int64) *model.Report {
	return b.report(model.NewWindow(model.KindSpan, from, to, time.UTC, b.now))
}

// checkStatuses holds the prepared figures against those counted afresh.
func (b *bench) checkStatuses() {
	b.t.Helper()
	today := calendar.DateOf(b.now, time.UTC)
	current := b.report(model.AsOf(today, time.UTC, b.now))
	closed := b.report(model.AsOf(today-1, time.UTC, b.now))
	i := 0
	for status := range b.Statuses(b.now, true) {
		now := standing{revision: status.Revision, outageEdits: status.OutageEdits}
		down := false
		for index, scope := range status.Scopes {
			now.unavailable[index] = scope.Current.Unavailable
			now.outages[index] = scope.Current.Counted()
			down = down || scope.Down
			want, wantClosed := current.Links[i].Scopes[scope.Name], closed.Links[i].Scopes[scope.Name]
			if scope.Current.Counts != want.Counts || scope.Closed.Counts != wantClosed.Counts ||
				scope.Current.Verdict != want.Verdict || status.Verdict != current.Links[i].Verdict {
				b.t.Fatalf("%s %s:\nstatus %+v %+v\nreport %+v %+v", status.Link.ID, scope.Name, scope.Current, scope.Closed, want.Counts, wantClosed.Counts)
			}
		}
		if was := b.standing[status.Link.ID]; was.revision == now.revision && was.outageEdits == now.outageEdits && !down && was != now {
			b.t.Fatalf("%s went unnoticed from %+v to %+v", status.Link.ID, was, now)
		}
		b.standing[status.Link.ID] = now
		i++
	}
}

const mixedFleet = `
links:
  - {id: a, objective: {standard: f1703, portion: access, length_km: 30}}
  - {id: b, objective: {standard: custom, oi: 3, oi_min_duration: 30s, oi_ignore_causes: [power]}, min_coverage: 0}
  - {id: c}
paths:
  - {id: outer, route: {series: [a, ring]}}
  - {id: ring, route: {protected: [b, {link: c, reversed: true}]}}
`

// Evidence around a midnight arrives in any order, among restarts, reloads, records and steps of the clock.
func TestEqualsReferenceWhateverHappens(t *testing.T) {
	const size, origin = 900, midnight - 450
	for seed := range uint64(25) {
		rng := rand.New(rand.NewPCG(seed, 9))
		b := newBench(t, mixedFleet)
		truth := reference.Fleet{}
		known := reference.Fleet{}
		for _, id := range []string{"a", "b", "c"} {
			for range 2 {
				truth[id] = append(truth[id], reference.Rough(rng, size))
				known[id] = append(known[id], slices.Repeat([]byte{reference.Unknown}, size))
			}
		}
		runs := truth.Runs(origin, 1+rng.IntN(30))
		for range len(runs) / 5 {
			again := runs[rng.IntN(len(runs))]
			again.SES = rng.IntN(3) == 0
			runs = append(runs, again)
		}
		rng.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
		if seed%2 == 0 {
			slices.SortStableFunc(runs, func(x, y wire.Run) int { return int(x.Start - y.Start) })
		}
		excluded := map[string][2]int64{}
		for batch := range slices.Chunk(runs, 1+len(runs)/40) {
			b.send(batch...)
			for _, run := range batch {
				seconds := known[run.Link][slices.Index(reference.Directions, run.Direction)][run.Start-origin:][:run.Seconds]
				for i := range seconds {
					if run.SES {
						seconds[i] = reference.SES
					} else if seconds[i] == reference.Unknown {
						seconds[i] = reference.Clean
					}
				}
			}
			disturb(rng, b, known, excluded, origin)
			known["ring"], known["outer"] = nil, nil
			for d := range 2 {
				known["ring"] = append(known["ring"], reference.Combine(true, known["b"][d], known["c"][1-d]))
				known["outer"] = append(known["outer"], reference.Combine(false, known["a"][d], known["ring"][d]))
			}
			from := rng.Int64N(size - 1)
			report := b.between(origin+from, origin+from+1+rng.Int64N(size-from))
			if err := known.Compare(report, origin, slices.Collect(maps.Values(excluded))...); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			b.checkStatuses()
		}
	}
	if !reflect.DeepEqual(noRelations, &relations{}) {
		t.Errorf("the relations that entries share were changed to %+v", noRelations)
	}
}

func disturb(rng *rand.Rand, b *bench, known reference.Fleet, excluded map[string][2]int64, origin int64) {
	from := rng.Int64N(800)
	to := from + 1 + rng.Int64N(99)
	switch rng.IntN(14) {
	case 0:
		b.restart()
	case 1:
		b.Configure(b.network)
	case 2:
		excluded[b.record(record.Record{Kind: record.Exclusion}, "a b c ring outer", origin+from, origin+to).ID] = [2]int64{from, to}
	case 3:
		if ids := slices.Sorted(maps.Keys(excluded)); len(ids) > 0 {
			b.record(record.Record{Kind: record.Withdrawal, Withdraws: ids[0]}, "", 0, 0)
			delete(excluded, ids[0])
		}
	case 4:
		id := []string{"a", "b", "c"}[rng.IntN(3)]
		b.record(record.Record{Kind: record.Retraction, Direction: "Reverse"}, id, origin+from, origin+to)
		copy(known[id][1][from:to], slices.Repeat([]byte{reference.Unknown}, 100))
	case 5:
		b.record(record.Record{Kind: record.Cause, Cause: "power"}, "b", origin+from, origin+to)
	case 6: // the clock steps back over midnight, or to where the window begins or ends among the evidence
		now := b.now
		b.now += []int64{-3700, 364 * 86400, 365 * 86400}[rng.IntN(3)]
		b.checkStatuses()
		b.now = now
	}
}

func second(link, direction string, at int64) wire.Run {
	return wire.Run{Link: link, Direction: direction, Start: at, Seconds: 1}
}

// Clean seconds of one member settle what a series path's other member had left open.
func TestAPathIsUpsetByAMembersCleanSeconds(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [f]}, {id: b, directions: [f]}]\npaths: [{id: p, route: {series: [a, b]}}]")
	send := func(link string, from, seconds int64, ses bool) {
		b.send(wire.Run{Link: link, Direction: "f", Start: midnight + from, Seconds: seconds, SES: ses})
		b.checkStatuses()
	}
	send("a", 100, 20, true)
	send("a", 120, 200, false)
	send("b", 100, 25, false)
	send("b", 125, 100, false)
	before := b.Status("p", b.now)
	send("b", 225, 50, false)
	if after := b.Status("p", b.now); after.Scopes[0].Current.Unavailable != 20 || after.OutageEdits != before.OutageEdits {
		t.Errorf("seconds far from the outage took it from %+v to %+v", before, after)
	}
}

func TestRejects(t *testing.T) {
	b := newBench(t, mixedFleet+"limits: {unconfigured_links: 1, runs_per_direction: 2}\n")
	for _, c := range []struct {
		run  wire.Run
		want wire.Reason
	}{
		{second("a", "FORWARD", midnight), ""},
		{second("a", "up", midnight), wire.BadDirection},
		{second("A", "bidirectional", midnight), wire.BadDirection},
		{second("ring", "forward", midnight), wire.BadLink},
		{second(strings.Repeat("x", 257), "forward", midnight), wire.BadLink},
		{second("new\x07", "forward", midnight), wire.BadLink},
		{second("new", "up", 5), wire.TooOld},
		{second("new", "up", b.now+300), wire.InFuture},
		{second("new", "Up", midnight), ""},
		{second("new", "UP", midnight+1), ""},
		{second("new", "down", midnight), ""},
		{second("new", "sideways", midnight), wire.BadDirection},
		{second("newer", "up", midnight), wire.TooManyLinks},
		{second("a", "forward", midnight+5), ""},
		{second("a", "forward", midnight+9), wire.TooManyRuns},
		{second("a", "forward", midnight+6), ""},
	} {
		if got := b.send(c.run); fmt.Sprint(got) != fmt.Sprintf("[%s]", c.want) {
			t.Errorf("%+v: rejected as %v, want %q", c.run, got, c.want)
		}
		b.restart()
	}
	if link := b.Link("new"); !reflect.DeepEqual(link.Directions, []string{"Up", "down"}) || link.Objective != nil || len(b.Links()) != 6 {
		t.Errorf("the unconfigured link is %+v, among %d", link, len(b.Links()))
	}
}

func TestSESWinsAndConflictsAreCounted(t *testing.T) {
	b := newBench(t, "")
	b.send(wire.Run{Link: "a", Direction: "f", Start: midnight, Seconds: 100})
	b.restart()
	b.send(wire.Run{Link: "a", Direction: "f", Start: midnight + 20, Seconds: 12, SES: true}, wire.Run{Link: "a", Direction: "f", Start: midnight, Seconds: 15})
	if got := b.between(midnight, midnight+100).Links[0].Scopes["f"].Unavailable; got != 12 || b.Conflicts() != 12 {
		t.Errorf("%d s unavailable and %d conflicts, want 12 of each", got, b.Conflicts())
	}
}

func TestReplayDoesNotUndoARetraction(t *testing.T) {
	b := newBench(t, "")
	wrong := wire.Run{Link: "a", Direction: "f", Start: midnight, Seconds: 100, SES: true}
	wrongAt := b.next()
	b.sendAt(wrongAt, wrong)
	r := b.record(record.Record{Kind: record.Retraction}, "a", midnight, midnight+100)
	b.send(wire.Run{Link: "a", Direction: "f", Start: midnight, Seconds: 100})
	b.restart()
	b.sendAt(wrongAt, wrong)
	testkit.Must(t, b.ApplyRecord(new(*r), b.next()))
	entry := b.between(midnight, midnight+100).Links[0]
	if entry.Scopes["f"].Available != 100 || len(entry.Retractions) != 1 || entry.Retractions[0].RemovedSES != 100 {
		t.Errorf("got %+v, %+v", entry.Scopes["f"].Counts, entry.Retractions)
	}
	if kept, _ := b.Record(r.ID); string(kept.RemovedLines()) != string(wrong.AppendLine(nil)) {
		t.Errorf("the retraction kept %s", kept.RemovedLines())
	}
}

func TestFailedCommitLosesNothing(t *testing.T) {
	b := newBench(t, "")
	b.send(wire.Run{Link: "a", Direction: "f", Start: midnight, Seconds: 100})
	b.restart()
	b.send(wire.Run{Link: "a", Direction: "f", Start: midnight + 20, Seconds: 12, SES: true}, second("b", "f", midnight))
	b.SetAlert("", []byte("bbolt refuses an empty key, after all else has been put"))
	if _, err := b.Commit(b.store); err == nil {
		t.Fatal("the commit did not fail")
	}
	b.unsaved.alerts = nil
	b.restart()
	if report := b.between(midnight, midnight+100); len(report.Links) != 2 || report.Links[0].Scopes["f"].Unavailable != 12 || b.Position().Sequence != 2 {
		t.Errorf("got %+v at %+v", report.Links[0].Scopes["f"].Counts, b.Position())
	}
}

func TestCauseFollowsItsOutageAndPathsNameTheirMembers(t *testing.T) {
	b := newBench(t, mixedFleet)
	for _, id := range []string{"a", "b", "c"} {
		b.send(wire.Run{Link: id, Direction: "forward", Start: midnight, Seconds: 1000}, wire.Run{Link: id, Direction: "reverse", Start: midnight, Seconds: 1000})
	}
	fail := func(id, direction string, from, seconds int64) {
		b.send(wire.Run{Link: id, Direction: direction, Start: midnight + from, Seconds: seconds, SES: true})
	}
	fail("b", "forward", 100, 40)
	b.record(record.Record{Kind: record.Cause, Cause: "power", Ticket: "T-1"}, "b", midnight+100, midnight+140)
	fail("b", "forward", 50, 200) // late data moves both edges
	fail("a", "forward", 60, 20)  // while b's protection holds
	fail("c", "reverse", 200, 30) // now it does not
	fail("a", "forward", 210, 2)  // a burst that changes nothing
	report := b.between(midnight, midnight+1000)
	scope := report.Links[1].Scopes["bidirectional"]
	if p := scope.Periods[0]; p.Unavailable != 200 || p.Cause.Ticket != "T-1" || !p.LeftOut || scope.Counted() != 0 || scope.Causes[0] != (model.CauseTime{Cause: "power", Outages: 1, Unavailable: 200}) {
		t.Errorf("got %+v", scope)
	}
	periods := report.Links[3].Scopes["bidirectional"].Periods
	if got := fmt.Sprint(periods[0].Members, periods[1].Members); got != "[{a 20}] [{b 30} {c 30}]" {
		t.Errorf("the path's outages are blamed on %s", got)
	}
}
