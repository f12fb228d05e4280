package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/files/layout"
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
	repeats  bool     // rows that differ only in their time mean the same, so takeRepeats may be used
	dated    *subject // the current row's subject, once its time is read
}

func newIndicationReader(c *columns) (_ *indicationReader, err error) {
	r := &indicationReader{columns: c, ses: -1, defect: -1, errored: -1, blocks: -1}
	hasVerdict := c.conditions != nil || c.directionColumns != nil || c.LinkColumns
	if !hasVerdict {
		for role, column := range map[string]*int{"ses": &r.ses, "defect": &r.defect, "errored_blocks": &r.errored, "blocks": &r.blocks} {
			if *column, err = c.Take(role); err != nil {
				return nil, err
			}
		}
		if r.ses >= 0 && !c.IsNamed(r.ses) && c.Headings[r.ses].Key != "ses" {
			if r.defect < 0 && r.errored < 0 {
				return nil, c.Rows.HeaderError(fmt.Errorf("the column %q may count seconds: bins need a column of UAS, and --bins. If it is true or false, name it with --column %s",
					c.Title(r.ses), layout.Quoted("ses="+c.Title(r.ses))))
			}
			c.Uses[r.ses] = ""
			r.ses = -1
		}
		hasVerdict = r.ses >= 0 || r.defect >= 0 || r.errored >= 0 && r.blocks >= 0
	}
	if err := c.findLevels(); err != nil {
		return nil, err
	}
	c.levelsOnly = c.levels.any() && (!hasVerdict || c.levels.inReadings && c.conditions == nil)
	hasVerdict = hasVerdict || c.levelsOnly
	switch {
	case !hasVerdict && r.hasStartsAndEnds():
		return nil, c.Rows.HeaderError(errors.New("this looks like an outage log: give the span in which it lists every outage with --from and --to. " +
			"If it lists planned work, use 'availmon exclude --file'; if causes, 'availmon cause --file'"))
	case c.At.Time < 0:
		return nil, c.Rows.Missing("time", "name it with --column time=NAME")
	case !hasVerdict && r.errored >= 0:
		return nil, c.Rows.Missing("blocks", "errored_blocks needs it; or give a threshold, as in --ses-when 'errored_blocks>=2400'")
	case !hasVerdict:
		return nil, c.Rows.Missing("ses", "name it with --column ses=NAME, or give a threshold, as in --ses-when 'rsl<=-75'")
	}
	if err := cmp.Or(r.refuseCounts(), r.findReadings(), r.findLength(), c.findSubjects()); err != nil {
		return nil, err
	}
	onTime := slices.Contains(c.where, c.At.Time) || r.readings != nil && slices.Contains(r.readings[0], c.At.Time)
	r.repeats = !onTime && !c.HoldNext && !c.LinkColumns && !c.isEnd && c.End.Time < 0 && !c.levels.any()
	return r, nil
}

// hasStartsAndEnds says whether the rows look like periods, and not like readings.
func (r *indicationReader) hasStartsAndEnds() bool {
	has := func(words ...string) bool {
		return slices.ContainsFunc(r.Headings, func(h layout.Heading) bool { return h.Has(words...) })
	}
	hasLength := len(r.RoleColumns("end"))+len(r.RoleColumns("duration")) > len(r.RoleColumns("seconds"))
	return r.isStart || r.At.Time >= 0 && hasLength || has("start", "begin") && has("end", "finish", "duration")
}

// refuseCounts keeps a count of one SES from making a whole bin severe.
func (r *indicationReader) refuseCounts() error {
	for _, column := range r.Candidates(r.scheme.Keys("es")...) {
		if r.ses >= 0 && slices.ContainsFunc(r.Rows.Sample(column), isAboveOne) {
			return r.Rows.HeaderError(fmt.Errorf("the column %q counts seconds, so %q does too: bins need a column of UAS, and --bins. If it is true or false, add --ignore %s",
				r.Title(column), r.Title(r.ses), layout.Quoted(r.Title(column))))
		}
	}
	return nil
}

func isAboveOne(text string) bool {
	number, err := strconv.ParseFloat(text, 64)
	return err == nil && number > 1
}

// findLength takes the columns that say how long a row lasts. Beside --hold, only those that can mean nothing else do.
func (r *indicationReader) findLength() error {
	if r.HoldNext {
		return nil
	}
	_, endNamed := r.Named("end")
	if endNamed || r.isStart || r.Hold == 0 && r.Holding(r.RoleColumns("end"), times.Times, times.Clocks) >= 0 {
		if err := r.findEnd(); err != nil {
			return err
		}
	}
	seconds, err := r.Look("seconds")
	r.setLength(seconds)
	if seconds >= 0 || err != nil {
		return err
	}
	for _, column := range r.RoleColumns("duration") {
		values := r.Rows.Sample(column)
		unit := cmp.Or(layout.TimeUnit(r.DurationUnit), r.Headings[column].Unit)
		// How long a probe took is a duration too, but a short one.
		lasts := !slices.ContainsFunc(values, func(value string) bool {
			return strings.HasSuffix(value, "ms") || strings.Trim(value, "0123456789.,") == "" && (unit < 1 || unit == 1 && strings.ContainsAny(value, ".,") || value == "0")
		})
		if r.IsNamed(column) || r.isStart || r.Hold == 0 && (lasts || r.isHuawei()) {
			r.setLength(column)
			break
		}
	}
	return nil
}

