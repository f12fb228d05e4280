package monitor

import (
	"fmt"
	"hash/fnv"
	"slices"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/mixed"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/store"
)

// mixedRun plays steps against a monitor. It keeps the stream, to read again after a kill.
type mixedRun struct {
	*bench
	world  *mixed.World
	stream []func()
	stamps map[string]stamped
}

// stamped is what a status promises to keep while its stamp does.
type stamped struct {
	stamp   live.Stamp
	figures string
}

func newMixedRun(t *testing.T, seed uint64) *mixedRun {
	world := mixed.New(seed)
	r := &mixedRun{bench: &bench{t: t, dir: t.TempDir(), now: world.Now}, world: world, stamps: map[string]stamped{}}
	r.open(r.load(world.Config()))
	t.Cleanup(func() { _ = r.store.Close() })
	r.play(world.History())
	return r
}

func (r *mixedRun) publish(apply func(store.Position)) {
	at := r.next()
	at.Stored = (midnight + 1000*day + int64(at.Sequence)) * 1e9 // the server's clock runs on, whatever ours does
	r.stream = append(r.stream, func() { apply(at) })
	apply(at)
}

func (r *mixedRun) submit(rec record.Record) {
	rec.ID = fmt.Sprint("r", r.sequence)
	rec.At = time.Unix(midnight+int64(r.sequence), 0).UTC()
	if rec.Kind == record.Retraction {
		link := r.Link(rec.Links[0])
		rec.Links = []string{link.ID}
		rec.Also = link.FormerIDs()
	}
	r.publish(func(at store.Position) {
		decoded, err := record.Decode(rec.Encode())
		testkit.Must(r.t, err)
		testkit.Must(r.t, r.ApplyRecord(decoded, at))
	})
}

func (r *mixedRun) play(step mixed.Step) {
	r.now = r.world.Now
	network := r.network
	if step.Reload {
		network = r.load(r.world.Config())
	}
	switch {
	case step.Kill:
		testkit.Must(r.t, r.store.Close())
		r.open(network)
		r.stamps = map[string]stamped{}
		for _, apply := range r.stream[r.Position().Sequence:] {
			apply()
		}
	case step.Reload:
		r.Configure(network)
	case step.Record != nil:
		r.submit(*step.Record)
	case step.Withdraw:
		all := slices.DeleteFunc(r.Records(), func(rec *record.Record) bool { return rec.Kind != record.Cause && rec.Kind != record.Exclusion })
		if len(all) > 0 {
			withdrawal := record.Record{Kind: record.Withdrawal, Who: "noc", Withdraws: all[int(r.sequence)%len(all)].ID}
			withdrawal.Reason = "why"
			r.submit(withdrawal)
		}
	case step.Lines != nil:
		r.publish(func(at store.Position) {
			var batch wire.Batch
			batch.Decode(step.Lines)
			r.Apply(batch.Indications, at, func(reject *wire.Reject) { r.t.Errorf("rejected: %s", reject.Cause) })
		})
	}
}

func (r *mixedRun) assess(id string, date calendar.Date) *model.Entry {
	window, err := model.AsOf(date, r.world.Zone, r.now)
	testkit.Must(r.t, err)
	assessor := assess.NewAssessor(window, assess.Options{})
	subject, err := r.Read(id, r.now, assessor.Reach(r.network.SLAs))
	testkit.Must(r.t, err)
	return assessor.Assess(subject)
}

// compare returns how a status differs from fresh reports, or "".
func (r *mixedRun) compare(status *live.Status) string {
	today := calendar.DateOf(r.now, r.world.Zone)
	current := r.assess(status.Link.ID, today)
	closed := r.assess(status.Link.ID, today-1)
	var differences, promised string
	same := func(what string, got, want any) {
		if got, want := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); got != want {
			differences += fmt.Sprintf("\n%s %s:\nstatus %s\nreport %s", status.Link.ID, what, got, want)
		}
	}
	same("verdicts", []any{status.Verdict, status.ClosedVerdict}, []any{current.Verdict, closed.Verdict})
	same("verdicts without exclusions", []any{status.VerdictWithoutExclusions, status.ClosedVerdictWithoutExclusions},
		[]any{current.VerdictWithoutExclusions, closed.VerdictWithoutExclusions})
	for _, scope := range status.Scopes {
		same(scope.Name+" today", scope.Current.Counts, current.Scopes[scope.Name].Counts)
		same(scope.Name+" yesterday", scope.Closed.Counts, closed.Scopes[scope.Name].Counts)
		promised += fmt.Sprintln(scope.Current.Unavailable, scope.Current.Counted(), scope.Closed.Unavailable, scope.Closed.Counted())
	}
	for _, running := range status.SLAs {
		agreement := current.SLAs[slices.IndexFunc(current.SLAs, func(s model.SLA) bool { return s.Name == running.SLA.Name })]
		at := slices.IndexFunc(agreement.Periods, func(p model.SLAPeriod) bool { return p.From.Unix() == running.Period.Start })
		if at < 0 { // the link is not in service
			continue
		}
		period := agreement.Periods[at]
		_, amount := running.Amounts(status.Link)
		same(agreement.Name, []any{running.Counts, running.Verdict, running.Credit, running.Award.Flags, amount},
			[]any{period.Counts, period.Verdict, period.Credit, period.Flags, period.Amount})
	}
	if was := r.stamps[status.Link.ID]; was.stamp == status.Stamp {
		same("under one stamp", promised, was.figures)
	}
	r.stamps[status.Link.ID] = stamped{status.Stamp, promised}
	return differences
}

// Each seed takes about a second; give -seeds for more.
func TestStatusesEqualFreshReportsWhateverHappens(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			r := newMixedRun(t, seed)
			world := r.world
			for i := range 100 {
				step := world.Next()
				t.Logf("step %d at %s: %s", i, calendar.FormatInstant(world.Now), step.What)
				r.play(step)
				if (uint64(i)+seed)%7 == 0 { // sometimes nothing asks between two steps
					continue
				}
				for status := range r.Statuses(r.now, true) {
					if differences := r.compare(status); differences != "" {
						t.Fatalf("%s\n%s", differences, world.Config())
					}
				}
				if i%2 == 0 {
					r.PrepareMidnight(t.Context(), func() int64 { return r.now })
				}
				if i%3 == 0 {
					r.commit()
				}
			}
		})
	}
}

// An upgrade keeps the cached totals unless their version differs, so a change of the counting must raise that.
func TestTheCountingHasItsVersion(t *testing.T) {
	const version, want = 6, "bb087393"
	hash := fnv.New32a()
	for seed := range uint64(3) {
		r := newMixedRun(t, seed)
		for range 60 {
			r.play(r.world.Next())
		}
		r.look(true)
		for _, e := range r.list() {
			if e.past != "" {
				hash.Write([]byte(e.past.counts()))
			}
		}
	}
	if got := fmt.Sprintf("%x", hash.Sum32()); got != want {
		t.Errorf("the totals hash to %s. Unless package mixed has changed, raise live.countingVersion above %d; then put both here", got, version)
	}
}
