package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"availmon/internal/files/grid"
	"availmon/internal/files/workbook"
)

// marksSeen is the set of decimal marks that numbers have shown beyond doubt.
type marksSeen uint8

const (
	point marksSeen = 1 << iota
	comma
	searched // the rows ahead have been looked at
)

type decimalMarks struct {
	columns []marksSeen
	file    marksSeen
}

// marksAhead is how many rows are searched for a column's own decimal mark
// before the other columns or the delimiter decide it.
const marksAhead = 10_000

func numberPattern(decimal, group string) *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:[` + group + ` '’]\d{3})+)(?:[` + decimal + `]\d*)?|[` + decimal + `]\d+)(?:e[-+]?\d+)?$`)
}

var withPoint, withComma = numberPattern(".", ","), numberPattern(",", ".")

// possibleMarks returns the decimal marks with which the text is a number.
func possibleMarks(text string) (marks marksSeen) {
	if withPoint.MatchString(text) {
		marks |= point
	}
	if withComma.MatchString(text) {
		marks |= comma
	}
	return marks
}

// Number reads a finite number with either decimal mark, and any grouping of thousands.
func (r *Reader) Number(column int) (float64, error) {
	if value, mark, sure := simpleNumber(r.Cell(column)); sure && mark == 0 {
		return value, nil
	} else if mark != 0 && r.settledMark(column) == mark {
		return value, nil
	}
	return r.NumberIn(column, grid.Plain(r.Cell(column)))
}

// simpleNumber reads up to 15 digits with a sign and one decimal mark. Both
// operands of its division are exact, so the result is correctly rounded.
func simpleNumber(cell []byte) (value float64, mark marksSeen, ok bool) {
	negative := len(cell) > 0 && cell[0] == '-'
	if negative {
		cell = cell[1:]
	}
	if len(cell) == 0 || len(cell) > 15 {
		return 0, 0, false
	}
	digits := int64(0)
	scale := int64(1)
	for i, c := range cell {
		switch {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
			if mark != 0 {
				scale *= 10
			}
		case c == '.' && mark == 0 && i > 0:
			mark = point
		case c == ',' && mark == 0 && i > 0:
			mark = comma
		default:
			return 0, 0, false
		}
	}
	value = float64(digits) / float64(scale)
	if negative {
		value = -value
	}
	return value, mark, true
}

// NumberIn is Number for a part of the column's cell, such as what is left without its unit.
func (r *Reader) NumberIn(column int, text string) (float64, error) {
	text = grid.Plain([]byte(text))
	mark := possibleMarks(text)
	switch {
	case mark == 0:
		return 0, r.Errorf(column, "%.40q is not a number", r.Cell(column))
	case mark != point|comma:
		r.marks.columns[column] |= mark
		r.marks.file |= mark
	case strings.ContainsAny(text, ".,"):
		mark = r.decimalMark(column, strings.Contains(text, "."))
		if mark == 0 {
			whole := strings.NewReplacer(".", "", ",", "").Replace(text)
			return 0, r.Errorf(column, "%q %w: its mark may set off decimals or thousands; %s", text, ErrAmbiguous,
				r.advise("say which with --decimal point or --decimal comma", "write "+text+"0 or "+whole))
		}
	}
	value, err := strconv.ParseFloat(strings.Map(func(c rune) rune {
		switch {
		case c == '.' && mark == point, c == ',' && mark == comma:
			return '.'
		case strings.ContainsRune("., '’", c):
			return -1
		}
		return c
	}, text), 64)
	if err != nil {
		return 0, r.Errorf(column, "%.40q is too large", r.Cell(column))
	}
	return value, nil
}

// settledMark returns the column's decimal mark, if it has been given or shown.
func (r *Reader) settledMark(column int) marksSeen {
	switch r.options.Decimal {
	case '.':
		return point
	case ',':
		return comma
	}
	if marks := r.marks.columns[column] &^ searched; marks != point|comma {
		return marks
	}
	return 0
}

