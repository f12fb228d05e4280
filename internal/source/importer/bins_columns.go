package importer

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/files/times"
)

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
	unitInTitle = regexp.MustCompile(`(?i)\b(?:(?:values|counts|uas|unavailability|times?|figures)(?: are)?(?: shown| given)? in|units?\W{1,3})\s*` +
		`(?:min|minutes|hours|ms|milliseconds|percent|%)(?:\W|$)`)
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
	return r.Rows.HeaderError(fmt.Errorf("UAS must be in seconds, but the file says %q: if the column %q is in seconds all the same, add --duration-unit s",
		strings.TrimSpace(hint), r.Title(uas)))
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
