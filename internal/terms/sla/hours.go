package sla

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"availmon/internal/terms/exclusion"
	"availmon/statemachine"
)

const (
	day  = 86400
	week = 7 * day
	// firstMonday is 1970-01-05.
	firstMonday = 4 * day

	maxHours = 1000
	// maxOverlaps is how many overlapping entries are named.
	maxOverlaps = 10
)

var dayNames = []string{"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"}

// Hours is a stretch of the wall clock on some days of each week.
type Hours struct {
	Days Days   `json:"days,omitempty" yaml:"days"`
	From string `json:"from,omitempty" yaml:"from"`
	To   string `json:"to,omitempty" yaml:"to"`
}

// Days are weekdays and ranges of them, such as mon-fri. None is all.
type Days []string

// UnmarshalText reads a list with commas between.
func (d *Days) UnmarshalText(text []byte) error {
	*d = Days{string(text)}
	return nil
}

// MarshalText writes what UnmarshalText reads.
func (d Days) MarshalText() ([]byte, error) { return []byte(strings.Join(d, ",")), nil }

// parse returns the days, counted from Monday, and the same in words.
func (d Days) parse() (days []int, words string, err error) {
	if len(d) == 0 {
		return []int{0, 1, 2, 3, 4, 5, 6}, "daily", nil
	}
	var ranges []string
	for item := range strings.SplitSeq(strings.Join(d, ","), ",") {
		from, to, isRange := strings.Cut(strings.ReplaceAll(item, "–", "-"), "-")
		if !isRange {
			to = from
		}
		first := weekday(from)
		last := weekday(to)
		if first < 0 || last < 0 {
			return nil, "", fmt.Errorf("%.40q is not a day or a range of days, such as sat or mon-fri", item)
		}
		for i := range (last-first+7)%7 + 1 {
			days = append(days, (first+i)%7)
		}
		ranges = append(ranges, dayNames[first][:3])
		if last != first {
			ranges[len(ranges)-1] += "-" + dayNames[last][:3]
		}
	}
	return days, strings.Join(ranges, ", "), nil
}

func weekday(name string) int {
	name = strings.ToLower(strings.TrimSpace(name))
	return slices.IndexFunc(dayNames, func(full string) bool { return len(name) >= 3 && strings.HasPrefix(strings.ToLower(full), name) })
}

// weekly returns the seconds of the week, counted from Monday's midnight, and the same in words.
func (h Hours) weekly() (statemachine.Spans, string, error) {
	if (h.From == "") != (h.To == "") {
		return nil, "", errors.New("give both from and to, or neither for the whole day")
	}
	days, words, err := h.Days.parse()
	if err != nil {
		return nil, "", fmt.Errorf("days: %w", err)
	}
	from, to := 0, day
	if h.From != "" {
		if from, err = exclusion.ParseClock(h.From); err != nil {
			return nil, "", fmt.Errorf("from: %w", err)
		}
		if to, err = exclusion.ParseClock(h.To); err != nil {
			return nil, "", fmt.Errorf("to: %w", err)
		}
		if from == day {
			return nil, "", errors.New("from: 24:00 is the end of a day; write 00:00")
		}
		words += " " + h.From + "-" + h.To
		if to <= from {
			to += day
		}
	}
	var spans []statemachine.Span
	for _, d := range days {
		start := int64(d*day + from)
		end := int64(d*day + to)
		spans = append(spans, statemachine.Span{Start: start, End: min(end, week)}, statemachine.Span{End: end - week}) // Sunday night runs into Monday
	}
	return statemachine.Normalize(spans), words, nil
}

// hours is when an agreement holds. A second is inside if the clocks show one of its times.
type hours struct {
	each  []statemachine.Spans // of the week, by entry
	words []string
	off   statemachine.Spans // of the week

	mu       sync.Mutex
	known    statemachine.Span
	expanded statemachine.Spans // the off hours in known, cached for all links
}

func newHours(entries []Hours) (*hours, error) {
	if len(entries) == 0 {
		return nil, nil
	}
	if len(entries) > maxHours {
		return nil, fmt.Errorf("hours has %d entries, and the limit is %d", len(entries), maxHours)
	}
	h := &hours{off: statemachine.Spans{{End: week}}}
	var faults []error
	for i, entry := range entries {
		spans, words, err := entry.weekly()
		if err != nil {
			faults = append(faults, fmt.Errorf("hours[%d]: %w", i, err))
		}
		h.each = append(h.each, spans)
		h.words = append(h.words, words)
		h.off = h.off.Subtract(spans)
	}
	return h, errors.Join(faults...)
}

// overlaps names the entries that share some time.
func (h *hours) overlaps() (doubts []string) {
	for i, spans := range h.each {
		for j, earlier := range h.each[:i] {
			if both := spans.Intersect(earlier); len(both) > 0 {
				at := time.Unix(firstMonday+both[0].Start, 0).UTC().Format("Monday at 15:04")
				doubts = append(doubts, fmt.Sprintf("the hours %s and %s overlap on %s; that time counts once", h.words[j], h.words[i], at))
			}
			if len(doubts) == maxOverlaps {
				return doubts
			}
		}
	}
	return doubts
}

// OffHours returns the seconds of bounds that lie outside the agreement's hours, or on one of its holidays.
func (s *SLA) OffHours(bounds statemachine.Span) statemachine.Spans {
	off := s.offEachWeek(bounds)
	if holidays := s.holidays.Clip(bounds); len(holidays) > 0 {
		return off.Union(holidays)
	}
	return off
}

func (s *SLA) offEachWeek(bounds statemachine.Span) statemachine.Spans {
	h := s.hours
	bounds = bounds.Clip(statemachine.Span{End: horizon})
	if h == nil || bounds.Empty() {
		return nil
	}
	h.mu.Lock()
	if bounds.Clip(h.known) != bounds {
		const margin = 400 * day // so that later calls seldom need a wider span
		h.known = h.known.Hull(statemachine.Span{Start: bounds.Start - margin, End: bounds.End + margin})
		h.expanded = h.expand(h.known, s.Zone)
	}
	expanded := h.expanded
	h.mu.Unlock()
	return expanded.Clip(bounds)
}

// expand lays the week over each stretch in which the zone keeps one offset.
func (h *hours) expand(bounds statemachine.Span, zone *time.Location) statemachine.Spans {
	var all []statemachine.Span
	for stretch := bounds; !stretch.Empty(); stretch = (statemachine.Span{Start: stretch.End, End: bounds.End}) {
		local := time.Unix(stretch.Start, 0).In(zone)
		_, offset := local.Zone()
		if _, end := local.ZoneBounds(); !end.IsZero() {
			// On the last day of a leap year beyond the zone's table, the end given may have passed.
			if end.Unix() <= stretch.Start {
				end = local.Add(time.Hour)
			}
			stretch.End = min(stretch.End, end.Unix())
		}
		origin := int64(firstMonday - offset)
		for monday := origin + ((stretch.Start-origin)/week-1)*week; monday < stretch.End; monday += week {
			for _, span := range h.off {
				if part := (statemachine.Span{Start: monday + span.Start, End: monday + span.End}).Clip(stretch); !part.Empty() {
					all = append(all, part)
				}
			}
		}
	}
	return statemachine.Normalize(all)
}

// HasOffHours reports whether the agreement has hours or holidays.
func (s *SLA) HasOffHours() bool { return s.hours != nil || len(s.holidays) > 0 }
