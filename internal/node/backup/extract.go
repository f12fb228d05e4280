package backup

import (
	"errors"
	"slices"

	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

// Extract returns, as JSON Lines of indications, what a backup has in a span under some ids: for
// one direction, or for all if that is "". Known says whether it has anything of them at any time.
func Extract(path string, ids []string, direction string, span statemachine.Span) (lines []byte, known bool, err error) {
	s, err := store.Attach(path, store.Options{ReadOnly: true})
	if err != nil {
		return nil, false, err
	}
	err = s.View(func(v *store.View) {
		for index, series := range v.Names() {
			if slices.Contains(ids, series.Link) && (direction == "" || wire.Fold(direction) == wire.Fold(series.Direction)) {
				known = true
				lines = record.AppendLines(lines, series.Link, series.Direction, v.Runs(index, span).Evidence.Clip(span), v.Bins(index, span))
				lines = wire.AppendLevels(lines, series.Link, series.Direction, v.Levels(index, span))
			}
		}
	})
	return lines, known, errors.Join(err, s.Close())
}
