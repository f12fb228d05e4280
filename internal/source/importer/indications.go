package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// indicationReader reads rows that each give a verdict on some seconds, or a measurement that leads to one.
type indicationReader struct {
	*columns
	ses, defect, errored, blocks int
	// readings holds, for each direction with its own column or else for all at once, each condition's column.
	// With no conditions, it is the one column that holds true or false.
	readings [][]int
	repeats  bool     // a row means the same at another second
	dated    *subject // that of the current row, once its time is read
}

func newIndicationReader(c *columns) (_ *indicationReader, err error) {
	r := &indicationReader{columns: c, ses: -1, defect: -1, errored: -1, blocks: -1}
	hasVerdict := c.conditions != nil || c.perColumn != nil || c.LinkColumns
	if !hasVerdict {
		for role, column := range map[string]*int{"ses": &r.ses, "defect": &r.defect, "errored_blocks": &r.errored, "blocks": &r.blocks} {
			if *column, err = c.take(role); err != nil {
				return nil, err
			}
		}
		if r.ses >= 0 && c.wasFree(r.ses) && c.headings[r.ses].key != "ses" {
			if r.defect < 0 && r.errored < 0 {
				return nil, c.rows.HeaderError(fmt.Errorf("the column %q may count seconds: bins need a column of UAS, and --bins. If it is true or false, name it with --column %s",
					c.title(r.ses), quoted("ses="+c.title(r.ses))))
			}
			c.uses[r.ses], r.ses = "", -1
		}
		hasVerdict = r.ses >= 0 || r.defect >= 0 || r.errored >= 0 && r.blocks >= 0
	}
	switch {
	case !hasVerdict && (c.isStart || c.at.Time >= 0 && len(c.roleColumns("end"))+len(c.roleColumns("duration")) > len(c.roleColumns("seconds"))):
		return nil, c.rows.HeaderError(errors.New("this looks like an outage log: give the span in which it lists every outage with --from and --to"))
	case c.at.Time < 0:
		return nil, c.rows.Missing("time", "name it with --column time=NAME")
	case !hasVerdict && r.errored >= 0:
		return nil, c.rows.Missing("blocks", "errored_blocks needs it; or give a threshold, as in --ses-when 'errored_blocks>=2400'")
	case !hasVerdict:
		return nil, c.rows.Missing("ses", "name it with --column ses=NAME, or give a threshold, as in --ses-when 'rsl<=-75'")
	}
	if err := cmp.Or(r.refuseCounts(), r.findReadings(), r.findLength(), c.findSubjects()); err != nil {
		return nil, err
	}
	onTime := slices.Contains(c.where, c.at.Time) || r.readings != nil && slices.Contains(r.readings[0], c.at.Time)
	r.repeats = !onTime && !c.HoldNext && !c.LinkColumns && !c.isEnd && c.end.Time < 0
	return r, nil
}

// refuseCounts keeps a count of one SES from making a whole bin severe.
func (r *indicationReader) refuseCounts() error {
	for _, column := range r.candidates(roleKeys["es"]...) {
		if r.ses >= 0 && slices.ContainsFunc(r.rows.Sample(column), func(value string) bool { return whole(value) > 1 }) {
			return r.rows.HeaderError(fmt.Errorf("the column %q counts seconds, so %q does too: bins need a column of UAS, and --bins. If it is true or false, add --ignore %s",
				r.title(column), r.title(r.ses), quoted(r.title(column))))
		}
	}
	return nil
}

// findLength takes the columns that say how long a row lasts. Beside --hold, only those that can mean nothing else do.
func (r *indicationReader) findLength() error {
	if r.HoldNext {
		return nil
	}
	_, endNamed := r.named["end"]
	if endNamed || r.isStart || r.Hold == 0 && r.holding(r.roleColumns("end"), times.Times, times.Clocks) >= 0 {
		if err := r.findEnd(); err != nil {
			return err
		}
	}
	seconds, err := r.look("seconds")
	r.setLength(seconds)
	if seconds >= 0 || err != nil {
		return err
	}
	for _, column := range r.roleColumns("duration") {
		values := r.rows.Sample(column)
		unit := cmp.Or(timeUnits[r.DurationUnit], r.headings[column].unit)
		// How long a probe took is a duration too, but a short one.
		lasts := !slices.ContainsFunc(values, func(value string) bool {
			return strings.HasSuffix(value, "ms") || strings.Trim(value, "0123456789.,") == "" && (unit < 1 || unit == 1 && strings.ContainsAny(value, ".,") || value == "0")
		})
		if !r.wasFree(column) || r.isStart || r.Hold == 0 && (lasts || r.isHuawei()) {
			r.setLength(column)
			break
		}
	}
	return nil
}

