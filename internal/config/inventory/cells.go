package inventory

import (
	"errors"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/table"
)

// Cell is the value of a key that the config parses, such as a route or a fee.
type Cell struct {
	Text  string // as written
	Value string // the same; but a number has a decimal point, and no grouping or unit
	Fault string // why it has no Value
}

// textKey is a column whose cells go to the config as text, in Row.Cells.
type textKey struct {
	headers      []string // the first is its name in Row.Cells
	key          string   // the config's key that it sets
	links, paths bool     // which inventories have it
	read         func(r *reader, column int) (string, error)
}

// In an inventory of links these columns are labels as well, because they were only that in earlier releases.
var textKeys = []textKey{
	{[]string{"route"}, "route", false, true, (*reader).Text},
	{[]string{"inherit_exclusions"}, "inherit_exclusions", false, true, (*reader).inheritance},
	{[]string{"monthly_fee"}, "monthly_fee", true, true, (*reader).amount},
	{[]string{"allocation"}, "allocation", true, true, (*reader).plainText},
	{[]string{"blocks_per_second"}, "blocks_per_second", true, false, (*reader).decimal},
	{[]string{"design_level", "design_level_dbm"}, "design_level", true, false, (*reader).level},
	{[]string{"error_objective"}, "error_objective", true, false, (*reader).plainText},
	{[]string{"esr"}, "error_objective", true, false, (*reader).plainText},
	{[]string{"sesr"}, "error_objective", true, false, (*reader).plainText},
	{[]string{"bber"}, "error_objective", true, false, (*reader).plainText},
}

func (k textKey) take(r *reader, row *Row, column int) error {
	text, err := r.Text(column)
	if err != nil || r.Blank(column) {
		return err
	}
	cell := Cell{Text: text}
	cell.Value, err = k.read(r, column)
	if placed, ok := errors.AsType[*table.Error](err); ok {
		err = placed.Err // the config places it
	}
	if err != nil {
		cell = Cell{Text: text, Fault: err.Error()}
	}
	if row.Cells == nil {
		row.Cells = map[string]Cell{}
	}
	row.Cells[k.headers[0]] = cell
	return nil
}

func (r *reader) plainText(column int) (string, error) {
	text, err := r.Text(column)
	return norm.NFKC.String(text), err
}

func (r *reader) inheritance(column int) (string, error) {
	if inherits, err := r.Bool(column); err == nil {
		return strconv.FormatBool(inherits), nil
	}
	return r.plainText(column)
}

// shownDigits keeps the 15 digits that a spreadsheet shows, so that a computed 0.30000000000000004 is 0.3.
func shownDigits(value float64) string { return strconv.FormatFloat(value, 'g', 15, 64) }

func (r *reader) decimal(column int) (string, error) {
	value, err := r.Number(column)
	return shownDigits(value), err
}

func (r *reader) amount(column int) (string, error) {
	text, _ := r.Text(column) // take has read it already
	value, err := r.NumberIn(column, strings.TrimSpace(r.currencyRemover.Replace(text)))
	if err != nil && !errors.Is(err, table.ErrAmbiguous) {
		return "", r.Errorf(column, "%.40q is not an amount such as 3200.50; the currency goes on the SLA", r.Cell(column))
	}
	return shownDigits(value), err
}

func (r *reader) level(column int) (string, error) {
	level, err := r.Quantity(column)
	if err == nil && (level.Bound != 0 || level.Unit != "" && !strings.EqualFold(level.Unit, "dBm")) {
		err = r.Errorf(column, "%.40q is not a level in dBm", r.Cell(column))
	}
	return shownDigits(level.Value), err
}
