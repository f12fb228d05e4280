package assess

import (
	"availmon/internal/assess/model"
	"availmon/internal/terms/depend"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// changes lists the dated changes inside the window. One at the edge of hidden time is left out, since it tells of that time.
func (a *Assessor) changes(s *Subject) (list []model.Change) {
	versions := s.Link.Versions()
	window := a.window.Span()
	for i, after := range versions[1:] {
		before := versions[i]
		around := statemachine.Span{Start: after.From - 1, End: after.From + 1}
		if after.From < window.Start || after.From >= window.End || len(s.hiddenIn(around)) > 0 {
			continue
		}
		stated := after.Change
		if stated == nil { // a path inside this one may have been rerouted
			stated = (&fleet.Change{Keys: []string{"route"}})
			if depend.Words(before, "route", a.zone) == depend.Words(after, "route", a.zone) {
				continue
			}
		}
		change := model.Change{From: a.time(after.From), Reason: stated.Reason, Keys: []model.ChangedKey{}}
		for _, key := range stated.Keys {
			change.Keys = append(change.Keys, model.ChangedKey{Key: key, Before: depend.Words(before, key, a.zone), After: depend.Words(after, key, a.zone)})
		}
		list = append(list, change)
	}
	return list
}
