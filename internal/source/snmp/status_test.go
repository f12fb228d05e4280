package snmp

import (
	"slices"
	"strings"
	"testing"

	"availmon/statemachine"
)

func TestAStatusGivesEachEdgeWithinAnInterval(t *testing.T) {
	for start := 20; start < 25; start++ {
		seconds := scenario(start, 33, 40)
		l := newLedger(t, models["if-oper-status"], retroactive, 0, seconds)
		l.do(func() { l.onlyV1 = true })
		got, log := l.collect(t, seconds, nil, v2cLogin, "version: 1", "profile: if-oper-status")
		want := statemachine.Spans{{Start: (l.outages[0].Start + 4) / 5 * 5, End: (l.outages[0].End + 4) / 5 * 5}}
		if !slices.Equal(got.Outages(), want) || unknown(got) != 0 || log != "" {
			t.Errorf("from %d: got %v\n%s", start, got, log)
		}
	}
}

func TestAStatusDoesNotHoldOverAGap(t *testing.T) {
	for name, c := range map[string]struct {
		at, then func(*ledger)
		maxGap   string
		unknown  int64
		cause    string
	}{
		"silent":         {func(l *ledger) { l.silent = true }, func(l *ledger) { l.silent = false }, "0s", 30, "timed out"},
		"within max_gap": {func(l *ledger) { l.silent = true }, func(l *ledger) { l.silent = false }, "35s", 0, "timed out"},
		"neither up nor down": {
			func(l *ledger) { l.layout = func(string) (int, bool) { return 4, true } },
			func(l *ledger) { l.layout = func(string) (int, bool) { return 1, true } }, "1h", 30, "the status is 4",
		},
		"suspended": {func(l *ledger) { l.clock = l.clock.Add(60e9) }, func(*ledger) {}, "0s", 60, ""},
	} {
		l := newLedger(t, models["if-oper-status"], retroactive, 0, scenario(100))
		got, log := l.collect(t, scenario(100), map[int]func(){22: func() { c.at(l) }, 52: func() { c.then(l) }}, v2cLogin, "profile: if-oper-status", "max_gap: "+c.maxGap)
		if unknown(got) != c.unknown || len(got.SES) > 0 || !strings.Contains(log, c.cause) {
			t.Errorf("%s: got %v\n%s", name, got, log)
		}
	}
}
