package node

import (
	"context"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/assess/parallel"
	"availmon/internal/config"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/version"
)

// A report holds at most this many days, and this many months, summed over its links.
const (
	maxLinkDays   = 500 * 366
	maxLinkMonths = 10_000 * 13
)

// An SLA's periods cannot be left out, so a report is refused that has more of them than both of these.
const (
	maxSLAPeriods        = 300_000
	maxSLAPeriodsPerLink = 25
)

// Report assesses the links and paths that the query selects.
func (n *Node) Report(ctx context.Context, q Query) (*model.Report, error) {
	cfg := n.Config()
	job := &reportJob{node: n, cfg: cfg, query: q, now: n.Now()}
	if err := job.selectLinks(); err != nil {
		return nil, err
	}
	if err := job.checkSize(); err != nil {
		return nil, err
	}
	report := &model.Report{
		Window: q.Window, Selection: q.String(), Version: version.String(), Simulated: cfg.Simulated,
		Links: []*model.Entry{}, Paths: []*model.Entry{},
	}
	report.Abridged = job.setOptions()
	entries, err := job.assessAll(ctx)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if entry.Route == "" {
			report.Links = append(report.Links, entry)
		} else {
			report.Paths = append(report.Paths, entry)
		}
	}
	report.Abridged = append(report.Abridged, job.allowance.shortenedLists()...)
	if q.GroupBy != "" {
		report.GroupBy = q.GroupBy
		if report.Groups, err = n.Groups(ctx, q.Selection, q.GroupBy, q.Compare); err != nil {
			return nil, err
		}
	}
	switch {
	case job.agreement != nil:
		report.Statement = model.NewStatement(job.agreement.Name, job.agreement.Summary(), entries)
	case q.AllSLAs && len(entries) == 0:
		return nil, noMatchf("none of these links and paths has an SLA's period that ends in this window")
	case q.AllSLAs:
		report.Statements = model.NewStatements(entries)
	}
	// What a report showed must be in any later backup, even after a crash. If the
	// disk fails, the health says so, and the report is still worth having.
	_ = n.Commit()
	return report, nil
}

// reportJob is one report in the making.
type reportJob struct {
	node  *Node
	cfg   *config.Config
	query Query
	now   int64

	links     []*fleet.Link
	agreement *sla.SLA   // the one that the query names, or nil
	slas      []*sla.SLA // those to report on

	options   assess.Options
	allowance *listAllowance
}

func (j *reportJob) selectLinks() (err error) {
	if j.query.AllSLAs {
		return j.selectForAllSLAs()
	}
	j.links, j.agreement, err = j.node.Select(j.query.Selection)
	j.slas = j.cfg.SLAs
	if j.agreement != nil {
		j.slas = []*sla.SLA{j.agreement}
	}
	return err
}

func (j *reportJob) checkSize() error {
	window := j.query.Window.Span()
	for _, agreement := range j.slas {
		periods := len(agreement.Periods(window))
		if periods <= maxSLAPeriodsPerLink {
			continue
		}
		covered := 0
		for _, link := range j.links {
			if agreement.Selector.Ever(link) {
				covered++
			}
		}
		if periods*covered > maxSLAPeriods {
			return Errorf(Invalid, "the SLA %q has %d periods in this window on each of %d links, and a report holds %d: select fewer links or a shorter window",
				agreement.Name, periods, covered, maxSLAPeriods)
		}
	}
	return nil
}

// setOptions returns the parts that were asked for and are left out, as too many.
func (j *reportJob) setOptions() (abridged []string) {
	q := j.query
	statement := q.AllSLAs || j.agreement != nil
	if q.ForPeople && statement && len(j.links) > 1 {
		q.Months = false
		q.Days = false
	}
	periods := 1
	for _, agreement := range j.slas {
		if statement {
			periods = max(periods, len(agreement.Periods(q.Window.Span())))
		}
	}
	j.allowance = newListAllowance(len(j.links), periods)
	j.options = assess.Options{
		Periods: q.Periods, Months: q.Months, Days: q.Days, Forecast: q.Forecast,
		Labels: q.Selector.Labels, SLA: j.agreement, Events: q.AllSLAs, MaxListed: j.allowance.each,
		WeatherLabel: j.cfg.WeatherLabel, SharedRisk: j.cfg.SharedRisk, Fleet: j.node.Monitor,
	}
	first, last := q.Window.Dates()
	days := len(j.links) * int(last-first+1)
	if q.Months && days/29 > maxLinkMonths {
		j.options.Months = false
		abridged = append(abridged, "months")
	}
	if q.Days && days > maxLinkDays {
		j.options.Days = false
		abridged = append(abridged, "days")
	}
	return abridged
}

// assessAll assesses the links on every core, and returns their entries in order.
func (j *reportJob) assessAll(ctx context.Context) ([]*model.Entry, error) {
	assessor := assess.NewAssessor(j.query.Window, j.options)
	reach := assessor.Reach(j.slas)
	entries := make([]*model.Entry, len(j.links))
	err := parallel.Each(ctx, len(j.links), func(index int) error {
		defer j.allowance.pass(index)
		return j.node.visit(j.links[index].ID, j.now, reach, func(subject *assess.Subject) (err error) {
			entries[index], err = j.assess(index, assessor, subject)
			return err
		})
	})
	return slices.DeleteFunc(entries, func(e *model.Entry) bool { return e == nil }), err
}

// assess returns nil for a link that turns out to have no place in the report.
func (j *reportJob) assess(index int, assessor *assess.Assessor, subject *assess.Subject) (*model.Entry, error) {
	entry := assessor.Assess(subject)
	if limit := j.allowance.raise(index, unlistedIn(entry)); limit > j.options.MaxListed {
		options := j.options
		options.MaxListed = limit
		entry = assess.NewAssessor(j.query.Window, options).Assess(subject)
	}
	j.allowance.pass(index)
	if j.query.AllSLAs && !j.keepDuePeriods(entry) {
		return nil, nil
	}
	j.allowance.noteShortened(unlistedIn(entry))
	j.markRisk(subject.Link, entry)
	j.nameCustomers(subject, entry)
	if j.query.Each == nil {
		return entry, nil
	}
	return entry, j.query.Each(entry)
}

// markRisk uses the threshold of the link's alerts, so that the report agrees with them.
func (j *reportJob) markRisk(link *fleet.Link, entry *model.Entry) {
	for _, scope := range entry.Scopes {
		if scope.Forecast != nil && scope.Decides && scope.Verdict != figure.Breached {
			scope.AtRisk = scope.Forecast.Probability >= j.cfg.Alerts.Policy(link.At(j.now)).RiskFire
		}
	}
}
