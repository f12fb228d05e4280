package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/terms/objective"
)

// overview opens the section of a link or path with the answer.
func (d *document) overview(e *model.Entry) []block {
	head := section{title: e.ID, subtitle: e.Name, anchor: cmp.Or(d.anchors[e], "entry"), runsOn: d.only() != nil}
	if len(e.Scopes) == 0 {
		if d.Window.Judged() {
			head.verdict = e.Verdict
		}
		return []block{head, paragraph("Nothing is known of this link's directions.")}
	}
	blocks := append([]block{head}, d.answers(e)...)
	if c := d.entryChart(e); d.room.paged && c != nil {
		blocks = append(blocks, charts{c})
	}
	if d.only() != nil {
		blocks = append(blocks, d.whatChanged()...)
	}
	if description := d.description(e); len(description) > 0 {
		blocks = append(blocks, description)
	}
	if d.Statement == nil || d.only() != nil { // otherwise the statement has them
		blocks = append(blocks, d.agreements(e)...)
	}
	return blocks
}

// details give what the answer rests on.
func (d *document) details(e *model.Entry) (blocks []block) {
	if len(e.Scopes) == 0 {
		return nil
	}
	if d.Statement == nil {
		blocks = slices.Concat([]block{heading("Figures"), d.figures(e)}, d.months(e), d.sliding(e), causes(e))
	}
	return slices.Concat(blocks, d.changes(e), d.outages(e), d.gaps(e), d.exclusions(e), d.retractions(e))
}

func (d *document) description(e *model.Entry) (f facts) {
	lines := func(name string, values []string) {
		for _, value := range values {
			f.add(name, value)
			name = ""
		}
	}
	f.add("Route", e.Route)
	f.add("Labels", labelsText(e.Labels))
	f.add("Former ids", strings.Join(e.FormerIDs, ", "))
	f.add("Evidence", resolutionText(e))
	if d.Statement != nil {
		return f
	}
	if o := e.Objective; o != nil {
		f.add("Objective", objectiveText(e))
		f.add("Source", o.Source)
		lines("Notes", o.Notes)
	}
	f.add("Sliding windows", slidingText(e.Sliding))
	lines("Forecast", byScope(e, forecastText))
	if p := e.Plan; p != nil {
		name := overall(e)
		s := e.Scopes[name]
		f.add("Predicted", fmt.Sprintf("AR %s, %s outages and %s unavailable minutes a year%s",
			statedAR(p.AR), significant(p.OI), significant(p.MinutesPerYear), prefixed(", by the plan: ", p.Name)))
		f.add("Measured", fmt.Sprintf("AR %s, %s. %s", scopeFigures(s).ar(), name, p.Summary))
	}
	return f
}

