package layout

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
	cellStyle  = textStyle{7.6, ColourInk, false}
	titleStyle = textStyle{7.2, ColourMuted, true}
)

func (c Cell) style() textStyle {
	return textStyle{cellStyle.size, cmp.Or(VerdictColours[c.Verdict], ColourInk), c.Strong}
}

// pdfTable is a table with its columns placed.
type pdfTable struct {
	*Table
	x, widths []float64
}

// place gives each column the width of its text. Where that is too much, the widest give way and wrap.
func (w *pdfWriter) place(t *Table) pdfTable {
	widths := make([]float64, len(t.Columns))
	for i, c := range t.Columns {
		widths[i] = w.measure(w.printable(c.Title), titleStyle)
	}
	for _, strong := range []bool{false, true} { // each change of font is written to the page
		for _, r := range t.Rows {
			for i, c := range r.Cells {
				if c.Strong == strong {
					widths[i] = max(widths[i], w.measure(w.printable(c.Text), c.style()))
				}
			}
		}
	}
	gaps := float64(len(widths) - 1)
	spare := w.width() - cellGutter*gaps
	// Prose gives way first, down to a width that can still be read.
	over, inProse := -spare, 0.0
	for i, c := range t.Columns {
		over += widths[i]
		if c.Prose {
			inProse += max(widths[i]-leastProse, 0)
		}
	}
	for i, c := range t.Columns {
		if c.Prose && over > 0 && widths[i] > leastProse {
			widths[i] -= (widths[i] - leastProse) * min(over/inProse, 1)
		}
	}
	const rounding = 0.001
	if sum(widths) > spare+rounding {
		widths = narrowed(widths, w.leastWidths(t), spare)
	}
	spare -= sum(widths) // below zero, it comes out of the gutters
	placed := pdfTable{Table: t, widths: widths}
	x := pageLeft
	for _, width := range widths {
		placed.x = append(placed.x, x)
		x += width + cellGutter + spare/gaps
	}
	return placed
}

// leastWidths returns how narrow each column can be with no number or date broken. A long name may break.
func (w *pdfWriter) leastWidths(t *Table) []float64 {
	const longName = 60.0
	least := make([]float64, len(t.Columns))
	widen := func(column int, text string, s textStyle) {
		for _, part := range unbroken(w.printable(text)) {
			least[column] = max(least[column], w.measure(part, s))
		}
	}
	for i, c := range t.Columns {
		widen(i, c.Title, titleStyle)
		for _, r := range t.Rows {
			widen(i, r.Cells[i].Text, r.Cells[i].style())
		}
		if !c.Right {
			least[i] = min(least[i], longName)
		}
	}
	return least
}

// narrowed takes from the widest columns until all fit the room, but leaves each its least width while the gutters can give the rest.
func narrowed(widths, least []float64, room float64) []float64 {
	result := make([]float64, len(widths))
	for limit := min(slices.Max(widths), room); limit > 0; limit-- {
		for i := range widths {
			result[i] = min(widths[i], max(limit, least[i]))
		}
		if sum(result) <= room {
			return result
		}
	}
	const leastGutter = 2.0
	scale := min(1, (room+(cellGutter-leastGutter)*float64(len(widths)-1))/sum(result))
	for i := range result {
		result[i] *= scale
	}
	return result
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// unbrokenHeight returns the height that should stay on one page: all of a table of months, or the first rows of a long one.
func (w *pdfWriter) unbrokenHeight(t *Table) float64 {
	rows := len(t.Rows)
	if rows > 14 || w.zoom < 1 { // a page that is set smaller has no room to leave empty
		rows = min(rows, 4)
	}
	return float64(rows+2) * (cellStyle.leading() + 2*cellPadding)
}

func (w *pdfWriter) table(t *Table) {
	placed := w.place(t)
	w.need(w.unbrokenHeight(t))
	w.tableHead(placed)
	for i, r := range t.Rows {
		cells := make([][]string, len(r.Cells))
		var notes []string
		depth := 0
		for j, c := range r.Cells {
			cells[j] = w.lines(c.Text, c.style(), placed.widths[j])
			depth = max(depth, len(cells[j]))
		}
		for _, note := range r.Notes {
			notes = append(notes, w.lines(note, smallStyle, w.width()-noteIndent)...)
		}
		turnPageFor := func(height float64) bool {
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
		if !turnPageFor(min(float64(depth)*cellStyle.leading()+float64(len(notes))*smallStyle.leading()+2*cellPadding, 150)) && i > 0 {
			w.rule(ColourRule, 0.4)
		}
		if r.Total {
			w.rule(ColourInk, 0.8)
			w.y++
		}
		w.y += cellPadding
		for line := range depth {
			turnPageFor(cellStyle.leading())
			for j, c := range r.Cells {
				if line < len(cells[j]) {
					w.cell(placed, j, cells[j][line], c.style())
				}
				if c.Anchor != "" {
					w.pdf.Link(placed.x[j], w.y, placed.widths[j], cellStyle.leading(), w.link(c.Anchor))
				}
			}
			w.y += cellStyle.leading()
		}
		for _, line := range notes {
			turnPageFor(smallStyle.leading())
			w.write(Point{pageLeft + noteIndent, w.y + smallStyle.size}, line, smallStyle, AlignStart)
			w.y += smallStyle.leading()
		}
		w.y += cellPadding
	}
	w.rule(ColourRule, 0.4)
	w.y += 4
}

func (w *pdfWriter) cell(t pdfTable, column int, text string, s textStyle) {
	at := Point{t.x[column], w.y + s.size}
	a := AlignStart
	if t.Columns[column].Right {
		at.X += t.widths[column]
		a = AlignEnd
	}
	w.write(at, text, s, a)
}

func (w *pdfWriter) tableHead(t pdfTable) {
	if groups := t.groups(); groups != nil {
		style := textStyle{titleStyle.size, ColourInk, true}
		depth := 0.0
		for _, g := range groups {
			last := g.first + g.count - 1
			from, to := t.x[g.first], t.x[last]+t.widths[last]
			y := w.y
			for _, line := range w.lines(g.title, style, to-from) {
				w.write(Point{(from + to) / 2, y + style.size}, line, style, AlignMiddle)
				y += style.leading()
			}
			depth = max(depth, y-w.y)
			if g.title != "" {
				w.Line([]Point{{from, y + 0.5}, {to, y + 0.5}}, ColourRule, 0.4, false)
			}
		}
		w.y += depth + 2
	}
	top, bottom := w.y, w.y
	for i, c := range t.Columns {
		w.y = top
		for _, line := range w.lines(c.Title, titleStyle, t.widths[i]) {
			w.cell(t, i, line, titleStyle)
			w.y += titleStyle.leading()
		}
		bottom = max(bottom, w.y)
	}
	w.y = bottom + cellPadding
	w.rule(ColourMuted, 0.6)
}
