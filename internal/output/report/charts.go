package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

func minutes(seconds int64) float64 { return float64(seconds) / 60 }

// step is a month or a day of one scope.
type step struct {
	label string
	figure.Figure
}

// steps returns a scope's months, or in a short window its days.
func (d *document) steps(s *model.Scope) (unit string, list []step) {
	if len(s.Months) >= 3 {
		for _, m := range s.Months {
			label := m.Month
			if t, err := time.Parse("2006-01", m.Month); err == nil {
				label = t.Format("Jan 06")
			}
			list = append(list, step{label, m.Figure()})
		}
		return "month", list
	}
	today := calendar.DateOf(d.Issued.Unix(), d.zone)
	for _, day := range s.Days {
		f := day.Figure()
		if !d.Window.Ended && day.Date >= today {
			f.ToCome = day.Unknown
		}
		list = append(list, step{day.Date.UTC().Format("2 Jan"), f})
	}
	return "day", list
}

// entryChart is the window in one picture: each step's downtime, and its running total against the budget.
func (d *document) entryChart(e *model.Entry) *layout.Chart {
	if !d.room.paged {
		return nil
	}
	if d.IsStatement() && len(e.SLAs) == 1 && len(e.SLAs[0].Periods) > 1 {
		return periodChart(e.SLAs[0])
	}
	lead, _ := e.Leading()
	if d.IsStatement() {
		lead = e.Overall()
	}
	unit, steps := d.steps(e.Scopes[lead])
	if len(steps) < 2 {
		return nil
	}
	c := &layout.Chart{Title: "Unavailable minutes by " + unit, Limit: math.NaN(), LimitName: "budget", Doubt: "coverage under " + words.StatedAR(e.MinCoverage)}
	for i, name := range e.ScopeNames() {
		if s := e.Scopes[name]; name == lead || s.Decides && !d.IsStatement() {
			p := layout.Plot{Name: name, Colour: layout.ScopeColours[i%2], Bars: true}
			_, own := d.steps(s)
			for _, at := range own {
				addMinutes(&p, at.Figure)
			}
			c.Plots = append(c.Plots, p)
		}
	}
	running := layout.Plot{Name: "running total", Colour: layout.ColourInk}
	var total figure.Figure
	for _, at := range steps {
		coverage, due := at.Coverage().Float()
		c.Labels = append(c.Labels, at.label)
		c.Doubtful = append(c.Doubtful, due && coverage < e.MinCoverage)
		total = total.Plus(at.Figure)
		if at.ToCome > 0 && !due {
			running.Add(math.NaN(), math.NaN())
		} else {
			addMinutes(&running, total)
		}
	}
	if d.IsStatement() { // the days know nothing of its hours and excuses
		c.Title += ", before the SLA's terms"
	} else if budget := e.Scopes[lead].Budget; budget != nil && d.Window.Judged() {
		c.Plots = append(c.Plots, running)
		c.Limit = minutes(*budget)
		if len(c.Plots) > 2 {
			c.Title += ", and the running total of " + lead
		}
	}
	return c
}

// periodLabel is short enough for an axis. The added hours put a period's first second in its own month in UTC, whatever its zone.
func periodLabel(p model.SLAPeriod) string { return p.From.Add(26 * time.Hour).UTC().Format("Jan 06") }

func periodChart(agreement model.SLA) *layout.Chart {
	periods := agreement.Periods
	c := &layout.Chart{Title: "Unavailable minutes in each period", Limit: math.NaN(), Doubt: "not settled"}
	down := layout.Plot{Name: "unavailable", Colour: layout.ScopeColours[0], Bars: true}
	budget := layout.Plot{Name: "budget", Colour: layout.ColourLimit, Dashed: true}
	for _, p := range periods {
		allowed := math.NaN()
		if p.Budget != nil {
			allowed = minutes(*p.Budget)
		}
		addMinutes(&down, p.Figure(agreement.Terms))
		budget.Add(allowed, allowed)
		c.Labels = append(c.Labels, periodLabel(p))
		c.Doubtful = append(c.Doubtful, p.Verdict == figure.Provisional)
	}
	c.Plots = []layout.Plot{down}
	if periods[0].Budget != nil {
		c.Plots = append(c.Plots, budget)
	}
	return c
}

