package layout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/output/words"
)

// The palette. The colours of the scopes stay apart for colour-blind readers.
const (
	ColourInk    = "#1c2430"
	ColourMuted  = "#5a6575"
	ColourRule   = "#d9dee5"
	ColourShade  = "#eceff3"
	ColourAccent = "#17406d"
	ColourLimit  = "#b3261e"
)

// The colours of a link's two directions, and of the verdicts.
var (
	ScopeColours   = []string{"#0072b2", "#e69f00"}
	VerdictColours = map[figure.Verdict]string{figure.Breached: ColourLimit, figure.Provisional: "#946200", figure.Met: "#1b7339", figure.None: ColourMuted}
)

// Tint returns a colour at a share of its strength, on white.
func Tint(colour string, strength float64) string {
	r, g, b := rgb(colour)
	pale := func(value int) int { return 255 - int(strength*float64(255-value)) }
	return fmt.Sprintf("#%02x%02x%02x", pale(r), pale(g), pale(b))
}

// Chart plots values over consecutive days or months. NaN is a missing value.
type Chart struct {
	Title     string
	Labels    []string // one for each step; empty where no tick belongs
	Plots     []Plot
	Limit     float64 // the objective, or NaN
	LimitName string
	Percent   bool   // the axis hangs from 100 % rather than rising from 0
	Doubtful  []bool // steps that were not observed well enough
	Doubt     string // the legend for them
}

// Plot is one series of a chart.
type Plot struct {
	Name, Colour string
	Values       []float64
	Bars, Dashed bool
	Others       []float64 // the other ends of the ranges that bins leave open; nil for none
}

// axis returns round bounds that hold every value and the limit, and the step between its ticks.
func (c *Chart) axis() (low, high, step float64) {
	reach := 0.0
	take := func(v float64) {
		if c.Percent {
			v = 100 - v
		}
		if v > reach {
			reach = v
		}
	}
	take(c.Limit)
	for _, p := range c.Plots {
		for _, v := range slices.Concat(p.Values, p.Others) {
			take(v)
		}
	}
	if c.Percent {
		reach = min(max(reach*1.05, 1e-4), 100)
	} else {
		reach = max(reach*1.05, 3)
	}
	unit := math.Pow(10, math.Floor(math.Log10(reach/5)))
	for _, factor := range []float64{1, 2, 5, 10} {
		step = unit * factor
		if reach/step <= 5 {
			break
		}
	}
	reach = math.Ceil(reach/step) * step
	if c.Percent {
		return 100 - reach, 100, step
	}
	return 0, reach, step
}

// Point is a place on a canvas.
type Point struct{ X, Y float64 }

// Align says which part of a text lies at its point.
type Align float64

// The alignments.
const (
	AlignStart  Align = 0
	AlignMiddle Align = 0.5
	AlignEnd    Align = 1
)

// Canvas is SVG or a page of PDF. Its unit is the point, and y runs downward.
type Canvas interface {
	Rect(at Point, width, height float64, colour string)
	Line(points []Point, colour string, thickness float64, dashed bool)
	Label(at Point, text string, a Align, colour string, bold bool)
}

const (
	chartHeight = 132.0
	chartFont   = 6.8
	chartLetter = 0.54 * chartFont // the mean width of a character
)

// Charts returns a row of charts.
func Charts(charts ...*Chart) (row Drawings) {
	for _, c := range charts {
		row = append(row, Drawing{Title: c.Title, Height: chartHeight, Draw: c.draw})
	}
	return row
}

