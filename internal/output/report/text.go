package report

import (
	"bufio"
	"io"
	"strings"
	"unicode"

	"availmon/internal/assess/model"

	"golang.org/x/text/width"
)

const (
	textWidth  = 120
	textGutter = 2
)

func renderText(w io.Writer, r *model.Report, cover Cover) error {
	out := textWriter{bufio.NewWriterSize(w, 64<<10)}
	afterHeading := false
	for b := range newDocument(r, cover, unbounded).blocks() {
		if _, first := b.(masthead); !first && !afterHeading {
			out.line("")
		}
		_, afterHeading = b.(heading)
		out.block(b)
		if broken(out.Writer) {
			break
		}
	}
	return out.Flush()
}

type textWriter struct{ *bufio.Writer }

func (w textWriter) block(b block) {
	switch b := b.(type) {
	case masthead:
		w.underlined(b.title+": "+b.window, "=")
		w.line("")
		w.block(b.all())
	case answer:
		w.hanging("", sentence(b.headline))
		for _, line := range b.lines {
			w.hanging("  ", line)
		}
	case tiles:
		w.block(b.facts())
	case glossary:
		w.block(facts(b))
	case section:
		w.line("")
		w.underlined(joined("  ", b.title, b.subtitle, strings.ToUpper(string(b.verdict))), "=")
	case heading:
		w.underlined(string(b), "-")
	case paragraph:
		w.hanging("", string(b))
	case notice:
		w.hanging("Note: ", string(b))
	case tally:
		w.line(b.String())
	case facts:
		size := 0
		for _, f := range b {
			size = max(size, cellsWide(f.name))
		}
		for _, f := range b {
			w.hanging(pad(f.name, size+textGutter, false), f.value)
		}
	case *table:
		w.table(b)
	}
}

func (w textWriter) line(text string) { put(w.Writer, strings.TrimRight(text, " "), "\n") }

func (w textWriter) underlined(text, with string) {
	text = plain(text)
	w.line(text)
	w.line(strings.Repeat(with, min(cellsWide(text), textWidth)))
}

func (w textWriter) hanging(lead, text string) {
	for _, line := range wrap(plain(text), float64(textWidth-len(lead)), func(s string) float64 { return float64(cellsWide(s)) }) {
		w.line(lead + line)
		lead = strings.Repeat(" ", len(lead))
	}
}

func (w textWriter) table(t *table) {
	sizes := make([]int, len(t.columns))
	titles := row{}
	for _, c := range t.columns {
		titles.cells = append(titles.cells, cell{text: c.title})
	}
	rows := append([]row{titles}, t.rows...)
	for _, r := range rows {
		for i, c := range r.cells {
			sizes[i] = max(sizes[i], cellsWide(plain(c.text)))
		}
	}
	var line strings.Builder
	for _, g := range t.groups() {
		size := textGutter * (g.count - 1)
		name := plain(g.title)
		for _, s := range sizes[g.first:][:g.count] {
			size += s
		}
		if name != "" {
			name += " " + strings.Repeat("-", max(size-cellsWide(name)-1, 1))
			sizes[g.first] += max(cellsWide(name)-size, 0)
		}
		line.WriteString(pad(name, size, false) + "  ")
	}
	if line.Len() > 0 {
		w.line(line.String())
	}
	for _, r := range rows {
		line.Reset()
		for i, c := range r.cells {
			line.WriteString(pad(plain(c.text), sizes[i], t.columns[i].right) + "  ")
		}
		w.line(line.String())
		for _, note := range r.notes {
			w.hanging("     ", note)
		}
	}
}

func pad(text string, size int, toRight bool) string {
	spaces := strings.Repeat(" ", max(size-cellsWide(text), 0))
	if toRight {
		return spaces + text
	}
	return text + spaces
}

// cellsWide returns the columns that text takes on a terminal.
func cellsWide(text string) (cells int) {
	for _, r := range text {
		if r < 0x300 {
			cells++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			cells += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Cf) {
			cells++
		}
	}
	return cells
}
