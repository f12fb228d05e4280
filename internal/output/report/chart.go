package report

import (
	"cmp"
	"math"
	"strings"

	"availmon/internal/assess"
)

// The palette. The colours of the scopes stay apart for colour-blind readers.
const (
	colourInk    = "#1c2430"
	colourMuted  = "#5a6575"
	colourRule   = "#d9dee5"
	colourShade  = "#eceff3"
	colourAccent = "#17406d"
	colourLimit  = "#b3261e"
)

var (
	scopeColours   = []string{"#0072b2", "#e69f00", "#4a5568"}
	verdictColours = map[assess.Verdict]string{assess.Breached: colourLimit, assess.Provisional: "#946200", assess.Met: "#1b7339", assess.None: colourMuted}
)

// chart plots values over consecutive days or months. NaN is a missing value.
type chart struct {
	title    string
	labels   []string // one for each step; empty where no tick belongs
	plots    []plot
	bars     bool
	limit    float64 // the objective, or NaN
	percent  bool    // the axis hangs from 100 % rather than rising from 0
	doubtful []bool  // steps that were not observed well enough
	doubt    string  // the legend for them
}

type plot struct {
	name, colour string
	values       []float64
}

// chartsOf returns the rows of charts for which the entry has figures.
func chartsOf(e *assess.Entry) (rows []block) {
	if c := downtimeChart(e); c != nil {
		rows = append(rows, charts{c})
	}
	names := e.ScopeNames()
	if days := e.Scopes[names[0]].Days; len(days) < 2 || days[0].Year == nil {
		return rows
	}
	ar := slidingChart(e, "AR of the 365 days to each date", func(w *assess.Closing) float64 { return 100 * *w.AR })
	oi := slidingChart(e, "Outages (OI) in the 365 days to each date", func(w *assess.Closing) float64 { return float64(w.OI) })
	ar.percent = true
	if value, ok := e.Objective.AR(); ok {
		ar.limit = 100 * value
	}
	if value, ok := e.Objective.OI(); ok {
		oi.limit = value
	}
	return append(rows, charts{ar, oi})
}

// downtimeChart has bars by month, or by day in a short window.
func downtimeChart(e *assess.Entry) *chart {
	c := &chart{title: "Unavailable minutes by month", bars: true, limit: math.NaN(), doubt: "coverage under " + statedAR(e.MinCoverage)}
	for i, name := range e.ScopeNames() {
		s, p := e.Scopes[name], plot{name: name, colour: scopeColours[i]}
		c.labels, c.doubtful = nil, nil // the last scope's stand for all
		step := func(label string, counts assess.Counts) {
			coverage, due := counts.ExactCoverage().Float()
			c.labels, c.doubtful = append(c.labels, label), append(c.doubtful, due && coverage < e.MinCoverage)
			p.values = append(p.values, float64(counts.Unavailable)/60)
		}
		if len(s.Months) < 3 {
			c.title = "Unavailable minutes by day"
			for _, day := range s.Days {
				step(day.Date.UTC().Format("2 Jan"), day.Counts)
			}
		} else {
			for _, month := range s.Months {
				step(month.Month, month.Counts)
			}
		}
		c.plots = append(c.plots, p)
	}
	if len(c.labels) < 2 {
		return nil
	}
	return c
}

// slidingChart draws the scopes that decide, or without an objective all.
func slidingChart(e *assess.Entry, title string, value func(*assess.Closing) float64) *chart {
	names := e.ScopeNames()
	days := e.Scopes[names[0]].Days
	c := &chart{title: title, limit: math.NaN(), labels: make([]string, len(days)), doubtful: make([]bool, len(days)), doubt: "low coverage"}
	for i, day := range days {
		if date := day.Date.UTC(); len(days) < 100 {
			c.labels[i] = date.Format("2 Jan")
		} else if date.Day() == 1 {
			c.labels[i] = date.Format("2006-01")
		}
	}
	for i, name := range names {
		s, p := e.Scopes[name], plot{name: name, colour: scopeColours[i]}
		if e.Objective != nil && !s.Decides {
			continue
		}
		for j, day := range s.Days {
			w, v := cmp.Or(day.Year, &assess.Closing{}), math.NaN()
			if w.AR != nil {
				v = value(w)
			}
			p.values = append(p.values, v)
			// What is left of today lowers its window's coverage, but not its verdict.
			c.doubtful[j] = c.doubtful[j] || w.Verdict != assess.Met && (w.Coverage == nil || *w.Coverage < e.MinCoverage)
		}
		c.plots = append(c.plots, p)
	}
	return c
}