// decimalMark settles a number such as 1.234 by the other numbers in its column,
// else by those in the file, else by the delimiter. It returns 0 if nothing does.
func (r *Reader) decimalMark(column int, hasPoint bool) marksSeen {
	if r.delimiter == 0 && r.sheet == nil && hasPoint {
		return point // as in all JSON
	}
	mark := r.columnMark(column, hasPoint)
	switch {
	case r.sheet == nil:
	case hasPoint && mark != point && r.holds(&r.row, column)&workbook.HoldsNumber != 0:
		return point // as a workbook stores every real number
	case !hasPoint && mark == point && r.options.Decimal == 0:
		return 0 // stored numbers always have points, which say nothing of how text cells were typed
	}
	return mark
}

func (r *Reader) columnMark(column int, hasPoint bool) marksSeen {
	var usual marksSeen // countries with a decimal comma delimit with semicolons
	if hasPoint && r.delimiter != ';' {
		usual = point
	} else if !hasPoint && r.delimiter == ';' {
		usual = comma
	}
	own := &r.marks.columns[column]
	if *own == 0 && r.options.Decimal == 0 {
		rows := 0
		r.lookAhead(func(ahead *grid.Row) bool {
			for other := range min(len(ahead.Ends), len(r.Columns)) {
				if other != column && rows >= marksAhead {
					continue
				}
				text := grid.Plain(ahead.Cell(other))
				if other == column {
					if _, number, ok := CutUnit(text); ok {
						text = number
					}
				}
				if mark := possibleMarks(text); mark != point|comma {
					r.marks.file |= mark
					if other == column {
						*own |= mark
					}
				}
			}
			rows++
			return *own == 0 && (rows < marksAhead || usual == 0 && r.marks.file == 0)
		})
		if *own == 0 {
			*own = r.marks.file
			if *own == 0 || *own == point|comma {
				*own = usual
			}
		}
		*own |= searched
	}
	return r.settledMark(column)
}

// Count reads a whole number that is not negative.
func (r *Reader) Count(column int) (int64, error) {
	if cell := r.Cell(column); len(cell) == 1 && cell[0]-'0' <= 9 {
		return int64(cell[0] - '0'), nil
	}
	value, err := r.Number(column)
	if err == nil && (value < 0 || value != math.Trunc(value) || value > 1<<53) {
		err = r.Errorf(column, "%.40q is not a whole number from 0 up", r.Cell(column))
	}
	return int64(value), err
}

var withUnit = regexp.MustCompile(`^([<>]?) ?([-+\x{2212}]?[\d.,][\d.,'’\s\pZ]*?(?:[eE][-+]?\d+)?)[\s\pZ]*([%‰°\pL][%°\pL/ ]*\.?)?$`)

// Quantity is a number as a tool shows it, such as "-75 dBm" or "<1 ms".
type Quantity struct {
	Value float64
	Unit  string
	Bound byte // '<' or '>' if the true value lies on that side, else 0
}

// CutUnit takes a quantity's text apart, and leaves its number unread.
func CutUnit(text string) (q Quantity, number string, ok bool) {
	part := withUnit.FindStringSubmatch(text)
	if part == nil {
		return q, "", false
	}
	q.Unit = part[3]
	if part[1] != "" {
		q.Bound = part[1][0]
	}
	return q, part[2], true
}

// Quantity reads a number that may have a unit after it.
func (r *Reader) Quantity(column int) (q Quantity, err error) {
	cell := r.Cell(column)
	if len(cell) > 0 && (cell[len(cell)-1]-'0' > 9 || cell[0] == '<' || cell[0] == '>') {
		text, _ := grid.Decode(cell)
		if q, number, ok := CutUnit(text); ok {
			q.Value, err = r.NumberIn(column, number)
			return q, err
		}
	}
	q.Value, err = r.Number(column)
	return q, err
}