// draw paints the chart in a box of this width, whose top left corner is at origin.
func (c *Chart) draw(on Canvas, origin Point, width float64) {
	x0 := origin.X + 40
	x1 := origin.X + width - 2
	y0 := origin.Y + 18
	y1 := origin.Y + chartHeight - 28
	low, high, step := c.axis()
	slot := (x1 - x0) / float64(len(c.Labels))
	x := func(i int) float64 { return x0 + slot*float64(i) }
	y := func(v float64) float64 { return y1 - (v-low)/(high-low)*(y1-y0) }
	on.Label(Point{origin.X, origin.Y + 9}, c.Title, AlignStart, ColourInk, true)

	shaded := false
	for i := 0; i < len(c.Doubtful); i++ {
		first := i
		if c.Doubtful[i] {
			for i < len(c.Doubtful) && c.Doubtful[i] {
				i++
			}
			on.Rect(Point{x(first), y0}, x(i)-x(first), y1-y0, ColourShade)
			shaded = true
		}
	}
	for v := low; v < high+step/2; v += step {
		text := words.Number(int64(math.Round(v)))
		if c.Percent {
			text = words.Decimal(math.Abs(v), 6) + " %"
		}
		on.Line([]Point{{x0, y(v)}, {x1, y(v)}}, ColourRule, 0.4, false)
		on.Label(Point{x0 - 3, y(v) + 2.3}, text, AlignEnd, ColourMuted, false)
	}
	free := origin.X
	for i, text := range c.Labels {
		if at, half := x(i)+slot/2, float64(len(text))*chartLetter/2; text != "" && at-half >= free && at+half <= x1+2 {
			on.Line([]Point{{at, y1}, {at, y1 + 2}}, ColourMuted, 0.4, false)
			on.Label(Point{at, y1 + 10}, text, AlignMiddle, ColourMuted, false)
			free = at + half + 6
		}
	}
	bars := 0
	for _, p := range c.Plots {
		if p.Bars {
			bars++
		}
	}
	for n, p := range c.Plots { // bars come first
		for end, values := range [][]float64{p.Others, p.Values} {
			colour := p.Colour
			if end == 0 {
				colour = Tint(colour, 0.4)
			}
			if !p.Bars {
				for _, run := range runs(values, func(i int) Point { return Point{x(i) + slot/2, y(values[i])} }) {
					on.Line(run, colour, 1.4-0.35*float64(n-bars), p.Dashed || end == 0) // thinner on top, so that equal lines both show
				}
				continue
			}
			bar := 0.7 * slot / float64(bars)
			for i, v := range values {
				height := max(y1-y(v), 0.8)
				if v > 0 { // the shortest outage still shows
					on.Rect(Point{x(i) + 0.15*slot + bar*float64(n), y1 - height}, bar, height, colour)
				}
			}
		}
	}
	if !math.IsNaN(c.Limit) {
		on.Line([]Point{{x0, y(c.Limit)}, {x1, y(c.Limit)}}, ColourLimit, 0.9, true)
	}
	c.legend(on, Point{origin.X + 2, y1 + 22}, shaded)
}

func (c *Chart) legend(on Canvas, at Point, shaded bool) {
	caption := func(text string) {
		on.Label(Point{at.X + 10, at.Y}, text, AlignStart, ColourMuted, false)
		at.X += 18 + float64(CellsWide(text))*chartLetter*0.95
	}
	for _, p := range c.Plots {
		if p.Bars {
			on.Rect(Point{at.X, at.Y - 5}, 7, 5, p.Colour)
		} else {
			on.Line([]Point{{at.X, at.Y - 2.5}, {at.X + 8, at.Y - 2.5}}, p.Colour, 1.2, p.Dashed)
		}
		if name := []rune(p.Name); len(name) > 16 {
			p.Name = strings.TrimSpace(string(name[:15])) + "…"
		}
		caption(p.Name)
	}
	if !math.IsNaN(c.Limit) {
		on.Line([]Point{{at.X, at.Y - 2.5}, {at.X + 8, at.Y - 2.5}}, ColourLimit, 0.9, true)
		caption(c.LimitName)
	}
	if i := slices.IndexFunc(c.Plots, func(p Plot) bool { return p.Others != nil }); i >= 0 {
		on.Rect(Point{at.X, at.Y - 5}, 7, 5, Tint(c.Plots[i].Colour, 0.4))
		caption("at worst")
	}
	if shaded {
		on.Rect(Point{at.X, at.Y - 5}, 7, 5, ColourRule)
		caption(c.Doubt)
	}
}

// runs returns the unbroken stretches of a line, without the points inside level parts.
func runs(values []float64, at func(int) Point) (all [][]Point) {
	var run []Point
	for i := 0; i <= len(values); i++ {
		if i == len(values) || math.IsNaN(values[i]) {
			if len(run) == 1 { // a lone value is a short dash
				run = append(run, Point{run[0].X + 1, run[0].Y})
			}
			if run != nil {
				all = append(all, run)
				run = nil
			}
			continue
		}
		p := at(i)
		if n := len(run); n > 1 && math.Abs(run[n-2].Y-p.Y) < 0.05 && math.Abs(run[n-1].Y-p.Y) < 0.05 {
			run = run[:n-1]
		}
		run = append(run, p)
	}
	return all
}

// Add appends a value with the other end of its range.
func (p *Plot) Add(value, other float64) {
	if p.Others == nil && value != other && !math.IsNaN(value) {
		p.Others = append(make([]float64, 0, len(p.Values)+1), p.Values...)
	}
	p.Values = append(p.Values, value)
	if p.Others != nil {
		p.Others = append(p.Others, other)
	}
}
