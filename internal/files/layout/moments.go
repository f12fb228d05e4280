package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// noMoment has no columns.
var noMoment = times.Moment{Time: -1, Date: -1, Half: -1, Zone: -1}

// dateRoles gives the role of the column that may hold a time's date.
var dateRoles = map[string]string{"time": "date", "start": "start_date", "end": "end_date"}

// RoleColumns returns the column that a flag names for a role, or else those with its names.
func (l *Layout) RoleColumns(role string) []int {
	if column, ok := l.named[role]; ok {
		return []int{column}
	}
	if l.Recipe != nil {
		return nil
	}
	return l.Candidates(l.scheme.keys[role]...)
}

// Moment takes the columns of the time, start or end. Their names make them candidates, and their first rows decide.
func (l *Layout) Moment(role string) (m times.Moment, err error) {
	if l.Recipe != nil {
		m = l.momentOfRecipe(role)
	} else {
		m, err = l.findMoment(role)
	}
	if m.Time < 0 || err != nil {
		return m, err
	}
	if half := l.Rows.Sample(m.Time + 1); l.Free(m.Time+1) && len(half) > 0 && !slices.ContainsFunc(half, notHalfOfDay) {
		m.Half = l.Use(m.Time+1, role)
	}
	m.End = role == "end"
	l.Rows.DateColumns(m.Time, m.Date)
	return m, nil
}

func (l *Layout) findMoment(role string) (times.Moment, error) {
	m := noMoment
	proposed := l.RoleColumns(role)
	dates := l.RoleColumns(dateRoles[role])
	if role == "start" {
		dates = append(dates, l.RoleColumns("date")...)
	}
	m.Time = l.Holding(proposed, times.Times, times.Clocks)
	if m.Time < 0 {
		m.Time = l.Holding(slices.Concat(proposed, dates), times.Dates, times.Times)
		if empty := l.Holding(proposed, times.Nothing); empty >= 0 && l.Headings[empty].Has("time") && m.Time >= 0 && l.Content(m.Time) == times.Dates {
			m.Time = empty // the rows further down may have one
		}
	}
	if _, named := l.named[role]; named || m.Time < 0 && len(proposed) > 0 && (l.Content(proposed[0]) == times.Nothing || l.Headings[proposed[0]].Stem == role) {
		m.Time = proposed[0]
	} else if m.Time < 0 && len(dates) > 0 && (l.Content(dates[0]) == times.Nothing || l.Headings[dates[0]].Has("date")) {
		m.Time = dates[0]
	}
	if m.Time < 0 {
		return m, nil
	}
	for _, other := range proposed {
		if other != m.Time && l.Headings[other].Key == l.Headings[m.Time].Key && l.Content(other) == times.Times {
			return m, l.namedTwice(m.Time, other)
		}
	}
	l.Use(m.Time, role)
	switch l.Content(m.Time) {
	case times.Dates:
		if clock := l.clockFor(m.Time, role); clock >= 0 {
			m.Date = m.Time
			m.Time = l.Use(clock, role)
		}
	case times.Clocks, times.Nothing:
		others := slices.DeleteFunc(slices.Concat(dates, proposed), func(column int) bool { return column == m.Time })
		m.Date = l.Holding(others, times.Dates, times.Times, times.Nothing)
		if m.Date < 0 && role != "end" && l.Content(m.Time) == times.Clocks {
			m.Date = l.dateFor(m.Time)
			if m.Date < 0 {
				return m, l.Rows.Missing("date", fmt.Sprintf("%q holds only times of day; name their date with --column %s=NAME", l.Title(m.Time), dateRoles[role]))
			}
		}
		l.Use(m.Date, role)
	}
	return m, nil
}

func notHalfOfDay(value string) bool {
	key := table.Key(value)
	return key != "am" && key != "pm"
}

