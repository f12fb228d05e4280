package reference

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/wire"
)

// Fleet is evidence by link id and then in the order of the link's directions.
type Fleet map[string][]Seconds

// Directions are the names that Runs uses: the default ones.
var Directions = []string{"forward", "reverse"}

// Runs returns the evidence, beginning at the Unix second origin, as indications of at most longest seconds.
func (f Fleet) Runs(origin int64, longest int) (runs []wire.Run) {
	for _, id := range slices.Sorted(maps.Keys(f)) {
		for i, seconds := range f[id] {
			seconds.Runs(longest, func(start, length int, ses bool) {
				runs = append(runs, wire.Run{Link: id, Direction: Directions[i], Start: origin + int64(start), Seconds: int64(length), SES: ses})
			})
		}
	}
	return runs
}

// Compare says where a report differs from the reference, for evidence that
// begins at origin and spans the report's window. Exclusions are offsets.
func (f Fleet) Compare(report *model.Report, origin int64, exclusions ...[2]int64) error {
	window := report.Window.Span()
	found := 0
	for _, entry := range report.Entries() {
		directions := f[entry.ID]
		if directions == nil {
			continue
		}
		found++
		if len(entry.Directions) != len(directions) {
			return fmt.Errorf("%s has the directions %v, want %d", entry.ID, entry.Directions, len(directions))
		}
		for i, name := range entry.ScopeNames() {
			seconds := directions
			if way := slices.Index(Directions, name); i < 2 && way >= 0 {
				seconds = directions[way : way+1]
			}
			s := entry.Scopes[name]
			got := Figures{s.Available, s.Unavailable, s.Unknown, s.Excluded, s.Suspect, s.Outages, nil}
			for _, p := range s.Periods {
				period := Period{p.Start.Unix() - origin, -1, p.Unavailable}
				if p.End != nil {
					period.End = p.End.Unix() - origin
				}
				got.Periods = append(got.Periods, period)
			}
			if want := Scope(seconds, window.Start-origin, window.End-origin, exclusions...); !reflect.DeepEqual(got, want) {
				return fmt.Errorf("%s %s:\n got %+v\nwant %+v", entry.ID, name, got, want)
			}
		}
	}
	if found != len(f) {
		return fmt.Errorf("the report has %d of the %d links", found, len(f))
	}
	return nil
}
