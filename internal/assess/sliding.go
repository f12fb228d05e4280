package assess

import (
	"cmp"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/statemachine"
)

// closedWindows sums up the 365-day windows that closed in a calendar year, over the scopes that decide.
type closedWindows struct {
	added            bool
	judged, breached [366]bool // by day of the year

	// The worst so far. Of equal ones it is the latest.
	rank  figure.Rank
	scope *Scope
	span  statemachine.Span
	date  calendar.Date
}

// addWindows adds those of one scope. It only ranks them; the worst is judged in full at the end.
func (a *Assessor) addWindows(c *closedWindows, s Scope) {
	c.added = true
	a.slide(s, func(w *slidingWindow) {
		link := s.Link.At(w.span.End - 1)
		if w.span.End > s.Now || !link.Decides(s.index) {
			return
		}
		counts := w.certain
		switch {
		case s.refiltered(w) || s.binned && s.before != nil:
			counts = new(s.windowCounts(w))
		case s.binned:
			counts = new(counts.Plus(s.addedDowntime(w.span)))
		}
		rank, judged := figure.RankWindow(link, counts)
		if !judged {
			return
		}
		day := w.date - a.first
		c.judged[day] = true
		c.breached[day] = c.breached[day] || rank.Severity > 0
		if c.scope == nil || cmp.Or(rank.Compare(c.rank), cmp.Compare(w.date, c.date)) > 0 {
			c.rank = rank
			c.scope = &s
			c.span = w.span
			c.date = w.date
		}
	})
}

func countTrue(flags []bool) (count int) {
	for _, flag := range flags {
		if flag {
			count++
		}
	}
	return count
}

// summary returns nil where no scope was added. Whole has the same windows without exclusions, if there are any.
func (c *closedWindows) summary(whole *closedWindows) *model.Sliding {
	if !c.added {
		return nil
	}
	summary := &model.Sliding{Closed: countTrue(c.judged[:]), Breached: countTrue(c.breached[:])}
	if breached := countTrue(whole.breached[:]); breached > summary.Breached {
		summary.BreachedWithoutExclusions = breached
	}
	if c.scope != nil {
		then := c.scope.At(c.span.End - 1)
		counts := c.scope.CountSpan(c.span)
		if then.Link.Objective != c.scope.Link.Objective {
			counts = then.Count(c.scope.index, c.span)
		}
		summary.Worst = closing(figure.Judge(then.Link, counts, 0), c.date)
		summary.WorstScope = then.Link.Scopes()[c.scope.index]
	}
	return summary
}