func objectiveText(e *model.Entry) string {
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

func slidingText(s *model.Sliding) string {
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
	f := closingFigures(w)
	return fmt.Sprintf("%s breached of %s that closed in this year, each of 365 days (G.827 7.2). The worst closed on %s and was %s: %s AR %s, %s s unavailable%s, OI %s.",
		number(s.Breached), counted(s.Closed, "window"), w.Date, w.Verdict, s.WorstScope, f.ar(), f.down(), budget, f.counted())
}

// figures has a column for each scope.
func (d *document) figures(e *model.Entry) *table {
	t := &table{columns: []column{left("")}}
	names := e.ScopeNames()
	for _, name := range names {
		t.columns = append(t.columns, right(name))
	}
	line := func(title string, value func(*model.Scope) string) *row {
		texts := []string{title}
		for _, name := range names {
			texts = append(texts, value(e.Scopes[name]))
		}
		return t.add(texts...)
	}
	some := func(has func(*model.Scope) bool) bool {
		return slices.ContainsFunc(names, func(name string) bool { return has(e.Scopes[name]) })
	}

	if d.Window.Judged() && e.Objective != nil {
		r := line("Verdict", func(s *model.Scope) string { return string(s.Verdict) + " (does not decide)" })
		for i, name := range names {
			if s := e.Scopes[name]; s.Decides {
				r.cells[i+1] = verdictCell(s.Verdict)
			}
		}
	}
	ar := line("Availability ratio (AR)", func(s *model.Scope) string { return scopeFigures(s).ar() })
	for i := range ar.cells {
		ar.cells[i].strong = true
	}
	line("Unavailable", func(s *model.Scope) string {
		if f := scopeFigures(s); f.high.Observed() > 0 {
			return f.downAndLength()
		}
		return notApplicable
	})
	if some(func(s *model.Scope) bool { return s.Budget != nil }) {
		line("Budget", func(s *model.Scope) string { return optional(s.Budget, secondsAndLength) })
		line("Budget left", func(s *model.Scope) string {
			return optional(s.Budget, func(budget int64) string { return secondsBetween(scopeFigures(s).left(budget)) })
		})
	}
	line("Outages", func(s *model.Scope) string { return scopeFigures(s).outages() })
	if some(func(s *model.Scope) bool { return scopeFigures(s).outages() != scopeFigures(s).counted() }) {
		line("Outages that count toward OI", func(s *model.Scope) string { return scopeFigures(s).counted() })
	}
	line("Coverage", func(s *model.Scope) string { return percentAR(scopeFigures(s).coverage()) })
	if some(func(s *model.Scope) bool { return s.Elapsed(s.ToCome).Unknown > 0 }) {
		line("Not observed (suspect among them)", func(s *model.Scope) string {
			return number(s.Elapsed(s.ToCome).Unknown) + " s (" + number(s.Suspect) + ")"
		})
		line("AR, worst case", func(s *model.Scope) string { return percentAR(scopeFigures(s).worstAR()) })
	}
	if some(func(s *model.Scope) bool { return s.Excluded > 0 }) {
		line("Excluded (down among them)", func(s *model.Scope) string {
			return number(s.Excluded) + " s (" + number(s.ExcludedUnavailable) + ")"
		})
	}
	line("SES ratio, SESR (its seconds)", func(s *model.Scope) string {
		return optional(s.SESR, func(ratio float64) string { return scientific(ratio) + " (" + number(s.SES) + ")" })
	})
	if some(func(s *model.Scope) bool { return s.Uncounted > 0 }) {
		line("Available, with no count of SES", func(s *model.Scope) string { return number(s.Uncounted) + " s" })
	}
	return t
}

func (d *document) months(e *model.Entry) []block {
	names := e.ScopeNames()
	last := overall(e)
	if len(e.Scopes[last].Months) < 2 {
		return nil
	}
	t := &table{columns: []column{left("Month")}}
	// The recommendations give SESR for a direction, and a page has no room for more.
	for _, name := range names {
		t.columns = append(t.columns, under(name, "AR", "Down, s", "Outages")...)
		if slices.Contains(e.Directions, name) {
			t.columns = append(t.columns, under(name, "SESR")...)
		}
	}
	t.columns = append(t.columns, under(last, "Coverage")...)
	excluded := e.Scopes[last].Excluded > 0
	if excluded {
		t.columns = append(t.columns, right("Excl., s"))
	}
	for i, month := range e.Scopes[last].Months {
		texts := []string{month.Month}
		for _, name := range names {
			m := e.Scopes[name].Months[i]
			f := figuresOf(m.Counts, m.Bounds, m.ToCome)
			texts = append(texts, f.ar(), f.down(), f.outages())
			if slices.Contains(e.Directions, name) {
				texts = append(texts, optional(m.SESR, scientific))
			}
		}
		texts = append(texts, percentCoverage(month.Elapsed(month.ToCome).ExactCoverage()))
		if excluded {
			texts = append(texts, number(month.Excluded))
		}
		t.add(texts...)
	}
	return []block{heading("By month"), t}
}

// sliding shows how the 365 days to each date stood against the objective.
func (d *document) sliding(e *model.Entry) []block {
	if d.room.paged {
		return slidingCharts(e)
	}
	return monthEnds(e)
}

// monthEnds stands in for the charts of the sliding window where none can be drawn.
func monthEnds(e *model.Entry) []block {
	name, _ := leading(e)
	if e.Objective == nil || len(e.Scopes[name].Days) == 0 || len(e.Scopes[name].Months) < 2 {
		return nil
	}
	t := &table{columns: []column{left("365 days to"), right("AR"), right("Down, s"), right("Budget, s"), right("OI"), left("Verdict")}}
	days := e.Scopes[name].Days
	for i, day := range days {
		if w := day.Year; w != nil && (i == len(days)-1 || days[i+1].Year == nil || (day.Date+1).UTC().Day() == 1) {
			f := closingFigures(w)
			t.add(day.Date.String(), f.ar(), f.down(), optional(w.Budget, number), f.counted(), string(w.Verdict))
		}
	}
	return []block{heading("Sliding window at each month's end: " + name), t}
}

func causes(e *model.Entry) []block {
	t := &table{columns: []column{left("Cause")}}
	names := e.ScopeNames()
	var kinds []string
	for _, name := range slices.Backward(names) {
		for _, c := range e.Scopes[name].Causes {
			if !slices.Contains(kinds, c.Cause) {
				kinds = append(kinds, c.Cause)
			}
		}
	}
	if len(kinds) == 0 || len(kinds) == 1 && kinds[0] == model.Unattributed {
		return nil
	}
	for _, name := range names {
		t.columns = append(t.columns, under(name, "Down, s", "Outages")...)
	}
	for _, kind := range kinds {
		texts := []string{kind}
		for _, name := range names {
			var found model.CauseTime
			for _, c := range e.Scopes[name].Causes {
				if c.Cause == kind {
					found = c
				}
			}
			texts = append(texts, number(found.Unavailable), number(found.Outages))
		}
		t.add(texts...)
	}
	if len(e.BinSeconds) > 0 {
		return []block{heading("Downtime by cause"), t, paragraph("These are the least that the bins allow.")}
	}
	return []block{heading("Downtime by cause"), t}
}

func causeOf(p model.Period) model.Cause { return *cmp.Or(p.Cause, &model.Cause{}) }
