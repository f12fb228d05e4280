package assess

import (
	"slices"

	"availmon/internal/assess/model"
	"availmon/statemachine"
)

func (s *Subject) hasDisputes() bool {
	for _, e := range s.links {
		if e.undisputed != nil {
			return true
		}
	}
	return false
}

// hasReportedBins reports whether any bin was read, even one for which finer evidence speaks.
func (s *Subject) hasReportedBins(bounds statemachine.Span) bool {
	for _, e := range s.links {
		for i := range e.reported {
			if !e.reported[i].Span().Clip(bounds).Empty() {
				return true
			}
		}
	}
	return false
}

// disputedBins returns the seconds of the bins that finer evidence contradicts.
func (e *evidence) disputedBins() statemachine.Spans {
	spans := make([]statemachine.Span, len(e.Disputes))
	for i, dispute := range e.Disputes {
		spans[i] = dispute.Span
	}
	return statemachine.Normalize(spans)
}

// disputedIn returns how many of a span's unavailable seconds would go if finer evidence won
// every dispute. AddedByBins is what bins add to its certain ones.
func (s Scope) disputedIn(span statemachine.Span, addedByBins int64) int64 {
	c := s.clustered()
	if s.undisputed == nil || len(c.disputed.Overlapping(span)) == 0 {
		return 0
	}
	if c.undisputed == nil {
		c.undisputed = new(s.withEvidenceOf(s.undisputed).Scope(s.index))
	}
	return max(s.certain(span).Unavailable+addedByBins-c.undisputed.CountSpan(span).Unavailable, 0)
}

// restsOnDispute reports whether some of an outage's seconds are disputed.
func (s Scope) restsOnDispute(outage statemachine.Span) bool {
	return s.undisputed != nil && s.AddedByBins(outage).Disputed > 0
}

// disputes lists the bins behind a scope's disputed seconds, with what the two sources say.
func (a *Assessor) disputes(s Scope) (list []model.Dispute) {
	window := a.window.Span()
	listed := map[model.Dispute]bool{} // a change of route can cut a bin
	for _, direction := range s.directionIndices() {
		for version, part := range s.Link.During(window) {
			for _, leaf := range leavesOf(version) {
				for _, dispute := range s.member(leaf, direction).Disputes {
					if !s.restsOnDispute(dispute.Clip(part)) {
						continue
					}
					item := model.Dispute{
						Interval: a.interval(dispute.Span), Direction: s.Link.Directions[direction], Seconds: dispute.Seconds,
						BinSeconds: dispute.Span.Seconds(), BinUAS: dispute.UAS, Finer: dispute.Finer,
					}
					if version.Route != nil {
						item.Link = leaf.Link
					}
					if !listed[item] {
						list = append(list, item)
					}
					listed[item] = true
				}
			}
		}
	}
	slices.SortStableFunc(list, func(x, y model.Dispute) int { return x.From.Compare(y.From) })
	return list
}
