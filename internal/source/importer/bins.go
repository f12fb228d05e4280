package importer

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// binReader reads rows that each count the unavailable seconds of a bin.
type binReader struct {
	*columns
	counts                 []counts // for each direction with its own columns, or else for all at once
	suspect, valid, repeat int
}

// counts holds the columns of one direction. Any may be -1, but uas only in a file of levels.
type counts struct{ uas, ses, es, bbe int }

// uasColumns returns the column named UAS, or else all that have the word in their names, such as IF_UAS.
func (c *columns) uasColumns() []int {
	if _, named := c.Named("uas"); named {
		return c.RoleColumns("uas")
	}
	var found []int
	for _, column := range c.FreeColumns() {
		switch h := &c.Headings[column]; {
		case h.Remark == "%" || strings.Contains(c.Rows.Columns[column], "%") || h.Has("ratio", "threshold", "percent"):
		case slices.Contains(c.scheme.Keys("uas"), h.Key), c.isTR532() && (h.Key == "ut" || h.Key == "unavailability"):
			return []int{column}
		case h.Has("uas", "feuas", "neuas") || strings.EqualFold(h.Remark, "uas") || strings.Contains(h.Key, "unavailablesec"):
			found = append(found, column)
		}
	}
	return found
}

// findBinLength takes the columns that say how long a bin is, and reports whether any does.
func (c *columns) findBinLength() (bool, error) {
	if err := c.findEnd(); err != nil {
		return false, err
	}
	named := slices.Concat(c.RoleColumns("seconds"), c.RoleColumns("duration"))
	likely := named
	if c.Recipe == nil {
		likely = slices.Concat(named, c.Candidates("period", "interval", "binlength", "timeperiod"))
	}
	for _, column := range likely {
		values := c.Rows.Sample(column)
		bare := !slices.ContainsFunc(values, func(value string) bool { return strings.Trim(value, "0123456789.,") != "" })
		if c.Content(column) == times.Times || c.Content(column) == times.Dates && !bare || c.Content(column) == times.Clocks && !slices.Contains(named, column) {
			continue
		}
		before := c.Uses[column]
		c.setLength(column)
		for _, unit := range []float64{1, 60, 3600} { // --bins shows the unit of a column that agrees with it
			if c.Unit == 0 && c.Bins > 0 && len(values) <= 2 && slices.Contains(values, fmt.Sprint(float64(c.Bins)/unit)) {
				c.Unit = unit
			}
		}
		if c.Unit != 0 || !bare || c.IsNamed(column) {
			return true, nil
		}
		c.Length = -1
		c.Uses[column] = before
	}
	return c.End.Time >= 0 || c.At.Time >= 0 && slices.ContainsFunc(c.Rows.Sample(c.At.Time), times.MayBeInterval), nil
}

// needsBins refuses counts that would be misread as verdicts on seconds.
func (c *columns) needsBins(column int) error {
	command := "availmon import --bins 15m"
	if !c.isEnd && c.TimeIs == "" {
		command += " --time-is start"
	}
	paths := c.Paths // all of them, or the command would import a part and say nothing of the rest
	if len(paths) == 0 {
		paths = []string{strings.Replace(c.name, "standard input", "-", 1)}
	}
	for _, word := range slices.Concat(c.Flags, paths) {
		command += " " + layout.Quoted(word)
	}
	return c.Rows.HeaderError(fmt.Errorf("the column %q counts unavailable seconds, so the rows are bins. Read them with\n  %s\n"+
		"giving the bins' own length, and --time-is end if a row's time is its bin's end. To read the rows as something else, add --ignore %s",
		c.Title(column), command, layout.Quoted(c.Title(column))))
}

// errOtherGroup marks a file of a management system that holds other counters.
var errOtherGroup = errors.New("it holds no UAS")

