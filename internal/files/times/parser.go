// Package times reads the dates, times and intervals in a table's cells, in local spellings and zones.
// Where a cell has two readings, such as 03/04/2025, the table's other rows decide. If they cannot, it is an error.
package times

import (
	"cmp"
	"time"

	"availmon/internal/files/grid"
)

// Table is what a Parser needs of the table whose times it reads.
type Table struct {
	Columns []string  // the header
	Titles  []string  // the rows above it, which may name a zone
	Row     *grid.Row // the current row
	// LookAhead shows visit the current row and those after it, until it returns false.
	LookAhead func(visit func(*grid.Row) bool)
	// Errorf places an error in a column of the current row.
	Errorf func(column int, format string, args ...any) error
	// Advise picks one of two pieces of advice: a flag to give, or an edit to make.
	Advise func(flag, edit string) string
}

// Options settle what a table leaves open.
type Options struct {
	// Zone is for times that name none. Nil is UTC.
	Zone *time.Location
	// ZoneGiven is set if Zone was asked for, and is not just a default.
	ZoneGiven bool
	// DateOrder is detected if unset.
	DateOrder DateOrder
	// Epoch is the Unix second from which a spreadsheet's dates count days.
	Epoch int64
}

// Parser reads the times in a table's current row.
type Parser struct {
	table     Table
	options   Options
	columns   []columnState
	dates     shownDates
	dashes    map[int]bool // by column, whether 09:45-10:00 is an interval
	titleZone *zone
	stated    string // the zone that a title states
	cellZones map[string]zone

	// These describe the time being read.
	joined     []byte
	zone       *time.Location
	readingEnd bool
}

// columnState is what a Parser has learned of one column.
type columnState struct {
	last       lastTime
	holdsTimes bool // the caller reads times from it
	headerRead bool
	zone       *zone // that its header names
}

// NewParser starts on a table whose header has been read.
func NewParser(table Table, options Options) *Parser {
	options.Zone = cmp.Or(options.Zone, time.UTC)
	p := &Parser{
		table:     table,
		options:   options,
		columns:   make([]columnState, len(table.Columns)),
		dashes:    map[int]bool{},
		cellZones: map[string]zone{},
	}
	for _, title := range table.Titles {
		p.readTitle(title)
	}
	return p
}