// axis returns round bounds that hold every value and the limit, and the step between its ticks.
func (c *chart) axis() (low, high, step float64) {
	reach := 0.0
	take := func(v float64) {
		if c.percent {
			v = 100 - v
		}
		if v > reach {
			reach = v
		}
	}
	take(c.limit)
	for _, p := range c.plots {
		for _, v := range p.values {
			take(v)
		}
	}
	if c.percent {
		reach = min(max(reach*1.05, 1e-4), 100)
	} else {
		reach = max(reach*1.05, 3)
	}
	unit := math.Pow(10, math.Floor(math.Log10(reach/5)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step = unit * factor; reach/step <= 5 {
			break
		}
	}
	if reach = math.Ceil(reach/step) * step; c.percent {
		return 100 - reach, 100, step
	}
	return 0, reach, step
}

type point struct{ x, y float64 }

// align says which part of a text lies at its point.
type align float64

const (
	alignStart  align = 0
	alignMiddle align = 0.5
	alignEnd    align = 1
)

// canvas is SVG or a page of PDF. Its unit is the point, and y runs downward.
type canvas interface {
	rect(at point, width, height float64, colour string)
	line(points []point, colour string, thickness float64, dashed bool)
	label(at point, text string, a align, colour string, bold bool)
}

const (
	chartHeight = 132.0
	chartFont   = 6.8
	chartLetter = 0.54 * chartFont // the mean width of a character
)

// draw paints the chart in a box of this width, whose top left corner is at origin.
func (c *chart) draw(on canvas, origin point, width float64) {
	x0, x1, y0, y1 := origin.x+40, origin.x+width-2, origin.y+18, origin.y+chartHeight-28
	low, high, step := c.axis()
	slot := (x1 - x0) / float64(len(c.labels))
	x := func(i int) float64 { return x0 + slot*float64(i) }
	y := func(v float64) float64 { return y1 - (v-low)/(high-low)*(y1-y0) }
	on.label(point{origin.x, origin.y + 9}, c.title, alignStart, colourInk, true)

	shaded := false
	for i := 0; i < len(c.doubtful); i++ {
		if first := i; c.doubtful[i] {
			for i < len(c.doubtful) && c.doubtful[i] {
				i++
			}
			on.rect(point{x(first), y0}, x(i)-x(first), y1-y0, colourShade)
			shaded = true
		}
	}
	for v := low; v < high+step/2; v += step {
		text := number(int64(math.Round(v)))
		if c.percent {
			text = decimal(math.Abs(v), 6) + " %"
		}
		on.line([]point{{x0, y(v)}, {x1, y(v)}}, colourRule, 0.4, false)
		on.label(point{x0 - 3, y(v) + 2.3}, text, alignEnd, colourMuted, false)
	}
	free := origin.x
	for i, text := range c.labels {
		if at, half := x(i)+slot/2, float64(len(text))*chartLetter/2; text != "" && at-half >= free && at+half <= x1+2 {
			on.line([]point{{at, y1}, {at, y1 + 2}}, colourMuted, 0.4, false)
			on.label(point{at, y1 + 10}, text, alignMiddle, colourMuted, false)
			free = at + half + 6
		}
	}
	for n, p := range c.plots {
		if !c.bars {
			for _, run := range runs(p.values, func(i int) point { return point{x(i) + slot/2, y(p.values[i])} }) {
				on.line(run, p.colour, 1.5-0.35*float64(n), false) // thinner on top, so that equal lines both show
			}
			continue
		}
		bar := 0.75 * slot / float64(len(c.plots))
		for i, v := range p.values {
			if height := max(y1-y(v), 0.8); v > 0 { // the shortest outage still shows
				on.rect(point{x(i) + slot/8 + bar*float64(n), y1 - height}, bar, height, p.colour)
			}
		}
	}
	if !math.IsNaN(c.limit) {
		on.line([]point{{x0, y(c.limit)}, {x1, y(c.limit)}}, colourLimit, 0.9, true)
	}
	c.legend(on, point{origin.x + 2, y1 + 22}, shaded)
}

func (c *chart) legend(on canvas, at point, shaded bool) {
	caption := func(text string) {
		on.label(point{at.x + 10, at.y}, text, alignStart, colourMuted, false)
		at.x += 18 + float64(cellsWide(text))*chartLetter*0.92
	}
	for _, p := range c.plots {
		on.rect(point{at.x, at.y - 5}, 7, 5, p.colour)
		if name := []rune(p.name); len(name) > 14 {
			p.name = strings.TrimSpace(string(name[:13])) + "…"
		}
		caption(p.name)
	}
	if !math.IsNaN(c.limit) {
		on.line([]point{{at.x, at.y - 2.5}, {at.x + 8, at.y - 2.5}}, colourLimit, 0.9, true)
		caption("objective")
	}
	if shaded {
		on.rect(point{at.x, at.y - 5}, 7, 5, colourRule)
		caption(c.doubt)
	}
}

// runs returns the unbroken stretches of a line, without the points inside level parts.
func runs(values []float64, at func(int) point) (all [][]point) {
	var run []point
	for i := 0; i <= len(values); i++ {
		if i == len(values) || math.IsNaN(values[i]) {
			if len(run) == 1 { // a lone value is a short dash
				run = append(run, point{run[0].x + 1, run[0].y})
			}
			if run != nil {
				all, run = append(all, run), nil
			}
			continue
		}
		p := at(i)
		if n := len(run); n > 1 && math.Abs(run[n-2].y-p.y) < 0.05 && math.Abs(run[n-1].y-p.y) < 0.05 {
			run = run[:n-1]
		}
		run = append(run, p)
	}
	return all
}