func (r *indicationReader) findReadings() error {
	for _, name := range r.directionColumns {
		column, err := r.Require(name, "--direction names it")
		if err != nil {
			return err
		}
		r.readings = append(r.readings, slices.Repeat([]int{r.Use(column, "reading")}, max(1, len(r.conditions))))
	}
	var named []int
	for _, condition := range r.conditions {
		column, err := r.Require(condition.column, "--ses-when names it")
		switch {
		case r.directionColumns == nil && !r.LinkColumns:
			named = append(named, r.Use(column, "reading"))
			if err != nil {
				return err
			}
		case err == nil && !slices.ContainsFunc(r.readings, func(own []int) bool { return own[0] == column }):
			return r.Rows.HeaderError(fmt.Errorf("--ses-when names the column %q, but each link or direction has its own: write 'value' for those", condition.column))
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
	levels := r.rowLevels()
	if r.levelsOnly {
		return r.takeLevels(subject, span, levels)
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
		if err := r.admitIfKnown(subject, span, verdicts, levels[0]); err != nil {
			return err
		}
	}
	r.lacksReading = r.lacksReading || verdicts[0] == unknown || verdicts[1] == unknown
	subject.crowd.note(span.Start, verdicts)
	r.takeVerdicts(subject, span, verdicts)
	if r.repeats {
		r.remember(subject, span, verdicts)
		r.takeRepeats()
		return nil
	}
	return r.takeLevels(subject, span, levels)
}

func (r *indicationReader) finish() error { return cmp.Or(r.checkCrowds(), r.checkLengthIsUsed()) }

// admitIfKnown keeps a row with only blank readings from creating a link.
// With --hold next such a row is admitted, since it may end a hold that began in another file.
func (r *indicationReader) admitIfKnown(s *subject, span statemachine.Span, verdicts [2]verdict, level wire.Level) error {
	if verdicts == [2]verdict{unknown, unknown} && !r.HoldNext {
		return nil
	}
	err := r.admit(s)
	if err == nil {
		r.describeFirstRow(s, span, func() string {
			if verdicts[0] != verdicts[1] {
				return verdicts[0].String() + " and " + verdicts[1].String()
			}
			return verdicts[0].String() + describeLevel(level)
		})
	}
	return err
}

// skip ends the hold of the row before a bad one. Otherwise that would last through a change of state.
func (r *indicationReader) skip(fault error) error {
	s := r.dated
	r.dated = nil
	if !r.HoldNext || !r.SkipBadRows {
		return nil
	}
	if s == nil || r.Rows.Fault() != nil {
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
			r.sorter.addPoint(series, r.source(s, i), span.Start, verdicts[i])
		} else if !series.grow(span, verdicts[i]) {
			r.sorter.addRun(series, span, verdicts[i])
		}
	}
}

// indication reads ses, or else defect and errored blocks, as over NATS.
func (r *indicationReader) indication(s *subject) (verdict, error) {
	rows := r.Rows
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
	if !r.Blank(r.ses) {
		ses, err := r.Rows.Bool(r.ses)
		return verdictOf(ses), err
	}
	if !r.Blank(r.defect) {
		if defect, err := r.Rows.Bool(r.defect); err != nil || defect {
			return severe, err
		}
	}
	if r.Blank(r.errored) || r.Blank(r.blocks) {
		return unknown, nil
	}
	found, err := r.byBlocks(s)
	return max(found, unknown), err
}

func (r *indicationReader) byBlocks(s *subject) (verdict, error) {
	rows := r.Rows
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
		if column >= 0 && r.Rows.Blank(column) {
			return column
		}
	}
	return -1
}

// measurements returns the verdict for each direction.
func (r *indicationReader) measurements() (verdicts [2]verdict, _ error) {
	for i, columns := range r.readings {
		var unread error
		for j, column := range columns {
			if r.linkColumns != nil {
				column = r.link
			}
			found, err := r.judge(j, column)
			if err == nil {
				verdicts[i] = max(verdicts[i], found)
			}
			unread = cmp.Or(unread, err)
		}
		// A word such as "timeout" meets one condition, and need not be a number for another.
		if unread != nil && (verdicts[i] != severe || !isBadRow(unread)) {
			return verdicts, unread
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
		return r.conditions[condition].judge(r.Rows, column, &r.Headings[column])
	}
	if r.Rows.Blank(column) {
		return unknown, nil
	}
	ses, err := r.Rows.Bool(column)
	return verdictOf(ses), err
}
