package daemon

import "testing"

func TestHeadroomFollowsTheRateOfAllocation(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct {
		what            string
		live, perSecond uint64
		want            int
	}{
		{"before the first collection", 0, 0, 400},
		{"a small fleet at rest", 24 * mb, mb, 100},
		{"the same with a backlog", 24 * mb, 900 * mb, 400},
		{"a large fleet, live", 300 * mb, 60 * mb, 20},
		{"a carrier's month end", 200 * mb, 900 * mb, 100},
		{"ten times that carrier", 800 * mb, 900 * mb, 50},
		{"years of history", 8000 * mb, 900 * mb, 8},
	} {
		if got := gcPercent(c.live, c.perSecond); got != c.want {
			t.Errorf("%s: GOGC is %d, want %d", c.what, got, c.want)
		}
	}
}