// clockFor returns the column with the times of day of a column of dates, or -1.
func (l *Layout) clockFor(dates int, role string) int {
	clocks := l.Candidates(l.scheme.keys["time"]...)
	if next := dates + 1; l.Free(next) && (slices.Contains(clocks, next) || l.Rows.Columns[next] == "" || l.Headings[next].Key == l.Headings[dates].Key) {
		clocks = slices.Insert(clocks, 0, next)
	} else if role == "end" {
		clocks = nil
	}
	return l.Holding(slices.Concat(l.Candidates(l.scheme.keys[role]...), clocks), times.Clocks)
}

// dateFor returns the only column of dates, whatever its name, or -1.
func (l *Layout) dateFor(clocks int) int {
	dates := slices.DeleteFunc(l.FreeColumns(), func(column int) bool {
		return l.Content(column) != times.Dates || !strings.ContainsAny(strings.Join(l.Rows.Sample(column), ""), "-/. ")
	})
	if len(dates) == 1 && dates[0] == clocks-1 {
		return dates[0]
	}
	return -1
}

// takeZone gives the moments the column that holds their zone, if there is one.
func (l *Layout) takeZone(moments ...*times.Moment) error {
	for _, column := range l.RoleColumns("timezone") {
		values := l.Rows.Sample(column)
		key := l.Headings[column].Key
		if l.IsNamed(column) || slices.ContainsFunc(values, times.IsZone) || slices.ContainsFunc(l.Rows.SampleAsWritten(column), times.IsZoneInWords) {
			l.Use(column, "time zone")
			for _, m := range moments {
				m.Zone = column
			}
			return nil
		}
		if len(values) > 0 && key != "zone" && key != "offset" {
			return l.Rows.HeaderError(fmt.Errorf("the column %q looks like a time zone, but %.40q is none such as Europe/Berlin or +01:00: "+
				"give the zone with --timezone, and add --ignore %s",
				l.Title(column), values[0], Quoted(l.Title(column))))
		}
	}
	return nil
}

var (
	withSeconds = regexp.MustCompile(`\d:\d\d:(?:[1-5]\d|0[1-9])|^[\d.,]+$`)
	withMinutes = regexp.MustCompile(`\d:(?:[1-5]\d|0[1-9])|^[\d.,]+$`)
)

// checkWhole refuses a moment that lacks a part which an unused column seems to hold.
func (l *Layout) checkWhole(m times.Moment, role string) error {
	if m.Time < 0 {
		return nil
	}
	for _, column := range l.FreeColumns() {
		h, part := &l.Headings[column], false
		switch {
		case l.Content(m.Time) == times.Dates:
			part = l.Content(column) == times.Clocks && strings.Contains(strings.Join(l.Rows.Sample(column), ""), ":") ||
				h.Has("time", "timestamp", "zeit", "uhrzeit", "heure", "hora", "hour", "hh", "hhmm", "hhmmss", "minute", "quarter", "slot", "interval", "period") && l.varies(column)
		case h.Key == "ampm":
			part = true
		case h.Key == "minute":
			part = l.varies(column) && !slices.ContainsFunc(l.Rows.Sample(m.Time), withMinutes.MatchString)
		case h.Key == "second" || h.Key == "sec":
			part = l.varies(column) && !slices.ContainsFunc(l.Rows.Sample(m.Time), withSeconds.MatchString)
		}
		if part {
			return l.Rows.HeaderError(fmt.Errorf("the %s is in the column %q, and %q looks like a part of it that cannot be placed: "+
				"name a date and a time of day such as 10:15 with --column %s=NAME and --column %s=NAME, or add --ignore %s",
				role, l.Title(m.Time), l.Title(column), dateRoles[role], role, Quoted(l.Title(column))))
		}
	}
	return nil
}

// varies says whether a column holds any number but 0.
func (l *Layout) varies(column int) bool {
	return strings.ContainsAny(strings.Join(l.Rows.Sample(column), ""), "123456789")
}

var shellWord = regexp.MustCompile(`^[\pL\d_./=:,+@%-]+$`)

// Quoted writes a flag's value as a shell would need it.
func Quoted(text string) string {
	if shellWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
