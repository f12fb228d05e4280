package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
)

// entry makes the section of one link or path.
func (d *document) entry(e *assess.Entry, anchor string) []block {
	head := section{title: e.ID, subtitle: e.Name, anchor: anchor}
	if d.Window.Judged() {
		head.verdict = e.Verdict
	}
	if len(e.Scopes) == 0 {
		return []block{head, paragraph("Nothing is known of this link's directions.")}
	}
	blocks := []block{head, d.description(e), d.figures(e)}
	if d.room.charts {
		blocks = append(blocks, chartsOf(e)...)
	}
	return slices.Concat(blocks, d.months(e), causes(e), d.outages(e), d.gaps(e), d.exclusions(e), d.retractions(e))
}

func (d *document) description(e *assess.Entry) (f facts) {
	lines := func(name string, values []string) {
		for _, value := range values {
			f.add(name, value)
			name = ""
		}
	}
	f.add("Route", e.Route)
	f.add("Labels", labelsText(e.Labels))
	f.add("Objective", objectiveText(e))
	if o := e.Objective; o != nil {
		f.add("Source", o.Source)
		lines("Notes", o.Notes)
	}
	lines("Why", byScope(e, reasonsText))
	f.add("Sliding windows", slidingText(e.Sliding))
	lines("Forecast", byScope(e, forecastText))
	if p := e.Plan; p != nil {
		name := overall(e)
		s := e.Scopes[name]
		f.add("Predicted", fmt.Sprintf("AR %s, %s outages and %s unavailable minutes a year%s",
			statedAR(p.AR), significant(p.OI), significant(p.MinutesPerYear), prefixed(", by the plan: ", p.Name)))
		f.add("Measured", fmt.Sprintf("AR %s, %s. %s", percentAR(s.ExactAR()), name, p.Summary))
	}
	return f
}

func objectiveText(e *assess.Entry) string {
	if e.Objective == nil {
		return "none set"
	}
	ar, oi := limits(e.Objective)
	if oi != "" {
		oi = "at most " + oi + " outages a year"
	}
	scope := ""
	if len(e.Directions) == 2 {
		scope = "for both directions together"
		if e.Objective.AppliesTo == objective.EachDirection {
			scope = "for each direction"
		}
	}
	return joined(", ", joined(" and ", prefixed("AR at least ", ar), oi), scope) + "; coverage at least " + statedAR(e.MinCoverage)
}

func slidingText(s *assess.Sliding) string {
	if s == nil {
		return ""
	}
	if s.Worst == nil {
		return "No 365-day window has closed in this year yet."
	}
	w, budget := s.Worst, ""
	if w.Budget != nil {
		budget = " of a budget of " + number(*w.Budget) + " s"
	}
	return fmt.Sprintf("%s breached of %s that closed in this year, each of 365 days (G.827 7.2). The worst closed on %s and was %s: %s AR %s, %s s unavailable%s, %s.",
		number(s.Breached), counted(s.Closed, "window"), w.Date, w.Verdict, s.WorstScope, percentAR(closingAR(w)), number(w.Unavailable), budget, counted(w.OI, "outage"))
}

