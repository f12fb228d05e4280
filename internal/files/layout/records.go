package layout

import (
	"io"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// Records reads a table whose rows each have a period and some texts, such as a list of tickets or of planned work.
type Records struct {
	timing   Timing
	columns  map[string]int // by role, for all but PeriodRoles
	previous int64
}

// OpenRecords finds the header and the columns. The roles include PeriodRoles. The caller closes the result.
func OpenRecords(name string, from io.Reader, roles Roles, options Options, required ...string) (*Records, error) {
	scheme, err := NewScheme(roles, options)
	if err != nil {
		return nil, err
	}
	options.Table.Known = scheme.Known()
	options.Table.Flags = true
	file, err := table.Unpack(name, from, options.Table)
	if err != nil {
		return nil, err
	}
	rows, err := file.Table()
	if err != nil {
		return nil, err
	}
	r := &Records{columns: map[string]int{}}
	if err := r.findColumns(rows, scheme, required); err != nil {
		rows.Close()
		return nil, err
	}
	return r, nil
}

func (r *Records) findColumns(rows *table.Reader, scheme *Scheme, required []string) error {
	l, err := New(rows, scheme)
	if err != nil {
		return err
	}
	// The required roles choose first, since two roles may share a name.
	for _, role := range slices.Concat(required, scheme.roles.Names()) {
		if _, taken := r.columns[role]; taken || PeriodRoles[role] != "" {
			continue
		}
		if r.columns[role], err = l.Take(role); err != nil {
			return err
		}
		if r.columns[role] < 0 && slices.Contains(required, role) {
			return rows.Missing(role, "name it with --column "+role+"=NAME")
		}
	}
	r.timing = NewTiming(l)
	if err := r.timing.FindPeriod(); err != nil {
		return err
	}
	return r.timing.Complete()
}

// Close removes temporary files.
func (r *Records) Close() { r.timing.Rows.Close() }

// Next moves to the next row that is not empty, a comment or a row of totals. After the last, see Err.
func (r *Records) Next() bool {
	for r.timing.Rows.Next() {
		if !r.isTotals() {
			return true
		}
	}
	return false
}

// isTotals says whether the row has no period, and begins with a word such as "Total".
func (r *Records) isTotals() bool {
	t := &r.timing
	for column := range t.Rows.Columns {
		if t.Rows.Blank(column) {
			continue
		}
		if !IsTotalsLabel(string(t.Rows.Cell(column))) {
			return false
		}
		_, err := t.Period(r.previous)
		return err != nil
	}
	return false
}

// Err returns what stopped Next before the end of the file.
func (r *Records) Err() error { return r.timing.Rows.Err() }

// Line returns the row's first line, or its number in a workbook.
func (r *Records) Line() int { return r.timing.Rows.Line() }

func (r *Records) column(role string) int {
	if column, ok := r.columns[role]; ok {
		return column
	}
	switch role {
	case "start":
		return r.timing.At.Time
	case "end":
		return r.timing.End.Time
	}
	return -1
}

// Period reads the row's start and end. It also reports a row that cannot be split into the header's columns.
func (r *Records) Period() (Period, error) {
	if err := r.timing.Rows.Fault(); err != nil {
		return Period{}, err
	}
	if err := r.timing.CheckUnused(); err != nil {
		return Period{}, err
	}
	period, err := r.timing.Period(r.previous)
	if err == nil {
		r.previous = period.Start
	}
	return period, err
}

// Text returns a role's cell. It is empty if that is blank, or if the table lacks the column.
func (r *Records) Text(role string) (string, error) {
	if r.timing.Rows.Blank(r.column(role)) {
		return "", nil
	}
	return r.timing.Rows.Text(r.column(role))
}

// Instant reads a role's cell as a date or a time, in the zone of the row's start unless it names another.
func (r *Records) Instant(role string) (unix int64, ok bool, _ error) {
	t := &r.timing
	column := r.column(role)
	if t.Rows.Blank(column) {
		return 0, false, nil
	}
	moment := times.Moment{Time: column, Date: -1, Half: -1, Zone: t.At.Zone}
	if t.At.Time >= 0 {
		t.Rows.InheritZone(&moment, &t.At)
	}
	found, err := t.Rows.TimeAt(&moment)
	return found.Unix, err == nil, err
}

// Errorf returns a *table.Error for a role's cell in the current row.
func (r *Records) Errorf(role, format string, args ...any) error {
	return r.timing.Rows.Errorf(r.column(role), format, args...)
}

var listSeparator = regexp.MustCompile(`[,;|\n]|\s[/&+]\s|\s(?:and|und)\s`)

// SplitList returns the items of a cell such as "a, b and c".
func SplitList(cell string) (items []string) {
	for _, item := range listSeparator.Split(cell, -1) {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}
