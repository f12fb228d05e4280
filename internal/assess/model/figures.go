package model

import (
	"availmon/internal/assess/figure"
	"availmon/internal/terms/sla"
)

// Figure returns that of one of the entry's scopes, by name.
func (e *Entry) Figure(scope string) figure.Figure {
	s := e.Scopes[scope]
	if s == nil {
		return figure.Figure{Verdict: figure.None}
	}
	f := s.Figure()
	if s.OI != nil {
		f.OutagesAllowed.Value, f.OutagesAllowed.Set = e.Objective.MaxOutages()
	}
	return f
}

// Leading names the scope that stands for the entry, and gives the entry's rank.
func (e *Entry) Leading() (scope string, rank figure.Rank) {
	names := e.ScopeNames()
	index, rank := figure.Leading(len(names), func(index int) (figure.Figure, bool) {
		s := e.Scopes[names[index]]
		return e.Figure(names[index]), s != nil && s.Decides
	})
	if index < 0 {
		return "", rank
	}
	return names[index], rank
}

// Figure returns the scope's figure. Entry.Figure also knows the outages allowed.
func (s *Scope) Figure() figure.Figure {
	f := figure.Of(s.Counts, s.Bounds, s.ToCome)
	f.Verdict = s.Verdict
	f.Budget = figure.LimitOf(s.Budget)
	return f
}

// Figure returns the month's figure.
func (m *Month) Figure() figure.Figure { return figure.Of(m.Counts, m.Bounds, m.ToCome) }

// Figure returns the day's figure.
func (d *Day) Figure() figure.Figure { return figure.Of(d.Counts, d.Bounds, 0) }

// Figure returns the figure of the 365 days. It has no unknown or excluded seconds.
func (c *Closing) Figure() figure.Figure {
	f := figure.Of(figure.Counts{Available: c.Available, Unavailable: c.Unavailable, Outages: c.OI}, c.Bounds, 0)
	f.Verdict = c.Verdict
	f.Budget = figure.LimitOf(c.Budget)
	return f
}

// Figure returns the period's figure under the agreement's terms.
func (p *SLAPeriod) Figure(terms sla.Summary) figure.Figure {
	f := figure.Of(p.Counts, p.Bounds, p.ToCome)
	f.Verdict = p.Verdict
	f.Budget = figure.LimitOf(p.Budget)
	f.OutagesAllowed = figure.LimitOf(terms.Outages)
	return f
}