// fleetChart stacks the downtime of all entries, step by step.
func (d *document) fleetChart() []layout.Block {
	if !d.room.paged || len(d.Statements) > 1 { // a link under two SLAs would count twice
		return nil
	}
	c := &layout.Chart{Limit: math.NaN(), Doubt: "some link was not observed well enough"}
	type sum struct {
		label    string
		total    figure.Figure
		doubtful bool
	}
	sums := map[int64]sum{}
	add := func(key int64, label string, f figure.Figure, least float64) {
		coverage, due := f.Coverage().Float()
		s := sums[key]
		sums[key] = sum{label, s.total.Plus(f), s.doubtful || due && coverage < least}
	}
	// A path's downtime is that of its links over again, so the chart has one kind only.
	entries, kind := d.Links, "links"
	if len(entries) == 0 || len(d.Paths) > 0 && (d.external || d.IsStatement()) {
		entries, kind = d.Paths, "paths"
	}
	for _, e := range entries {
		switch {
		case d.IsStatement():
			c.Title = "Unavailable minutes in each period, all " + kind + " together"
			for _, agreement := range e.SLAs {
				for _, p := range agreement.Periods {
					add(p.From.Unix(), periodLabel(p), p.Figure(agreement.Terms), e.MinCoverage)
				}
			}
		case len(e.Scopes) > 0:
			unit, steps := d.steps(e.Scopes[e.Overall()])
			c.Title = "Unavailable minutes by " + unit + ", all " + kind + " together"
			for i, at := range steps {
				add(int64(i), at.label, at.Figure, e.MinCoverage)
			}
		}
	}
	if len(sums) < 2 {
		return nil
	}
	p := layout.Plot{Name: "unavailable", Colour: layout.ScopeColours[0], Bars: true}
	for _, key := range slices.Sorted(maps.Keys(sums)) {
		s := sums[key]
		addMinutes(&p, s.total)
		c.Labels = append(c.Labels, s.label)
		c.Doubtful = append(c.Doubtful, s.doubtful)
	}
	c.Plots = []layout.Plot{p}
	return []layout.Block{layout.Charts(c)}
}

// slidingCharts returns the row of charts of the sliding window, where the entry has days and an objective.
func slidingCharts(e *model.Entry) []layout.Block {
	if days := e.Scopes[e.ScopeNames()[0]].Days; e.Objective == nil || len(days) < 2 || days[0].Year == nil {
		return nil
	}
	ar := slidingChart(e, "AR of the 365 days to each date", func(c figure.Counts) float64 {
		ratio, _ := c.ExactAR().Float()
		return 100 * ratio
	})
	oi := slidingChart(e, "Outages (OI) in the 365 days to each date", func(c figure.Counts) float64 { return float64(c.Counted()) })
	ar.Percent = true
	if value, ok := e.Objective.AR(); ok {
		ar.Limit = 100 * value
	}
	if value, ok := e.Objective.OI(); ok {
		oi.Limit = value
	}
	return []layout.Block{layout.Charts(ar, oi)}
}

// slidingChart draws the scopes that decide.
func slidingChart(e *model.Entry, title string, value func(figure.Counts) float64) *layout.Chart {
	names := e.ScopeNames()
	days := e.Scopes[names[0]].Days
	c := &layout.Chart{Title: title, Limit: math.NaN(), LimitName: "objective", Labels: make([]string, len(days)), Doubtful: make([]bool, len(days)), Doubt: "low coverage"}
	for i, day := range days {
		date := day.Date.UTC()
		if len(days) < 100 {
			c.Labels[i] = date.Format("2 Jan")
		} else if date.Day() == 1 {
			c.Labels[i] = date.Format("Jan 06")
		}
	}
	for i, name := range names {
		s := e.Scopes[name]
		p := layout.Plot{Name: name, Colour: layout.ScopeColours[i%2]}
		if !s.Decides {
			continue
		}
		for j, day := range s.Days {
			w := cmp.Or(day.Year, &model.Closing{})
			f := w.Figure()
			if w.AR != nil {
				p.Add(value(f.Best), value(f.Worst))
			} else {
				p.Add(math.NaN(), math.NaN())
			}
			// What is left of today lowers its window's coverage, but not its verdict.
			c.Doubtful[j] = c.Doubtful[j] || w.Verdict != figure.Met && (w.Coverage == nil || *w.Coverage < e.MinCoverage)
		}
		c.Plots = append(c.Plots, p)
	}
	return c
}

func addMinutes(p *layout.Plot, f figure.Figure) {
	seconds := f.Unavailable()
	p.Add(minutes(seconds.Low), minutes(seconds.High))
}
