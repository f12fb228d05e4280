package exclusion

import (
	"errors"
	"fmt"
	"math/bits"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/robfig/cron/v3"

	"availmon/internal/calendar"
	"availmon/statemachine"
)

const (
	maxStartsPerDay = 48
	maxLength       = 366 * 86400
	// cronStar is the bit by which the cron parser marks a field written as "*".
	cronStar = 1 << 63
)

// schedule expands a cron expression. The library parses it, but its own
// stepping drops a start in the hour skipped in spring and doubles one in the
// hour repeated in autumn; here each day's start happens exactly once.
type schedule struct {
	fields *cron.SpecSchedule
	starts []int // seconds of the day
	length int64
	zone   *time.Location

	mu       sync.Mutex
	known    statemachine.Span
	expanded statemachine.Spans
}

func newSchedule(expression string, length int64, zone *time.Location) (*schedule, error) {
	if strings.Contains(expression, "TZ=") {
		return nil, errors.New("cron: give the time zone as timezone")
	}
	parsed, err := cron.ParseStandard(sundayAsZero(expression))
	if err != nil {
		return nil, fmt.Errorf(`cron: %q is not five fields such as "0 4 * * SUN": %w`, expression, err)
	}
	fields, ok := parsed.(*cron.SpecSchedule)
	if !ok {
		return nil, errors.New("cron: @every names no time of day")
	}
	if length < 1 || length > maxLength {
		return nil, errors.New("a recurring exclusion needs a duration from 1s to 366d")
	}
	if n := bits.OnesCount64(fields.Hour&^cronStar) * bits.OnesCount64(fields.Minute&^cronStar); n > maxStartsPerDay {
		return nil, fmt.Errorf("cron: %q starts %d times a day, and the limit is %d", expression, n, maxStartsPerDay)
	}
	s := &schedule{fields: fields, length: length, zone: zone}
	for minute := range 24 * 60 {
		if has(fields.Hour, minute/60) && has(fields.Minute, minute%60) {
			s.starts = append(s.starts, minute*60)
		}
	}
	for date := calendar.NewDate(2000, 1, 1); date < calendar.NewDate(2001, 1, 1); date++ { // a leap year
		if s.fallsOn(date) {
			return s, nil
		}
	}
	return nil, fmt.Errorf("cron: %q names a day that never comes", expression)
}

var endsWithSeven = regexp.MustCompile(`^(?:([0-6])-)?7$`)

// sundayAsZero rewrites the weekday 7, which cron takes for Sunday and the parser does not.
func sundayAsZero(expression string) string {
	fields := strings.Fields(expression)
	if len(fields) != 5 {
		return expression
	}
	days := strings.Split(fields[4], ",")
	for i, day := range days {
		if match := endsWithSeven.FindStringSubmatch(day); match != nil {
			days[i] = "0"
			if match[1] != "" {
				days[i] = match[1] + "-6,0"
			}
		}
	}
	return strings.Join(append(fields[:4], strings.Join(days, ",")), " ")
}

func has(field uint64, value int) bool { return field>>value&1 == 1 }

func (s *schedule) fallsOn(date calendar.Date) bool {
	t := date.UTC()
	byDay, byWeekday := has(s.fields.Dom, t.Day()), has(s.fields.Dow, int(t.Weekday()))
	if (s.fields.Dom|s.fields.Dow)&cronStar == 0 { // as in cron, two restrictions are alternatives
		return has(s.fields.Month, int(t.Month())) && (byDay || byWeekday)
	}
	return has(s.fields.Month, int(t.Month())) && byDay && byWeekday
}

func (s *schedule) spans(bounds statemachine.Span) statemachine.Spans {
	s.mu.Lock()
	defer s.mu.Unlock()
	if bounds.Clip(s.known) != bounds {
		const margin = 400 * 86400 // so that the next question is seldom outside
		s.known = s.known.Hull(statemachine.Span{Start: bounds.Start - margin, End: bounds.End + margin})
		var all []statemachine.Span
		last := calendar.DateOf(s.known.End, s.zone)
		for date := calendar.DateOf(s.known.Start-s.length, s.zone) - 1; date <= last; date++ {
			if !s.fallsOn(date) {
				continue
			}
			for _, second := range s.starts {
				start := date.At(second, s.zone)
				all = append(all, statemachine.Span{Start: start, End: start + s.length})
			}
		}
		s.expanded = statemachine.Normalize(all)
	}
	return s.expanded.Clip(bounds)
}
