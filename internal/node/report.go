package node

import (
	"context"
	"slices"
	"strings"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/version"
)

// A report holds at most this many days, and this many months, summed over its links.
const (
	maxLinkDays   = 500 * 366
	maxLinkMonths = 10_000 * 13
)

// Report assesses the links and paths that the query selects.
func (n *Node) Report(ctx context.Context, q Query) (*model.Report, error) {
	slas := n.Config().SLAs
	var agreement *sla.SLA
	if q.SLA != "" {
		agreement = sla.Named(q.SLA, slas)
		if agreement == nil {
			return nil, Errorf(NotFound, "no SLA has the name %q", q.SLA)
		}
		slas = []*sla.SLA{agreement}
	}
	links, err := n.selected(q, agreement)
	if err != nil {
		return nil, err
	}
	report := &model.Report{
		Window: q.Window, Selection: q.Selector.String(), Version: version.String(), Simulated: n.Config().Simulated,
		Links: []*model.Entry{}, Paths: []*model.Entry{},
	}
	options := assess.Options{
		Periods: q.Periods, Months: q.Months, Days: q.Days, Forecast: q.Forecast, Labels: q.Selector.Labels, SLA: agreement,
		WeatherLabel: n.Config().WeatherLabel, Fleet: n.Monitor,
	}
	first, last := q.Window.Dates()
	days := len(links) * int(last-first+1)
	if q.Months && days/29 > maxLinkMonths {
		options.Months = false
		report.Abridged = append(report.Abridged, "months")
	}
	if q.Days && days > maxLinkDays {
		options.Days = false
		report.Abridged = append(report.Abridged, "days")
	}
	assessor := assess.NewAssessor(q.Window, options)
	now := n.Now()
	reach := assessor.Reach(slas)
	for _, link := range links {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch subject, err := n.Monitor.Read(link.ID, now, reach); {
		case err != nil:
			return nil, unavailable(err)
		case subject == nil: // a reload has just removed it
		case subject.Link.Route == nil:
			report.Links = append(report.Links, assessor.Assess(subject))
		default:
			report.Paths = append(report.Paths, assessor.Assess(subject))
		}
	}
	if agreement != nil {
		report.Statement = model.NewStatement(agreement.Name, agreement.Summary(), report.Entries())
	}
	// What a report showed must be in any later backup, even after a crash. If the
	// disk fails, the health says so, and the report is still worth having.
	_ = n.Commit()
	return report, nil
}

// selected returns the links of a report, in order of id. One that was not in service
// in the window is there only if it was asked for by id.
func (n *Node) selected(q Query, agreement *sla.SLA) (links []*fleet.Link, err error) {
	if len(q.Selector.Links) == 0 {
		links = n.Monitor.Links()
	}
	for _, id := range q.Selector.Links {
		link := n.Monitor.Link(id)
		if link == nil {
			return nil, UnknownLink(id)
		}
		links = append(links, link)
	}
	if len(q.Selector.Links) > 0 {
		slices.SortFunc(links, func(a, b *fleet.Link) int { return strings.Compare(a.ID, b.ID) })
		links = slices.CompactFunc(links, func(a, b *fleet.Link) bool { return a.ID == b.ID })
	}
	window := q.Window.Span()
	selectors := []fleet.Selector{{Labels: q.Selector.Labels}}
	if agreement != nil {
		periods := agreement.Periods(window)
		if len(periods) == 0 {
			return nil, Errorf(NotFound, "the SLA %q has no period in this window", agreement.Name)
		}
		window = periods[0].Hull(periods[len(periods)-1].Span)
		selectors = append(selectors, agreement.Selector)
	}
	links = slices.DeleteFunc(links, func(link *fleet.Link) bool {
		if len(q.Selector.Links) > 0 && agreement == nil {
			return len(selectors[0].Spans(link, window)) == 0
		}
		return !assess.Concerns(link, window, selectors...)
	})
	switch {
	case len(links) > 0:
	case agreement != nil:
		return nil, Errorf(NotFound, "the SLA %q covers none of these links and paths in this window", agreement.Name)
	case !q.Selector.Empty():
		return nil, Errorf(NotFound, "no link or path matches %s in this window", q.Selector)
	}
	return links, nil
}
