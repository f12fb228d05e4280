package ping

import (
	"fmt"
	"testing"
	"time"
)

// Each case is one second's four probes: . is answered, # is not, l is answered late, 2 is answered twice, and _ is not sent.
func TestWhatASecondComesTo(t *testing.T) {
	for _, c := range []struct {
		probes string
		heldUp time.Duration
		want   string
	}{
		{"....", 0, "0 lost"}, {"..##", 0, "2 lost"}, {"####", 0, "4 lost"}, {"l...", 0, "1 lost"}, {"2###", 0, "3 lost"},
		{"..._", 0, ""}, {"_###", 0, ""},
		{"....", time.Hour, "0 lost"}, {"...#", time.Second, ""}, {"####", 400 * time.Millisecond, "4 lost"}, {"..ll", 400 * time.Millisecond, ""},
	} {
		const unix = 1_750_000_000
		tally := tally{probes: 4, timeout: time.Second}
		got := ""
		settle := func(after time.Duration) {
			now := time.Unix(unix, 0).Add(after)
			tally.publishFinished(now, now, func(_ int64, lost int) { got += fmt.Sprint(lost, " lost") })
		}
		for probe, fate := range c.probes {
			at := time.Unix(unix, int64(probe)*250e6)
			if fate != '_' {
				tally.sent(unix, probe, at)
			}
			for _, delay := range map[rune][]time.Duration{'.': {time.Second}, 'l': {time.Second + 1}, '2': {0, 1}}[fate] {
				tally.answered(unix, probe, at.Add(delay))
			}
		}
		settle(1750 * time.Millisecond)
		if got != "" && got != "0 lost" {
			t.Errorf("%s: %s while the last probe had time", c.probes, got)
		}
		if c.heldUp > 0 {
			tally.noteStall(c.heldUp)
		}
		settle(2 * time.Second)
		if got != c.want || len(tally.open) > 0 {
			t.Errorf("%s, held up %s: got %q, want %q", c.probes, c.heldUp, got, c.want)
		}
	}
}
