package node

import (
	"context"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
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
	links, agreement, err := n.Select(q.Selection)
	if err != nil {
		return nil, err
	}
	slas := n.Config().SLAs
	if agreement != nil {
		slas = []*sla.SLA{agreement}
	}
	report := &model.Report{
		Window: q.Window, Selection: q.Selection.String(), Version: version.String(), Simulated: n.Config().Simulated,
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
