package archive

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/output/report/revision"
)

var calendarStem = regexp.MustCompile(`^` + stemPrefix + `(\d{4}(?:-\d\d)?)-\D`)

// learnHolders takes them from the newest report in each value's folder, where the store has none.
func (l *look) learnHolders() error {
	m := &l.memory
	folders, err := os.ReadDir(l.cfg.Reports.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, folder := range folders {
		if !folder.IsDir() || !strings.HasPrefix(folder.Name(), folderPrefix(m.Label)) {
			continue
		}
		ids, end, err := l.newestIn(folder.Name())
		if err != nil {
			return err
		}
		for _, id := range ids {
			l.learnHolder(id, folder.Name(), end)
		}
		m.Through = max(m.Through, end)
	}
	return nil
}

// learnHolder notes that a folder had a link in a period that ended at a second. If the config does
// not say so, the holder that it names for that time is taken to have been edited, and the others to stand.
func (l *look) learnHolder(id, folder string, end int64) {
	m := &l.memory
	link := l.node.Monitor.Link(id)
	if link == nil {
		return
	}
	list := m.Holders[link.ID]
	if list == nil {
		list = holdingsOf(link, m.Label)
	}
	if begun := list.before(end); !begun.has(folder) {
		last := &begun[len(begun)-1]
		*last = holding{From: last.From, Folder: folder}
		m.Holders[link.ID] = list.compact()
	}
}

// newestIn returns the ids in a folder's newest month or year, and the end of that period.
func (l *look) newestIn(folder string) (ids []string, end int64, err error) {
	stems, err := l.list(folder)
	newest := ""
	for _, stem := range slices.Sorted(maps.Keys(stems)) {
		match := calendarStem.FindStringSubmatch(stem)
		if match == nil || strings.Contains(stem, "-sla-") {
			continue
		}
		if w, _ := l.windowOf(match[1]); w.Kind != "" && w.Span().End > end {
			newest = stem
			end = w.Span().End
		}
	}
	if newest == "" {
		return nil, 0, err
	}
	last := stems[newest].last()
	files, err := l.readBack(folder, newest, last, stems[newest][last])
	if files.whole != nil {
		files.parts = append(files.parts, revision.Findings(files.whole.Report))
		if value := strings.TrimPrefix(files.whole.Selection, l.memory.Label+"="); folderName(l.memory.Label, value) == folder {
			l.values[folder] = value
		}
	}
	for _, finding := range slices.Concat(files.parts...) {
		ids = append(ids, finding.ID)
	}
	return slices.Compact(slices.Sorted(slices.Values(ids))), end, err
}
