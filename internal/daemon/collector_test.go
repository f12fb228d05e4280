package daemon

import (
	"testing"
	"time"
)

func TestHeadroomFollowsTheRateOfAllocation(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct {
		what            string
		live, perSecond uint64
		flooded         time.Duration
		want            int
	}{
		{"before the first collection", 0, 0, 0, 400},
		{"a small fleet at rest", 24 * mb, mb, 0, 100},
		{"the same with a backlog", 24 * mb, 900 * mb, 0, 400},
		{"a large fleet, live", 300 * mb, 60 * mb, 0, 20},
		{"the same while it starts", 300 * mb, 900 * mb, 3 * time.Second, 32},
		{"a carrier's month end", 200 * mb, 900 * mb, time.Minute, 100},
		{"ten times that carrier", 800 * mb, 900 * mb, time.Minute, 40},
		{"years of history", 8000 * mb, 900 * mb, time.Minute, 8},
	} {
		if got := gcPercent(c.live, c.perSecond, c.flooded); got != c.want {
			t.Errorf("%s: GOGC is %d, want %d", c.what, got, c.want)
		}
	}
}

func TestAFloodOutlastsAPauseAndThenEnds(t *testing.T) {
	var flooded time.Duration
	for _, c := range []struct {
		name      string
		length    time.Duration
		perSecond uint64
		want      bool
	}{
		{"live ingest", time.Hour, 60 << 20, false},
		{"a scrape", 3 * time.Second, 900 << 20, false},
		{"ingest again", time.Minute, 60 << 20, false},
		{"a month end", time.Minute, 120 << 20, true},
		{"a pause in it", 3 * time.Second, 60 << 20, true},
		{"ingest after it", 4 * time.Second, 60 << 20, false},
	} {
		for range c.length / paceInterval {
			flooded = stepFlood(flooded, c.perSecond)
		}
		if got := flooded >= floodAfter; got != c.want {
			t.Errorf("after %s, a flood: %v", c.name, got)
		}
	}
}
