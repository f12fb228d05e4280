package levelcodec

import (
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"testing"

	sm "availmon/statemachine"
)

func randomLevels(rng *rand.Rand, count int) (levels sm.Levels) {
	spread := 1 << rng.IntN(17)
	value := func() sm.Decibels { return sm.Decibels(rng.IntN(spread) - 450) }
	at := int64(1740823200)
	for range count {
		l := sm.Level{Start: at, Received: sm.Extremes{Min: value(), Max: value()}, Coarse: rng.IntN(9) == 0}
		if rng.IntN(4) > 0 {
			l.Loss = sm.Extremes{Min: value(), Max: value()}
			l.HasLoss = true
		}
		if rng.IntN(9) == 0 {
			l = sm.Level{Start: at, SentOnly: true}
		}
		if l.SentOnly || rng.IntN(9) == 0 {
			l.Sent = sm.Extremes{Min: value(), Max: value()}
			l.HasSent = true
		}
		levels = append(levels, l)
		at += sm.QuarterHour * (1 + rng.Int64N(int64(spread))*(rng.Int64N(20)/19))
	}
	return levels
}

func TestLevelsReadBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		want := randomLevels(rng, rng.IntN(1<<rng.IntN(10)))
		if got, ok := Decode(nil, Append(nil, want)); !ok || !slices.Equal(got, want) {
			t.Fatalf("got  %v\nwant %v", got, want)
		}
		if len(want) == 0 {
			continue
		}
		count := rng.IntN(len(want))
		if got, ok := DecodeBefore(nil, Append(nil, want), want[count].Start); !ok || !slices.Equal(got, want[:count]) {
			t.Fatalf("the first %d:\ngot  %v\nwant %v", count, got, want)
		}
	}
}

func TestASteadyYearTakesAlmostNothing(t *testing.T) {
	var want sm.Levels
	for i := range int64(365 * 96) {
		want = append(want, sm.Level{Start: 1740823200 + i*sm.QuarterHour, Received: sm.Extremes{Min: -443, Max: -443}})
	}
	data := Append(nil, want)
	if got, ok := Decode(nil, data); !ok || !slices.Equal(got, want) || len(data) > 500 {
		t.Errorf("%d bytes give %d levels", len(data), len(got))
	}
}

// Stores hold such bytes.
func TestTheCodingNeverChanges(t *testing.T) {
	want := sm.Levels{
		{Start: 1740823200, Received: sm.Extremes{Min: -450, Max: -440}, Loss: sm.Extremes{Min: 620, Max: 630}, HasLoss: true},
		{Start: 1740824100, Received: sm.Extremes{Min: -809, Max: -443}, Loss: sm.Extremes{Min: 623, Max: 1025}, HasLoss: true},
		{Start: 1740913200, Received: sm.Extremes{Min: -500, Max: 12}, Coarse: true},
		{Start: 1740914100, Sent: sm.Extremes{Min: 180, Max: 215}, HasSent: true, SentOnly: true},
	}
	if got := hex.EncodeToString(Append(nil, want)); got != "04a88776e0186e30e27ce1db3e9a45c154c8e0d9c6bb9fee5d489cb54895f47d" {
		t.Errorf("got %s", got)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(Append(nil, randomLevels(rand.New(rand.NewPCG(3, 4)), 20)))
	f.Add([]byte{0xff, 0xff, 0x7f, 1})
	f.Fuzz(func(t *testing.T, data []byte) {
		levels, ok := Decode(nil, data)
		if ok && !slices.Equal(levels, sm.Levels(nil).Union(levels)) {
			t.Errorf("%v is not a set", levels)
		}
	})
}
