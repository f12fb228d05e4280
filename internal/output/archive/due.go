package archive

import (
	"maps"
	"slices"
	"strings"

	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/version"
)

// leastEvidence is the seconds of a period that some link must have observed, or no report is due.
// It keeps out the dates that equipment sends before its clock is set.
const leastEvidence = 3600

// issue is the report on one period for one reader: the fleet, or the links with one value of a label.
type issue struct {
	*period
	audience      *audience
	value, folder string // empty for the fleet
	selector      fleet.Selector

	inputs  digest // of all that its findings depend on
	partial bool   // some link bore the label for a part of the period, which the digests of months do not tell
	enough  bool   // some link may have leastEvidence
	frozen  []*fleet.Link
}

const stemPrefix = "availmon-"

// stem is what the names of its files begin with.
func (i *issue) stem() string {
	return strings.TrimSuffix(stemPrefix+i.name+"-"+report.Slug(i.selector.String()), "-") + i.suffix
}

// issues returns an audience's issues on a period: those that its links call for, and those that were made.
func (l *look) issues(a *audience, p *period) []*issue {
	byValue := map[string]*issue{}
	issueFor := func(value string) *issue {
		if byValue[value] == nil {
			byValue[value] = newIssue(a, p, value)
		}
		return byValue[value]
	}
	for folder, entry := range l.ledgers[p.id()] {
		if (folder == "") == (a.label == "") && folder == folderName(a.label, entry.Value) {
			issueFor(entry.Value)
		}
	}
	var frozen []*fleet.Link
	for _, t := range a.covered(p) {
		if len(a.frozen[t.link.ID].Overlapping(p.reach)) > 0 {
			frozen = append(frozen, t.link)
		} else {
			l.addInputs(a, p, t, issueFor)
		}
	}
	var list []*issue
	for _, value := range slices.Sorted(maps.Keys(byValue)) {
		i := byValue[value]
		i.frozen = frozen
		for _, link := range frozen { // so that the operator's word is seen as a change
			i.inputs.addText(link.ID)
		}
		list = append(list, i)
	}
	return list
}

func newIssue(a *audience, p *period, value string) *issue {
	i := &issue{period: p, audience: a, value: value, folder: folderName(a.label, value)}
	if value != "" {
		i.selector.Labels = map[string]string{a.label: value}
	}
	i.inputs.addText(version.String()) // another may count otherwise
	i.inputs.add(p.reach.Start, p.reach.End)
	if i.void() {
		i.inputs.addText("void")
	}
	return i
}

// void reports whether a statement has nothing to state: its period is gone, or it would show a customer a claim on a supplier.
func (i *issue) void() bool {
	return i.withdrawn || i.value != "" && len(i.slas) > 0 && i.slas[0].Supplier != ""
}

// covered returns the links that a period may concern.
func (a *audience) covered(p *period) []*trace {
	switch {
	case p.withdrawn:
		return nil
	case len(p.slas) != 1:
		return a.traces
	}
	agreement := p.slas[0]
	if a.bySLA == nil {
		a.bySLA = map[*sla.SLA][]*trace{}
	}
	if _, known := a.bySLA[agreement]; !known {
		a.bySLA[agreement] = slices.DeleteFunc(slices.Clone(a.traces), func(t *trace) bool { return !agreement.Selector.Ever(t.link) })
	}
	return a.bySLA[agreement]
}

// addInputs adds a link's part in a period to each issue that has the link.
func (l *look) addInputs(a *audience, p *period, t *trace, issueFor func(value string) *issue) {
	sum := t.over(monthOf(p.reach.Start, l.cfg.Zone), monthOf(p.reach.End-1, l.cfg.Zone))
	if sum.observed == 0 {
		return
	}
	sum.addText(t.link.ID)
	if p.window.Judged() {
		sum.addTerms(t.link, p.reach)
	}
	add := func(i *issue) {
		i.inputs.add(int64(sum.digest))
		i.enough = i.enough || sum.observed >= leastEvidence
	}
	if a.label == "" {
		add(issueFor(""))
		return
	}
	for version, part := range t.link.During(p.reach) {
		if value := version.Labels[a.label]; value != "" {
			i := issueFor(value)
			add(i)
			i.inputs.add(version.From) // a report also has the periods of SLAs that began before it
			i.partial = i.partial || part != p.reach
		}
	}
}

// isDue reports whether an issue that has not been made is to be made now.
func (l *look) isDue(i *issue) bool {
	switch {
	case !i.wanted || i.void() || !i.audience.current || !i.enough || !l.closed(i.period):
		return false
	case i.suffix == "":
		return true
	case i.value == "":
		return i.suffix != allSLAsSuffix
	}
	// A customer's month keeps the form in which it was begun, or an outage would be credited twice.
	form, begun := l.statementForms[billedMonth(i.folder, i.period)]
	if !begun {
		form = l.cfg.Reports.PerCustomer()
	}
	return form == (i.suffix == allSLAsSuffix)
}

type folderMonth struct{ folder, month string }

func billedMonth(folder string, p *period) folderMonth {
	return folderMonth{folder, p.last.UTC().Format("2006-01")}
}

// findStatementForms notes, for each customer's month that has a statement, whether that is one for all SLAs.
func (l *look) findStatementForms(periods []*period) {
	l.statementForms = map[folderMonth]bool{}
	if !slices.ContainsFunc(periods, func(p *period) bool { return p.suffix == allSLAsSuffix }) {
		return
	}
	for _, p := range periods {
		for folder, entry := range l.ledgers[p.id()] {
			if p.suffix != "" && entry.Revision > 0 {
				l.statementForms[billedMonth(folder, p)] = p.suffix == allSLAsSuffix
			}
		}
	}
}
