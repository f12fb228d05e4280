package assess

import (
	"slices"

	"availmon/internal/assess/model"
	"availmon/statemachine"
)

// Outage is an outage with the bounds that the evidence sets on it. For exact evidence they are its edges.
type Outage struct {
	model.Period
	Reach statemachine.Span // all the seconds that it may have struck
	Began statemachine.Span // those of them that may have been its first
}

// Outline is as much of an outage as decides which incident it is in, and how that ranks.
type Outline struct {
	Start       int64    `json:"start"`
	Reach       [2]int64 `json:"reach"`               // the edges of Outage.Reach
	Began       [2]int64 `json:"began"`               // and of Outage.Began
	Unavailable int64    `json:"unavailable_seconds"` // in the assessor's window
	CarriedOver bool     `json:"carried_over,omitempty"`
	Cause       string   `json:"cause,omitempty"`
}

// Outlines returns those of a scope's outages that reach into span, for which the subject must be loaded.
func (a *Assessor) Outlines(s Scope, span statemachine.Span) []Outline {
	return s.outlines(a.listWhole(s, span))
}

func (s Scope) outlines(all []listed) []Outline {
	outlines := make([]Outline, len(all))
	for i, outage := range all {
		began := s.possibleStarts(outage)
		outlines[i] = Outline{
			Start: outage.edges.Start, Reach: [2]int64{outage.reach.Start, outage.reach.End}, Began: [2]int64{began.Start, began.End},
			Unavailable: outage.seconds, CarriedOver: outage.carriedOver,
		}
		if cause, _ := s.cause(outage.reach); cause != nil {
			outlines[i].Cause = cause.Cause
		}
	}
	return outlines
}

// Outages describes those of a scope's outages in span whose reach is wanted.
func (a *Assessor) Outages(s Scope, span statemachine.Span, wanted func(reach statemachine.Span) bool) []Outage {
	return a.outages(s, slices.DeleteFunc(a.listWhole(s, span), func(outage listed) bool { return !wanted(outage.reach) }))
}

// listWhole lists the outages that reach into span with the same edges whatever span cuts them,
// and with their seconds in the assessor's window, which may be none.
func (a *Assessor) listWhole(s Scope, span statemachine.Span) []listed {
	whole := s.Outages(s.index, span).Hull()
	if s.binned {
		whole = whole.Hull(s.clustered().hulls.Overlapping(span).Hull())
	}
	whole.End = min(whole.End, max(s.Now, s.lastObserved())) // an outage that lasts has no end
	if whole.Empty() {
		return nil
	}
	window := a.window.Span()
	all := s.list(whole)
	for i, outage := range all {
		if outage.reach.Clip(window) != outage.reach {
			all[i].seconds = s.unavailableIn(outage.reach.Clip(whole), window)
			all[i].carriedOver = all[i].seconds > 0 && outage.edges.Start < window.Start
		}
	}
	return all
}

// PathOutages returns those of a path's outages in the window that overlap the given seconds.
// They have only their start, seconds and members, which spares the search for causes.
func (a *Assessor) PathOutages(s Scope, during statemachine.Spans) (outages []Outage) {
	for _, outage := range s.list(a.window.Span()) {
		if len(during.Overlapping(outage.reach)) > 0 {
			period := model.Period{Start: a.time(outage.edges.Start), Unavailable: outage.seconds, Members: s.culprits(outage.reach)}
			outages = append(outages, Outage{Period: period, Reach: outage.reach})
		}
	}
	return outages
}

// outages describes those listed as a report does, and adds their bounds.
func (a *Assessor) outages(s Scope, all []listed) []Outage {
	periods := make([]model.Period, len(all))
	for i, outage := range all {
		periods[i] = a.period(s, outage)
	}
	a.suggest(s.Subject, a.unexplainedOf(s, all, periods))
	outages := make([]Outage, len(all))
	for i, outage := range all {
		outages[i] = Outage{Period: periods[i], Reach: outage.reach, Began: s.possibleStarts(outage)}
	}
	return outages
}

// unavailableIn returns what a report on the window lists for the outage that has this reach.
func (s Scope) unavailableIn(reach, window statemachine.Span) (seconds int64) {
	if part := reach.Clip(window); !part.Empty() {
		for _, outage := range s.list(part) {
			seconds += outage.seconds
		}
	}
	return seconds
}

// possibleStarts returns the first second, or where bins leave it open, the first bin for as long as it has room for an outage.
func (s Scope) possibleStarts(outage listed) statemachine.Span {
	starts := statemachine.Span{Start: outage.edges.Start, End: outage.edges.Start + 1}
	if !outage.approximate {
		return starts
	}
	for _, bin := range s.Binned(s.index, outage.reach.Clip(model.EveryWindow)) {
		if bin.Start <= outage.edges.Start {
			starts = starts.Hull(statemachine.Span{Start: bin.Start, End: bin.End - min(bin.Least, stateSeconds) + 1})
		}
	}
	return starts.Clip(outage.reach)
}

// Overall returns the scope that groups and incidents go by: both directions together, or the only one.
func (s *Subject) Overall() Scope { return s.Counted().Scope(s.ScopeCount() - 1) }

// Reach returns all the seconds that the outages in span may have struck, in the scope with this index, whether or not
// they are excluded. It is empty if there is none.
func (s *Subject) Reach(index int, span statemachine.Span) statemachine.Span {
	reach := s.Outages(index, span).Hull()
	s.eachBinnedOutage(index, span, func(e episode) {
		if !e.hull().Clip(span).Empty() {
			reach = reach.Hull(e.hull())
		}
	})
	return reach
}

// Guessed reports whether span has exactly the edges that a report guesses for an outage from bins, in any scope.
func (s *Subject) Guessed(span statemachine.Span) (guessed bool) {
	for index := range s.ScopeCount() {
		s.eachBinnedOutage(index, span, func(e episode) { guessed = guessed || e.edges() == span })
	}
	return guessed
}

// eachBinnedOutage visits the episodes of the clusters that reach into span, whole and as if nothing were excluded.
func (s *Subject) eachBinnedOutage(index int, span statemachine.Span, visit func(episode)) {
	if !s.binned {
		return
	}
	scope := s.WithoutExclusions().Scope(index)
	whole := scope.clustered().hulls.Overlapping(span).Hull().Clip(model.EveryWindow)
	if !whole.Empty() {
		scope.eachEpisode(whole, func(_ *cut, e episode) { visit(e) })
	}
}

// MayBeDown reports whether an outage, or a bin with UAS, reaches into span in the scope with this index.
func (s *Subject) MayBeDown(index int, span statemachine.Span) bool {
	scope := Scope{Subject: s, index: index}
	return len(s.Outages(index, span)) > 0 || s.binned && slices.ContainsFunc(scope.directionIndices(), func(direction int) bool {
		return len(s.openSeconds(direction).Overlapping(span)) > 0
	})
}
