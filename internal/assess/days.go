package assess

import (
	"cmp"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

func (a *Assessor) months(s Scope) []model.Month {
	window := a.window.Span()
	edges := []int64{window.Start}
	months := []model.Month{}
	year, month, _ := a.first.UTC().Date()
	for ; edges[len(edges)-1] < window.End; month++ {
		months = append(months, model.Month{Month: calendar.NewDate(year, month, 1).UTC().Format("2006-01")})
		edges = append(edges, min(calendar.NewDate(year, month+1, 1).Midnight(a.zone), window.End))
	}
	for i, counts := range s.counts(edges) {
		months[i].Counts, months[i].Ratios = counts, counts.Ratios()
		months[i].ToCome = s.ToCome(statemachine.Span{Start: edges[i], End: edges[i+1]})
	}
	return months
}

// slide judges the 365-day window that ends with each day of the report. Out gets the days, unless it is nil.
func (a *Assessor) slide(s Scope, out *model.Scope, summarise bool, sliding *slider) {
	if summarise && sliding.closed == nil {
		sliding.closed = make(map[calendar.Date]bool, model.YearDays+1)
	}
	days := make([]figure.Counts, len(a.edges)-1) // certain counts only, since those alone add up
	s.TallyCertain(a.edges, days)
	var sum figure.Counts
	for _, counts := range days[:model.YearDays-1] {
		sum = sum.Plus(counts)
	}
	for i := model.YearDays - 1; i < len(days); i++ {
		span := statemachine.Span{Start: a.edges[i], End: a.edges[i+1]}
		date := a.first + calendar.Date(i+1-model.YearDays)
		sum = sum.Plus(days[i])
		var year figure.Judgement
		if span.Start <= s.Now {
			window := statemachine.Span{Start: a.edges[i+1-model.YearDays], End: span.End}
			then := s.Link.At(span.End - 1)
			counts := sum
			if then.Objective != s.Link.Objective && (s.Filters() || s.At(span.End-1).Filters()) {
				counts = s.At(span.End-1).Count(s.index, window)
			} else if s.binned {
				counts = counts.Plus(s.AddedByBins(window))
			}
			year = figure.Judge(then, counts, a.ahead(s, span))
		}
		sum = sum.Minus(days[i+1-model.YearDays])
		if summarise && span.End <= s.Now && year.Verdict != figure.None && s.Link.At(span.End-1).Decides(s.index) {
			sliding.take(s, date, year)
		}
		if out == nil || !a.options.Days {
			continue
		}
		day := model.Day{Date: date, Counts: days[i]}
		if inside := span.Clip(a.window.Span()); inside != span || s.binned {
			day.Counts = s.CountSpan(inside)
			day.Bounds = day.Ranges()
		}
		if span.Start <= s.Now {
			day.Year = closing(year, date)
		}
		out.Days = append(out.Days, day)
	}
}

func closing(y figure.Judgement, date calendar.Date) *model.Closing {
	c := &model.Closing{Date: date, Available: y.Available, Unavailable: y.Unavailable, OI: y.Counted(), Ratios: y.Ratios(), Verdict: y.Verdict}
	if y.HasBudget {
		c.Budget = new(y.Budget)
	}
	return c
}

// slider finds the worst of the windows that closed in a year. Of equal ones it keeps the latest.
type slider struct {
	closed map[calendar.Date]bool // true where a scope that decides was breached
	worst  figure.Judgement
	rank   figure.Rank
	date   calendar.Date
	scope  int
}

func (sl *slider) take(s Scope, date calendar.Date, year figure.Judgement) {
	rank := year.Figure().Rank().OfWindow()
	if len(sl.closed) == 0 || cmp.Or(rank.Compare(sl.rank), cmp.Compare(date, sl.date)) > 0 {
		sl.worst = year
		sl.rank = rank
		sl.date = date
		sl.scope = s.index
	}
	sl.closed[date] = sl.closed[date] || year.Verdict == figure.Breached
}

func (sl *slider) summary(link *fleet.Link) *model.Sliding {
	if sl.closed == nil {
		return nil
	}
	summary := &model.Sliding{Closed: len(sl.closed)}
	for _, breached := range sl.closed {
		if breached {
			summary.Breached++
		}
	}
	if summary.Closed > 0 {
		summary.Worst = closing(sl.worst, sl.date)
		summary.WorstScope = link.Scopes()[sl.scope]
	}
	return summary
}
