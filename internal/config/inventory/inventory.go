// Package inventory reads a table of links or of paths from CSV or XLSX: a row for each, and one for each dated change.
// Columns that it does not know become the links' labels.
package inventory

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"availmon/internal/files/table"
	"availmon/internal/terms/money"
	"availmon/internal/terms/objective"
)

// Row is one link or path.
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
	Cells                         map[string]Cell // by the name of the column; nil if it has none of them

	FormerIDs []string
	Changes   []Change // oldest first
}

// maxFaults keeps a file that is wrong in every row from burying the first of its faults.
const maxFaults = 100

// circuitID is what NetBox calls a circuit's name. It is the id only where no other column is.
const circuitID = "circuit_id"

var (
	idNames     = []string{"id", "link_id", "link", circuitID}
	pathIDNames = []string{"id", "path_id", "path", circuitID, "circuit"}
	// linkFields are those of fields that a path does not have.
	linkFields = []string{"directions", "ses_share"}
)

// Options say how to read an inventory.
type Options struct {
	Zone    *time.Location // of times that name none
	Paths   bool           // its rows are paths, and it has a column route
	HideFee bool           // the column monthly_fee is not a label too
	// Currency may stand beside a fee, as a code or a sign. It is empty unless all SLAs agree on it.
	Currency money.Currency
}

func idColumns(paths bool) []string {
	if paths {
		return pathIDNames
	}
	return idNames
}

func fieldNames(paths bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(fields)), func(name string) bool { return paths && slices.Contains(linkFields, name) })
}

func textKeysOf(paths bool) []textKey {
	return slices.DeleteFunc(slices.Clone(textKeys), func(key textKey) bool { return paths && !key.paths || !paths && !key.links })
}

// knownColumns returns the names of the columns that set a key, but for the id.
func knownColumns(paths bool) []string {
	names := slices.Concat(fieldNames(paths), objective.Keys(), []string{"valid_from"})
	for _, key := range textKeysOf(paths) {
		names = append(names, key.headers...)
	}
	return names
}

// Read returns the file's rows and what is doubtful in it, or all of its faults.
func Read(path string, options Options) (rows []Row, warnings []string, err error) {
	r := &reader{options: options}
	rows, err = r.readFile(path)
	if errors.Is(err, errDated) {
		r = &reader{options: options, dated: true}
		rows, err = r.readFile(path)
	}
	if err == nil {
		r.warnOfRowNumbers(path, rows)
	}
	return rows, r.warnings, err
}

// errDated stops the first reading at a further row for an id. In a file
// without one, the columns valid_from and reason are labels like any other.
var errDated = errors.New("the inventory has dated changes")

func (r *reader) readFile(path string) ([]Row, error) {
	opened, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	known := slices.Concat(idColumns(r.options.Paths), knownColumns(r.options.Paths))
	file, err := table.Unpack(path, opened, table.Options{Known: known, Zone: r.options.Zone})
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
	r.Reader = rows
	r.lines = map[string]int{}
	r.currencyRemover = strings.NewReplacer(string(r.options.Currency), "", r.options.Currency.Symbol(), "")
	if err := r.readHeader(); err != nil {
		return nil, err
	}
	return r.readAll(path)
}

type reader struct {
	*table.Reader
	options         Options
	warnings        []string
	currencyRemover *strings.Replacer
	columns         []column
	id              int
	lines           map[string]int // where each id was first seen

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
	if r.id, err = r.Find(idColumns(r.options.Paths)...); err != nil {
		return err
	} else if r.id < 0 {
		return r.Missing("id", "an inventory has the columns id,name,standard,portion,length_km and others")
	}
	if route, _ := r.Find("route"); r.options.Paths && route < 0 {
		return r.Missing("route", "an inventory of paths has the columns id,route and others")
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
	for _, name := range fieldNames(r.options.Paths) {
		add(name, fields[name])
	}
	for _, key := range objective.Keys() {
		add(key, objectiveField(key))
	}
	for _, key := range textKeysOf(r.options.Paths) {
		index, err := r.Find(key.headers...)
		faults = append(faults, err)
		if index >= 0 {
			r.columns = append(r.columns, column{index: index, take: key.take, key: key.headers[0]})
			taken[index] = r.options.Paths || r.options.HideFee && key.key == "monthly_fee"
		}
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
		if why := r.nearMiss(header); why != "" {
			r.warnings = append(r.warnings, r.HeaderError(fmt.Errorf("the column %q is read as the label %s: %s", header, name, why)).Error())
		}
		r.columns = append(r.columns, column{index: index, take: labelField(name), label: name})
	}
	slices.SortStableFunc(r.columns, func(a, b column) int { return a.index - b.index })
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
	if key := table.Key(row.ID); row.Objective == nil && row.Cells["route"].Text == "" && r.edit.from == 0 && (key == "total" || key == "totals" || key == "sum") {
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
