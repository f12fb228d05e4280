package sla

import (
	"fmt"
	"sort"
	"sync"
	"time"

	"availmon/internal/calendar"
	"availmon/statemachine"
)

var periodNames = map[int]string{1: "month", 3: "quarter", 12: "year"}

// horizon ends every agreement, so that bounds with no end have an answer. It is the year 2400.
const horizon = 13_569_465_600

// Period is one period of an agreement.
type Period struct {
	statemachine.Span
	Title string // such as "March 2025" or "2025-07-01 to 2026-06-30"
	Whole int64  // the seconds that it would have if `ends` did not cut it short
}

// periods caches an agreement's periods, from the first on, for all its links.
type periods struct {
	mu   sync.Mutex
	list []Period
}

// Span returns the seconds from the agreement's first day through its last.
func (s *SLA) Span() statemachine.Span {
	span := statemachine.Span{Start: s.Starts.Midnight(s.Zone), End: horizon}
	if s.ends != 0 {
		span.End = s.ends.Midnight(s.Zone)
	}
	return span
}

// Periods returns, whole and in order, the periods with a second in bounds. The result is not to be changed.
func (s *SLA) Periods(bounds statemachine.Span) []Period {
	if bounds.Empty() {
		return nil
	}
	s.periods.mu.Lock()
	defer s.periods.mu.Unlock()
	list := s.periods.list
	for len(list) == 0 || list[len(list)-1].End < min(bounds.End, horizon) {
		first := s.firstDay(len(list))
		if s.ends != 0 && first >= s.ends {
			break
		}
		list = append(list, s.period(first, s.firstDay(len(list)+1)))
	}
	s.periods.list = list
	from := sort.Search(len(list), func(i int) bool { return list[i].End > bounds.Start })
	to := sort.Search(len(list), func(i int) bool { return list[i].Start >= bounds.End })
	return list[from:to:to]
}

// firstDay counts each period from Starts and not from the one before: after
// 31 January and 28 February comes 31 March.
func (s *SLA) firstDay(period int) calendar.Date {
	year, month, day := s.Starts.UTC().Date()
	month += time.Month(period * s.Months)
	return min(calendar.NewDate(year, month, day), calendar.NewDate(year, month+1, 0))
}

// begins reports whether a period begins on the date.
func (s *SLA) begins(date calendar.Date) bool {
	from := s.Starts.UTC()
	to := date.UTC()
	return s.firstDay(((to.Year()-from.Year())*12+int(to.Month()-from.Month()))/s.Months) == date
}

func (s *SLA) period(first, next calendar.Date) Period {
	whole := next.Midnight(s.Zone) - first.Midnight(s.Zone)
	cut := s.ends != 0 && s.ends < next
	if cut {
		next = s.ends
	}
	p := Period{statemachine.Span{Start: first.Midnight(s.Zone), End: next.Midnight(s.Zone)}, fmt.Sprintf("%s to %s", first, next-1), whole}
	switch year, month, day := first.UTC().Date(); {
	case cut || day != 1 || int(month-1)%s.Months != 0:
	case s.Months == 1:
		p.Title = fmt.Sprintf("%s %d", month, year)
	case s.Months == 3:
		p.Title = fmt.Sprintf("Q%d %d", (month+2)/3, year)
	default:
		p.Title = fmt.Sprint(year)
	}
	return p
}
