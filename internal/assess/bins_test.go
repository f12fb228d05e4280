package assess_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	sm "availmon/statemachine"
)

const (
	quarter = 900
	missing = -1
	access  = "objective: {standard: f1703, portion: access, length_km: 30}" // 15,768 s and 100 outages
)

// quarters returns bins from origin on. A count under -1 is that of a suspect bin.
func quarters(counts ...int64) (bins []sm.Bin) {
	for i, uas := range counts {
		if uas != missing {
			bins = append(bins, sm.Bin{Start: origin + int64(i)*quarter, Length: quarter, Count: 1, UAS: max(uas, -uas), Suspect: uas < 0})
		}
	}
	return bins
}

func ranges(s *model.Scope) string {
	high := s.Bounds.Worst(s.Counts)
	text := fmt.Sprintf("%d..%d s, %d..%d outages, %d unknown;", s.Unavailable, high.Unavailable, s.Outages, high.Outages, s.Unknown)
	for _, p := range s.Periods {
		text += fmt.Sprintf(" %s%d+%d", map[bool]string{true: "~"}[p.Approximate], p.Start.Unix()-origin, p.Unavailable)
	}
	return text
}

func TestWhatBinsLeaveOpen(t *testing.T) {
	for name, c := range map[string]struct {
		forward, reverse []int64
		from             int
		want             string
	}{
		"whole bins are exact":                          {forward: []int64{0, 900, 900, 0}, want: "1800..1800 s, 1..1 outages, 0 unknown; 900+1800"},
		"an outage takes ten seconds":                   {forward: []int64{0, 120, 0}, want: "120..120 s, 1..12 outages, 0 unknown; ~1290+120"},
		"and so does a recovery":                        {forward: []int64{0, 880, 0}, want: "880..880 s, 1..3 outages, 0 unknown; ~910+880"},
		"neighbours may be one outage":                  {forward: []int64{0, 4, 900, 7, 0}, want: "911..911 s, 1..1 outages, 0 unknown; ~1796+911"},
		"but not across a bin with room to recover":     {forward: []int64{900, 5, 900, 0}, want: "1805..1805 s, 2..2 outages, 0 unknown; ~0+905 ~1800+900"},
		"899 among bins of 900 is no recovery":          {forward: []int64{0, 900, 899, 900, 0}, want: "2699..2699 s, 1..1 outages, 0 unknown; ~900+2699"},
		"a dead link's bins may all be suspect":         {forward: []int64{0, -900, -899, -900, 0}, want: "2699..2699 s, 1..1 outages, 1 unknown; ~900+2699"},
		"a missing bin is unknown, and ends no outage":  {forward: []int64{0, 900, missing, 900, 0}, want: "1800..1800 s, 1..1 outages, 900 unknown; 900+1800"},
		"a window that cuts a bin":                      {forward: []int64{800, 0}, from: 450, want: "350..450 s, 0..11 outages, 0 unknown; ~450+350"},
		"two directions: from the larger to the sum":    {forward: []int64{0, 120, 0}, reverse: []int64{0, 100, 0}, want: "120..220 s, 1..22 outages, 0 unknown; ~1290+120"},
		"899 in both is still one outage":               {forward: []int64{900, 899, 900, 0}, reverse: []int64{900, 899, 900, 0}, want: "2699..2700 s, 1..2 outages, 0 unknown; ~0+2699"},
		"down in one outranks unknown in the other way": {forward: []int64{0, 120, 0}, reverse: []int64{0, missing, 0}, want: "120..120 s, 1..12 outages, 780 unknown; ~1290+120"},
	} {
		n := newNetwork(t, "links: [{id: a}]")
		scope := "forward"
		n.bin("a", 0, quarters(c.forward...)...)
		n.bin("a", 1, quarters(c.reverse...)...)
		if c.reverse != nil {
			scope = "bidirectional"
		}
		if got := ranges(n.assess("a", model.KindSpan, span(c.from, len(c.forward)*quarter), assess.Options{}).Scopes[scope]); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestAVerdictNeedsBothEndsOfTheRange(t *testing.T) {
	year := sm.Span{Start: date(2025, 1, 1), End: date(2026, 1, 1)}
	for name, c := range map[string]struct {
		keys      string
		bins, uas int64
		want      string
	}{
		"the high ends fit":            {access, 10, 100, "met"},
		"only the low count does":      {access, 10, 110, "provisional resolution"},
		"the operator trusts that one": {access + ", outages_from_bins: fewest", 10, 110, "met"},
		"the low count breaches":       {access, 101, 10, "breached outages"},
		"the two ways may overlap":     {"objective: {standard: custom, ar: 0.9999}, outages_from_bins: fewest", 10, 200, "provisional resolution"},
	} {
		n := newNetwork(t, "links: [{id: a, "+c.keys+"}]")
		for direction := range 2 {
			n.bin("a", direction, sm.Bin{Start: year.Start, Length: quarter, Count: 365 * 96})
			for i := range c.bins {
				n.bin("a", direction, sm.Bin{Start: year.Start + (1+i)*86400, Length: quarter, Count: 1, UAS: c.uas, SES: 2})
			}
		}
		entry := n.assess("a", model.KindYear, year, assess.Options{})
		got := []string{string(entry.Verdict)}
		for _, name := range []string{"forward", "bidirectional"} {
			if scope := entry.Scopes[name]; scope.Decides {
				for _, reason := range scope.Reasons {
					got = append(got, reason.Condition)
				}
			}
		}
		if scope := entry.Scopes["forward"]; strings.Join(got, " ") != c.want || scope.SES != 2*c.bins || *scope.SESR != float64(scope.SES)/float64(scope.Available) {
			t.Errorf("%s: got %v with %d SES, want %s", name, got, scope.SES, c.want)
		}
	}
}

func TestSESRLeavesOutBinsThatCountNoSES(t *testing.T) {
	bin := func(index, length, uas, ses int64) sm.Bin {
		return sm.Bin{Start: origin + index*quarter, Length: length, Count: 1, UAS: uas, SES: ses}
	}
	for name, c := range map[string]struct {
		forward []sm.Bin
		seconds sm.Span // clean, in the forward direction
		want    [3]figure.Ratio
	}{
		"none counts":                {forward: []sm.Bin{bin(0, quarter, 100, missing), bin(1, quarter, 0, missing)}},
		"a count of none is a count": {forward: []sm.Bin{bin(0, 2*quarter, 0, 0)}, want: [3]figure.Ratio{{Part: 0, Whole: 1800}, {Part: 2, Whole: 1800}, {Part: 2, Whole: 1800}}},
		"one of two counts":          {forward: []sm.Bin{bin(0, quarter, 100, 4), bin(1, quarter, 50, missing)}, want: [3]figure.Ratio{{Part: 4, Whole: 800}, {Part: 4, Whole: 800}, {Part: 4, Whole: 800}}},
		"a repeat brings the count":  {forward: []sm.Bin{bin(0, 2*quarter, 0, missing), bin(0, 2*quarter, 0, 3)}, want: [3]figure.Ratio{{Part: 3, Whole: 1800}, {Part: 3, Whole: 1800}, {Part: 3, Whole: 1800}}},
		"a longer bin counts for it": {forward: []sm.Bin{bin(0, quarter, 0, missing), bin(0, 2*quarter, 0, 3)}, want: [3]figure.Ratio{{Part: 3, Whole: 1800}, {Part: 3, Whole: 1800}, {Part: 3, Whole: 1800}}},
		"seconds always count":       {forward: []sm.Bin{bin(0, 2*quarter, 0, missing)}, seconds: span(0, 60), want: [3]figure.Ratio{{Part: 0, Whole: 60}, {Part: 2, Whole: 60}, {Part: 2, Whole: 60}}},
	} {
		n := newNetwork(t, "links: [{id: a}, {id: b}]\npaths: [{id: p, route: {series: [a, b]}}]")
		n.now = origin + 86400
		n.bin("a", 0, c.forward...)
		n.bin("a", 1, bin(0, 2*quarter, 0, 2))
		n.bin("b", 0, bin(0, 2*quarter, 0, 2))
		if !c.seconds.Empty() {
			n.add("a", 0, c.seconds, false)
		}
		link := n.assess("a", model.KindSpan, span(0, 2*quarter), assess.Options{})
		path := n.assess("p", model.KindSpan, span(0, 2*quarter), assess.Options{})
		got := [3]figure.Ratio{link.Scopes["forward"].ExactSESR(), link.Scopes["bidirectional"].ExactSESR(), path.Scopes["forward"].ExactSESR()}
		if got != c.want || (link.Scopes["forward"].SESR == nil) != (c.want[0].Whole == 0) || n.status("a").Scopes[0].Current.ExactSESR() != c.want[0] {
			t.Errorf("%s: got %v, and live %v; want %v", name, got, n.status("a").Scopes[0].Current.ExactSESR(), c.want)
		}
	}
}

func TestABinIsNoProtectionWhereItMayHaveBeenDown(t *testing.T) {
	n := newNetwork(t, "links: [{id: main}, {id: silent}]\npaths: [{id: p, route: {protected: [main, silent]}}]")
	n.bin("main", 0, quarters(0, 600, 0)...)
	if got := n.assess("p", model.KindSpan, span(0, 3*quarter), assess.Options{}).Scopes["forward"]; got.Available != 2*quarter || got.Unknown != quarter {
		t.Errorf("got %+v", got.Counts)
	}
}

func TestDaysThatEndAtHalfPastTwo(t *testing.T) {
	n := newNetwork(t, "links: [{id: a, directions: [forward], "+access+"}]")
	n.now = date(2026, 1, 1) + 3*3600
	for day := range int64(400) {
		n.bin("a", 0, sm.Bin{Start: date(2026, 1, 1) + 9000 - (day+1)*86400, Length: 86400, Count: 1, UAS: max(400-10*day, 0)})
	}
	status := n.status("a").Scopes[0]
	scope := n.assess("a", model.KindAsOf, n.asOf(n.now), assess.Options{Forecast: true}).Scopes["forward"]
	if scope.Unavailable != 8200 || status.Current.Counts != scope.Counts || status.Closed.Unavailable != 7800 || status.Closed.Spread.Unavailable != 400 {
		t.Errorf("the report has %+v, and the status %+v", scope.Counts, status)
	}
	if status.Overdue(n.now+80000, 120) || !status.Overdue(n.now+86400, 120) || status.Down || len(scope.Gaps) > 0 {
		t.Errorf("the next bin is due a day after the last, but got %+v and the gaps %v", status, scope.Gaps)
	}
	if scope.Forecast.Probability < 0.5 {
		t.Errorf("a growing fault has the forecast %+v", scope.Forecast)
	}
}

// BenchmarkAYear sets a link fed by bins beside one fed by seconds, with 40 outages and 600 bursts in each direction.
func BenchmarkAYear(b *testing.B) {
	year := sm.Span{Start: date(2025, 1, 1), End: date(2026, 1, 1)}
	for _, length := range []int64{1, quarter, 86400} {
		n := newNetwork(b, "links: [{id: a, "+access+"}]")
		rng := rand.New(rand.NewPCG(1, 1))
		for direction := range 2 {
			bins := []sm.Bin{{Start: year.Start, Length: length, Count: year.Seconds() / length}}
			for i := range 640 {
				bin := sm.Bin{Start: year.Start + rng.Int64N(year.Seconds()/length-200/length)*length, Length: length, Count: 1, SES: 1 + rng.Int64N(9)}
				if i < 40 {
					bin.UAS = 10 + rng.Int64N(140)
				}
				bins = append(bins, bin)
				if length == 1 {
					n.add("a", direction, sm.Span{Start: bin.Start, End: bin.Start + max(bin.UAS, bin.SES)}, true)
				}
			}
			if length == 1 {
				n.add("a", direction, year, false)
			} else {
				n.bin("a", direction, bins...)
			}
		}
		b.Run((time.Duration(length) * time.Second).String(), func(b *testing.B) {
			for b.Loop() {
				n.assess("a", model.KindYear, year, assess.Options{Months: true})
			}
		})
	}
}
