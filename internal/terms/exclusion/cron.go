package exclusion

import (
	"errors"
	"fmt"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/robfig/cron/v3"

	"availmon/internal/calendar"
)

const (
	// cronStar is the bit by which the cron parser marks a field written as "*".
	cronStar = 1 << 63
	// lastOfMonth stands for L: among the days of the month, and among a weekday's turns in it.
	lastOfMonth = 0
)

var weekdays = []string{"SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"}

// expression is five cron fields. The library reads all but L and #, which it does not know.
type expression struct {
	cron.SpecSchedule
	turns   [7]uint64 // by weekday, a bit for each of its turns in the month
	stepped string    // the weekday field, if it has a step
}

func parseCron(text string) (*expression, error) {
	if strings.Contains(text, "TZ=") {
		return nil, errors.New("give the time zone as timezone")
	}
	e := &expression{}
	fields := strings.Fields(text)
	var lastDay, noDays, noWeekdays bool
	if len(fields) == 5 {
		fields[2], noDays = without(fields[2], func(term string) bool {
			lastDay = lastDay || term == "L"
			return term == "L"
		})
		fields[4], noWeekdays = without(fields[4], e.takeTurn)
		if strings.ContainsAny(fields[4], "#Ll") {
			return nil, fmt.Errorf("in %q, a weekday's turn in the month is written as TUE#2, from #1 to #5, or as TUE#L for the last", text)
		}
		if strings.Contains(fields[4], "/") {
			e.stepped = fields[4]
		}
		fields[4] = overTheWeekend(fields[4])
	}
	parsed, err := cron.ParseStandard(strings.Join(fields, " "))
	if err != nil {
		return nil, fmt.Errorf(`%q is not five fields such as "0 4 * * SUN": %w`, text, err)
	}
	spec, ok := parsed.(*cron.SpecSchedule)
	if !ok {
		return nil, errors.New("@every names no time of day")
	}
	e.SpecSchedule = *spec
	if noDays {
		e.Dom = 0
	}
	if noWeekdays {
		e.Dow = 0
	}
	if lastDay {
		e.Dom |= 1 << lastOfMonth
	}
	return e, nil
}

// without removes from a field the terms that take accepts. If none is left, it returns a placeholder for the parser.
func without(field string, take func(upperCase string) bool) (rest string, none bool) {
	terms := slices.DeleteFunc(strings.Split(field, ","), func(term string) bool { return take(strings.ToUpper(term)) })
	if len(terms) == 0 {
		return "1", true
	}
	return strings.Join(terms, ","), false
}

var turn = regexp.MustCompile(`^([0-7]|` + strings.Join(weekdays, "|") + `)(?:#([1-5])|#?L)$`)

// takeTurn reads TUE#2, and TUE#L or TUEL, with the weekday as a name or a number.
func (e *expression) takeTurn(term string) bool {
	match := turn.FindStringSubmatch(term)
	if match == nil {
		return false
	}
	n := lastOfMonth
	if match[2] != "" {
		n = int(match[2][0] - '0')
	}
	e.turns[weekdayNumber(match[1])%7] |= 1 << n
	return true
}

// weekdayNumber reads a name or a number, where both 0 and 7 are Sunday. It gives -1 for anything else.
func weekdayNumber(text string) int {
	if number, err := strconv.Atoi(text); err == nil && 0 <= number && number <= 7 {
		return number
	}
	return slices.Index(weekdays, strings.ToUpper(text))
}

// overTheWeekend rewrites what the parser does not know: the weekday 7, and a range that runs past Saturday, such as SAT-SUN.
func overTheWeekend(field string) string {
	terms := strings.Split(field, ",")
	for i, term := range terms {
		from, to, isRange := strings.Cut(term, "-")
		if !isRange {
			to = from
		}
		first := weekdayNumber(from)
		last := weekdayNumber(to)
		switch {
		case first < 0 || last < 0:
		case first == 7:
			terms[i] = fmt.Sprintf("0-%d", last%7)
		case last == 7 || last < first:
			terms[i] = fmt.Sprintf("%d-6,0-%d", first, last%7)
		}
	}
	return strings.Join(terms, ",")
}

func has(field uint64, value int) bool { return field>>value&1 == 1 }

// either reports whether both the day of the month and the weekday are restricted. As in cron, they are then alternatives.
func (e *expression) either() bool { return (e.Dom|e.Dow)&cronStar == 0 }

func (e *expression) fallsOn(date calendar.Date) bool {
	t := date.UTC()
	if !has(e.Month, int(t.Month())) {
		return false
	}
	day := t.Day()
	turns := e.turns[t.Weekday()]
	byDay := has(e.Dom, day) || has(e.Dom, lastOfMonth) && (date+1).UTC().Day() == 1
	byWeekday := has(e.Dow, int(t.Weekday())) || has(turns, (day+6)/7) || has(turns, lastOfMonth) && (date+7).UTC().Day() < day
	if e.either() {
		return byDay || byWeekday
	}
	return byDay && byWeekday
}

func (e *expression) warning() string {
	if e.stepped != "" {
		var days []string
		for number, name := range weekdays {
			if has(e.Dow, number) {
				days = append(days, name)
			}
		}
		return fmt.Sprintf("a step counts days within each week, so %s falls on %s of every week; "+
			"cron has no fortnights, but WED#1,WED#3 gives the first and third Wednesday of a month", e.stepped, strings.Join(days, ","))
	}
	if !e.either() {
		return ""
	}
	const meaning = `cron joins the day of the month and the weekday by "or", so this falls on every day that either names`
	n := (bits.TrailingZeros64(e.Dom) + 6) / 7
	weekday := weekdays[bits.TrailingZeros64(e.Dow)%7]
	switch {
	case bits.OnesCount64(e.Dow) != 1:
	case n > 0 && e.Dom == uint64(0x7f<<(7*n-6))&(1<<32-1): // the days of one turn
		return fmt.Sprintf("%s; for only the day that both name, write * as the day of the month and %s#%d as the weekday", meaning, weekday, n)
	case e.Dom>>22 != 0 && e.Dom&(1<<22-2) == 0 && has(e.Dom, 31), e.Dom == 1<<lastOfMonth:
		return fmt.Sprintf("%s; for the last such weekday, write * as the day of the month and %s#L as the weekday", meaning, weekday)
	}
	return meaning + "; for a day such as the second Tuesday, write * as the day of the month and TUE#2 as the weekday"
}
