package layout

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/times"
)

// Header records how a table was read, so that others with the same columns can be read alike.
type Header struct {
	Columns []Column `yaml:"columns"`
	// TimeIs says whether a row's time is its "start" or its "end". It is empty for a log.
	TimeIs string `yaml:"time_is,omitempty"`
	// StatedZone is the zone that a line above the header states, if one does.
	StatedZone string `yaml:"zone_in_title,omitempty"`
}

// Column is one of a Header. With no role, it is unused or a flag names it.
type Column struct {
	Name   string `yaml:"name"`
	Role   string `yaml:"role,omitempty"`
	Ignore bool   `yaml:"ignore,omitempty"`
}

// ErrHeaderChanged marks a table that is not like any in the recipe.
var ErrHeaderChanged = errors.New("the header is not the recipe's")

// names returns the columns' names as they are compared: in lower case, and without blank ones at the end.
func (h *Header) names() []string {
	var names []string
	for _, column := range h.Columns {
		names = append(names, column.Name)
	}
	return comparedNames(names)
}

func comparedNames(columns []string) (names []string) {
	for _, name := range columns {
		names = append(names, strings.ToLower(strings.Join(strings.Fields(name), " ")))
	}
	for len(names) > 0 && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	return names
}

// SameColumns says whether a table with one header would be read by the other.
func (h *Header) SameColumns(other *Header) bool { return slices.Equal(h.names(), other.names()) }

func (h *Header) check(roles Roles) error {
	given := map[string]bool{}
	for _, column := range h.Columns {
		switch {
		case column.Role == "":
		case roles[column.Role] == "":
			return fmt.Errorf("the recipe gives the column %q the role %q, which is none of %s", column.Name, column.Role, strings.Join(roles.Names(), ", "))
		case given[column.Role]:
			return fmt.Errorf("the recipe has two columns for %s", column.Role)
		}
		given[column.Role] = true
	}
	if h.TimeIs != "" && h.TimeIs != "start" && h.TimeIs != "end" {
		return fmt.Errorf("the recipe's time_is is %q, not start or end", h.TimeIs)
	}
	return nil
}

// follow gives the columns their roles from the header that has the same names.
func (l *Layout) follow(headers []Header) error {
	names := comparedNames(l.Rows.Columns)
	at := slices.IndexFunc(headers, func(h Header) bool { return slices.Equal(h.names(), names) })
	if at < 0 {
		return l.Rows.HeaderError(fmt.Errorf("%w: %s. Read the file without --recipe, and save it again with --save-recipe", ErrHeaderChanged, changes(headers, names)))
	}
	l.Recipe = &headers[at]
	if stated := l.Rows.StatedZone(); stated != l.Recipe.StatedZone {
		return l.Rows.HeaderError(fmt.Errorf("%w: the lines above it give the zone as %q, and the recipe as %q", ErrHeaderChanged, stated, l.Recipe.StatedZone))
	}
	for i, column := range l.Recipe.Columns[:min(len(l.Recipe.Columns), len(l.Uses))] {
		if column.Role != "" {
			l.named[column.Role] = i
		}
		if column.Ignore {
			l.Uses[i] = Ignored
		}
	}
	return nil
}

// changes says how a table's names differ from those of the likest header.
func changes(headers []Header, names []string) string {
	if len(headers) == 0 {
		return "the recipe is for files that are no tables"
	}
	var gone, added []string
	for i, h := range headers {
		lacks, gains := without(h.names(), names), without(names, h.names())
		if i == 0 || len(lacks)+len(gains) < len(gone)+len(added) {
			gone, added = lacks, gains
		}
	}
	var parts []string
	if len(gone) > 0 {
		parts = append(parts, fmt.Sprintf("it lacks %.200q", strings.Join(gone, ", ")))
	}
	if len(added) > 0 {
		parts = append(parts, fmt.Sprintf("it has %.200q, which is new", strings.Join(added, ", ")))
	}
	if parts == nil {
		return "its columns are in another order"
	}
	return strings.Join(parts, ", and ")
}

func without(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}

// momentOfRecipe takes just the columns that the recipe gives a time, start or end.
func (l *Layout) momentOfRecipe(role string) times.Moment {
	m := noMoment
	for _, part := range []struct {
		role   string
		column *int
	}{{role, &m.Time}, {dateRoles[role], &m.Date}} {
		if column, ok := l.named[part.role]; ok {
			*part.column = l.Use(column, role)
		}
	}
	if m.Time < 0 {
		m.Time, m.Date = m.Date, m.Time
	}
	return m
}

// Header returns how the table is being read. It follows Complete.
func (t *Timing) Header() Header {
	h := Header{StatedZone: t.Rows.StatedZone()}
	for column, name := range t.Rows.Columns {
		h.Columns = append(h.Columns, Column{Name: name, Ignore: t.Uses[column] == Ignored})
	}
	given := map[string]bool{}
	give := func(column int, role string) {
		if column >= 0 && h.Columns[column].Role == "" && !given[role] {
			h.Columns[column].Role = role
			given[role] = true
		}
	}
	role := "time"
	if t.At.Time >= 0 && t.Uses[t.At.Time] == "start" {
		role = "start"
	}
	give(t.At.Time, role)
	give(t.At.Date, dateRoles[role])
	give(t.End.Time, "end")
	give(t.End.Date, "end_date")
	give(t.At.Zone, "timezone")
	for _, role := range slices.Sorted(maps.Keys(t.named)) {
		give(t.named[role], role)
	}
	give(t.Length, "duration")
	for _, role := range slices.Sorted(maps.Keys(t.found)) {
		if use := t.Uses[t.found[role]]; use == role || use == "port" {
			give(t.found[role], role)
		}
	}
	for column, use := range t.Uses {
		isOnlyOne := slices.Index(t.Uses, use) == column && !slices.Contains(t.Uses[column+1:], use)
		if isOnlyOne && t.scheme.roles[use] != "" && PeriodRoles[use] == "" {
			give(column, use)
		}
	}
	h.Columns = h.Columns[:len(h.names())]
	return h
}
