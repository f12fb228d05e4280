package times

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/grid"
)

// DateOrder says how to read a date such as 03/04/2025.
type DateOrder uint8

// The zero DateOrder leaves it to the file's other dates.
const (
	DayFirst DateOrder = 1 + iota
	MonthFirst
)

// shownDates is what the file's own dates have shown.
type shownDates struct {
	order    DateOrder
	line     int // where they showed it
	searched bool
}

var (
	numericDate = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d\d?)[-/.] ?(\d{1,4})\.?$`)
	leadingDate = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d\d?)[-/.] ?(\d{1,4})\b`) // the end of an interval may follow
	// These are formats in a column's name.
	yearFirstFormat  = regexp.MustCompile(`(?i)\b(?:yy|jj)[-/.]mm[-/.](?:dd|tt)`)
	dayFirstFormat   = regexp.MustCompile(`(?i)\b(?:dd?|tt|jj)[-/.]mm?[-/.][yja]`)
	monthFirstFormat = regexp.MustCompile(`(?i)\bmm?[-/.]dd?[-/.]y`)
	dateWords        = regexp.MustCompile(`(\d+)(?:st|nd|rd|th)?|[a-z]+|[^-/., ]`)
)

func (p *Parser) parseDate(column int, text string) (calendar.Date, error) {
	text = strings.Trim(text, " ,")
	part := numericDate.FindStringSubmatch(text)
	switch number := atoi(text); {
	case part != nil:
	case number >= FirstSerial && number < LastSerial:
		return calendar.Date(int64(number) + p.options.Epoch/secondsPerDay), nil
	case number > 0 && len(text) == len("20250301"):
		return newDate(text[:4], number/100%100, number%100)
	default:
		return namedDate(text)
	}
	if len(part[1]) == 4 || yearFirstFormat.MatchString(p.table.Columns[column]) && len(part[4]) <= 2 {
		return newDate(part[1], atoi(part[3]), atoi(part[4]))
	}
	day := atoi(part[1])
	month := atoi(part[3])
	if day != month {
		order, err := p.dateOrder(column, part)
		if err != nil {
			return 0, err
		}
		if order == MonthFirst {
			day, month = month, day
		}
	}
	return newDate(part[4], month, day)
}

// shownOrder returns the order that numericDate's groups leave no doubt of, or 0.
func shownOrder(part []string) DateOrder {
	if part == nil || len(part[1]) > 2 {
		return 0
	}
	switch first, second := atoi(part[1]), atoi(part[3]); {
	case first > 12 && first <= 31 && second <= 12:
		return DayFirst
	case second > 12 && second <= 31 && first <= 12:
		return MonthFirst
	case part[2] == ".": // no country writes the month first with points
		return DayFirst
	}
	return 0
}

// dateOrder settles the order by the option, else by the first date in the file that shows it.
func (p *Parser) dateOrder(column int, part []string) (DateOrder, error) {
	if p.options.DateOrder != 0 {
		return p.options.DateOrder, nil
	}
	name := p.table.Columns[column]
	if part[2] == "." && strings.Contains(monthFirstFormat.FindString(name), ".") {
		return MonthFirst, nil
	}
	dates := &p.dates
	if dates.order == 0 && !dates.searched {
		dates.searched = true
		above := make([]string, len(p.table.Columns)) // a date is mostly that of the row above
		p.table.LookAhead(func(ahead *grid.Row) bool {
			for other := range above {
				cell := ahead.Cell(other)
				head := cell[:min(len(cell), len("03/04"))]
				if other != column && !p.columns[other].holdsTimes || string(head) == above[other] {
					continue
				}
				date, _ := cutClock(grid.Plain(cell))
				found := leadingDate.FindStringSubmatch(strings.Trim(date, " ,"))
				if order := shownOrder(found); order != 0 {
					dates.order = order
					dates.line = ahead.Line
					return false
				} else if found != nil {
					above[other] = string(head)
				}
			}
			return true
		})
	}
	switch {
	case dates.order != 0:
	case dayFirstFormat.MatchString(name):
		dates.order = DayFirst
	case monthFirstFormat.MatchString(name):
		dates.order = MonthFirst
	default:
		return 0, fmt.Errorf("%w: no date in the file shows whether the day or the month comes first; %s", grid.ErrAmbiguous,
			p.table.Advise("say which with --date-order dmy or --date-order mdy", "write dates as YYYY-MM-DD"))
	}
	if shown := shownOrder(part); shown != 0 && shown != dates.order && part[2] != "." {
		return 0, fmt.Errorf("%w: it has day and month in another order than line %d; %s", grid.ErrAmbiguous, dates.line,
			p.table.Advise("name the right one with --date-order", "write dates as YYYY-MM-DD"))
	} else if shown != 0 {
		return shown, nil
	}
	return dates.order, nil
}

// DateOrder returns the order that the file's dates have shown so far, or 0.
func (p *Parser) DateOrder() DateOrder { return p.dates.order }

// DateColumns names the columns that hold times, so that a date in one can settle the order in another.
func (p *Parser) DateColumns(columns ...int) {
	for _, column := range columns {
		if column >= 0 {
			p.columns[column].holdsTimes = true
		}
	}
}

// namedDate reads a date with its month in English, such as 1-Mar-25 or Saturday, March 1st, 2025.
func namedDate(text string) (calendar.Date, error) {
	var numbers []string
	month := 0
	for _, word := range dateWords.FindAllStringSubmatch(text, -1) {
		abbreviates := func(name fmt.Stringer) bool {
			return len(word[0]) >= 3 && strings.HasPrefix(strings.ToLower(name.String()), word[0])
		}
		known := word[1] != "" || word[0] == "at"
		for i := range 12 {
			if month == 0 && abbreviates(time.Month(i+1)) {
				month, known = i+1, true
			}
			known = known || abbreviates(time.Weekday(i%7))
		}
		if !known {
			return 0, errNotTime
		}
		if word[1] != "" {
			numbers = append(numbers, word[1])
		}
	}
	if month != 0 && len(numbers) == 1 && len(numbers[0]) <= 2 {
		return 0, errors.New("has no year")
	}
	if month == 0 || len(numbers) != 2 {
		return 0, errNotTime
	}
	if len(numbers[0]) == 4 {
		return newDate(numbers[0], month, atoi(numbers[1]))
	}
	return newDate(numbers[1], month, atoi(numbers[0]))
}

// newDate takes a year of two digits as POSIX does: from 1969 to 2068.
func newDate(digits string, month, day int) (calendar.Date, error) {
	year := atoi(digits)
	switch {
	case len(digits) == 2 && year < 69:
		year += 2000
	case len(digits) == 2:
		year += 1900
	case len(digits) != 4:
		return 0, errNotTime
	}
	date := calendar.NewDate(year, time.Month(month), day)
	if y, m, d := date.UTC().Date(); y != year || int(m) != month || d != day {
		return 0, errors.New("is not a day of the calendar")
	}
	return date, nil
}
