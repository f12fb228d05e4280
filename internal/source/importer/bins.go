package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
	"availmon/statemachine"
)

// binReader reads rows that each count the unavailable seconds of a bin.
type binReader struct {
	*columns
	counts                 []counts // for each direction with its own columns, or else for all at once
	suspect, valid, repeat int
}

// counts holds the columns of one direction. All but uas may be -1.
type counts struct{ uas, ses, es int }

// uasColumns returns the column named UAS, or else all that have the word in their names, such as IF_UAS.
func (c *columns) uasColumns() []int {
	if _, named := c.Named("uas"); named {
		return c.RoleColumns("uas")
	}
	var found []int
	isTR532 := slices.ContainsFunc(c.Headings, func(h layout.Heading) bool { return h.Key == "periodendtime" })
	for _, column := range c.FreeColumns() {
		switch h := &c.Headings[column]; {
		case h.Remark == "%" || strings.Contains(c.Rows.Columns[column], "%") || h.Has("ratio", "threshold", "percent"):
		case slices.Contains(c.scheme.Keys("uas"), h.Key), isTR532 && (h.Key == "ut" || h.Key == "unavailability"):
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
	for _, column := range slices.Concat(named, c.Candidates("period", "interval", "binlength", "timeperiod")) {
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
	case c.LinkColumns:
		r.counts = []counts{{-1, -1, -1}}
	case c.directionColumns != nil:
		for _, name := range c.directionColumns {
			column, err := c.Require(name, "--direction names it")
			if err != nil {
				return nil, err
			}
			r.counts = append(r.counts, counts{c.Use(column, "uas"), r.sibling(column, "ses"), r.sibling(column, "es")})
		}
	case len(uas) == 0:
		return nil, c.Rows.Missing("uas", "name it with --column uas=NAME")
	case len(uas) > 1:
		return nil, c.Rows.HeaderError(fmt.Errorf("the UAS may be the column %q or %q: name one with --column uas=NAME, or each direction's with --direction NAME=COLUMN",
			c.Title(uas[0]), c.Title(uas[1])))
	default:
		own := counts{c.Use(uas[0], "uas"), r.sibling(uas[0], "ses"), r.sibling(uas[0], "es")}
		for role, column := range map[string]*int{"ses": &own.ses, "es": &own.es} {
			if _, named := c.Named(role); named || *column < 0 {
				if *column, err = c.Take(role); err != nil {
					return nil, err
				}
			}
		}
		r.counts = []counts{own}
	}
	for _, own := range r.counts {
		if own.uas >= 0 && c.Headings[own.uas].Unit != 0 && c.Headings[own.uas].Unit != 1 && layout.TimeUnit(strings.ToLower(c.Headings[own.uas].Remark)) != 0 {
			return nil, c.Rows.HeaderError(fmt.Errorf("the column %q is not in seconds, as UAS must be", c.Title(own.uas)))
		}
	}
	var suspectErr, validErr error
	r.suspect, suspectErr = c.Take("suspect")
	r.valid, validErr = c.Take("valid")
	r.repeat = c.Use(append(c.Candidates("repeat"), -1)[0], "repeat")
	return r, cmp.Or(suspectErr, validErr, c.findSubjects())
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

func (r *binReader) readRow() error {
	s, err := r.subject()
	if err != nil || r.passesOver(s) {
		return err
	}
	if r.linkColumns != nil {
		r.counts[0].uas = r.link
	}
	var bins [2]struct{ UAS, SES int64 }
	var errored [2]int64
	for i, own := range r.counts {
		var uasErr, sesErr, esErr error
		bins[i].UAS, uasErr = r.count(own.uas)
		bins[i].SES, sesErr = r.count(own.ses)
		errored[i], esErr = r.count(own.es)
		if uasErr != nil || sesErr != nil || esErr != nil {
			return cmp.Or(uasErr, sesErr, esErr)
		}
	}
	if len(r.counts) == 1 {
		bins[1] = bins[0]
	}
	if bins[0].UAS == noValue || bins[1].UAS == noValue {
		r.lacksReading = true
		if bins[0].UAS == bins[1].UAS {
			r.passTime(s) // a placeholder's time and length may be nonsense too
			return nil
		}
	}
	var bin statemachine.Bin
	if err := r.readBin(s, &bin); err != nil {
		return err
	}
	for i, own := range r.counts {
		if max(bins[i].UAS, bins[i].SES, errored[i]) > bin.Length {
			column := map[int64]int{errored[i]: own.es, bins[i].SES: own.ses, bins[i].UAS: own.uas}[max(bins[i].UAS, bins[i].SES, errored[i])]
			return r.Rows.Errorf(column, "%s is more than the bin's %d seconds", r.Rows.Cell(column), bin.Length)
		}
	}
	if s.series == nil {
		if err := r.admit(s); err != nil {
			return err
		}
		r.describeFirstRow(s, bin.Span(), func() string { return describeBin(bins[0].UAS, bins[0].SES, bin.Suspect) })
	}
	for i, series := range s.series {
		bin.UAS = bins[i].UAS
		bin.SES = bins[i].SES
		if bin.UAS != noValue {
			r.sorter.addBin(series, &bin)
		}
	}
	return nil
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

func describeBin(uas, ses int64, suspect bool) string {
	text := fmt.Sprintf("a bin with %d UAS", uas)
	if uas == noValue {
		return "unknown"
	}
	if ses != noValue {
		text += fmt.Sprintf(" and %d SES", ses)
	}
	if suspect {
		text += ", suspect"
	}
	return text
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
