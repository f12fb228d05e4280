package assess

import (
	"strconv"
	"strings"

	"availmon/internal/assess/model"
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
			if a.valueOf(before, "route") == a.valueOf(after, "route") {
				continue
			}
		}
		change := model.Change{From: a.time(after.From), Reason: stated.Reason, Keys: []model.ChangedKey{}}
		for _, key := range stated.Keys {
			change.Keys = append(change.Keys, model.ChangedKey{Key: key, Before: a.valueOf(before, key), After: a.valueOf(after, key)})
		}
		list = append(list, change)
	}
	return list
}

// valueOf puts the value of a config key in words.
func (a *Assessor) valueOf(link *fleet.Link, key string) string {
	instant := func(second int64) string {
		if second == 0 {
			return ""
		}
		return strings.TrimSuffix(a.time(second).Format("2006-01-02 15:04:05"), ":00")
	}
	switch {
	case key == "name":
		return link.Name
	case key == "labels":
		return fleet.Selector{Labels: link.Labels}.String()
	case key == "objective" && link.Objective != nil:
		return link.Objective.Source
	case key == "route" && link.Route != nil:
		return link.Route.String()
	case key == "plan" && link.Plan != nil:
		return "a design with AR " + strconv.FormatFloat(link.Plan.AR, 'g', 8, 64)
	case key == "min_coverage":
		return strconv.FormatFloat(float64(link.MinCoverage)/1e9, 'f', -1, 64)
	case key == "ses_share":
		return strconv.FormatFloat(float64(link.SESShare)/1e6, 'f', -1, 64)
	case key == "in_service_from":
		return instant(link.InServiceFrom)
	case key == "in_service_until":
		return instant(link.InServiceUntil)
	case key == "inherit_exclusions":
		return strconv.FormatBool(link.InheritExclusions)
	case key == "outages_from_bins" && link.FewestOutages:
		return fewestOutages
	}
	return ""
}
