package monitor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"availmon/internal/dev/testkit"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	sm "availmon/statemachine"
)

func dBm(level float64) sm.Power {
	p, _ := sm.DBm(level)
	return p
}

// someLevel is a reading, a pair of extremes or a sent level alone.
func someLevel(rng *rand.Rand) wire.Level {
	least := -40 - float64(rng.IntN(20))
	return []wire.Level{
		{Min: dBm(least)}, {Min: dBm(least), Max: dBm(least + 3), Sent: dBm(18)}, {Sent: dBm(least + 60)},
	}[rng.IntN(3)]
}

func (b *bench) levels(id string) sm.Levels {
	levels, err := b.Levels(id, 0, allTime)
	testkit.Must(b.t, err)
	return levels
}

func TestALevelAloneSaysNothingOfItsSeconds(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [f]}]")
	before := b.Status("a", b.now)
	b.sendLines(b.next(), wire.AppendLevel(nil, "a", "f", b.now-2*day, day, wire.Level{Min: dBm(-44.5)}))
	b.commit()
	after := b.Status("a", b.now)
	if scope := after.Scopes[0]; scope.Current.Observed() != 0 || scope.LastSeen != 0 || scope.Indications != 0 || after.Stamp != before.Stamp {
		t.Errorf("the status is %+v", after)
	}
	if b.held() != 0 || len(b.levels("a")) != 96 {
		t.Errorf("%d edits are in memory, and there are %d levels", b.held(), len(b.levels("a")))
	}
}

func TestAReadingThatWidensNothingIsNotWritten(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [f]}]")
	for i, level := range []float64{-40, -50, -45, -41} {
		b.sendLines(b.next(), wire.AppendLevel(nil, "a", "f", midnight+int64(i), 1, wire.Level{Min: dBm(level)}))
		if widens := i < 2; (len(b.unsaved.tracks) > 0) != widens {
			t.Errorf("reading %d queues %d tracks", i, len(b.unsaved.tracks))
		}
		b.commit()
	}
}

func TestLevelsSurviveARetractionAndItsUndo(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	b := newBench(t, "")
	var lines []byte
	for at := b.now - 10*day; at < b.now-300; at += 300 {
		lines = wire.AppendLevel(lines, "stray", "f", at, 300, someLevel(rng))
	}
	first := b.next()
	b.sendLines(first, lines)
	b.commit()
	want := b.levels("stray")
	cut := sm.Span{Start: b.now - 7*day + 100, End: b.now - day + 100}
	r := b.record(record.Record{Kind: record.Retraction}, "stray", cut.Start, cut.End)
	b.restart()
	b.sendLines(first, lines) // as when the stream is read again
	if got := b.levels("stray"); !slices.Equal(got, want.Without(cut)) {
		t.Errorf("%d of %d levels are left, want %d", len(got), len(want), len(want.Without(cut)))
	}
	kept, _ := b.Record(r.ID)
	b.sendLines(b.next(), kept.RemovedLines())
	if got := b.levels("stray"); !slices.Equal(got, want) {
		t.Error("the undo gives other levels")
	}
	extent := b.Stored("stray")["f"]
	b.record(record.Record{Kind: record.Retraction}, "stray", extent.Start, extent.End)
	b.restart()
	if b.Link("stray") != nil {
		t.Error("a stray with no evidence still exists")
	}
}
