package bus

import (
	"testing"
	"time"
)

func TestTheReaderGivesWayOnlyOnTheHeelsOfAFlood(t *testing.T) {
	const size = 64 << 10 // 128 to a block
	for _, c := range []struct {
		what    string
		apart   time.Duration
		pending uint64
		pauses  int
	}{
		{"100,000 links live", 4 * time.Millisecond, 0, 0},
		{"a flood, read a block behind", time.Millisecond / 2, 128, 0},
		{"a flood, read at once", time.Millisecond / 2, 3, 3}, // each after a block and the 200 messages of a pause
		{"a clock that runs backwards", -time.Second, 0, 0},
	} {
		f := flood{}
		at := time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)
		pauses := 0
		for range 1000 {
			at = at.Add(c.apart)
			if f.giveWay(delivery{stored: uint64(at.UnixNano()), pending: c.pending}, size) > 0 {
				pauses++
			}
		}
		if pauses != c.pauses {
			t.Errorf("%s: %d pauses, want %d", c.what, pauses, c.pauses)
		}
	}
}
