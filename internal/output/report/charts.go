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
)

// add appends a value with the other end of its range.
func (p *plot) add(value, other float64) {
	if p.high == nil && value != other && !math.IsNaN(value) {
		p.high = append(make([]float64, 0, len(p.values)+1), p.values...)
	}
	p.values = append(p.values, value)
	if p.high != nil {
		p.high = append(p.high, other)
	}
}

func minutes(seconds int64) float64 { return float64(seconds) / 60 }

// step is a month or a day of one scope.
type step struct {
	label string
	figures
}

// steps returns a scope's months, or in a short window its days.
func (d *document) steps(s *model.Scope) (unit string, list []step) {
	if len(s.Months) >= 3 {
		for _, m := range s.Months {
			label := m.Month
			if t, err := time.Parse("2006-01", m.Month); err == nil {
				label = t.Format("Jan 06")
			}
			list = append(list, step{label, figuresOf(m.Counts, m.Bounds, m.ToCome)})
		}
		return "month", list
	}
	today := calendar.DateOf(d.Issued.Unix(), d.zone)
	for _, day := range s.Days {
		f := figuresOf(day.Counts, day.Bounds, 0)
		if !d.Window.Ended && day.Date >= today {
			f.toCome = day.Unknown
		}
		list = append(list, step{day.Date.UTC().Format("2 Jan"), f})
	}
	return "day", list
}

// entryChart is the window in one picture: each step's downtime, and its running total against the budget.
func (d *document) entryChart(e *model.Entry) *chart {
	if d.Statement != nil && len(e.SLAs) == 1 && len(e.SLAs[0].Periods) > 1 {
		return periodChart(e.SLAs[0].Periods)
	}
	lead, _ := leading(e)
	if d.Statement != nil {
		lead = overall(e)
	}
	unit, steps := d.steps(e.Scopes[lead])
	if len(steps) < 2 {
		return nil
	}
	c := &chart{title: "Unavailable minutes by " + unit, limit: math.NaN(), limitName: "budget", doubt: "coverage under " + statedAR(e.MinCoverage)}
	for i, name := range e.ScopeNames() {
		if s := e.Scopes[name]; name == lead || s.Decides && d.Statement == nil {
			p := plot{name: name, colour: scopeColours[i%2], bars: true}
			_, own := d.steps(s)
			for _, at := range own {
				p.add(minutes(at.low.Unavailable), minutes(at.high.Unavailable))
			}
			c.plots = append(c.plots, p)
		}
	}
	running := plot{name: "running total", colour: colourInk}
	var low, high int64
	for _, at := range steps {
		coverage, due := at.coverage().Float()
		c.labels = append(c.labels, at.label)
		c.doubtful = append(c.doubtful, due && coverage < e.MinCoverage)
		low, high = low+at.low.Unavailable, high+at.high.Unavailable
		if at.toCome > 0 && !due {
			running.add(math.NaN(), math.NaN())
		} else {
			running.add(minutes(low), minutes(high))
		}
	}
	if d.Statement != nil { // only an agreement's own hours count against its budget
		if d.Statement.Terms.Hours != "" {
			c.title += ", at any hour"
		}
	} else if budget := e.Scopes[lead].Budget; budget != nil && d.Window.Judged() {
		c.plots = append(c.plots, running)
		c.limit = minutes(*budget)
		if len(c.plots) > 2 {
			c.title += ", and the running total of " + lead
		}
	}
	return c
}

// periodLabel is short enough for an axis.
func periodLabel(p model.SLAPeriod) string { return p.From.Add(26 * time.Hour).UTC().Format("Jan 06") }

func periodChart(periods []model.SLAPeriod) *chart {
	c := &chart{title: "Unavailable minutes in each period", limit: math.NaN(), doubt: "not settled"}
	down := plot{name: "unavailable", colour: scopeColours[0], bars: true}
	budget := plot{name: "budget", colour: colourLimit, dashed: true}
	for _, p := range periods {
		f := periodFigures(p)
		allowed := math.NaN()
		if p.Budget != nil {
			allowed = minutes(*p.Budget)
		}
		down.add(minutes(f.low.Unavailable), minutes(f.high.Unavailable))
		budget.add(allowed, allowed)
		c.labels = append(c.labels, periodLabel(p))
		c.doubtful = append(c.doubtful, p.Verdict == figure.Provisional)
	}
	c.plots = []plot{down}
	if periods[0].Budget != nil {
		c.plots = append(c.plots, budget)
	}
	return c
}

