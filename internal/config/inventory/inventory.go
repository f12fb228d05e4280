// Package inventory reads a table of links from CSV or XLSX: a row for each, and one for each dated change.
// Columns that it does not know become the links' labels.
package inventory

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"availmon/internal/files/table"
	"availmon/internal/terms/objective"
)

// Row is one link.
type Row struct {
	Line       int
	ID, Name   string
	Directions []string        // nil if not given
	Objective  *objective.Spec // nil if the row gives no more of one than a length
	Labels     map[string]string
	Plan       string
	// The link is in service from the one Unix second up to the other; 0 if not given.
	InServiceFrom, InServiceUntil int64
	SESShare                      float64 // of errored blocks; 0 if not given
	MinCoverage                   *float64
	OutagesFromBins               string

	FormerIDs []string
	Changes   []Change // oldest first
}

// maxFaults keeps a file that is wrong in every row from burying the first of its faults.
const maxFaults = 100

var idNames = []string{"id", "link_id", "link"}

// Read returns the file's links, or all of its faults. Times with no zone are in zone.
func Read(path string, zone *time.Location) ([]Row, error) {
	rows, err := readFile(path, zone, false)
	if errors.Is(err, errDated) {
		return readFile(path, zone, true)
	}
	return rows, err
}

// errDated stops the first reading at a further row for an id. In a file
// without one, the columns valid_from and reason are labels like any other.
var errDated = errors.New("the inventory has dated changes")

func readFile(path string, zone *time.Location, dated bool) ([]Row, error) {
	opened, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	known := slices.Concat(idNames, slices.Collect(maps.Keys(fields)), objective.Keys())
	file, err := table.Unpack(path, opened, table.Options{Known: known, Zone: zone})
	if err != nil {
		return nil, err
	}
	if file.IsJSON() {
		return nil, fmt.Errorf("%s: the file is JSON; an inventory is CSV, TSV or XLSX", path)
	}
	rows, err := file.Table()
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	r := &reader{Reader: rows, zone: zone, lines: map[string]int{}, dated: dated}
	if err := r.readHeader(); err != nil {
		return nil, err
	}
	return r.readAll(path)
}

type reader struct {
	*table.Reader
	zone    *time.Location
	columns []column
	id      int
	lines   map[string]int // where each id was first seen

	dated, mayBeDated bool
	edit              edit // of the row being read, if dated
}

// column says how to take a cell that is not empty into its row.
type column struct {
	index int
	take  func(r *reader, row *Row, column int) error
	key   string // a field's or an objective's; empty for a label
	label string
}

func (r *reader) readHeader() (err error) {
	if r.id, err = r.Find(idNames...); err != nil {
		return err
	} else if r.id < 0 {
		return r.Missing("id", "an inventory has the columns id,name,standard,portion,length_km and others")
	}
	var faults []error
	taken := map[int]bool{r.id: true}
	add := func(name string, take func(*reader, *Row, int) error) {
		index, err := r.Find(name)
		faults = append(faults, err)
		if index >= 0 {
			r.columns = append(r.columns, column{index: index, take: take, key: name})
			taken[index] = true
			if name == "in_service_from" || name == "in_service_until" || name == "valid_from" {
				r.DateColumns(index)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		add(name, fields[name])
	}
	for _, key := range objective.Keys() {
		add(key, objectiveField(key))
	}
	if r.dated {
		add("valid_from", (*reader).takeValidFrom)
		add("reason", (*reader).takeReason)
	} else {
		index, _ := r.Find("valid_from") // two of them are refused as labels
		r.mayBeDated = index >= 0
	}
	if err := errors.Join(faults...); err != nil {
		return err
	}
	labels := map[string]string{}
	for index, header := range r.Columns {
		if taken[index] || header == "" {
			continue
		}
		name := labelName(header, index)
		if other, ok := labels[name]; ok {
			faults = append(faults, r.HeaderError(fmt.Errorf("the columns %q and %q would both be the label %s", other, header, name)))
		}
		labels[name] = header
		r.columns = append(r.columns, column{index: index, take: labelField(name), label: name})
	}
	slices.SortFunc(r.columns, func(a, b column) int { return a.index - b.index })
	return errors.Join(faults...)
}

func (r *reader) readAll(path string) ([]Row, error) {
	var rows []Row
	var edits []edit
	var faults []error
	count := 0
	add := func(found []error) {
		faults = append(faults, found[:min(len(found), maxFaults-len(faults))]...)
		count += len(found)
	}
	for r.Next() {
		row, found := r.readRow()
		if slices.Contains(found, errDated) {
			return nil, errDated
		}
		rows = append(rows, row)
		if r.dated {
			edits = append(edits, r.edit)
		}
		add(found)
	}
	if r.dated && count == 0 {
		var found []error
		rows, found = gather(path, rows, edits)
		add(found)
	}
	if count > len(faults) {
		faults = append(faults, fmt.Errorf("%s: and %d more faults", path, count-len(faults)))
	}
	if err := errors.Join(append(faults, r.Err())...); err != nil {
		return nil, err
	}
	return rows, nil
}

func (r *reader) readRow() (row Row, faults []error) {
	row.Line = r.Line()
	r.edit = edit{}
	if err := r.Fault(); err != nil {
		return row, []error{err}
	}
	if err := r.takeID(&row); err != nil {
		faults = append(faults, err)
	}
	for _, column := range r.columns {
		cell := r.Cell(column.index)
		switch {
		case len(cell) == 0:
		case r.dated && bytes.EqualFold(cell, []byte(clearing)):
			r.edit.cleared = append(r.edit.cleared, column)
		default:
			if err := column.take(r, &row, column.index); err != nil {
				faults = append(faults, err)
			}
		}
	}
	row.Objective = stated(row.Objective)
	if row.InServiceUntil != 0 && row.InServiceUntil <= row.InServiceFrom {
		faults = append(faults, r.Errorf(-1, "in_service_until is not after in_service_from"))
	}
	if key := table.Key(row.ID); row.Objective == nil && r.edit.from == 0 && (key == "total" || key == "totals" || key == "sum") {
		faults = append(faults, r.Errorf(r.id, "%q looks like a row of totals, not a link: remove it", row.ID))
	}
	return row, faults
}

// stated returns nil for a length alone: every link has one, with or without an objective.
func stated(spec *objective.Spec) *objective.Spec {
	if spec == nil {
		return nil
	}
	rest := *spec
	rest.LengthKm = ""
	if rest.IsZero() {
		return nil
	}
	return spec
}
