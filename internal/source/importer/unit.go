package importer

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
)

var (
	prefixedUnit = regexp.MustCompile(`^(?:([kKMGT])(i?) ?)?(?:((?i:bits?/s(?:ec)?)|b/s|bps)|((?i:bytes?/s(?:ec)?)|B/s|Bps))$`)
	multiplier   = regexp.MustCompile(`^(?:[kKMGB]|Mil|Bil|Tri)$`)
)

// isMultiplier says whether a unit is such as the M in 1M, which tools use for a million, 2^20, minutes and months.
func isMultiplier(unit string) bool { return multiplier.MatchString(unit) }

// measure returns what a unit measures, and its size among the units of that.
func measure(unit string) (kind string, size float64) {
	if part := prefixedUnit.FindStringSubmatch(unit); part != nil {
		size = math.Pow(map[string]float64{"": 1000, "i": 1024}[part[2]], float64(strings.Index(" KMGT", strings.ToUpper(part[1]))))
		if part[4] != "" {
			size *= 8
		}
		return "bit/s", size
	}
	unit = strings.ToLower(unit)
	if layout.TimeUnit(unit) != 0 {
		return "s", layout.TimeUnit(unit)
	}
	return unit, 1
}

// inLimitsUnit returns a cell's value as it is to be compared.
func (c *condition) inLimitsUnit(rows *table.Reader, column int, h *layout.Heading, found table.Quantity) (float64, error) {
	value, unit := found.Value, found.Unit
	switch {
	case rows.IsPercent(column) && (c.limit.Unit == "%" || c.limit.Value > 1):
		value = tidyFloat(value * 100)
	case rows.IsPercent(column):
		c.percentages = c.limit.Value != 0
	case isMultiplier(unit):
		return 0, rows.Errorf(column, "%.40q %w: %s is short for several things; export the values unformatted", rows.Cell(column), table.ErrAmbiguous, unit)
	case value == 0, c.limit.Unit == "" && (c.limit.Value == 0 || unit == ""):
	case c.limit.Unit == "":
		c.unit = cmp.Or(c.unit, unit)
		if !sameUnit(unit, c.unit) {
			return 0, rows.Errorf(column, "%s %w: the column has both %s and %s; give the unit, as in %s", c.text, table.ErrAmbiguous, c.unit, unit, layout.Quoted(c.text+c.unit))
		}
	default:
		kind, size := measure(cmp.Or(unit, h.Remark))
		if limitKind, limitSize := measure(c.limit.Unit); kind == limitKind {
			value = tidyFloat(value * size / limitSize)
		} else if unit != "" {
			return 0, rows.Errorf(column, "%.40q cannot be compared with %s", rows.Cell(column), c.limit.Unit)
		}
	}
	switch limit := c.limit.Value; {
	case found.Bound == '<' && (limit <= 0 && value > 0 || limit >= value):
		return math.Nextafter(value, math.Inf(-1)), nil
	case found.Bound == '>' && (limit <= value || unit == "%" && limit >= 100):
		return math.Nextafter(value, math.Inf(1)), nil
	case found.Bound != 0:
		return 0, rows.Errorf(column, "%.40q may lie on either side of %s", rows.Cell(column), c.text)
	}
	return value, nil
}

func sameUnit(a, b string) bool {
	if a == b {
		return true
	}
	kindA, sizeA := measure(a)
	kindB, sizeB := measure(b)
	return kindA == kindB && sizeA == sizeB
}

// tidyFloat undoes the error of a multiplication, so that 0.07 is 7 % exactly.
func tidyFloat(value float64) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 14, 64), 64)
	return value
}
