package layout

import (
	"slices"

	"availmon/internal/assess/figure"
)

// Table is rows of cells under titles.
type Table struct {
	Columns []Column
	Rows    []Row
}

// Column is the head of a table's column.
type Column struct {
	Title string
	Group string // a title shared with its neighbours
	Right bool
	Prose bool // its text may be long, and wraps
}

// Row is one row of a table.
type Row struct {
	Cells []Cell
	Notes []string // lines under the cells, as wide as the table
	Total bool
}

// Cell is one cell of a row.
type Cell struct {
	Text    string
	Verdict figure.Verdict // colours it
	Anchor  string         // the section that it leads to
	Strong  bool
}

// Left returns a column of names.
func Left(title string) Column { return Column{Title: title} }

// Right returns a column of figures.
func Right(title string) Column { return Column{Title: title, Right: true} }

// Prose returns a column whose text wraps.
func Prose(title string) Column { return Column{Title: title, Prose: true} }

// Under returns columns of figures that share a title.
func Under(group string, titles ...string) (columns []Column) {
	for _, title := range titles {
		columns = append(columns, Column{Title: title, Group: group, Right: true})
	}
	return columns
}

// Add appends a row and returns it, valid until the next is added.
func (t *Table) Add(texts ...string) *Row {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	t.Rows = append(t.Rows, Row{Cells: cells})
	return &t.Rows[len(t.Rows)-1]
}

// DropEmptyColumns removes each column that has no text in any row.
func (t *Table) DropEmptyColumns() {
	for i := len(t.Columns) - 1; i >= 0 && len(t.Rows) > 0; i-- {
		if slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Cells[i].Text != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for j := range t.Rows {
			t.Rows[j].Cells = slices.Delete(t.Rows[j].Cells, i, i+1)
		}
	}
}

// AddTotal appends a row that is set apart as the total.
func (t *Table) AddTotal(texts ...string) {
	r := t.Add(texts...)
	r.Total = true
	for i := range r.Cells {
		r.Cells[i].Strong = true
	}
}

// Note adds a line under the row, unless it is empty.
func (r *Row) Note(text string) {
	if text != "" {
		r.Notes = append(r.Notes, text)
	}
}

// columnGroup is a run of columns under one shared title, which may be empty.
type columnGroup struct {
	title        string
	first, count int
}

// groups returns nil for a table with no shared titles.
func (t *Table) groups() (groups []columnGroup) {
	for i, c := range t.Columns {
		if i == 0 || c.Group != t.Columns[i-1].Group {
			groups = append(groups, columnGroup{title: c.Group, first: i})
		}
		groups[len(groups)-1].count++
	}
	if len(groups) == 1 && groups[0].title == "" {
		return nil
	}
	return groups
}

// VerdictCell returns a verdict in its colour.
func VerdictCell(v figure.Verdict) Cell { return Cell{Text: string(v), Verdict: v, Strong: true} }

// DropLastColumn removes the last column with its cells.
func (t *Table) DropLastColumn() {
	t.Columns = t.Columns[:len(t.Columns)-1]
	for i := range t.Rows {
		t.Rows[i].Cells = t.Rows[i].Cells[:len(t.Columns)]
	}
}
