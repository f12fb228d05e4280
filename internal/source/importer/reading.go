package importer

import (
	"fmt"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
	"availmon/internal/files/times"
	"availmon/statemachine"
)

// Reading says how the files with one header were read.
type Reading struct {
	File     string   `json:"file"` // the first of them
	Files    int64    `json:"files"`
	Sheet    string   `json:"sheet,omitempty"`
	Kind     string   `json:"kind"`
	Uses     []Use    `json:"columns,omitempty"`
	Unused   []string `json:"unused_columns,omitempty"`
	Zone     string   `json:"timezone,omitempty"` // and what says so
	FirstRow string   `json:"first_row,omitempty"`

	key      string
	subjects map[string]*subject
	rowForm  string // of the last file that used subjects
}

// Use is the columns that serve for one role.
type Use struct {
	Role    string   `json:"role"`
	Columns []string `json:"columns"`
}

// shownReadings bounds the summary of a folder in which every file has a header of its own.
const shownReadings = 10

// addReading returns the summary's entry for files like this one, and whether it is the first.
func (im *Importer) addReading(r *Reading) (_ *Reading, first bool) {
	r.File = im.name
	r.Files = 1
	r.key = fmt.Sprint(r.Kind, r.Uses, r.Unused, r.Zone)
	if at := slices.IndexFunc(im.summary.ReadAs, func(other *Reading) bool { return other.key == r.key }); at >= 0 {
		im.summary.ReadAs[at].Files++
		return im.summary.ReadAs[at], false
	}
	if len(im.summary.ReadAs) < shownReadings {
		im.summary.ReadAs = append(im.summary.ReadAs, r)
		return r, true
	}
	im.summary.note(true, "Files with yet other headers are not described.")
	return r, false
}

// describeFile gives the summary each column's use, and a note on whatever may be misread.
func (c *columns) describeFile() error {
	r := &Reading{Sheet: c.Rows.Sheet, Kind: "indications"}
	switch {
	case c.isLog():
		r.Kind = "an outage log"
	case c.levelsOnly:
		r.Kind = "signal levels"
	case c.binned:
		r.Kind = "bins"
	case c.conditions != nil:
		r.Kind = "measurements"
	}
	if c.isEnd {
		r.Kind += ", dated by their ends"
	} else if c.binned {
		r.Kind += ", dated by their starts"
	}
	for column, role := range c.Uses {
		at := slices.IndexFunc(r.Uses, func(use Use) bool { return use.Role == role })
		switch {
		case role == "" || role == layout.Ignored:
			if c.Rows.Columns[column] != "" || c.Rows.Sample(column) != nil {
				r.Unused = append(r.Unused, c.Title(column))
			}
		case at < 0:
			r.Uses = append(r.Uses, Use{role, []string{c.Title(column)}})
		default:
			r.Uses[at].Columns = append(r.Uses[at].Columns, c.Title(column))
		}
	}
	var err error
	if r.Zone, err = c.describeZone(&c.At); err != nil {
		return c.Rows.HeaderError(err)
	}
	var first bool
	c.reading, first = c.addReading(r)
	if first {
		c.noteDoubts()
		c.reading.subjects = c.byCells
		c.reading.rowForm = c.Rows.RowForm()
	} else if c.binned && c.reading.subjects != nil && c.Link == "" && (c.directions == nil || c.direction < 0) {
		c.reuseSubjects()
	}
	return nil
}

// reuseSubjects takes over those of the earlier files that were read alike.
// A management system writes a file for each quarter-hour, with the same ports in all.
func (c *columns) reuseSubjects() {
	c.byCells = c.reading.subjects
	form := c.Rows.RowForm()
	if form == c.reading.rowForm {
		return
	}
	c.reading.rowForm = form
	for _, s := range c.byCells {
		s.clean = nil // the same text may mean another bin in this file
	}
}

