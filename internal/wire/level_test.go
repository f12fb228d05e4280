package wire

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"availmon/statemachine"
)

func levelText(l Level) string {
	text := "none"
	if received, given := l.received(); given {
		text = fmt.Sprintf("%g..%g", received.Min.Float(), received.Max.Float())
	}
	if sent, ok := l.Sent.Value(); ok {
		text += fmt.Sprintf(" sent %g", sent.Float())
	}
	if l.Coarse {
		text += " coarse"
	}
	return text
}

func levelsIn(t *testing.T, lines []byte) statemachine.Levels {
	var batch Batch
	batch.Decode(lines)
	if len(batch.Rejects) > 0 || batch.Dropped > 0 {
		t.Fatalf("%s: %v %v", lines, batch.Rejects, batch.FirstDrop)
	}
	var all []statemachine.Level
	for _, in := range batch.Indications {
		level, _ := in.Level()
		for kept := level.Kept(in.Start); kept.Start < in.Start+in.Seconds; kept.Start += statemachine.QuarterHour {
			all = append(all, kept)
		}
	}
	return statemachine.Levels(nil).Union(all)
}

func TestAReadingWidensEachQuarterHourThatItTouches(t *testing.T) {
	const head = `{"link":"a","direction":"f",`
	got := levelsIn(t, []byte(head+`"time":1740823200,"seconds":2700,"level_min":-90,"level_max":-30}
`+head+`"time":1740824070,"seconds":60,"level":-50,"tx_level":20}
`+head+`"time":1740823260,"level":-44.5,"tx_level":18}
`+head+`"time":1740823320,"level":-60}`))
	type extremes = statemachine.Extremes
	want := statemachine.Levels{
		{Start: 1740823200, Received: extremes{Min: -600, Max: -445}, Loss: extremes{Min: 625, Max: 700}, HasLoss: true},
		{Start: 1740824100, Received: extremes{Min: -500, Max: -500}, Loss: extremes{Min: 700, Max: 700}, HasLoss: true},
		{Start: 1740825000, Received: extremes{Min: -900, Max: -300}, Coarse: true},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestStoredLevelsSurviveTheWire(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	power := func() statemachine.Power {
		p, _ := statemachine.DBm([]float64{-150, 60, -0.4, 18, 999, 999, 999, -150 + 210*rng.Float64()}[rng.IntN(8)])
		return p
	}
	for range 500 {
		lines := AppendLevel(nil, "a", "f", 1740823200, 1, Level{Min: powerOf(-400)})
		for range 6 {
			level := Level{Min: power(), Max: power(), Sent: power(), Coarse: rng.IntN(4) == 0}
			if received, _ := level.received(); received.Min > received.Max {
				level.Min, level.Max = level.Max, level.Min
			}
			lines = AppendLevel(lines, "a", "f", 1740823200+rng.Int64N(3000), 1+rng.Int64N(1200), level)
		}
		want := levelsIn(t, lines)
		if got := levelsIn(t, AppendLevels(nil, "a", "f", want)); !slices.Equal(got, want) {
			t.Fatalf("%sgot  %v\nwant %v", lines, got, want)
		}
	}
}
