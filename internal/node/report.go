package node

import (
	"context"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/terms/fleet"
	"availmon/internal/version"
)

// A report holds at most this many days, and this many months, summed over its links.
const (
	maxLinkDays   = 500 * 366
	maxLinkMonths = 10_000 * 13
)

// Report assesses the links and paths that the query selects.
func (n *Node) Report(ctx context.Context, q Query) (*assess.Report, error) {
	links, err := n.selected(q.Selector)
	if err != nil {
		return nil, err
	}
	report := &assess.Report{
		Window: q.Window, Selection: q.Selector.String(), Version: version.String(), Simulated: n.Config().Simulated,
		Links: []*assess.Entry{}, Paths: []*assess.Entry{},
	}
	options := assess.Options{Periods: q.Periods, Months: q.Months, Days: q.Days, Forecast: q.Forecast}
	first, last := q.Window.Dates()
	days := len(links) * int(last-first+1)
	if q.Months && days/29 > maxLinkMonths {
		options.Months, report.Abridged = false, append(report.Abridged, "months")
	}
	if q.Days && days > maxLinkDays {
		options.Days, report.Abridged = false, append(report.Abridged, "days")
	}
	assessor, now := assess.NewAssessor(q.Window, options), n.Now()
	for _, link := range links {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch subject := n.Monitor.Subject(link.ID, now); {
		case subject == nil: // a reload has just removed it
		case subject.Link.Route == nil:
			report.Links = append(report.Links, assessor.Assess(subject))
		default:
			report.Paths = append(report.Paths, assessor.Assess(subject))
		}
	}
	// What a report showed must be in any later backup, even after a crash. If the
	// disk fails, the health says so, and the report is still worth having.
	_ = n.Commit()
	return report, nil
}

func (n *Node) selected(selector fleet.Selector) (links []*fleet.Link, err error) {
	if len(selector.Links) == 0 {
		links = n.Monitor.Links()
	}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(selector.Links))) {
		link := n.Monitor.Link(id)
		if link == nil {
			return nil, UnknownLink(id)
		}
		links = append(links, link)
	}
	links = slices.DeleteFunc(links, func(link *fleet.Link) bool { return !selector.MatchesLabels(link) })
	if len(links) == 0 && !selector.Empty() {
		return nil, Errorf(NotFound, "no link or path matches %s", selector)
	}
	return links, nil
}
