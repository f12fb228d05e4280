package live

import (
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// State fills in the status without figures, reusing its memory.
func (t Today) State(s *assess.Subject, status *Status) {
	judged := s.Link.At(t.Span().End - 1)
	if cap(status.Scopes) < 3 {
		status.Scopes = make([]ScopeStatus, 3)
	}
	*status = Status{Link: s.Link, Judged: judged, Now: s.Now, Retired: s.Link.Retired(s.Now), Scopes: status.Scopes[:s.ScopeCount()], SLAs: status.SLAs[:0]}
	if s.Excludes() {
		status.Excluded = len(s.Excluded(statemachine.Span{Start: s.Now, End: s.Now + 1})) > 0
	}
	for index := range status.Scopes {
		scope := &status.Scopes[index]
		*scope = ScopeStatus{Name: wire.Bidirectional, Decides: judged.Decides(index), Recent: scope.Recent[:0]}
		if index != assess.BothDirections {
			scope.Name = s.Link.Directions[index]
			scope.LastSeen, scope.Cadence = s.LastSeen(index)
		} else {
			ways := status.Scopes[:2]
			scope.LastSeen = min(ways[0].LastSeen, ways[1].LastSeen)
			scope.Cadence = min(ways[0].LastSeen+ways[0].Cadence, ways[1].LastSeen+ways[1].Cadence) - scope.LastSeen
			if len(ways[0].Recent)+len(ways[1].Recent) == 0 {
				continue
			}
		}
		if status.Retired {
			continue
		}
		// The bounds reach past the present, since the clock may have stepped back.
		scope.Recent = append(scope.Recent, s.Live(index, statemachine.Span{Start: s.Now - RecentSeconds, End: model.EveryWindow.End})...)
		if last := len(scope.Recent) - 1; last >= 0 && scope.Recent[last].End == statemachine.Open {
			scope.Down = true
			scope.Since = scope.Recent[last].Start
			status.downAt = s.Now
			describeOutage(s, status.Scopes, index)
		}
	}
	if last := len(status.Scopes) - 1; s.Link.InheritCaused && last >= 0 && status.Scopes[last].Down {
		status.Excluded = status.Excluded || s.DownByWork()
	}
	if s.Link.Route != nil && !status.Retired && !status.Whole().Down {
		status.LostLinks = s.LostProtection()
	}
}

// describeOutage fills in what a status says of a scope that is down. The directions come first.
func describeOutage(s *assess.Subject, scopes []ScopeStatus, index int) {
	scope := &scopes[index]
	if index == assess.BothDirections {
		scope.Recovering = true
		for _, way := range scopes[:2] {
			scope.LastSES = max(scope.LastSES, way.LastSES)
			scope.Recovering = scope.Recovering && (way.Recovering || !way.Down)
			scope.Members = append(scope.Members, way.Members...)
		}
	} else {
		own := s.Directions[index].Evidence
		scope.LastSES = own.SES.Hull().End
		for _, leaf := range s.DownMembers(index) {
			e := s.MemberEvidence(leaf, index)
			scope.LastSES = max(scope.LastSES, e.SES.Hull().End)
			scope.LastSeen = max(scope.LastSeen, e.Observed.Hull().End)
			scope.Members = append(scope.Members, leaf.Link)
		}
		scope.Recovering = scope.LastSES < scope.LastSeen && !s.Contested
	}
	slices.Sort(scope.Members)
	scope.Members = slices.Compact(scope.Members)
}
