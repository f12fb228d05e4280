package overview

import (
	"math"
	"strings"
	"unicode"

	"availmon/internal/assess/figure"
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
	maxBarName  = 20 // letters
)

// textLength is a generous guess at a label's width in points, since a canvas cannot measure.
func textLength(text string) (points float64) {
	for _, letter := range text {
		switch {
		case letter > unicode.MaxLatin1 || strings.ContainsRune("mwMW%", letter):
			points += 6.4
		case unicode.IsUpper(letter):
			points += 4.9
		default:
			points += 3.8
		}
	}
	return points
}

// sideBySide gives the drawings one height, so that their titles line up.
func sideBySide(drawings ...layout.Drawing) layout.Drawings {
	tallest := 0.0
	for _, drawing := range drawings {
		tallest = max(tallest, drawing.Height)
	}
	for i := range drawings {
		drawings[i].Height = tallest
	}
	return drawings
}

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
		nameWidth = max(nameWidth, textLength(clip(b.name, maxBarName)))
		textWidth = max(textWidth, textLength(b.text))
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

// shares is a chart of bars of one length, each divided among the verdicts.
type shares struct {
	title string
	rows  []share
}

type share struct {
	name                       string
	breached, provisional, met int
}

func (c shares) drawing() layout.Drawing {
	return layout.Drawing{Title: c.title, Height: titleHeight + barPitch*float64(len(c.rows)) + 4, Draw: c.draw}
}

func (c shares) draw(on layout.Canvas, origin layout.Point, width float64) {
	on.Label(layout.Point{X: origin.X, Y: origin.Y + 9}, c.title, layout.AlignStart, layout.ColourInk, true)
	verdicts := []figure.Verdict{figure.Breached, figure.Provisional, figure.Met}
	for i, verdict := range verdicts {
		x := origin.X + width - 135 + 52*float64(i)
		on.Rect(layout.Point{X: x, Y: origin.Y + 4}, 7, 5, layout.VerdictColours[verdict])
		on.Label(layout.Point{X: x + 10, Y: origin.Y + 9}, string(verdict), layout.AlignStart, layout.ColourMuted, false)
	}
	nameWidth := 0.0
	for _, row := range c.rows {
		nameWidth = max(nameWidth, textLength(clip(row.name, maxBarName)))
	}
	for i, row := range c.rows {
		at := layout.Point{X: origin.X + nameWidth + 6, Y: origin.Y + titleHeight + barPitch*float64(i)}
		on.Label(layout.Point{X: at.X - 4, Y: at.Y + 6}, clip(row.name, maxBarName), layout.AlignEnd, layout.ColourInk, false)
		scale := (width - nameWidth - 10) / float64(row.breached+row.provisional+row.met)
		for index, count := range []int{row.breached, row.provisional, row.met} {
			if count > 0 {
				length := max(float64(count)*scale, 0.8) // one breach among thousands still shows
				on.Rect(at, length, barHeight, layout.VerdictColours[verdicts[index]])
				at.X += length
			}
		}
	}
}
