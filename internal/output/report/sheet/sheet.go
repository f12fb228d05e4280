// Package sheet writes a report as flat tables, for CSV and XLSX.
// A sheet is a list of columns, each named as its field in JSON, and a function that yields its rows.
package sheet

import (
	"iter"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/report/revision"
	"availmon/internal/terms/exclusion"
)

// Source is what sheets are made from.
type Source struct {
	Report  *model.Report
	Entries []*model.Entry // in the order of their rows

	// External leaves out the columns that are for the operator alone.
	External bool
	workbook bool // it is for people, and not for scripts

	Customer, Reference string
	Revision            int
	Differences         []revision.Difference // from the issue before
}

// sheet is a flat table.
type sheet struct {
	name    string
	columns []column
	// entryRows emits the rows of r.entry. It may be nil.
	entryRows func(r *row, emit func())
	// lastRows emits the rows that follow those of the entries. It may be nil.
	lastRows func(r *row, emit func())
}

// column gives one value of each row: nil, a string, a bool, an int64, a float64,
// a credit, a money.Amount, a time.Time, a calendar.Date or a figure.Ratio.
type column struct {
	name  string
	value func(r *row) any
	// total gives the value in a statement's total row, where the column has one.
	total func(r *row) any
	// needs leaves the column out of a report with no entry that uses it. It is nil for a column that is always there.
	needs func(e *model.Entry) bool
	// internal leaves it out of a workbook for a customer or a supplier.
	internal bool
}

// row is what one row is about. Each sheet sets the fields that its columns read.
type row struct {
	*Source
	before map[revision.Subject]*revision.Result // what the issue before said, where it differs

	entry     *model.Entry
	scopeName string
	scope     *model.Scope
	subject   revision.Subject

	// The figures of the scope, or of the month, day or SLA period.
	figure figure.Figure
	ratios figure.Ratios

	span       model.Interval
	origin     exclusion.Origin
	outage     *model.Period
	cause      model.Cause
	gap        *model.Gap
	causeTime  *model.CauseTime
	exclusion  *model.Exclusion
	retraction *model.Retraction
	month      *model.Month
	day        *model.Day
	agreement  *model.SLA
	period     *model.SLAPeriod
	change     *model.Change
	changedKey *model.ChangedKey
	difference *revision.Difference
	event      *model.Event
	dispute    *model.Dispute
	errors     *model.Errors
	group      *model.Group
	total      *model.Statement // set in the total row alone
}

func col(name string, value func(r *row) any) column {
	return column{name: name, value: value}
}

// totalled returns the column with a value for the total row.
func (c column) totalled(total func(r *row) any) column {
	c.total = total
	return c
}

// forOperators marks a column that customers do not get.
func (c column) forOperators() column {
	c.internal = true
	return c
}

// where returns columns that a report has only if some entry uses them.
func where(needs func(e *model.Entry) bool, columns ...column) []column {
	for i := range columns {
		columns[i].needs = needs
	}
	return columns
}

// anyScope makes a test of an entry from one of its scopes.
func anyScope(has func(s *model.Scope) bool) func(*model.Entry) bool {
	return func(e *model.Entry) bool {
		for _, s := range e.Scopes {
			if has(s) {
				return true
			}
		}
		return false
	}
}

// anySLA makes a test of an entry from one of its agreements.
func anySLA(has func(a model.SLA) bool) func(*model.Entry) bool {
	return func(e *model.Entry) bool { return slices.ContainsFunc(e.SLAs, has) }
}

func (c *column) of(r *row) any {
	switch {
	case r.total == nil:
		return c.value(r)
	case c.total == nil:
		return nil
	}
	return c.total(r)
}

func columnNames(columns []column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

// Names lists the sheets that CSV can write. The first is the figures.
func Names() (names []string) {
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return names
}

func (s *sheet) columnsOf(source Source) []column {
	return slices.DeleteFunc(slices.Clone(s.columns), func(c column) bool {
		return c.internal && source.External || c.needs != nil && !slices.ContainsFunc(source.Entries, c.needs)
	})
}

// rows yields each row, which is valid until the next.
func (s *sheet) rows(source Source) iter.Seq[*row] {
	return func(yield func(*row) bool) {
		r := &row{Source: &source, before: map[revision.Subject]*revision.Result{}}
		for _, x := range source.Differences {
			r.before[x.Subject] = x.Before
		}
		wanted := true
		emit := func() { wanted = wanted && yield(r) }
		for _, e := range source.Entries {
			if wanted && s.entryRows != nil {
				r.entry = e
				s.entryRows(r, emit)
			}
		}
		if s.lastRows != nil {
			s.lastRows(r, emit)
		}
	}
}

// perScope makes a sheet whose rows begin with the id and the scope.
func perScope(name string, scopeRows func(r *row, emit func()), columns ...[]column) *sheet {
	first := []column{idColumn, col("scope", func(r *row) any { return r.scopeName })}
	return &sheet{name: name, columns: append(first, slices.Concat(columns...)...), entryRows: func(r *row, emit func()) {
		for _, name := range r.entry.ScopeNames() {
			r.scopeName = name
			r.scope = r.entry.Scopes[name]
			scopeRows(r, emit)
		}
	}}
}

// ifPresent makes a column's value from a part of the row that may be missing.
func ifPresent[T any](part func(r *row) *T, value func(*T) any) func(*row) any {
	return func(r *row) any {
		if present := part(r); present != nil {
			return value(present)
		}
		return nil
	}
}

func orNil[T any](value *T) any {
	if value == nil {
		return nil
	}
	return *value
}

func ifSet[T any](value T, set bool) any {
	if !set {
		return nil
	}
	return value
}

// credit is a share that a spreadsheet shows as a percentage.
type credit float64
