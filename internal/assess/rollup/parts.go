// Package rollup sums a fleet's figures: by group for a report, and for the overview of the whole network.
// Each link is first reduced to a Part. Parts survive JSON, so shards' parts are summed like one server's.
package rollup

import (
	"cmp"
	"maps"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/incident"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Parts are what an overview is made of.
type Parts struct {
	Window    model.Window `json:"window"`
	Selection string       `json:"selection,omitempty"`
	GroupBy   string       `json:"group_by,omitempty"`
	Version   string       `json:"version"`
	Simulated bool         `json:"simulated,omitempty"`
	Current   []*Part      `json:"current"`
	Previous  []*Part      `json:"previous"` // for the window a year earlier
}

// Part is one link or path over one window.
type Part struct {
	ID     string        `json:"id"`
	Kind   string        `json:"kind"`
	Total  model.Sum     `json:"total"`
	Groups []model.Group `json:"groups,omitempty"` // one for each value that it bore; "" stands for none
	Months []model.Month `json:"months,omitempty"`

	Verdict                  figure.Verdict `json:"verdict,omitempty"`
	VerdictWithoutExclusions figure.Verdict `json:"verdict_without_exclusions,omitempty"`
	SLAs                     []SLA          `json:"slas,omitempty"`
	// Exposures has the outages that can be in an incident with others.
	Exposures []incident.Exposure `json:"exposures,omitempty"`
}

// Reducer reduces links to parts over one window. It is safe for concurrent use.
type Reducer struct {
	Window model.Window
	// Labels and SLA limit each link to the time in which they select it, as in a report.
	Labels  map[string]string
	SLA     *sla.SLA
	GroupBy string // may be empty

	SharedRisk []string
	// LinkCauses and PathCauses ask for downtime by cause. Verdicts asks for verdicts and SLAs.
	LinkCauses, PathCauses, Months, Verdicts bool
}

// Reach returns the span for which a link must be loaded, if these SLAs ever select it.
func (r *Reducer) Reach(slas []*sla.SLA) statemachine.Span {
	if !r.Verdicts {
		return r.Window.Span()
	}
	plain := r.Window
	plain.Kind = model.KindSpan // a year's report also reads the year before, for its sliding windows
	return assess.NewAssessor(plain, assess.Options{}).Reach(slas)
}

// Reduce returns the part of a link or path.
func (r *Reducer) Reduce(s *assess.Subject) *Part {
	part := &Part{ID: s.Link.ID, Kind: model.KindLink}
	options := assess.Options{Labels: r.Labels, SLA: r.SLA, Periods: r.LinkCauses, Months: r.Months}
	if s.Link.Route != nil {
		part.Kind = model.KindPath
		options.Periods = r.PathCauses
	}
	assessor := assess.NewSummer(r.Window, options)
	scope, outages := assessor.Overall(s)
	part.Total = model.SumOf(scope)
	part.Months = scope.Months
	if r.Verdicts {
		var agreements []model.SLA
		part.Verdict, part.VerdictWithoutExclusions, agreements = assessor.Verdicts(s)
		for _, agreement := range agreements {
			part.SLAs = append(part.SLAs, slaOf(agreement))
		}
	}
	if part.Kind == model.KindLink && len(r.SharedRisk) > 0 {
		exposures := incident.Exposures(s.Link, outages, r.SharedRisk)
		part.Exposures = slices.DeleteFunc(exposures, func(e incident.Exposure) bool { return len(e.Risks) == 0 })
	}
	options.Months = false
	part.Groups = r.groups(s, part, options)
	return part
}

// groups counts a link once more for each value only if the label ever changed.
func (r *Reducer) groups(s *assess.Subject, part *Part, options assess.Options) (groups []model.Group) {
	if r.GroupBy == "" {
		return nil
	}
	values := map[string]bool{}
	for _, version := range s.Link.Versions() {
		values[version.Labels[r.GroupBy]] = true
	}
	for _, value := range slices.Sorted(maps.Keys(values)) {
		if selected, isSet := r.Labels[r.GroupBy]; isSet && selected != value {
			continue
		}
		options.Labels = map[string]string{r.GroupBy: value}
		maps.Copy(options.Labels, r.Labels)
		if !assess.Concerns(s.Link, r.Window.Span(), fleet.Selector{Labels: options.Labels}) {
			continue
		}
		group := model.Group{Value: value, Kind: part.Kind, Sum: part.Total}
		if len(values) > 1 {
			scope, _ := assess.NewSummer(r.Window, options).Overall(s)
			group.Sum = model.SumOf(scope)
		}
		group.IDs = []string{part.ID}
		groups = append(groups, group)
	}
	return groups
}

// Groups adds up the parts by value. Previous is nil unless the groups are to be compared with it.
func Groups(current, previous []*Part) []model.Group {
	return sum(current, previous, func(part *Part) []model.Group { return part.Groups })
}

func sum(current, previous []*Part, groupsOf func(*Part) []model.Group) []model.Group {
	var all []model.Group
	for _, part := range current {
		for _, group := range groupsOf(part) {
			if previous != nil {
				group.Previous = &model.Sum{}
			}
			all = append(all, group)
		}
	}
	for _, part := range previous {
		for _, group := range groupsOf(part) {
			all = append(all, model.Group{Value: group.Value, Kind: group.Kind, Previous: &group.Sum})
		}
	}
	return model.SumGroups(all)
}

// maxChosenValues is the most values that a label may have to be chosen for an overview unasked.
const maxChosenValues = 12

// ChooseLabel picks the label to group links by, given each one's labels: region, or else the one
// that most of them have, with at least two values and not many. It is empty if none serves.
func ChooseLabel(links []map[string]string) string {
	values := map[string]map[string]bool{}
	bearers := map[string]int{}
	for _, labels := range links {
		for name, value := range labels {
			if values[name] == nil {
				values[name] = map[string]bool{}
			}
			values[name][value] = true
			bearers[name]++
		}
	}
	if len(values["region"]) > 1 {
		return "region"
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(values)), func(name string) bool {
		return len(values[name]) < 2 || len(values[name]) > maxChosenValues || len(values[name]) == bearers[name]
	})
	if len(names) == 0 {
		return ""
	}
	return slices.MaxFunc(names, func(a, b string) int { return cmp.Compare(bearers[a], bearers[b]) })
}
