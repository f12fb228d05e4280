package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/objective"
)

// entryOpening opens the section of a link or path with the answer.
func (d *document) entryOpening(e *model.Entry) []layout.Block {
	head := layout.Section{Title: e.ID, Subtitle: e.Name, Anchor: cmp.Or(d.anchors[e], "entry")}
	if d.soleEntry() != nil {
		head.Placement = layout.Inline
	} else if d.IsStatement() { // such a section is a few lines
		head.Placement = layout.RunsOn
		return []layout.Block{head, d.description(e)}
	}
	if len(e.Scopes) == 0 {
		if d.Window.Judged() {
			head.Verdict = e.Verdict
		}
		return []layout.Block{head, layout.Paragraph("Nothing is known of this link's directions.")}
	}
	blocks := append([]layout.Block{head}, d.answers(e)...)
	if c := d.entryChart(e); c != nil {
		blocks = append(blocks, layout.Charts(c))
	}
	if d.soleEntry() != nil {
		blocks = append(blocks, d.whatChanged()...)
	}
	if description := d.description(e); len(description) > 0 {
		blocks = append(blocks, description)
	}
	return append(blocks, d.agreements(e)...)
}

// details give what the answer rests on.
func (d *document) details(e *model.Entry) (blocks []layout.Block) {
	if len(e.Scopes) == 0 {
		return nil
	}
	if d.IsStatement() {
		blocks = slices.Concat(d.workings(e), d.changes(e))
	} else {
		figures := []layout.Block{layout.Heading("Figures"), d.figures(e)}
		blocks = slices.Concat(figures, d.months(e), d.errorPerformance(e), d.sliding(e), causes(e), d.changes(e), d.outages(e))
	}
	return slices.Concat(blocks, d.disputes(e), d.gaps(e), d.exclusions(e), d.retractions(e))
}