func (r *indicationReader) findReadings() error {
	for _, name := range r.perColumn {
		column, err := r.require(name, "--direction names it")
		if err != nil {
			return err
		}
		r.readings = append(r.readings, slices.Repeat([]int{r.use(column, "reading")}, max(1, len(r.conditions))))
	}
	var named []int
	for _, condition := range r.conditions {
		column, err := r.require(condition.column, "--ses-when names it")
		switch {
		case r.perColumn == nil && !r.LinkColumns:
			named = append(named, r.use(column, "reading"))
			if err != nil {
				return err
			}
		case err == nil && !slices.ContainsFunc(r.readings, func(own []int) bool { return own[0] == column }):
			return r.rows.HeaderError(fmt.Errorf("--ses-when names the column %q, but each link or direction has its own: write 'value' for those", condition.column))
		}
	}
	if r.LinkColumns {
		r.readings = [][]int{make([]int, max(1, len(r.conditions)))}
	} else if named != nil {
		r.readings = [][]int{named}
	}
	return nil
}

func (r *indicationReader) readRow() error {
	r.dated = nil
	subject, err := r.subject()
	if err != nil || r.passesOver(subject) {
		return err
	}
	span, err := r.span(subject, max(1, r.Hold))
	if err != nil {
		return err
	}
	r.dated = subject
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
	if subject.series == nil {
		if err := r.admitIfKnown(subject, span, verdicts); err != nil {
			return err
		}
	}
	r.lacksReading = r.lacksReading || verdicts[0] == unknown || verdicts[1] == unknown
	r.takeVerdicts(subject, span, verdicts)
	if r.repeats {
		r.remember(subject, span, verdicts)
		r.takeRepeats()
	}
	return nil
}

// admitIfKnown lets a row that says nothing claim no link. With --hold next it does, since it may end what another file began.
func (r *indicationReader) admitIfKnown(s *subject, span statemachine.Span, verdicts [2]verdict) error {
	if verdicts == [2]verdict{unknown, unknown} && !r.HoldNext {
		return nil
	}
	err := r.admit(s)
	if err == nil {
		r.first(s, span, func() string {
			if verdicts[0] != verdicts[1] {
				return verdicts[0].String() + " and " + verdicts[1].String()
			}
			return verdicts[0].String()
		})
	}
	return err
}

// skip ends what the row before a bad one holds, or it would hold through a change of state.
func (r *indicationReader) skip(fault error) error {
	s := r.dated
	r.dated = nil
	if !r.HoldNext || !r.SkipBadRows {
		return nil
	}
	if s == nil || r.rows.Fault() != nil {
		return fmt.Errorf("%s. With --hold next such a row cannot be skipped: the one before it would hold in its place", fault.Error())
	}
	if s.series != nil || r.admit(s) == nil {
		r.takeVerdicts(s, statemachine.Span{Start: s.previous}, [2]verdict{unknown, unknown})
	}
	return nil
}

func (r *indicationReader) takeVerdicts(s *subject, span statemachine.Span, verdicts [2]verdict) {
	for i, series := range s.series {
		if r.HoldNext {
			r.sorter.addPoint(series, span.Start, verdicts[i])
		} else if !series.grow(span, verdicts[i]) {
			r.sorter.addRun(series, span, verdicts[i])
		}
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
	s.repeat.misses++
	if s.repeat.misses > 4 && s.repeat.misses%16 != 0 {
		return // readings that keep changing are not worth keeping
	}
	if r.unusualTime || span.Start < wire.Earliest+nearby || span.End > r.latest-nearby {
		return
	}
	r.rows.Remember(&s.repeat.pattern, r.at.Time, span.Start)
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
		r.last = s
		s.previous = start
		s.repeat.misses = 0
		for i, series := range s.series {
			if span := (statemachine.Span{Start: start, End: start + s.repeat.seconds}); !series.grow(span, s.repeat.verdicts[i]) {
				r.sorter.addRun(series, span, s.repeat.verdicts[i])
			}
		}
		if s.repeat.verdicts[0] == unknown || s.repeat.verdicts[1] == unknown {
			r.summary.Blank++
		}
	}
}

// indication reads ses, or else defect and errored blocks, as over NATS.
func (r *indicationReader) indication(s *subject) (verdict, error) {
	rows := r.rows
	if r.placeholders != nil && slices.ContainsFunc([]int{r.ses, r.defect, r.errored, r.blocks}, func(column int) bool { return column >= 0 && r.isPlaceholder(column) }) {
		return r.despitePlaceholder(s)
	}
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
	return r.byBlocks(s)
}

// despitePlaceholder reads what a row's other columns settle. The missing value might have made an SES, so only ses can clear a second.
func (r *indicationReader) despitePlaceholder(s *subject) (verdict, error) {
	if !r.blank(r.ses) {
		ses, err := r.rows.Bool(r.ses)
		return verdictOf(ses), err
	}
	if !r.blank(r.defect) {
		if defect, err := r.rows.Bool(r.defect); err != nil || defect {
			return severe, err
		}
	}
	if r.blank(r.errored) || r.blank(r.blocks) {
		return unknown, nil
	}
	found, err := r.byBlocks(s)
	return max(found, unknown), err
}

func (r *indicationReader) byBlocks(s *subject) (verdict, error) {
	rows := r.rows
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
			if r.linkColumns != nil {
				column = r.link
			}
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
	if r.placeholders != nil && r.isPlaceholder(column) {
		return unknown, nil
	}
	if r.conditions != nil {
		return r.conditions[condition].judge(r.rows, column, &r.headings[column])
	}
	if r.rows.Blank(column) {
		return unknown, nil
	}
	ses, err := r.rows.Bool(column)
	return verdictOf(ses), err
}