// figures has a column for each scope.
func (d *document) figures(e *assess.Entry) *table {
	t, names := &table{columns: []column{left("")}}, e.ScopeNames()
	for _, name := range names {
		t.columns = append(t.columns, right(name))
	}
	line := func(title string, value func(*assess.Scope) string) *row {
		texts := []string{title}
		for _, name := range names {
			texts = append(texts, value(e.Scopes[name]))
		}
		return t.add(texts...)
	}
	some := func(has func(*assess.Scope) bool) bool {
		return slices.ContainsFunc(names, func(name string) bool { return has(e.Scopes[name]) })
	}
	length := func(seconds float64) string { return calendar.FormatSeconds(int64(math.Round(seconds))) }

	if d.Window.Judged() && e.Objective != nil {
		r := line("Verdict", func(s *assess.Scope) string { return string(s.Verdict) + " (does not decide)" })
		for i, name := range names {
			if s := e.Scopes[name]; s.Decides {
				r.cells[i+1] = verdictCell(s.Verdict)
			}
		}
	}
	ar := line("Availability ratio (AR)", func(s *assess.Scope) string { return percentAR(s.ExactAR()) })
	for i := range ar.cells {
		ar.cells[i].strong = true
	}
	line("AR without exclusions", func(s *assess.Scope) string { return percentAR(s.ExactARWithoutExclusions()) })
	line("AR, worst case", func(s *assess.Scope) string { return percentAR(s.ExactARWorst()) })
	line("Coverage", func(s *assess.Scope) string { return percentAR(s.ExactCoverage()) })
	line("Outages", func(s *assess.Scope) string { return observed(s.Counts, s.Outages) })
	if some(func(s *assess.Scope) bool { return s.LeftOut > 0 }) {
		line("Outages that count toward OI", func(s *assess.Scope) string { return observed(s.Counts, s.Counted()) })
	}
	line("Unavailable", func(s *assess.Scope) string { return secondsAndLength(s.Unavailable) })
	if some(func(s *assess.Scope) bool { return s.Budget != nil }) {
		line("Budget", func(s *assess.Scope) string { return optional(s.Budget, secondsAndLength) })
		line("Budget left", func(s *assess.Scope) string { return optional(s.BudgetLeft, secondsAndLength) })
	}
	line("Available (SES among them)", func(s *assess.Scope) string { return number(s.Available) + " s (" + number(s.SES) + ")" })
	line("Unknown (suspect among them)", func(s *assess.Scope) string { return number(s.Unknown) + " s (" + number(s.Suspect) + ")" })
	line("Excluded (down among them)", func(s *assess.Scope) string {
		return number(s.Excluded) + " s (" + number(s.ExcludedUnavailable) + ")"
	})
	line("Unavailability ratio (UR)", func(s *assess.Scope) string { return optional(s.UR, significant) })
	if some(func(s *assess.Scope) bool { return s.Outages > 0 }) {
		line("Mean time between outages (Mo)", func(s *assess.Scope) string { return optional(s.Mo, length) })
		line("Mean time to restore (MTTR)", func(s *assess.Scope) string { return optional(s.MTTR, length) })
		line("Outage rate λ; restoral rate μ, per hour", func(s *assess.Scope) string {
			return optional(s.Lambda, significant) + "; " + optional(s.Mu, significant)
		})
	}
	return t
}

func (d *document) months(e *assess.Entry) []block {
	names, last := e.ScopeNames(), overall(e)
	if len(e.Scopes[last].Months) < 2 {
		return nil
	}
	t := &table{columns: []column{left("Month")}}
	for _, name := range names {
		t.columns = append(t.columns, under(name, "AR", "Down, s", "Outages")...)
	}
	t.columns = append(t.columns, under(last, "Excluded, s", "Coverage")...)
	for i, month := range e.Scopes[last].Months {
		texts := []string{month.Month}
		for _, name := range names {
			c := e.Scopes[name].Months[i].Counts
			texts = append(texts, percentAR(c.ExactAR()), observed(c, c.Unavailable), observed(c, c.Outages))
		}
		t.add(append(texts, number(month.Excluded), percentCoverage(month.ExactCoverage()))...)
	}
	blocks := []block{heading("By month"), t}
	if !d.room.charts {
		blocks = append(blocks, monthEnds(e)...)
	}
	return blocks
}

// monthEnds stands in for the charts of the sliding window where none can be drawn.
func monthEnds(e *assess.Entry) []block {
	name, _ := leading(e)
	if e.Objective == nil || len(e.Scopes[name].Days) == 0 {
		return nil
	}
	t := &table{columns: []column{left("365 days to"), right("AR"), right("Down, s"), right("Budget, s"), right("OI"), left("Verdict")}}
	days := e.Scopes[name].Days
	for i, day := range days {
		if w := day.Year; w != nil && (i == len(days)-1 || days[i+1].Year == nil || (day.Date+1).UTC().Day() == 1) {
			t.add(day.Date.String(), percentAR(closingAR(w)), number(w.Unavailable), optional(w.Budget, number), number(w.OI), string(w.Verdict))
		}
	}
	return []block{heading("Sliding window at each month's end: " + name), t}
}

func causes(e *assess.Entry) []block {
	t, names := &table{columns: []column{left("Cause")}}, e.ScopeNames()
	var kinds []string
	for _, name := range slices.Backward(names) {
		for _, c := range e.Scopes[name].Causes {
			if !slices.Contains(kinds, c.Cause) {
				kinds = append(kinds, c.Cause)
			}
		}
	}
	if len(kinds) == 0 {
		return nil
	}
	for _, name := range names {
		t.columns = append(t.columns, under(name, "Down, s", "Outages")...)
	}
	for _, kind := range kinds {
		texts := []string{kind}
		for _, name := range names {
			var found assess.CauseTime
			for _, c := range e.Scopes[name].Causes {
				if c.Cause == kind {
					found = c
				}
			}
			texts = append(texts, number(found.Unavailable), number(found.Outages))
		}
		t.add(texts...)
	}
	return []block{heading("Downtime by cause"), t}
}

func causeOf(p assess.Period) assess.Cause { return *cmp.Or(p.Cause, &assess.Cause{}) }