func (c *columns) describeZone(m *times.Moment) (string, error) {
	if m.Time < 0 {
		m = &c.End
	}
	zone, by, err := c.Rows.ZoneOf(m)
	switch {
	case err != nil:
		return "", err
	case m.Zone >= 0:
		return "that in the column " + c.Title(m.Zone), nil
	case by != "":
	case c.Table.ZoneGiven:
		by = "--timezone"
	case c.FollowsRecipe:
		by = "the recipe"
	default:
		by = "the config"
	}
	return fmt.Sprintf("%s, as %s says, where a time has no offset", zone, by), nil
}

func (c *columns) noteDoubts() {
	s := &c.summary
	s.note(len(c.Rows.OtherSheets) > 0, "Sheets not read: %s. --sheet chooses another.", listed(c.Rows.OtherSheets, shownValues))
	s.note(c.isHuawei() && c.TimeIs == "" && c.Recipe == nil, "CollectionTime is taken as the start of its period, which the file does not say. If it is the end, give --time-is end.")
	isPlan := func(h layout.Heading) bool {
		return h.Has("change", "maintenance", "window") || h.Has("planned", "scheduled") && h.Has("start")
	}
	s.note(c.isLog() && slices.ContainsFunc(c.Headings, isPlan), "The rows are taken as outages. If they are planned work, use 'availmon exclude --file' instead.")
	for _, m := range []times.Moment{c.At, c.End} {
		if c.HasOnlyDates(m) && !c.binned && c.Hold < secondsPerDay && !c.StartFollowsFromEnd() {
			s.note(true, "The column %s holds dates with no time of day, so each is its first second.", c.Title(m.Time))
		}
	}
	for _, column := range c.FreeColumns() {
		h := &c.Headings[column]
		switch values := c.Rows.Sample(column); {
		case len(values) == 0:
		case c.isLog() && len(values) > 1 && c.where == nil && h.Has("event", "status", "state", "type", "alarm", "problem", "severity", "name", "planned", "up", "down"):
			s.note(true, "Every row is taken as an outage, whatever the column %s says (%s). --where chooses rows.", c.Title(column), listed(values, 3))
		case h.Has("duration", "downtime") || !c.isLog() && slices.Contains(c.scheme.Keys("end"), h.Stem) && c.Content(column) > times.Other:
			s.note(c.Length < 0 && c.End.Time < 0, "The column %s may say how long a row lasts. "+
				"If so, name it with --column duration=NAME or --column end=NAME.", c.Title(column))
		case c.binned && h.Has("status", "state", "quality", "flag"):
			s.note(true, "The column %s may mark suspect bins (%s). If so, name it with --column suspect=NAME or --column valid=NAME.", c.Title(column), listed(values, 3))
		}
	}
}

// describe puts a row into words.
func (im *Importer) describe(of []*series, span statemachine.Span, meaning string) string {
	var directions []string
	for _, series := range of {
		if series.link == of[0].link {
			directions = append(directions, series.direction)
		}
	}
	length := "for " + calendar.FormatSeconds(span.Seconds())
	if im.HoldNext {
		length = "until the next row"
	}
	start := im.localTime(span.Start)
	return fmt.Sprintf("%s %s, from %s %s: %s", of[0].link, strings.Join(directions, " and "), start, length, meaning)
}

func (r *Reading) print(line func(name string, value any)) {
	file := r.File
	if r.Sheet != "" {
		file += ", sheet " + r.Sheet
	}
	if r.Files > 1 {
		file += fmt.Sprintf(" and %d more like it", r.Files-1)
	}
	var uses []string
	for _, use := range r.Uses {
		if use.Role == "links" {
			uses = append(uses, "links: "+listed(use.Columns, shownValues))
		} else {
			uses = append(uses, use.Role+": "+strings.Join(use.Columns, " + "))
		}
	}
	line("File", file+", read as "+r.Kind)
	line("Columns", strings.Join(uses, "; "))
	line("Not used", strings.Join(r.Unused, ", "))
	line("Time zone", r.Zone)
	line("First row", r.FirstRow)
}