func newBinReader(c *columns, uas []int) (r *binReader, err error) {
	r = &binReader{columns: c}
	switch {
	case c.At.Time < 0:
		return nil, c.Rows.Missing("time", "name it with --column time=NAME")
	case c.LinkColumns, c.levelsOnly:
		r.counts = []counts{{-1, -1, -1, -1}}
	case c.directionColumns != nil:
		for _, name := range c.directionColumns {
			column, err := c.Require(name, "--direction names it")
			if err != nil {
				return nil, err
			}
			r.counts = append(r.counts, counts{c.Use(column, "uas"), r.sibling(column, "ses"), r.sibling(column, "es"), r.sibling(column, "bbe")})
		}
	case len(uas) == 0:
		return nil, c.Rows.Missing("uas", "name it with --column uas=NAME")
	case len(uas) > 1:
		return nil, c.Rows.HeaderError(fmt.Errorf("the UAS may be the column %q or %q: name one with --column uas=NAME, or each direction's with --direction NAME=COLUMN",
			c.Title(uas[0]), c.Title(uas[1])))
	default:
		own := counts{c.Use(uas[0], "uas"), r.sibling(uas[0], "ses"), r.sibling(uas[0], "es"), r.sibling(uas[0], "bbe")}
		if own.ses < 0 {
			if own.ses, err = c.Take("ses"); err != nil {
				return nil, err
			}
		}
		if own.es < 0 {
			own.es = c.takeIfClear("es")
		}
		if own.bbe < 0 {
			own.bbe = c.takeIfClear("bbe")
		}
		r.counts = []counts{own}
	}
	for _, own := range r.counts {
		if err := r.checkInSeconds(own.uas); err != nil {
			return nil, err
		}
	}
	if err := c.findLevels(); err != nil {
		return nil, err
	}
	var suspectErr, validErr error
	r.suspect, suspectErr = c.Take("suspect")
	r.valid, validErr = c.Take("valid")
	r.repeat = c.Use(append(c.Candidates("repeat"), -1)[0], "repeat")
	return r, cmp.Or(suspectErr, validErr, c.findSubjects())
}

var (
	// otherUnit is a unit that follows no number. In "UAS 15 min" it is the bins' length.
	otherUnit   = regexp.MustCompile(`(?i)(?:^|[^\d\s_-])[\s_(\[-]*(?:\b|_)(?:min|mins|minutes|minuten|hours|hrs|ms|milliseconds)\b`)
	unitInTitle = regexp.MustCompile(`(?i)\b(?:(?:values|counts|uas|unavailability|times?|figures)(?: are)?(?: shown| given)? in|units?\W{1,3})\s*(?:min|minutes|hours|ms|milliseconds|percent|%)(?:\W|$)`)
)

// checkInSeconds refuses a column of UAS that the header or a title gives another unit.
func (r *binReader) checkInSeconds(uas int) error {
	if uas < 0 {
		return nil
	}
	h := &r.Headings[uas]
	if unit := layout.TimeUnit(strings.ToLower(h.Remark)); unit != 0 && unit != 1 {
		return r.Rows.HeaderError(fmt.Errorf("the column %q is not in seconds, as UAS must be", r.Title(uas)))
	}
	hint := ""
	if h.Unit != 1 {
		hint = unitInTitle.FindString(strings.Join(r.Rows.Titles, "\n"))
	}
	if h.IsScaled() && !strings.Contains(h.Remark, "/") || otherUnit.MatchString(r.Title(uas)) {
		hint = r.Title(uas)
	}
	if hint == "" || layout.TimeUnit(r.DurationUnit) == 1 {
		return nil
	}
	return r.Rows.HeaderError(fmt.Errorf("UAS must be in seconds, but the file says %q: if the column %q is in seconds all the same, add --duration-unit s", strings.TrimSpace(hint), r.Title(uas)))
}

// sibling takes the column of another count whose name matches the UAS's, as IF_SES does IF_UAS. It is -1 if there is none.
func (r *binReader) sibling(uas int, count string) int {
	key := r.Headings[uas].Key
	if _, named := r.Named(count); !strings.Contains(key, "uas") || named && r.directionColumns == nil {
		return -1
	}
	key = strings.Replace(key, "uas", count, 1)
	for _, column := range r.FreeColumns() {
		if r.Headings[column].Key == key {
			return r.Use(column, count)
		}
	}
	return -1
}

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
	return nil
}

// completeBin gives a bin with its UAS and SES the row's span, and its errors.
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
	case float64(count) != found.Value || count < noValue || found.Bound != 0 || found.Unit != "" && layout.TimeUnit(strings.ToLower(found.Unit)) != 1 || r.Rows.IsPercent(column):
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

// isSuspect reads a word such as "partial", or a flag that has the value when for a suspect bin.
func (r *binReader) isSuspect(column int, when bool) (bool, error) {
	flag, err := r.Rows.Bool(column)
	if err == nil {
		return flag == when, nil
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

// BinTotal counts the different bins of one length, in all directions.
type BinTotal struct {
	Seconds int64 `json:"seconds"`
	Bins    int64 `json:"bins"`
	UAS     int64 `json:"uas"`
	Suspect int64 `json:"suspect"`
}

func (b BinTotal) String() string {
	text := fmt.Sprintf("%d of %s, with %d UAS", b.Bins, calendar.FormatSeconds(b.Seconds), b.UAS)
	if b.Suspect > 0 {
		text += fmt.Sprintf("; %d suspect", b.Suspect)
	}
	return text
}