// fleetChart stacks the downtime of all entries, step by step.
func (d *document) fleetChart() []block {
	if !d.room.paged {
		return nil
	}
	c := &chart{limit: math.NaN(), doubt: "some link was not observed well enough"}
	type sum struct {
		label     string
		low, high int64
		doubtful  bool
	}
	sums := map[int64]sum{}
	add := func(key int64, label string, f figures, least float64) {
		coverage, due := f.coverage().Float()
		s := sums[key]
		sums[key] = sum{label, s.low + f.low.Unavailable, s.high + f.high.Unavailable, s.doubtful || due && coverage < least}
	}
	for _, e := range d.entries {
		switch {
		case d.Statement != nil:
			c.title = "Unavailable minutes in each period, all links and paths together"
			for _, agreement := range e.SLAs {
				for _, p := range agreement.Periods {
					add(p.From.Unix(), periodLabel(p), periodFigures(p), e.MinCoverage)
				}
			}
		case len(e.Scopes) > 0:
			unit, steps := d.steps(e.Scopes[overall(e)])
			c.title = "Unavailable minutes by " + unit + ", all links and paths together"
			for i, at := range steps {
				add(int64(i), at.label, at.figures, e.MinCoverage)
			}
		}
	}
	if len(sums) < 2 {
		return nil
	}
	p := plot{name: "unavailable", colour: scopeColours[0], bars: true}
	for _, key := range slices.Sorted(maps.Keys(sums)) {
		s := sums[key]
		p.add(minutes(s.low), minutes(s.high))
		c.labels = append(c.labels, s.label)
		c.doubtful = append(c.doubtful, s.doubtful)
	}
	c.plots = []plot{p}
	return []block{charts{c}}
}

// slidingCharts returns the row of charts of the sliding window, where the entry has days and an objective.
func slidingCharts(e *model.Entry) []block {
	if days := e.Scopes[e.ScopeNames()[0]].Days; e.Objective == nil || len(days) < 2 || days[0].Year == nil {
		return nil
	}
	ar := slidingChart(e, "AR of the 365 days to each date", func(c figure.Counts) float64 {
		ratio, _ := c.ExactAR().Float()
		return 100 * ratio
	})
	oi := slidingChart(e, "Outages (OI) in the 365 days to each date", func(c figure.Counts) float64 { return float64(c.Counted()) })
	ar.percent = true
	if value, ok := e.Objective.AR(); ok {
		ar.limit = 100 * value
	}
	if value, ok := e.Objective.OI(); ok {
		oi.limit = value
	}
	return []block{charts{ar, oi}}
}

// slidingChart draws the scopes that decide.
func slidingChart(e *model.Entry, title string, value func(figure.Counts) float64) *chart {
	names := e.ScopeNames()
	days := e.Scopes[names[0]].Days
	c := &chart{title: title, limit: math.NaN(), limitName: "objective", labels: make([]string, len(days)), doubtful: make([]bool, len(days)), doubt: "low coverage"}
	for i, day := range days {
		date := day.Date.UTC()
		if len(days) < 100 {
			c.labels[i] = date.Format("2 Jan")
		} else if date.Day() == 1 {
			c.labels[i] = date.Format("Jan 06")
		}
	}
	for i, name := range names {
		s := e.Scopes[name]
		p := plot{name: name, colour: scopeColours[i%2]}
		if !s.Decides {
			continue
		}
		for j, day := range s.Days {
			w := cmp.Or(day.Year, &model.Closing{})
			f := closingFigures(w)
			if w.AR != nil {
				p.add(value(f.low), value(f.high))
			} else {
				p.add(math.NaN(), math.NaN())
			}
			// What is left of today lowers its window's coverage, but not its verdict.
			c.doubtful[j] = c.doubtful[j] || w.Verdict != figure.Met && (w.Coverage == nil || *w.Coverage < e.MinCoverage)
		}
		c.plots = append(c.plots, p)
	}
	return c
}
