package archive

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/version"
	"availmon/statemachine"
)

// leastEvidence is the seconds of a period that some link must have observed, or no report is due.
// It keeps out the dates that equipment sends before its clock is set.
const leastEvidence = 3600

// period is a month, a year, or a period of an agreement, that has ended.
type period struct {
	window model.Window
	sla    *sla.SLA // nil for a month or a year
	name   string   // of its window, in files' names
	suffix string   // names the agreement there
	traces []*trace // the links that it may concern
}

// periods yields those that the config calls for, from the first evidence or issue on: months and years, then the agreements'.
func (l *look) periods(traces []*trace) iter.Seq[*period] {
	zone := l.cfg.Zone
	first := cmp.Or(l.memory.First, l.now)
	for _, t := range traces {
		first = min(first, t.since)
	}
	first = max(first, l.cfg.Reports.FirstDate().Midnight(zone))
	return func(yield func(*period) bool) {
		// An error is a date beyond those that can be reported.
		plain := func(w model.Window, err error) bool {
			return err != nil || !slices.Contains(l.cfg.Reports.Periods, w.Kind) || yield(&period{window: w, name: report.PeriodName(w, nil), traces: traces})
		}
		for m := monthOf(first, zone); (m + 1).start(zone) <= l.now; m++ {
			year, within := m.date()
			if !plain(model.CalendarMonth(year, within, zone, l.now)) || within == time.December && !plain(model.CalendarYear(year, zone, l.now)) {
				return
			}
		}
		suffixes := slaSuffixes(l.cfg.SLAs)
		for _, agreement := range l.cfg.SLAs {
			var covered []*trace
			for _, t := range traces {
				if agreement.Selector.Ever(t.link) {
					covered = append(covered, t)
				}
			}
			for _, p := range agreement.Periods(statemachine.Span{Start: first, End: l.now}) {
				w, err := model.NewWindow(model.KindSpan, p.Start, p.End, zone, l.now)
				if err == nil && w.Ended && !yield(&period{w, agreement, report.PeriodName(w, agreement.Zone), suffixes[agreement], covered}) {
					return
				}
			}
		}
	}
}

// issue is the report on one period for one audience: the fleet, or the links with one value of the label.
type issue struct {
	*period
	value, folder string // empty for the fleet
	selector      fleet.Selector

	inputs   digest // of all that its findings depend on
	unsure   bool   // some link bore the label for a part of the period, which the digests of months do not tell
	enough   bool   // some link may have leastEvidence
	withheld []*fleet.Link
}

// stem is what the names of its files begin with.
func (i *issue) stem() string {
	return strings.TrimSuffix("availmon-"+i.name+"-"+report.Slug(i.selector.String()), "-") + i.suffix
}

// issues returns a period's issues: those that its links call for, and those that were made.
func (l *look) issues(p *period, ledger ledger) []*issue {
	label := l.cfg.Reports.PerLabel
	span := p.window.Span()
	byValue := map[string]*issue{}
	of := func(value string) *issue {
		if byValue[value] == nil {
			i := &issue{period: p, value: value, folder: folderName(label, value)}
			if value != "" {
				i.selector.Labels = map[string]string{label: value}
			}
			i.inputs.addText(version.String()) // another may count otherwise
			i.inputs.add(span.Start, span.End)
			byValue[value] = i
		}
		return byValue[value]
	}
	whole := of("")
	for folder, entry := range ledger {
		if folder == folderName(label, entry.Value) {
			of(entry.Value)
		}
	}
	var held []*fleet.Link
	first := monthOf(span.Start, l.cfg.Zone)
	last := monthOf(span.End-1, l.cfg.Zone)
	for _, t := range p.traces {
		disputed := len(l.held[t.link.ID].Overlapping(span)) > 0
		if disputed {
			held = append(held, t.link)
		}
		sum := t.over(first, last)
		if sum.observed == 0 {
			continue
		}
		sum.addText(t.link.ID)
		if p.window.Judged() {
			sum.addTerms(t.link, span)
		}
		count := func(i *issue) {
			i.inputs.add(int64(sum.digest))
			i.enough = i.enough || sum.observed >= leastEvidence
		}
		count(whole)
		if label == "" || disputed {
			continue
		}
		for v, part := range t.link.During(span) {
			if value := v.Labels[label]; value != "" {
				i := of(value)
				count(i)
				i.unsure = i.unsure || part != span
			}
		}
	}
	var list []*issue
	for _, value := range slices.Sorted(maps.Keys(byValue)) {
		i := byValue[value]
		list = append(list, i)
		if value != "" {
			i.withheld = held
			for _, link := range held { // so that the operator's word is seen as a change
				i.inputs.addText(link.ID)
			}
		}
	}
	return list
}

// folderName is safe on any file system, and empty for no value. A value that had to
// be changed gets a mark of its own, so that "A/B" and "a b" never share a folder.
func folderName(label, value string) string {
	switch slug := report.Slug(value); {
	case value == "":
		return ""
	case slug == value:
		return folderPrefix(label) + slug
	default:
		return folderPrefix(label) + slug + mark(value)
	}
}

func folderPrefix(label string) string { return cmp.Or(report.Slug(label), "label") + "-" }

func mark(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf(".%x", sum[:4])
}

var revisionSuffix = regexp.MustCompile(`-r([1-9]\d{0,5})$`)

// slaSuffixes names the agreements in files' names, with a mark where one could be taken for another, or for a revision.
func slaSuffixes(agreements []*sla.SLA) map[*sla.SLA]string {
	uses := map[string]int{}
	suffixes := map[*sla.SLA]string{}
	for _, a := range agreements {
		uses[report.Slug(a.Name)]++
	}
	for _, a := range agreements {
		slug := report.Slug(a.Name)
		suffixes[a] = "-sla-" + slug
		if uses[slug] > 1 && slug != a.Name || slug == "" || revisionSuffix.MatchString(suffixes[a]) {
			suffixes[a] += mark(a.Name)
		}
	}
	return suffixes
}
