package archive

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
)

// audience is the fleet, or the links with one value of the label.
type audience struct {
	selector fleet.Selector
	dir      string
	first    int64 // periods that ended by then are of no interest to it
}

// audiences start with their first evidence. One that has none starts with the
// daemon, so that a month of silence is reported too.
func (a *archive) audiences(settings config.Reports, now int64) (list []*audience) {
	byValue := map[string]*audience{}
	for _, link := range a.node.Monitor.Links() {
		subject, first := a.node.Monitor.Subject(link.ID, now), a.began
		if subject == nil {
			continue
		}
		for _, direction := range subject.Directions {
			if hull := direction.Evidence.Observed.Hull(); !hull.Empty() {
				first = min(first, hull.Start)
			}
		}
		for _, value := range []string{"", link.Labels[settings.PerLabel]} {
			if byValue[value] == nil {
				byValue[value] = newAudience(settings, value, first)
			}
			byValue[value].first = min(byValue[value].first, first)
		}
	}
	for _, value := range slices.Sorted(maps.Keys(byValue)) {
		list = append(list, byValue[value])
	}
	return list
}

func newAudience(settings config.Reports, value string, first int64) *audience {
	if value == "" {
		return &audience{dir: settings.Dir, first: first}
	}
	selector := fleet.Selector{Labels: map[string]string{settings.PerLabel: value}}
	return &audience{selector, filepath.Join(settings.Dir, folderName(settings.PerLabel, value)), first}
}

// folderName is safe on any file system. A value that had to be changed gets a
// mark of its own, so that "A/B" and "a b" never share a folder.
func folderName(label, value string) string {
	name := cmp.Or(report.Slug(label), "label") + "-" + report.Slug(value)
	if report.Slug(value) == value {
		return name
	}
	sum := sha256.Sum256([]byte(value))
	return fmt.Sprintf("%s.%x", name, sum[:4])
}

// closedWindows returns the months and years that ended after first and by the midnight that begins closed, oldest first.
func closedWindows(cfg *config.Config, first int64, closed calendar.Date, now int64) (windows []assess.Window) {
	keep := func(w assess.Window, err error) {
		if err == nil && slices.Contains(cfg.Reports.Periods, w.Kind) { // an error is a date beyond those that can be reported
			windows = append(windows, w)
		}
	}
	year, month, _ := max(calendar.DateOf(first, cfg.Zone), cfg.Reports.FirstDate()).UTC().Date()
	for ; calendar.NewDate(year, month+1, 1) <= closed; month++ {
		keep(assess.CalendarMonth(year, month, cfg.Zone, now))
		if month == time.December {
			keep(assess.CalendarYear(year, cfg.Zone, now))
			year, month = year+1, 0
		}
	}
	return windows
}
