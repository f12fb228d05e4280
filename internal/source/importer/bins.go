package importer

import (
	"cmp"
	"fmt"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// binReader reads rows that each count the unavailable seconds of a bin.
type binReader struct {
	*columns
	counts                 []counts // for each direction with its own columns, or else for all at once
	suspect, valid, repeat int
	repeats                bool // takeCleanRows may be used
}

// counts holds the columns of one direction. Any may be -1, but uas only in a file of levels.
type counts struct{ uas, ses, es, bbe int }

func (r *binReader) skip(error) error { return nil }

func (r *binReader) finish() error { return nil }

func (r *binReader) readRow() error {
	s, err := r.subject()
	if err != nil || r.passesOver(s) {
		return err
	}
	if r.linkColumns != nil {
		r.counts[0].uas = r.link
	}
	var bins [2]statemachine.Bin
	for i, own := range r.counts {
		var uasErr, sesErr error
		bins[i].UAS, uasErr = r.count(own.uas)
		bins[i].SES, sesErr = r.count(own.ses)
		if uasErr != nil || sesErr != nil {
			return cmp.Or(uasErr, sesErr)
		}
	}
	last := len(r.counts) - 1
	level := r.rowLevel()
	r.lacksReading = r.lacksReading || !r.levelsOnly && (bins[0].UAS == noValue || bins[last].UAS == noValue)
	if bins[0].UAS == noValue && bins[last].UAS == noValue {
		return r.takeLevelAlone(s, level)
	}
	var when statemachine.Bin
	if err := r.readBin(s, &when); err != nil {
		return err
	}
	for i, own := range r.counts {
		if err := r.completeBin(&bins[i], &when, own); err != nil {
			return err
		}
	}
	if s.series == nil {
		if err := r.admit(s); err != nil {
			return err
		}
		r.describeFirstRow(s, when.Span(), func() string { return describeBin(&bins[0]) + describeLevel(level) })
	}
	for i, series := range s.series {
		if bin := &bins[min(i, last)]; bin.UAS != noValue {
			r.sorter.addBin(series, r.source(s, i), bin)
		}
	}
	r.takeLevels(s, &when, level)
	if r.repeats {
		r.rememberClean(s, &bins)
		r.takeCleanRows()
	}
	return nil
}

// completeBin adds the row's span, ES and BBE to a bin that has only its UAS and SES.
func (r *binReader) completeBin(bin, when *statemachine.Bin, own counts) error {
	if max(bin.UAS, bin.SES) > when.Length {
		column := own.uas
		if bin.SES > bin.UAS {
			column = own.ses
		}
		return r.Rows.Errorf(column, "%s is more than the bin's %d seconds", r.Rows.Cell(column), when.Length)
	}
	uas, ses := bin.UAS, bin.SES
	*bin = *when
	bin.UAS = uas
	bin.SES = ses
	bin.ES = r.errorCount(own.es, when.Length)
	bin.BBE = r.errorCount(own.bbe, wire.MaxBBE)
	return nil
}

// errorCount reads ES or BBE. A bad value is dropped and counted, and its row stands.
func (r *binReader) errorCount(column int, most int64) statemachine.Counter {
	count, err := r.count(column)
	if err != nil || count > most {
		r.drop(column)
		return statemachine.Counter{}
	}
	return counterOf(count)
}

// takeLevelAlone takes a row that has no UAS. Beside a placeholder for that, its time and length may be nonsense too.
func (r *binReader) takeLevelAlone(s *subject, level wire.Level) error {
	if level == (wire.Level{}) {
		r.passTime(s)
		return nil
	}
	var when statemachine.Bin
	err := r.readBin(s, &when)
	if err == nil {
		err = r.admit(s)
	}
	if err == nil {
		r.describeFirstRow(s, when.Span(), func() string { return "no verdict" + describeLevel(level) })
		r.takeLevels(s, &when, level)
	} else if !r.levelsOnly {
		r.drop(max(r.levels.least, r.levels.most, r.levels.sent))
		return nil
	}
	return err
}

func (r *binReader) takeLevels(s *subject, when *statemachine.Bin, level wire.Level) {
	if !r.levels.any() {
		return
	}
	for _, series := range s.series {
		r.addBinLevels(series, when, level)
	}
	r.takeOwnSent(s, when.Span())
}

// passTime keeps --repeated-hour in-order in step through a row that says nothing.
func (r *binReader) passTime(s *subject) {
	if r.RepeatedHour == layout.InOrder {
		if at, err := r.time(s.previous); err == nil {
			s.previous = at.Unix
		}
	}
}

// noValue is what equipment gives for a count that it lacks.
const noValue = -1

func (r *binReader) count(column int) (int64, error) {
	if column < 0 {
		return noValue, nil
	}
	cell := r.Rows.Cell(column)
	if len(cell) == 1 && cell[0]-'0' <= 9 && r.placeholders == nil {
		return int64(cell[0] - '0'), nil
	}
	if r.Blank(column) {
		return noValue, nil
	}
	found, err := r.Rows.Quantity(column)
	switch count := int64(found.Value); {
	case err != nil:
		return 0, err
	case float64(count) != found.Value || count < noValue || found.Bound != 0,
		found.Unit != "" && layout.TimeUnit(strings.ToLower(found.Unit)) != 1 || r.Rows.IsPercent(column):
		return 0, r.Rows.Errorf(column, "%.40q is not a whole number of seconds from 0 up, or -1 for none", cell)
	default:
		return count, nil
	}
}

// readBin fills in all of the row's bin except its counts.
func (r *binReader) readBin(s *subject, bin *statemachine.Bin) error {
	span, err := r.span(s, r.Bins)
	if err != nil {
		return err
	}
	bin.Start = span.Start
	bin.Length = span.Seconds()
	bin.Count = 1
	if r.suspect >= 0 && !r.Rows.Blank(r.suspect) {
		if bin.Suspect, err = r.isSuspect(r.suspect, true); err != nil {
			return err
		}
	}
	if r.valid >= 0 && !r.Rows.Blank(r.valid) && !bin.Suspect {
		if bin.Suspect, err = r.isSuspect(r.valid, false); err != nil {
			return err
		}
	}
	if r.repeat >= 0 && !r.Rows.Blank(r.repeat) {
		if bin.Count, err = r.Rows.Count(r.repeat); err == nil && (bin.Count < 1 || bin.Count > (r.latest-bin.Start)/bin.Length) {
			err = r.Rows.Errorf(r.repeat, "%d bins in a row is none, or reaches into the future", bin.Count)
		}
	}
	return err
}

// isSuspect reads a word such as "partial", or a flag. A flag that equals suspectIf marks a suspect bin.
func (r *binReader) isSuspect(column int, suspectIf bool) (bool, error) {
	flag, err := r.Rows.Bool(column)
	if err == nil {
		return flag == suspectIf, nil
	}
	switch table.Key(string(r.Rows.Cell(column))) {
	case "valid", "complete", "completed", "compl", "ok", "good", "reliable", "normal":
		return false, nil
	case "suspect", "invalid", "partial", "prtl", "incomplete", "bad", "unreliable", "notvalid":
		return true, nil
	}
	return false, err
}

func describeBin(bin *statemachine.Bin) string {
	if bin.UAS == noValue {
		return "unknown"
	}
	counts := []string{fmt.Sprintf("%d UAS", bin.UAS)}
	for i, count := range []int64{bin.SES, packCount(bin.ES), packCount(bin.BBE)} {
		if count != noValue {
			counts = append(counts, fmt.Sprintf("%d %s", count, []string{"SES", "ES", "BBE"}[i]))
		}
	}
	if bin.Suspect {
		counts = append(counts, "suspect")
	}
	return "a bin with " + strings.Join(counts, ", ")
}
