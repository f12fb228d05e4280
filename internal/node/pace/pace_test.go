package pace

import (
	"strings"
	"testing"
	"time"
)

func TestHeadroomFollowsTheRateOfAllocation(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct {
		what            string
		live, perSecond uint64
		reporting       time.Duration
		want            int
	}{
		{"before the first collection", 0, 0, 0, 400},
		{"a small fleet at rest", 24 * mb, mb, 0, 100},
		{"the same with a backlog", 24 * mb, 900 * mb, 0, 300},
		{"a large fleet, live", 300 * mb, 60 * mb, 0, 15},
		{"the same while it starts", 300 * mb, 900 * mb, 0, 24},
		{"a carrier's month end", 200 * mb, 900 * mb, time.Minute, 100},
		{"ten times that carrier", 800 * mb, 900 * mb, time.Minute, 40},
		{"years of history", 8000 * mb, 900 * mb, time.Minute, 8},
	} {
		if got := gcPercent(c.live, c.perSecond, c.reporting); got != c.want {
			t.Errorf("%s: GOGC is %d, want %d", c.what, got, c.want)
		}
	}
}

func TestReportingOutlastsAPauseAndThenEnds(t *testing.T) {
	var reporting time.Duration
	for _, c := range []struct {
		name      string
		length    time.Duration
		hadReport bool
		want      bool
	}{
		{"one short report", 500 * time.Millisecond, true, false},
		{"a quiet minute", time.Minute, false, false},
		{"a month end", time.Minute, true, true},
		{"a pause in it", time.Second, false, true},
		{"its end", 2 * time.Second, false, false},
	} {
		for range c.length / interval {
			reporting = stepReporting(reporting, c.hadReport)
		}
		if got := reporting >= reportingAfter; got != c.want {
			t.Errorf("after %s, the headroom for reports: %v", c.name, got)
		}
	}
}

func TestRestBeginsOnceAfterABurst(t *testing.T) {
	// Each character is an interval: # makes 4 MB of garbage, and . next to none. R marks where rest begins.
	for _, want := range []string{
		"###.....R..........",
		"#...#...#...#...#...", // a fleet that reports each second
		"#........#.....R...",  // the first burst is too small
	} {
		var detector restDetector
		var total uint64
		got := []byte(strings.ReplaceAll(want, "R", "."))
		for i, work := range got {
			total += 1000
			if work == '#' {
				total += 4 << 20
			}
			if detector.begins(total) {
				got[i] = 'R'
			}
		}
		if string(got) != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
