package workbook

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"availmon/internal/files/times"
)

const secondsPerDay = 86400

// style is the type that a number format gives a cell. A workbook has no other
// way to store that a number is a date, a length of time or a percentage.
type style struct {
	date, clock, percent bool
	digits               uint8 // to which an id such as 007 is padded
}

var (
	formatLiterals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[(?:[^hms\]][^\]]*|[hms]+[^hms\]][^\]]*)\]|general|e[-+]`)
	numberFormat   = regexp.MustCompile(`^[^hms]*[0#?]`)
)

func styleOf(code string) (s style) {
	code, _, _ = strings.Cut(formatLiterals.ReplaceAllString(strings.ToLower(code), ""), ";")
	if numberFormat.MatchString(code) { // a time has digits only after its seconds
		s.percent = strings.Contains(code, "%")
		if strings.Trim(code, "0") == "" {
			s.digits = uint8(min(len(code), 32))
		}
		return s
	}
	s.clock = strings.ContainsAny(code, "hs") || strings.Contains(code, "[m")
	s.date = strings.ContainsAny(code, "dy") || !s.clock && strings.Contains(code, "m")
	return s
}

// builtInStyle knows the formats that a workbook need not spell out (ECMA-376 part 1, 18.8.30).
func builtInStyle(id int) style {
	within := func(first, last int) bool { return first <= id && id <= last }
	return style{
		date:    within(14, 17) || id == 22 || within(27, 31) || within(34, 36) || within(50, 58) || within(71, 74) || id == 77 || id == 81,
		clock:   within(18, 22) || within(32, 33) || within(45, 47) || within(75, 80),
		percent: within(9, 10) || within(67, 68),
	}
}

func (b *Book) readStyles(name string) error {
	custom := map[string]style{}
	section := ""
	return b.eachElement(name, func(e *xml.StartElement) {
		switch id := attribute(e, "numFmtId"); e.Name.Local {
		case "numFmts", "cellStyleXfs", "cellXfs", "dxfs":
			section = e.Name.Local
		case "numFmt":
			if section == "numFmts" {
				custom[id] = styleOf(attribute(e, "formatCode"))
			}
		case "xf":
			if found, ok := custom[id]; section == "cellXfs" && ok {
				b.styles = append(b.styles, found)
			} else if section == "cellXfs" {
				b.styles = append(b.styles, builtInStyle(atoi(id)))
			}
		}
	})
}

func (b *Book) style(index string) style {
	i := 0
	if index != "" {
		i = atoi(index)
	}
	if i < 0 || i >= len(b.styles) {
		return style{}
	}
	return b.styles[i]
}

var binaryResidue = regexp.MustCompile(`^-?\d+\.\d*(0{6}|9{6})\d{1,3}([Ee]-\d+)?$`)

// appendNumber writes a stored number in full: a date in ISO form, and a time of day or a length of time as h:mm:ss.
func (s style) appendNumber(to, stored []byte, epoch int64) (_ []byte, holds byte) {
	number, err := strconv.ParseFloat(string(stored), 64)
	holds = HoldsNumber
	if s.percent {
		holds |= HoldsPercent
	}
	switch {
	case err != nil:
		return append(to, stored...), 0
	case (s.date || s.clock) && math.Abs(number) < times.LastSerial:
		seconds := int64(math.Round(math.Abs(number)*secondsPerDay*1e3)) / 1e3
		switch {
		case number < 0:
			return times.AppendClock(append(to, '-'), seconds), HoldsTime
		case number < times.FirstSerial:
			return times.AppendClock(to, seconds), HoldsTime
		case seconds%secondsPerDay == 0 && !s.clock:
			return time.Unix(epoch+seconds, 0).UTC().AppendFormat(to, time.DateOnly), HoldsTime
		}
		return time.Unix(epoch+seconds, 0).UTC().AppendFormat(to, time.DateTime), HoldsTime
	case len(stored) < int(s.digits) && number >= 0 && number == math.Trunc(number):
		return fmt.Appendf(to, "%0*.0f", int(s.digits), number), holds
	case len(stored) >= 16 && binaryResidue.Match(stored): // 0.9999 is stored as 0.99990000000000001
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 15, 64), 64)
		return strconv.AppendFloat(to, number, 'f', -1, 64), holds
	}
	return append(to, stored...), holds
}

// appendISO writes a cell that is stored in ISO 8601, as in Excel's Strict form. Excel works those out from a
// count of days, so 10:00 may be stored as 09:59:59.9999998. It is rounded to the millisecond, as a count is.
func appendISO(to []byte, stored string) []byte {
	stored = strings.TrimSuffix(strings.TrimPrefix(stored, "T"), "Z") // some writers add a Z, though a workbook has no zones
	const dayZero = "1899-12-30T"
	clock := strings.TrimPrefix(stored, dayZero)
	if at, err := time.Parse(time.TimeOnly, clock); err == nil {
		sinceMidnight := at.Sub(at.Truncate(24 * time.Hour)).Round(time.Millisecond)
		return times.AppendClock(to, int64(sinceMidnight/time.Second))
	}
	const layout = "2006-01-02T15:04:05"
	if at, err := time.Parse(layout, stored); err == nil {
		return at.Round(time.Millisecond).AppendFormat(to, layout)
	}
	return append(to, stored...)
}
