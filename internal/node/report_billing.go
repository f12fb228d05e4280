package node

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// selectForAllSLAs selects over the whole of the periods that are due: a quarter owes for a link that left in its first month.
func (j *reportJob) selectForAllSLAs() (err error) {
	selection := j.query.Selection
	for _, agreement := range j.cfg.SLAs {
		periods := slices.DeleteFunc(slices.Clone(agreement.Periods(j.query.Window.Span())), func(p sla.Period) bool {
			return !j.endsInWindow(agreement, p.End)
		})
		if agreement.Supplier != "" || len(periods) == 0 {
			continue
		}
		j.slas = append(j.slas, agreement)
		if start := time.Unix(periods[0].Start, 0); start.Before(selection.Window.From) {
			selection.Window.From = start
		}
	}
	j.links, _, err = j.node.Select(selection)
	j.links = slices.DeleteFunc(j.links, func(link *fleet.Link) bool {
		return !slices.ContainsFunc(j.slas, func(agreement *sla.SLA) bool { return agreement.Selector.Ever(link) })
	})
	return err
}

// endsInWindow compares dates, since a month in another zone overlaps two of ours and would be billed twice.
func (j *reportJob) endsInWindow(agreement *sla.SLA, end int64) bool {
	first, last := j.query.Window.Dates()
	lastDay := calendar.DateOf(end-1, agreement.Zone)
	return first <= lastDay && lastDay <= last
}

// keepDuePeriods leaves the entry the periods that a statement for all SLAs has, and reports whether there are any.
func (j *reportJob) keepDuePeriods(entry *model.Entry) bool {
	var due []model.SLA
	for _, item := range entry.SLAs {
		agreement := sla.Named(item.Name, j.slas)
		item.Periods = slices.DeleteFunc(item.Periods, func(p model.SLAPeriod) bool {
			return agreement == nil || !j.endsInWindow(agreement, p.To.Unix())
		})
		if len(item.Periods) > 0 {
			due = append(due, item)
		}
	}
	entry.SLAs = due
	return len(due) > 0
}

// nameCustomers says whose each period is. Where a link changed hands inside one,
// each customer's part is judged as that customer's own statement judges it.
func (j *reportJob) nameCustomers(subject *assess.Subject, entry *model.Entry) {
	for _, item := range entry.SLAs {
		agreement := sla.Named(item.Name, j.slas)
		if agreement == nil || agreement.Supplier != "" {
			continue
		}
		for i := range item.Periods {
			p := &item.Periods[i]
			customers := j.customersOf(subject.Link, agreement, statemachine.Span{Start: p.From.Unix(), End: p.To.Unix()})
			if len(customers) == 1 {
				p.Customer = j.customerName(customers[0])
				continue
			}
			for _, customer := range customers {
				p.ByCustomer = append(p.ByCustomer, j.customersPart(subject, agreement, p, customer)...)
			}
		}
	}
}

// customersOf returns the values of the customer label in the time that the report and the agreement cover, in order of time.
func (j *reportJob) customersOf(link *fleet.Link, agreement *sla.SLA, span statemachine.Span) (values []string) {
	label := j.cfg.Reports.CustomerLabel
	if len(link.Versions()) == 1 {
		return []string{link.Label(label)}
	}
	for version, part := range link.During(span) {
		value := version.Label(label)
		if !slices.Contains(values, value) && assess.Concerns(link, part, agreement.Selector, fleet.Selector{Labels: j.options.Labels}) {
			values = append(values, value)
		}
	}
	return values
}

func (j *reportJob) customerName(value string) string {
	return cmp.Or(j.cfg.Reports.Customers[value].Name, value)
}

func (j *reportJob) customersPart(subject *assess.Subject, agreement *sla.SLA, whole *model.SLAPeriod, customer string) (parts []model.SLAPeriod) {
	labels := map[string]string{j.cfg.Reports.CustomerLabel: customer}
	maps.Copy(labels, j.options.Labels)
	window := j.query.Window
	window.Kind = model.KindSpan
	window.From = whole.From
	window.To = whole.To
	entry := assess.NewAssessor(window, assess.Options{Labels: labels, SLA: agreement}).Assess(subject)
	parts = entry.PeriodsUnder(agreement.Name)
	for i := range parts {
		parts[i].Customer = j.customerName(customer)
	}
	return parts
}
