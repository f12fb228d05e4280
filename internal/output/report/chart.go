package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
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
	scopeColours   = []string{"#0072b2", "#e69f00"}
	verdictColours = map[figure.Verdict]string{figure.Breached: colourLimit, figure.Provisional: "#946200", figure.Met: "#1b7339", figure.None: colourMuted}
)

// tint returns a colour at a share of its strength, on white.
func tint(colour string, strength float64) string {
	r, g, b := rgb(colour)
	pale := func(value int) int { return 255 - int(strength*float64(255-value)) }
	return fmt.Sprintf("#%02x%02x%02x", pale(r), pale(g), pale(b))
}

// chart plots values over consecutive days or months. NaN is a missing value.
type chart struct {
	title     string
	labels    []string // one for each step; empty where no tick belongs
	plots     []plot
	limit     float64 // the objective, or NaN
	limitName string
	percent   bool   // the axis hangs from 100 % rather than rising from 0
	doubtful  []bool // steps that were not observed well enough
	doubt     string // the legend for them
}

type plot struct {
	name, colour string
	values       []float64
	bars, dashed bool
	high         []float64 // the other ends of the ranges that bins leave open; nil for none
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
		for _, v := range slices.Concat(p.values, p.high) {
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
		step = unit * factor
		if reach/step <= 5 {
			break
		}
	}
	reach = math.Ceil(reach/step) * step
	if c.percent {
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
	x0 := origin.x + 40
	x1 := origin.x + width - 2
	y0 := origin.y + 18
	y1 := origin.y + chartHeight - 28
	low, high, step := c.axis()
	slot := (x1 - x0) / float64(len(c.labels))
	x := func(i int) float64 { return x0 + slot*float64(i) }
	y := func(v float64) float64 { return y1 - (v-low)/(high-low)*(y1-y0) }
	on.label(point{origin.x, origin.y + 9}, c.title, alignStart, colourInk, true)

	shaded := false
	for i := 0; i < len(c.doubtful); i++ {
		first := i
		if c.doubtful[i] {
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
	bars := 0
	for _, p := range c.plots {
		if p.bars {
			bars++
		}
	}
	for n, p := range c.plots { // bars come first
		for end, values := range [][]float64{p.high, p.values} {
			colour := p.colour
			if end == 0 {
				colour = tint(colour, 0.4)
			}
			if !p.bars {
				for _, run := range runs(values, func(i int) point { return point{x(i) + slot/2, y(values[i])} }) {
					on.line(run, colour, 1.4-0.35*float64(n-bars), p.dashed || end == 0) // thinner on top, so that equal lines both show
				}
				continue
			}
			bar := 0.7 * slot / float64(bars)
			for i, v := range values {
				height := max(y1-y(v), 0.8)
				if v > 0 { // the shortest outage still shows
					on.rect(point{x(i) + 0.15*slot + bar*float64(n), y1 - height}, bar, height, colour)
				}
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
		at.x += 18 + float64(cellsWide(text))*chartLetter*0.95
	}
	for _, p := range c.plots {
		if p.bars {
			on.rect(point{at.x, at.y - 5}, 7, 5, p.colour)
		} else {
			on.line([]point{{at.x, at.y - 2.5}, {at.x + 8, at.y - 2.5}}, p.colour, 1.2, p.dashed)
		}
		if name := []rune(p.name); len(name) > 16 {
			p.name = strings.TrimSpace(string(name[:15])) + "…"
		}
		caption(p.name)
	}
	if !math.IsNaN(c.limit) {
		on.line([]point{{at.x, at.y - 2.5}, {at.x + 8, at.y - 2.5}}, colourLimit, 0.9, true)
		caption(c.limitName)
	}
	if i := slices.IndexFunc(c.plots, func(p plot) bool { return p.high != nil }); i >= 0 {
		on.rect(point{at.x, at.y - 5}, 7, 5, tint(c.plots[i].colour, 0.4))
		caption("at worst")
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
				all = append(all, run)
				run = nil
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