func (d *document) description(e *model.Entry) (f layout.Facts) {
	lines := func(name string, values []string) {
		for _, value := range values {
			f.Add(name, value)
			name = ""
		}
	}
	f.Add("Route", onlyIf(!d.external, e.Route))
	f.Add("Labels", words.Labels(e.Labels))
	f.Add("Former ids", strings.Join(e.FormerIDs, ", "))
	f.Add("Evidence", onlyIf(!d.IsStatement() || slices.ContainsFunc(e.SLAs, restsOnGuess), resolutionText(e)))
	if d.IsStatement() {
		return f
	}
	if o := e.Objective; o != nil {
		f.Add("Objective", objectiveText(e))
		f.Add("Source", o.Source)
		lines("Notes", o.Notes)
	}
	f.Add("Sliding windows", words.Joined(" ", slidingText(e.Sliding), words.Capitalized(slidingWithoutExclusions(e.Sliding))))
	lines("Forecast", byScope(e, forecastText))
	if p := e.Plan; p != nil {
		name := e.Overall()
		s := e.Scopes[name]
		f.Add("Predicted", fmt.Sprintf("AR %s, %s outages and %s unavailable minutes a year%s",
			words.StatedAR(p.AR), words.Significant(p.OI), words.Significant(p.MinutesPerYear), words.Prefixed(", by the plan: ", p.Name)))
		f.Add("Measured", fmt.Sprintf("AR %s, %s. %s", words.AR(s.Figure()), name, p.Summary))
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
	return words.Joined(", ", words.Joined(" and ", words.Prefixed("AR at least ", ar), oi), scope) + "; coverage at least " + words.StatedAR(e.MinCoverage)
}

func slidingText(s *model.Sliding) string {
	if s == nil {
		return ""
	}
	if s.Worst == nil {
		return "No 365-day window has closed in this year yet."
	}
	w := s.Worst
	budget := ""
	if w.Budget != nil {
		budget = " of a budget of " + words.Number(*w.Budget) + " s"
	}
	f := w.Figure()
	return fmt.Sprintf("%s breached of %s that closed in this year, each of 365 days (G.827 7.2). The worst closed on %s and was %s: %s AR %s, %s s unavailable%s, OI %s.",
		words.Number(s.Breached), words.Counted(s.Closed, "window"), w.Date, w.Verdict, s.WorstScope, words.AR(f), words.Unavailable(f), budget, words.OI(f))
}

// figures has a column for each scope.
func (d *document) figures(e *model.Entry) *layout.Table {
	t := &layout.Table{Columns: []layout.Column{layout.Left("")}}
	names := e.ScopeNames()
	for _, name := range names {
		t.Columns = append(t.Columns, layout.Right(name))
	}
	line := func(title string, value func(*model.Scope) string) *layout.Row {
		texts := []string{title}
		for _, name := range names {
			texts = append(texts, value(e.Scopes[name]))
		}
		return t.Add(texts...)
	}
	some := func(has func(*model.Scope) bool) bool {
		return slices.ContainsFunc(names, func(name string) bool { return has(e.Scopes[name]) })
	}

	verdicts := func(title string, verdict func(*model.Scope) figure.Verdict) {
		r := line(title, func(s *model.Scope) string { return string(verdict(s)) + " (does not decide)" })
		for i, name := range names {
			if s := e.Scopes[name]; s.Decides {
				r.Cells[i+1] = layout.VerdictCell(verdict(s))
			}
		}
	}

	if d.Window.Judged() && e.Objective != nil {
		verdicts("Verdict", func(s *model.Scope) figure.Verdict { return s.Verdict })
	}
	if some(func(s *model.Scope) bool {
		return s.VerdictWithoutExclusions != "" && s.VerdictWithoutExclusions != s.Verdict
	}) {
		verdicts("Verdict without exclusions", func(s *model.Scope) figure.Verdict { return s.VerdictWithoutExclusions })
	}
	ar := line("Availability ratio (AR)", func(s *model.Scope) string { return words.AR(s.Figure()) })
	for i := range ar.Cells {
		ar.Cells[i].Strong = true
	}
	line("Unavailable", func(s *model.Scope) string { return words.UnavailableSeconds(s.Figure()) })
	if some(func(s *model.Scope) bool { return disputedSeconds(s) > 0 }) {
		line("Disputed, among the unavailable", func(s *model.Scope) string { return words.Number(disputedSeconds(s)) + " s" })
	}
	if some(func(s *model.Scope) bool { return s.Budget != nil }) {
		line("Budget", func(s *model.Scope) string { return words.Optional(s.Budget, words.Seconds) })
		line("Budget left", func(s *model.Scope) string {
			if left, budgeted := s.Figure().BudgetLeft(); budgeted {
				return words.SecondsRange(left)
			}
			return words.NotApplicable
		})
	}
	line("Outages", func(s *model.Scope) string { return words.Outages(s.Figure()) })
	if some(func(s *model.Scope) bool { return words.Outages(s.Figure()) != words.OI(s.Figure()) }) {
		line("Outages that count toward OI", func(s *model.Scope) string { return words.OI(s.Figure()) })
	}
	line("Coverage", func(s *model.Scope) string { return words.Percent(s.Figure().Coverage()) })
	if some(func(s *model.Scope) bool { return s.Elapsed(s.ToCome).Unknown > 0 }) {
		line("Not observed (suspect among them)", func(s *model.Scope) string {
			return words.Number(s.Elapsed(s.ToCome).Unknown) + " s (" + words.Number(s.Suspect) + ")"
		})
		line("AR, worst case", func(s *model.Scope) string { return words.Percent(s.Figure().WorstCaseAR()) })
	}
	if some(func(s *model.Scope) bool { return s.Excluded > 0 }) {
		line("Excluded (down among them)", func(s *model.Scope) string {
			return words.Number(s.Excluded) + " s (" + words.Number(max(s.ExcludedUnavailable, s.Excused)) + ")"
		})
	}
	line("SES ratio, SESR (its seconds)", func(s *model.Scope) string {
		return words.Optional(s.SESR, func(ratio float64) string { return words.Scientific(ratio) + " (" + words.Number(s.SES) + ")" })
	})
	if some(func(s *model.Scope) bool { return s.Uncounted > 0 }) {
		line("Available, with no count of SES", func(s *model.Scope) string { return words.Number(s.Uncounted) + " s" })
	}
	return t
}

func (d *document) months(e *model.Entry) []layout.Block {
	names := e.ScopeNames()
	last := e.Overall()
	if len(e.Scopes[last].Months) < 2 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("Month")}}
	// The recommendations give SESR for a direction, and a page has no room for more.
	for _, name := range names {
		t.Columns = append(t.Columns, layout.Under(name, "AR", "Down, s", "Outages")...)
		if slices.Contains(e.Directions, name) {
			t.Columns = append(t.Columns, layout.Under(name, "SESR")...)
		}
	}
	t.Columns = append(t.Columns, layout.Under(last, "Coverage")...)
	excluded := e.Scopes[last].Excluded > 0
	if excluded {
		t.Columns = append(t.Columns, layout.Right("Excl., s"))
	}
	for i, month := range e.Scopes[last].Months {
		texts := []string{month.Month}
		for _, name := range names {
			m := e.Scopes[name].Months[i]
			f := m.Figure()
			texts = append(texts, words.AR(f), words.Unavailable(f), words.Outages(f))
			if slices.Contains(e.Directions, name) {
				texts = append(texts, words.Optional(m.SESR, words.Scientific))
			}
		}
		texts = append(texts, words.Coverage(month.Figure()))
		if excluded {
			texts = append(texts, words.Number(month.Excluded))
		}
		t.Add(texts...)
	}
	return []layout.Block{layout.Heading("By month"), t}
}

