// Package layout finds which columns of a user's table have which roles: the link, the start, the duration and so on.
// Names propose a column, its values decide, and --column and --ignore overrule both.
package layout

import (
	"fmt"
	"maps"
	"slices"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// Layout says which columns of one table serve for what.
type Layout struct {
	Rows     *table.Reader
	Headings []Heading
	// Uses holds each column's use, for a summary. It is empty for a column that has none.
	Uses []string
	// Recipe is the header that gives the roles, or nil if names and values do.
	Recipe *Header

	scheme   *Scheme
	named    map[string]int // by role, the columns that flags name
	found    map[string]int // by role, the columns that Look has found by their names
	contents map[int]times.Content
}

// Ignored is the use of a column that --ignore names.
const Ignored = "ignored"

// New finds the columns that the scheme's flags name. The caller then takes the other roles one by one.
func New(rows *table.Reader, scheme *Scheme) (*Layout, error) {
	l := &Layout{Rows: rows, Uses: make([]string, len(rows.Columns)), scheme: scheme, named: map[string]int{}, found: map[string]int{}, contents: map[int]times.Content{}}
	for column, name := range rows.Columns {
		h := scheme.heading(name)
		l.Headings = append(l.Headings, h)
		if slices.ContainsFunc(scheme.options.Ignore, func(name string) bool { return table.Key(name) == h.Key }) {
			l.Uses[column] = Ignored
		}
	}
	if scheme.options.FollowsRecipe {
		if err := l.follow(scheme.options.Headers); err != nil {
			return nil, err
		}
	}
	for _, role := range slices.Sorted(maps.Keys(scheme.named)) {
		column, err := l.Require(scheme.named[role], "--column "+role+" names it")
		if err != nil {
			return nil, err
		}
		l.named[role] = column
	}
	return l, nil
}

// Named returns the column that --column gives a role.
func (l *Layout) Named(role string) (column int, ok bool) {
	column, ok = l.named[role]
	return column, ok
}

// IsNamed says whether --column gives the column a role.
func (l *Layout) IsNamed(column int) bool {
	for _, named := range l.named {
		if named == column {
			return true
		}
	}
	return false
}

// find returns the column that a flag names, with or without a remark such as "(dBm)"; -1 if there is none.
func (l *Layout) find(name string) (int, error) {
	if first := slices.Index(l.Rows.Columns, name); first >= 0 && !slices.Contains(l.Rows.Columns[first+1:], name) {
		return first, nil // "Loss" beside "Loss (%)"
	}
	column, err := l.Rows.Find(name)
	if column >= 0 || err != nil {
		return column, err
	}
	for other, full := range l.Rows.Columns {
		if bare := table.Key(WithoutRemarks(full)); bare == "" || bare != table.Key(name) {
			continue
		}
		if column >= 0 {
			return -1, l.Rows.HeaderError(fmt.Errorf("%q may be the column %q or %q: give its whole name", name, l.Rows.Columns[column], full))
		}
		column = other
	}
	return column, nil
}

// Require returns the column that a flag names, or an error that ends with the advice.
func (l *Layout) Require(name, advice string) (int, error) {
	column, err := l.find(name)
	if err == nil && column < 0 {
		err = l.Rows.Missing(name, advice)
	}
	return column, err
}

// Free says whether a column has no use yet, and no flag gives it one.
func (l *Layout) Free(column int) bool {
	return column >= 0 && column < len(l.Uses) && l.Uses[column] == "" && !l.IsNamed(column)
}

// Use notes what a column serves for, and returns it. It may be -1.
func (l *Layout) Use(column int, as string) int {
	if column >= 0 && (l.Uses[column] == "" || l.Uses[column] == Ignored) {
		l.Uses[column] = as
	}
	return column
}

// Candidates returns the free columns that have one of the names.
// Exact matches come first, and then those with a remark such as "(UTC)".
func (l *Layout) Candidates(keys ...string) (found []int) {
	for _, exact := range []bool{true, false} {
		for _, key := range keys {
			for column := range l.Headings {
				if h := &l.Headings[column]; (exact && h.Key == key || !exact && (h.Stem == key || h.bare == key)) && l.Free(column) && !slices.Contains(found, column) {
					found = append(found, column)
				}
			}
		}
	}
	return found
}

// Look returns the column for a role without taking it, or -1.
func (l *Layout) Look(role string) (int, error) {
	if column, ok := l.named[role]; ok {
		return column, nil
	}
	found := l.RoleColumns(role)
	if len(found) == 0 {
		return -1, nil
	}
	if len(found) > 1 {
		if first, second := &l.Headings[found[0]], &l.Headings[found[1]]; first.Key == second.Key {
			return -1, l.namedTwice(found[0], found[1])
		} else if first.Stem == second.Stem && !slices.Contains(l.scheme.keys[role], first.Key) && (first.Unit == 0 || second.Unit == 0) {
			return -1, l.eitherColumn(role, found[0], found[1])
		}
	}
	l.found[role] = found[0]
	return found[0], nil
}

// Take returns the column for a role, or -1.
func (l *Layout) Take(role string) (int, error) {
	column, err := l.Look(role)
	return l.Use(column, role), err
}

func (l *Layout) namedTwice(first, second int) error {
	return l.Rows.HeaderError(fmt.Errorf("columns %d and %d are both named %q", first+1, second+1, l.Rows.Columns[first]))
}

func (l *Layout) eitherColumn(role string, first, second int) error {
	return l.Rows.HeaderError(fmt.Errorf("the %s may be the column %q or %q: name one with --column %s=NAME", role, l.Rows.Columns[first], l.Rows.Columns[second], role))
}

// Content says what a column's first rows hold, as far as times go.
func (l *Layout) Content(column int) times.Content {
	content, ok := l.contents[column]
	if !ok {
		content = l.Rows.Content(column)
		l.contents[column] = content
	}
	return content
}

// Holding returns the first of the columns with one of the contents, or -1.
func (l *Layout) Holding(columns []int, contents ...times.Content) int {
	for _, column := range columns {
		if slices.Contains(contents, l.Content(column)) {
			return column
		}
	}
	return -1
}

// FreeColumns returns those that are Free.
func (l *Layout) FreeColumns() (columns []int) {
	for column := range l.Uses {
		if l.Free(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// Title names a column in a message.
func (l *Layout) Title(column int) string {
	if name := l.Rows.Columns[column]; name != "" {
		return name
	}
	return fmt.Sprint("column ", column+1)
}
