package importer

import (
	"errors"
	"fmt"
	"slices"

	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// indicationReader reads rows that each give a verdict on some seconds, or a measurement that leads to one.
type indicationReader struct {
	*columns
	at                           timeColumns
	seconds                      int
	ses, defect, errored, blocks int
	// readings holds, for each direction with its own column or else for all at once, each condition's column.
	// With no conditions, it is the one column that holds true or false.
	readings   [][]int
	judgesTime bool // a condition is on the time itself
	latest     int64
}

func newIndicationReader(c *columns) (*indicationReader, error) {
	r := &indicationReader{
		columns: c, at: c.timeColumns("time", "date"), seconds: c.index["seconds"], latest: c.Now.Unix() + wire.MaxAhead,
		ses: c.index["ses"], defect: c.index["defect"], errored: c.index["errored_blocks"], blocks: c.index["blocks"],
	}
	hasVerdict := r.ses >= 0 || r.defect >= 0 || r.errored >= 0 && r.blocks >= 0 || c.conditions != nil || c.perColumn != nil
	switch {
	case !hasVerdict && c.index["start"] >= 0:
		return nil, c.rows.HeaderError(errors.New("this looks like an outage log: give the span in which it lists every outage with --from and --to"))
	case r.at.time < 0:
		return nil, c.rows.Missing("time", "name it with --column time=NAME")
	case !hasVerdict && r.errored >= 0:
		return nil, c.rows.Missing("blocks", "errored_blocks needs it; or give a threshold, as in --ses-when 'errored_blocks>=2400'")
	case !hasVerdict:
		return nil, c.rows.Missing("ses", "name it with --column ses=NAME, or give a threshold, as in --ses-when 'rsl<=-75'")
	}
	if err := c.requireLink(); err != nil {
		return nil, err
	}
	return r, r.findReadings()
}

func (r *indicationReader) findReadings() error {
	for _, name := range r.perColumn {
		column, err := r.require(name, "--direction names it")
		if err != nil {
			return err
		}
		r.readings = append(r.readings, slices.Repeat([]int{column}, max(1, len(r.conditions))))
	}
	var named []int
	for _, condition := range r.conditions {
		column, err := r.require(condition.column, "--ses-when names it")
		switch {
		case r.perColumn == nil && err != nil:
			return err
		case r.perColumn != nil && err == nil && !slices.ContainsFunc(r.readings, func(own []int) bool { return own[0] == column }):
			return r.rows.HeaderError(fmt.Errorf("--ses-when names the column %q, but --direction gives each direction its own: write 'value' for those", condition.column))
		}
		named = append(named, column)
	}
	if r.perColumn == nil && named != nil {
		r.readings, r.judgesTime = [][]int{named}, slices.Contains(named, r.at.time)
	}
	return nil
}

func (r *indicationReader) readRow() error {
	if err := r.rows.Fault(); err != nil {
		return err
	}
	subject, err := r.subject()
	if err != nil {
		return err
	}
	start, err := r.time(r.at, subject.previous)
	if err != nil {
		return err
	}
	subject.previous = start
	span := statemachine.Span{Start: start, End: start + max(1, r.Hold)}
	if r.seconds >= 0 {
		if err := r.lengthen(&span); err != nil {
			return err
		}
	}
	if span.Start < wire.Earliest || span.End > r.latest {
		return r.rows.Errorf(r.at.time, "%w", r.checkSpan(span))
	}
	var verdicts [2]verdict
	if r.readings == nil {
		verdicts[0], err = r.indication(subject)
		verdicts[1] = verdicts[0]
	} else {
		verdicts, err = r.measurements()
	}
	if err != nil {
		return err
	}
	if subject.series == nil && verdicts != [2]verdict{unknown, unknown} {
		if err := r.admitDirections(subject); err != nil {
			return err
		}
	}
	r.take(subject, span, verdicts)
	r.remember(subject, span, verdicts)
	r.takeRepeats()
	return nil
}

func (r *indicationReader) take(s *subject, span statemachine.Span, verdicts [2]verdict) {
	for i, series := range s.series {
		if verdicts[i] != unknown {
			series.add(span, verdicts[i] == severe, r.spool)
		}
	}
	if verdicts[0] == unknown || verdicts[1] == unknown {
		r.summary.Blank++
	}
}

// repeat is a good row, and what it meant.
type repeat struct {
	pattern  table.Pattern
	seconds  int64
	verdicts [2]verdict
	misses   int // rows since one was like it
}

// remember keeps the row for takeRepeats, unless a second nearby might mean something else.
func (r *indicationReader) remember(s *subject, span statemachine.Span, verdicts [2]verdict) {
	const nearby = 100 // as far as two digits reach
	if s.repeat.misses++; s.repeat.misses > 4 && s.repeat.misses%16 != 0 {
		return // readings that keep changing are not worth keeping
	}
	if r.inRepeatedHour || r.judgesTime || span.Start < wire.Earliest+nearby || span.End > r.latest-nearby {
		return
	}
	r.rows.Remember(&s.repeat.pattern, r.at.time, span.Start)
	s.repeat.seconds, s.repeat.verdicts = span.Seconds(), verdicts
}

// takeRepeats takes the rows ahead for as long as each is its subject's last over again, at another second.
func (r *indicationReader) takeRepeats() {
	for s := r.last.next; s != nil; s = s.next {
		start, ok := r.rows.SkipLike(&s.repeat.pattern)
		if !ok {
			return
		}
		r.summary.Rows++
		r.last, s.previous, s.repeat.misses = s, start, 0
		r.take(s, statemachine.Span{Start: start, End: start + s.repeat.seconds}, s.repeat.verdicts)
	}
}

// lengthen applies the seconds column.
func (r *indicationReader) lengthen(span *statemachine.Span) error {
	if r.rows.Blank(r.seconds) {
		return nil
	}
	seconds, err := r.rows.Count(r.seconds)
	if err == nil && (seconds < 1 || seconds > wire.MaxSeconds) {
		err = r.rows.Errorf(r.seconds, "%d is not from 1 to %d (366 days)", seconds, wire.MaxSeconds)
	}
	span.End = span.Start + seconds
	return err
}

func (r *indicationReader) admitDirections(s *subject) error {
	if s.directions != nil {
		return r.admit(s, s.directions)
	}
	if known := r.links.known[s.id]; known != nil && known.Configured && len(known.Directions) == 1 {
		return r.admit(s, known.Directions)
	}
	return r.rows.Missing("direction", "name it with --column direction=NAME, or use --direction NAME or --direction NAME=COLUMN")
}

// indication reads ses, or else defect and errored blocks, as over NATS.
func (r *indicationReader) indication(s *subject) (verdict, error) {
	rows := r.rows
	if !rows.Blank(r.ses) {
		ses, err := rows.Bool(r.ses)
		return verdictOf(ses), err
	}
	if !rows.Blank(r.defect) {
		if defect, err := rows.Bool(r.defect); err != nil || defect || rows.Blank(r.errored) {
			return verdictOf(defect), err
		}
	}
	if rows.Blank(r.errored) || rows.Blank(r.blocks) {
		return unknown, rows.Errorf(r.emptyColumn(), "the row does not say whether its seconds were SES")
	}
	errored, err := rows.Count(r.errored)
	if err != nil {
		return unknown, err
	}
	switch blocks, err := rows.Count(r.blocks); {
	case err != nil:
		return unknown, err
	case errored > blocks:
		return unknown, rows.Errorf(r.errored, "%d errored blocks of %d is impossible", errored, blocks)
	case blocks == 0:
		return unknown, rows.Errorf(r.blocks, "no blocks were counted")
	default:
		return verdictOf(wire.Severe(uint64(errored), uint64(blocks), s.share)), nil
	}
}

// emptyColumn returns the one to name when a row has no verdict.
func (r *indicationReader) emptyColumn() int {
	for _, column := range []int{r.ses, r.errored, r.blocks, r.defect} {
		if column >= 0 && r.rows.Blank(column) {
			return column
		}
	}
	return -1
}

// measurements returns the verdict for each direction.
func (r *indicationReader) measurements() (verdicts [2]verdict, _ error) {
	for i, columns := range r.readings {
		for j, column := range columns {
			found, err := r.judge(j, column)
			if err != nil {
				return verdicts, err
			}
			verdicts[i] = max(verdicts[i], found)
		}
	}
	if len(r.readings) == 1 {
		verdicts[1] = verdicts[0]
	}
	return verdicts, nil
}

func (r *indicationReader) judge(condition, column int) (verdict, error) {
	if r.conditions != nil {
		return r.conditions[condition].judge(r.rows, column)
	}
	if r.rows.Blank(column) {
		return unknown, nil
	}
	ses, err := r.rows.Bool(column)
	return verdictOf(ses), err
}
