package layout

import (
	"bufio"
	"io"
	"strings"

	"availmon/internal/output/words"
)

const (
	textWidth  = 120
	textGutter = 2
)

// Text writes the document for a terminal.
func Text(w io.Writer, d Document) error {
	out := textWriter{bufio.NewWriterSize(w, 64<<10)}
	afterHeading := false
	for b := range d.Blocks {
		switch b.(type) {
		case Drawings, PageBreak:
			continue
		}
		if _, first := b.(Masthead); !first && !afterHeading {
			out.line("")
		}
		_, afterHeading = b.(Heading)
		out.block(b)
		if broken(out.Writer) {
			break
		}
	}
	return out.Flush()
}

type textWriter struct{ *bufio.Writer }

func (w textWriter) block(b Block) {
	switch b := b.(type) {
	case Masthead:
		w.underlined(b.Title+": "+b.Window, "=")
		w.line("")
		w.block(b.AllFacts())
	case Answer:
		w.hanging("", words.Sentence(b.Headline))
		for _, line := range b.Lines {
			w.hanging("  ", line)
		}
	case Tiles:
		w.block(b.Facts())
	case Glossary:
		w.block(Facts(b))
	case Section:
		w.line("")
		w.underlined(words.Joined("  ", b.Title, b.Subtitle, strings.ToUpper(string(b.Verdict))), "=")
	case Heading:
		w.underlined(string(b), "-")
	case Paragraph:
		w.hanging("", string(b))
	case Notice:
		w.hanging("Note: ", string(b))
	case Tally:
		w.line(b.String())
	case Facts:
		size := 0
		for _, f := range b {
			size = max(size, CellsWide(f.Name))
		}
		for _, f := range b {
			w.hanging(pad(f.Name, size+textGutter, false), f.Value)
		}
	case *Table:
		w.table(b)
	}
}

// line leaves errors to Flush, which returns a bufio.Writer's first.
func (w textWriter) line(text string) {
	_, _ = w.WriteString(strings.TrimRight(text, " "))
	_ = w.WriteByte('\n')
}

func (w textWriter) underlined(text, with string) {
	text = words.Plain(text)
	w.line(text)
	w.line(strings.Repeat(with, min(CellsWide(text), textWidth)))
}

func (w textWriter) hanging(lead, text string) {
	for _, line := range Wrap(words.Plain(text), float64(textWidth-len(lead)), func(s string) float64 { return float64(CellsWide(s)) }) {
		w.line(lead + line)
		lead = strings.Repeat(" ", len(lead))
	}
}

func (w textWriter) table(t *Table) {
	sizes := make([]int, len(t.Columns))
	titles := Row{}
	for _, c := range t.Columns {
		titles.Cells = append(titles.Cells, Cell{Text: c.Title})
	}
	rows := append([]Row{titles}, t.Rows...)
	for _, r := range rows {
		for i, c := range r.Cells {
			sizes[i] = max(sizes[i], CellsWide(words.Plain(c.Text)))
		}
	}
	var line strings.Builder
	for _, g := range t.groups() {
		size := textGutter * (g.count - 1)
		name := words.Plain(g.title)
		for _, s := range sizes[g.first:][:g.count] {
			size += s
		}
		if name != "" {
			name += " " + strings.Repeat("-", max(size-CellsWide(name)-1, 1))
			sizes[g.first] += max(CellsWide(name)-size, 0)
		}
		line.WriteString(pad(name, size, false) + "  ")
	}
	if line.Len() > 0 {
		w.line(line.String())
	}
	for _, r := range rows {
		line.Reset()
		for i, c := range r.Cells {
			line.WriteString(pad(words.Plain(c.Text), sizes[i], t.Columns[i].Right) + "  ")
		}
		w.line(line.String())
		for _, note := range r.Notes {
			w.hanging("     ", note)
		}
	}
}

func pad(text string, size int, toRight bool) string {
	spaces := strings.Repeat(" ", max(size-CellsWide(text), 0))
	if toRight {
		return spaces + text
	}
	return text + spaces
}
