package report

import (
	"cmp"
	"slices"
)

const (
	cellGutter  = 6.0
	cellPadding = 1.3 // above and below
	noteIndent  = 12.0
	leastProse  = 70.0
)

var (
	cellStyle  = textStyle{7.6, colourInk, false}
	titleStyle = textStyle{7.2, colourMuted, true}
)

func (c cell) style() textStyle {
	return textStyle{cellStyle.size, cmp.Or(verdictColours[c.verdict], colourInk), c.strong}
}

// pdfTable is a table with its columns placed.
type pdfTable struct {
	*table
	x, widths []float64
}

// place gives each column the width of its text. Where that is too much, the widest give way and wrap.
func (w *pdfWriter) place(t *table) pdfTable {
	widths := make([]float64, len(t.columns))
	for i, c := range t.columns {
		widths[i] = w.measure(w.printable(c.title), titleStyle)
	}
	for _, strong := range []bool{false, true} { // each change of font is written to the page
		for _, r := range t.rows {
			for i, c := range r.cells {
				if c.strong == strong {
					widths[i] = max(widths[i], w.measure(w.printable(c.text), c.style()))
				}
			}
		}
	}
	gaps := float64(len(widths) - 1)
	spare := w.width() - cellGutter*gaps
	// Prose gives way first, down to a width that can still be read.
	over, inProse := -spare, 0.0
	for i, c := range t.columns {
		over += widths[i]
		if c.prose {
			inProse += max(widths[i]-leastProse, 0)
		}
	}
	for i, c := range t.columns {
		if c.prose && over > 0 && widths[i] > leastProse {
			widths[i] -= (widths[i] - leastProse) * min(over/inProse, 1)
		}
	}
	for i, width := range slices.Sorted(slices.Values(widths)) {
		if share := spare / float64(len(widths)-i); width > share {
			for j := range widths {
				widths[j] = min(widths[j], share)
			}
			spare = 0
			break
		}
		spare -= width
	}
	placed := pdfTable{table: t, widths: widths}
	x := pageLeft
	for _, width := range widths {
		placed.x = append(placed.x, x)
		x += width + cellGutter + spare/gaps
	}
	return placed
}

// keep returns the height that should stay on one page: all of a table of months, or the first rows of a long one.
func (w *pdfWriter) keep(t *table) float64 {
	rows := len(t.rows)
	if rows > 14 || w.zoom < 1 { // a page that is set smaller has no room to leave empty
		rows = min(rows, 4)
	}
	return float64(rows+2) * (cellStyle.leading() + 2*cellPadding)
}

func (w *pdfWriter) table(t *table) {
	placed := w.place(t)
	w.need(w.keep(t))
	w.tableHead(placed)
	for i, r := range t.rows {
		cells := make([][]string, len(r.cells))
		notes := []string(nil)
		depth := 0
		for j, c := range r.cells {
			cells[j] = w.lines(c.text, c.style(), placed.widths[j])
			depth = max(depth, len(cells[j]))
		}
		for _, note := range r.notes {
			notes = append(notes, w.lines(note, smallStyle, w.width()-noteIndent)...)
		}
		room := func(height float64) bool {
			turned := w.need(height)
			if turned && w.topic != "" {
				w.flow(string(w.topic)+" (continued)", topicStyle, pageLeft, w.right)
			}
			if turned {
				w.tableHead(placed)
			}
			return turned
		}
		// A row stays whole, unless it is very deep.
		if !room(min(float64(depth)*cellStyle.leading()+float64(len(notes))*smallStyle.leading()+2*cellPadding, 150)) && i > 0 {
			w.rule(colourRule, 0.4)
		}
		if r.total {
			w.rule(colourInk, 0.8)
			w.y++
		}
		w.y += cellPadding
		for line := range depth {
			room(cellStyle.leading())
			for j, c := range r.cells {
				if line < len(cells[j]) {
					w.cell(placed, j, cells[j][line], c.style())
				}
				if c.anchor != "" {
					w.pdf.Link(placed.x[j], w.y, placed.widths[j], cellStyle.leading(), w.link(c.anchor))
				}
			}
			w.y += cellStyle.leading()
		}
		for _, line := range notes {
			room(smallStyle.leading())
			w.write(point{pageLeft + noteIndent, w.y + smallStyle.size}, line, smallStyle, alignStart)
			w.y += smallStyle.leading()
		}
		w.y += cellPadding
	}
	w.rule(colourRule, 0.4)
	w.y += 4
}

func (w *pdfWriter) cell(t pdfTable, column int, text string, s textStyle) {
	at := point{t.x[column], w.y + s.size}
	a := alignStart
	if t.columns[column].right {
		at.x, a = at.x+t.widths[column], alignEnd
	}
	w.write(at, text, s, a)
}

func (w *pdfWriter) tableHead(t pdfTable) {
	if groups := t.groups(); groups != nil {
		style := textStyle{titleStyle.size, colourInk, true}
		depth := 0.0
		for _, g := range groups {
			last := g.first + g.count - 1
			from, to := t.x[g.first], t.x[last]+t.widths[last]
			y := w.y
			for _, line := range w.lines(g.title, style, to-from) {
				w.write(point{(from + to) / 2, y + style.size}, line, style, alignMiddle)
				y += style.leading()
			}
			depth = max(depth, y-w.y)
			if g.title != "" {
				w.line([]point{{from, y + 0.5}, {to, y + 0.5}}, colourRule, 0.4, false)
			}
		}
		w.y += depth + 2
	}
	top, bottom := w.y, w.y
	for i, c := range t.columns {
		w.y = top
		for _, line := range w.lines(c.title, titleStyle, t.widths[i]) {
			w.cell(t, i, line, titleStyle)
			w.y += titleStyle.leading()
		}
		bottom = max(bottom, w.y)
	}
	w.y = bottom + cellPadding
	w.rule(colourMuted, 0.6)
}
