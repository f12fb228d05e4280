package importer

import (
	"slices"

	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// cleanRow is a subject's last row whose bins counted nothing, and what it meant.
// Most rows of a file of bins are that row over again, but for the time.
type cleanRow struct {
	stencil table.Stencil
	offset  int64    // from the row's time to its bins' start
	pieces  [2]piece // for each of the subject's series
}

// rowsRepeat says whether rows that differ only in their time have the same bins, and nothing else to keep.
func (r *binReader) rowsRepeat() bool {
	timeIsOneCell := max(r.At.Date, r.At.Half, r.At.Zone) < 0
	timeHasOtherUse := slices.Contains(r.where, r.At.Time) || slices.Contains([]int{r.link, r.device, r.direction, r.suspect, r.valid}, r.At.Time)
	lengthIsFixed := max(r.Length, r.End.Time, r.repeat) < 0 && r.Bins%secondsPerDay != 0 // a day's bin follows the wall clock
	return timeIsOneCell && !timeHasOtherUse && lengthIsFixed && !r.LinkColumns && !r.levels.any()
}

// countsNothing says whether the current row's bins are all there and all zero, with no value dropped or in doubt.
func (r *binReader) countsNothing(bins *[2]statemachine.Bin) bool {
	for i, own := range r.counts {
		if bins[i].UAS != 0 {
			return false
		}
		for _, column := range [...]int{own.uas, own.ses, own.es, own.bbe} {
			switch string(r.Rows.Cell(column)) {
			case "0", "0.0", "-1", "":
			default:
				return false
			}
		}
	}
	return true
}

// rememberClean keeps the current row for takeCleanRows, if it is a clean one.
func (r *binReader) rememberClean(s *subject, bins *[2]statemachine.Bin) {
	if r.unusualTime || len(s.series) > len(bins) || !r.countsNothing(bins) {
		return
	}
	if s.clean == nil {
		s.clean = &cleanRow{}
	}
	r.Rows.CutStencil(&s.clean.stencil, r.At.Time)
	s.clean.offset = bins[0].Start - s.previous
	for i := range s.series {
		s.clean.pieces[i] = packBin(&bins[min(i, len(r.counts)-1)], r.source(s, i))
	}
}

// takeCleanRows is the fast path. It takes the next rows for as long as each is its subject's clean row.
func (r *binReader) takeCleanRows() {
	file := int32(r.summary.Files) // a clean row may be from an earlier one
	for s := r.last.next; s != nil && s.clean != nil; s = s.next {
		clean := s.clean
		at, ok := r.Rows.PeekStencil(&clean.stencil)
		start := at + clean.offset
		end := start + r.Bins
		if !ok || start < wire.Earliest || end > r.latest {
			return
		}
		r.Rows.SkipStencil(&clean.stencil)
		r.summary.Rows++
		r.last = s
		s.previous = at
		for i, series := range s.series {
			next := &clean.pieces[i]
			next.start = start
			next.end = end
			next.from.file = file
			r.sorter.addPackedBin(series, next)
		}
	}
}