// sliding shows how the 365 days to each date stood against the objective.
func (d *document) sliding(e *model.Entry) []layout.Block {
	if d.room.paged {
		return slidingCharts(e)
	}
	return monthEnds(e)
}

// monthEnds stands in for the charts of the sliding window where none can be drawn.
func monthEnds(e *model.Entry) []layout.Block {
	name, _ := e.Leading()
	if e.Objective == nil || len(e.Scopes[name].Days) == 0 || len(e.Scopes[name].Months) < 2 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("365 days to"), layout.Right("AR"), layout.Right("Down, s"), layout.Right("Budget, s"), layout.Right("OI"), layout.Left("Verdict")}}
	days := e.Scopes[name].Days
	for i, day := range days {
		if w := day.Year; w != nil && (i == len(days)-1 || days[i+1].Year == nil || (day.Date+1).UTC().Day() == 1) {
			f := w.Figure()
			t.Add(day.Date.String(), words.AR(f), words.Unavailable(f), words.Optional(w.Budget, words.Number), words.OI(f), string(w.Verdict))
		}
	}
	return []layout.Block{layout.Heading("Sliding window at each month's end: " + name), t}
}

func forecastText(s *model.Scope) string {
	if s.Forecast == nil {
		return ""
	}
	return s.Forecast.Summary
}

// limits writes the least AR and the most outages allowed, each empty where none is set.
func limits(o *objective.Objective) (ar, oi string) {
	if value, ok := o.AR(); ok {
		ar = words.StatedAR(value)
	}
	if value, ok := o.OI(); ok {
		oi = words.Decimal(value, 4)
	}
	return ar, oi
}

// resolutionText says what bins leave open. It is empty for a link with none.
func resolutionText(e *model.Entry) string {
	if len(e.BinSeconds) == 0 {
		return ""
	}
	var lengths []string
	for _, seconds := range e.BinSeconds {
		lengths = append(lengths, calendar.FormatSeconds(seconds))
	}
	if last := len(lengths) - 1; last > 2 { // a clock that is set cuts bins to any length
		lengths = []string{lengths[0] + " to " + lengths[last]}
	}
	text := fmt.Sprintf("Counts of unavailable seconds in bins of %s, which do not say which seconds. A figure that they leave open is given as a range that holds the truth.", words.Series(lengths))
	if e.OutagesFromBins != "" {
		text += " The fewest outages that the bins allow decide OI (outages_from_bins: " + e.OutagesFromBins + "); there may have been more."
	}
	return text
}

func slidingWithoutExclusions(s *model.Sliding) string {
	if s == nil || s.BreachedWithoutExclusions == 0 {
		return ""
	}
	return "without exclusions, " + words.Number(s.BreachedWithoutExclusions) + " of " + words.Number(s.Closed) + " sliding windows are breached."
}

// restsOnGuess reports whether bins leave a figure or a time of some period open.
func restsOnGuess(agreement model.SLA) bool {
	return slices.ContainsFunc(agreement.Periods, func(p model.SLAPeriod) bool {
		return p.Bounds != nil || slices.ContainsFunc(p.Events, func(event model.Event) bool { return event.Approximate })
	})
}
