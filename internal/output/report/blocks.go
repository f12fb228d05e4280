package report

import (
	"slices"

	"availmon/internal/assess/figure"
)

// block is a piece of a document. Its text is raw: each format escapes it in its own way.
type block interface{ isBlock() }

// masthead opens the document.
type masthead struct {
	title, window    string
	issuer, customer Party
	logo             []byte
	facts            facts
}

// all returns the parties too as facts, for formats with no letterhead.
func (m masthead) all() (f facts) {
	f.add("Issuer", m.issuer.String())
	f.add("Customer", m.customer.String())
	return append(f, m.facts...)
}

// answer is a verdict in words.
type answer struct {
	verdict  figure.Verdict
	headline string
	lines    []string
}

// tile is a figure set large.
type tile struct {
	caption, value, detail string
	tone                   figure.Verdict // empty for plain
}

// section opens the part on one link or path, or the appendix.
type section struct {
	title, subtitle, anchor string
	verdict                 figure.Verdict // empty for no badge
	runsOn                  bool           // it needs no page of its own
}

type (
	heading   string
	paragraph string
	notice    string // what the reader must not miss
	facts     []fact
	glossary  []fact // in small print
	tiles     []tile
	tally     []verdictCount
	charts    []*chart // side by side where there is room
)

type fact struct{ name, value string }

type verdictCount struct {
	verdict figure.Verdict
	count   int
}

// tone gives the colour: that none is breached is no cause for red.
func (v verdictCount) tone() figure.Verdict {
	if v.count == 0 {
		return figure.None
	}
	return v.verdict
}

func (t tally) of(verdict figure.Verdict) int {
	return t[slices.IndexFunc(t, func(v verdictCount) bool { return v.verdict == verdict })].count
}

func (t tally) tiles() (row tiles) {
	for _, v := range t {
		row = append(row, tile{value: number(v.count), detail: verdictCaption(v.verdict), tone: v.tone()})
	}
	return row
}

func (row tiles) facts() (f facts) {
	for _, t := range row {
		f.add(t.caption, joined(", ", t.value, t.detail))
	}
	return f
}

type table struct {
	columns []column
	rows    []row
}

type column struct {
	title string
	group string // a title shared with its neighbours
	right bool
	prose bool // its text may be long, and wraps
}

type row struct {
	cells []cell
	notes []string // lines under the cells, as wide as the table
	total bool
}

type cell struct {
	text    string
	verdict figure.Verdict // colours it
	anchor  string         // the section that it leads to
	strong  bool
}

func (masthead) isBlock()  {}
func (section) isBlock()   {}
func (heading) isBlock()   {}
func (paragraph) isBlock() {}
func (notice) isBlock()    {}
func (facts) isBlock()     {}
func (glossary) isBlock()  {}
func (answer) isBlock()    {}
func (tiles) isBlock()     {}
func (tally) isBlock()     {}
func (charts) isBlock()    {}
func (*table) isBlock()    {}

// add leaves out a fact with no value.
func (f *facts) add(name, value string) {
	if value != "" {
		*f = append(*f, fact{name, value})
	}
}

func left(title string) column  { return column{title: title} }
func right(title string) column { return column{title: title, right: true} }

func prose(title string) column { return column{title: title, prose: true} }

// under returns columns of figures that share a title.
func under(group string, titles ...string) (columns []column) {
	for _, title := range titles {
		columns = append(columns, column{title: title, group: group, right: true})
	}
	return columns
}

// add appends a row and returns it, valid until the next is added.
func (t *table) add(texts ...string) *row {
	cells := make([]cell, len(texts))
	for i, text := range texts {
		cells[i].text = text
	}
	t.rows = append(t.rows, row{cells: cells})
	return &t.rows[len(t.rows)-1]
}

func (t *table) dropLastColumn() {
	t.columns = t.columns[:len(t.columns)-1]
	for i := range t.rows {
		t.rows[i].cells = t.rows[i].cells[:len(t.columns)]
	}
}

func (r *row) note(text string) {
	if text != "" {
		r.notes = append(r.notes, text)
	}
}

// columnGroup is a run of columns under one shared title, which may be empty.
type columnGroup struct {
	title        string
	first, count int
}

// groups returns nil for a table with no shared titles.
func (t *table) groups() (groups []columnGroup) {
	for i, c := range t.columns {
		if i == 0 || c.group != t.columns[i-1].group {
			groups = append(groups, columnGroup{title: c.group, first: i})
		}
		groups[len(groups)-1].count++
	}
	if len(groups) == 1 && groups[0].title == "" {
		return nil
	}
	return groups
}

func verdictCell(v figure.Verdict) cell { return cell{text: string(v), verdict: v, strong: true} }
