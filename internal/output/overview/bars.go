package overview

import (
	"math"

	"availmon/internal/output/layout"
)

// bars is a chart of horizontal bars, each with a name before it and a text after it.
type bars struct {
	title string
	bars  []bar
}

type bar struct {
	name, text string
	value      float64
	most       float64 // the high end of what bins leave open; zero for none
	earlier    float64 // NaN for none
	muted      bool
}

// In points.
const (
	barPitch    = 12.0
	barHeight   = 7.0
	titleHeight = 16.0
	letterWidth = 3.9
	maxBarName  = 22 // letters
)

func (c bars) drawing() layout.Drawing {
	return layout.Drawing{Title: c.title, Height: titleHeight + barPitch*float64(len(c.bars)) + 4, Draw: c.draw}
}

func (c bars) draw(on layout.Canvas, origin layout.Point, width float64) {
	var longest, nameWidth, textWidth float64
	compared := false
	for _, b := range c.bars {
		longest = max(longest, b.value, b.most)
		if !math.IsNaN(b.earlier) {
			longest = max(longest, b.earlier)
			compared = true
		}
		nameWidth = max(nameWidth, letterWidth*float64(len([]rune(clip(b.name, maxBarName)))))
		textWidth = max(textWidth, letterWidth*float64(len([]rune(b.text))))
	}
	on.Label(layout.Point{X: origin.X, Y: origin.Y + 9}, c.title, layout.AlignStart, layout.ColourInk, true)
	mark := func(x, y float64) {
		on.Rect(layout.Point{X: x - 0.75, Y: y - 1.5}, 1.5, barHeight+3, layout.ScopeColours[1])
	}
	if compared {
		mark(origin.X+width-50, origin.Y+3)
		on.Label(layout.Point{X: origin.X + width - 46, Y: origin.Y + 9}, "a year earlier", layout.AlignStart, layout.ColourMuted, false)
	}
	left := origin.X + nameWidth + 6
	scale := 0.0
	if longest > 0 {
		scale = (width - nameWidth - textWidth - 16) / longest
	}
	for i, b := range c.bars {
		top := origin.Y + titleHeight + barPitch*float64(i)
		colour := layout.ScopeColours[0]
		if b.muted {
			colour = layout.Tint(layout.ColourMuted, 0.6)
		}
		on.Label(layout.Point{X: left - 4, Y: top + 6}, clip(b.name, maxBarName), layout.AlignEnd, layout.ColourInk, false)
		if b.most > b.value {
			on.Rect(layout.Point{X: left, Y: top}, b.most*scale, barHeight, layout.Tint(colour, 0.4))
		}
		if b.value > 0 { // the shortest outage still shows
			on.Rect(layout.Point{X: left, Y: top}, max(b.value*scale, 0.8), barHeight, colour)
		}
		if !math.IsNaN(b.earlier) {
			mark(left+b.earlier*scale, top)
		}
		on.Label(layout.Point{X: origin.X + width - 2, Y: top + 6}, b.text, layout.AlignEnd, layout.ColourInk, false)
	}
}
