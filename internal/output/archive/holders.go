package archive

import (
	"cmp"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// A plain edit of a label applies to all time, and would hand a link's past, with its notes and
// tickets, to another customer. So the archive remembers whose each link's time was. A dated
// change, or reports.relabelled, is the operator's word that it is another's.

// holding says in which folder a link belongs from a second on. It is empty for none.
type holding struct {
	From   int64  `json:"from,omitempty"`
	Folder string `json:"folder,omitempty"`
}

func compact(list []holding) []holding {
	return slices.CompactFunc(list, func(a, b holding) bool { return a.Folder == b.Folder })
}

func holdingsOf(link *fleet.Link, label string) (list []holding) {
	for _, v := range link.Versions() {
		list = append(list, holding{v.From, folderName(label, v.Labels[label])})
	}
	return compact(list)
}

// disputed returns the part of the issued time that the config gives, with no date, to another than had it.
func disputed(was, now []holding, issued statemachine.Span) statemachine.Spans {
	if len(now) > 1 {
		if was[0].Folder == now[0].Folder { // only dates have moved
			return nil
		}
		issued.End = min(issued.End, now[1].From)
	}
	var spans []statemachine.Span
	for i, h := range was {
		span := statemachine.Span{Start: h.From, End: issued.End}
		if i+1 < len(was) {
			span.End = was[i+1].From
		}
		if h.Folder != now[0].Folder {
			spans = append(spans, span.Clip(issued))
		}
	}
	return statemachine.Normalize(spans)
}

// splice returns the holdings that were before a second, and those that are from it on.
func splice(was, now []holding, second int64) []holding {
	list := slices.DeleteFunc(slices.Clone(was), func(h holding) bool { return h.From >= second })
	for i, h := range now {
		if i+1 == len(now) || now[i+1].From > second {
			list = append(list, holding{max(h.From, second), h.Folder})
		}
	}
	return compact(list)
}

// followLabels brings the holders up to date, and finds the time that is to be held back.
func (l *look) followLabels(traces []*trace) error {
	label, m := l.cfg.Reports.PerLabel, &l.memory
	if label == "" {
		return nil
	}
	before := maps.Clone(m.Holders)
	if m.Label != label || m.Holders == nil {
		m.Label = label
		m.Holders = map[string][]holding{}
		before = nil
		if err := l.learnHolders(); err != nil {
			return err
		}
	}
	l.held = map[string]statemachine.Spans{}
	var waiting []string
	for _, t := range traces {
		id := t.link.ID
		value := t.link.Versions()[0].Labels[label]
		was := m.Holders[id]
		now := holdingsOf(t.link, label)
		for _, former := range t.link.FormerIDs() { // its past is the older, and comes with the id
			if older := m.Holders[former]; len(older) > 0 {
				was = older
				delete(m.Holders, former)
			}
		}
		if word, given := l.cfg.Reports.Relabelled[id]; len(was) > 0 && (!given || word != value) {
			l.held[id] = disputed(was, now, statemachine.Span{Start: t.since, End: m.Through})
		}
		if len(l.held[id]) > 0 {
			now = splice(was, now, m.Through)
			if value != "" {
				waiting = append(waiting, yamlfile.Quote(id)+": "+yamlfile.Quote(value))
			}
		}
		if t.link.Configured || len(was) > 0 {
			m.Holders[id] = now
		}
	}
	if len(waiting) > 0 && l.revise {
		l.node.Log.Warn("links have a label that they did not have when their past was issued, so that past is withheld from its new value. "+
			"If they changed hands, put the old label back and date the new one under changes. If the old one was wrong, add the key below to reports",
			"label", label, "links", len(waiting), "key", "relabelled: {"+strings.Join(waiting[:min(len(waiting), 500)], ", ")+"}")
	}
	if before != nil && maps.EqualFunc(before, m.Holders, slices.Equal) {
		return nil
	}
	return l.keep(memoryKey, m)
}

// noteIssued widens the issued time by an issue's period.
func (l *look) noteIssued(i *issue) error {
	m := &l.memory
	span := i.window.Span()
	if m.First != 0 && m.First <= span.Start && span.End <= m.Through {
		return nil
	}
	m.First = min(cmp.Or(m.First, span.Start), span.Start)
	m.Through = max(m.Through, span.End)
	return l.keep(memoryKey, m)
}

var calendarStem = regexp.MustCompile(`^availmon-(\d{4})(?:-(\d\d))?-\D`)

// learnHolders takes them from the newest report in each value's folder, where the store has none.
func (l *look) learnHolders() error {
	folders, err := os.ReadDir(l.cfg.Reports.Dir)
	if err != nil {
		return err
	}
	had := map[string][]string{} // by id, the folders
	for _, folder := range folders {
		if !folder.IsDir() || !strings.HasPrefix(folder.Name(), folderPrefix(l.memory.Label)) {
			continue
		}
		ids, end, err := l.newestIn(folder.Name())
		if err != nil {
			return err
		}
		for _, id := range ids {
			had[id] = append(had[id], folder.Name())
		}
		l.memory.Through = max(l.memory.Through, end)
	}
	for id, folders := range had {
		link := l.node.Monitor.Link(id)
		if link != nil && !slices.Contains(folders, holdingsOf(link, l.memory.Label)[0].Folder) {
			l.memory.Holders[link.ID] = []holding{{Folder: folders[0]}}
		}
	}
	return nil
}

// newestIn returns the ids in a folder's newest month or year, and the end of that period.
func (l *look) newestIn(folder string) (ids []string, end int64, err error) {
	stems, err := l.list(folder)
	newest := ""
	for _, stem := range slices.Sorted(maps.Keys(stems)) {
		if match := calendarStem.FindStringSubmatch(stem); match != nil && !strings.Contains(stem, "-sla-") {
			year, _ := strconv.Atoi(match[1])
			last, _ := strconv.Atoi(cmp.Or(match[2], "12"))
			if own := calendar.NewDate(year, time.Month(last+1), 1).Midnight(l.cfg.Zone); own > end {
				newest, end = stem, own
			}
		}
	}
	if newest == "" {
		return nil, 0, err
	}
	files, err := l.readBack(folder, newest, stems[newest].last(), stems[newest][stems[newest].last()])
	if files.whole != nil {
		files.parts = append(files.parts, report.Findings(files.whole.Report))
	}
	for _, finding := range slices.Concat(files.parts...) {
		ids = append(ids, finding.ID)
	}
	return slices.Compact(slices.Sorted(slices.Values(ids))), end, err
}
