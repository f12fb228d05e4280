package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

var noMoment = times.Moment{Time: -1, Date: -1, Half: -1, Zone: -1}

// dateRoles gives the role of the column that may hold a time's date.
var dateRoles = map[string]string{"time": "date", "start": "start_date", "end": "end_date"}

// roleColumns returns the column that a flag names for a role, or else those with its names.
func (l *layout) roleColumns(role string) []int {
	if column, ok := l.named[role]; ok {
		return []int{column}
	}
	return l.candidates(roleKeys[role]...)
}

// moment takes the columns of the time, start or end. Names propose them, and their first rows decide.
func (l *layout) moment(role string) (times.Moment, error) {
	m := noMoment
	proposed := l.roleColumns(role)
	dates := l.roleColumns(dateRoles[role])
	if role == "start" {
		dates = append(dates, l.roleColumns("date")...)
	}
	m.Time = l.holding(proposed, times.Times, times.Clocks)
	if m.Time < 0 {
		m.Time = l.holding(slices.Concat(proposed, dates), times.Dates, times.Times)
		if empty := l.holding(proposed, times.Nothing); empty >= 0 && l.headings[empty].has("time") && m.Time >= 0 && l.content(m.Time) == times.Dates {
			m.Time = empty // the rows further down may have one
		}
	}
	if _, named := l.named[role]; named || m.Time < 0 && len(proposed) > 0 && (l.content(proposed[0]) == times.Nothing || l.headings[proposed[0]].stem == role) {
		m.Time = proposed[0]
	} else if m.Time < 0 && len(dates) > 0 && (l.content(dates[0]) == times.Nothing || l.headings[dates[0]].has("date")) {
		m.Time = dates[0]
	}
	if m.Time < 0 {
		return m, nil
	}
	for _, other := range proposed {
		if other != m.Time && l.headings[other].key == l.headings[m.Time].key && l.content(other) == times.Times {
			return m, l.twice(m.Time, other)
		}
	}
	l.use(m.Time, role)
	switch l.content(m.Time) {
	case times.Dates:
		if clock := l.clockFor(m.Time, role); clock >= 0 {
			m.Date = m.Time
			m.Time = l.use(clock, role)
		}
	case times.Clocks, times.Nothing:
		others := slices.DeleteFunc(slices.Concat(dates, proposed), func(column int) bool { return column == m.Time })
		m.Date = l.holding(others, times.Dates, times.Times, times.Nothing)
		if m.Date < 0 && role != "end" && l.content(m.Time) == times.Clocks {
			m.Date = l.dateFor(m.Time)
			if m.Date < 0 {
				return m, l.rows.Missing("date", fmt.Sprintf("%q holds only times of day; name their date with --column %s=NAME", l.title(m.Time), dateRoles[role]))
			}
		}
		l.use(m.Date, role)
	}
	if half := l.rows.Sample(m.Time + 1); l.free(m.Time+1) && len(half) > 0 && !slices.ContainsFunc(half, notHalfOfDay) {
		m.Half = l.use(m.Time+1, role)
	}
	m.End = role == "end"
	l.rows.DateColumns(m.Time, m.Date)
	return m, nil
}

func notHalfOfDay(value string) bool { key := table.Key(value); return key != "am" && key != "pm" }

// clockFor returns the column with the times of day of a column of dates, or -1.
func (l *layout) clockFor(dates int, role string) int {
	clocks := l.candidates(roleKeys["time"]...)
	if next := dates + 1; l.free(next) && (slices.Contains(clocks, next) || l.rows.Columns[next] == "" || l.headings[next].key == l.headings[dates].key) {
		clocks = slices.Insert(clocks, 0, next)
	} else if role == "end" {
		clocks = nil
	}
	return l.holding(slices.Concat(l.candidates(roleKeys[role]...), clocks), times.Clocks)
}

// dateFor returns the only column of dates, whatever its name, or -1.
func (l *layout) dateFor(clocks int) int {
	dates := slices.DeleteFunc(l.freeColumns(), func(column int) bool {
		return l.content(column) != times.Dates || !strings.ContainsAny(strings.Join(l.rows.Sample(column), ""), "-/. ")
	})
	if len(dates) == 1 && dates[0] == clocks-1 {
		return dates[0]
	}
	return -1
}

// takeZone gives the moments the column that holds their zone, if there is one.
func (l *layout) takeZone(moments ...*times.Moment) error {
	for _, column := range l.candidates("timezone", "tz", "utcoffset", "gmtoffset", "tzoffset", "zeitzone", "zone", "offset") {
		values := l.rows.Sample(column)
		if slices.ContainsFunc(values, times.IsZone) {
			l.use(column, "time zone")
			for _, m := range moments {
				m.Zone = column
			}
			return nil
		}
		if stem := l.headings[column].key; len(values) > 0 && stem != "zone" && stem != "offset" {
			return l.rows.HeaderError(fmt.Errorf("the column %q looks like a time zone, but %.40q is none such as Europe/Berlin or +01:00: give the zone with --timezone, and add --ignore %s",
				l.title(column), values[0], quoted(l.title(column))))
		}
	}
	return nil
}

var (
	withSeconds = regexp.MustCompile(`\d:\d\d:(?:[1-5]\d|0[1-9])|^[\d.,]+$`)
	withMinutes = regexp.MustCompile(`\d:(?:[1-5]\d|0[1-9])|^[\d.,]+$`)
)

// checkWhole refuses a moment that lacks a part which an unused column seems to hold.
func (l *layout) checkWhole(m times.Moment, role string) error {
	if m.Time < 0 {
		return nil
	}
	for _, column := range l.freeColumns() {
		h, part := &l.headings[column], false
		switch {
		case l.content(m.Time) == times.Dates:
			part = l.content(column) == times.Clocks && strings.Contains(strings.Join(l.rows.Sample(column), ""), ":") ||
				h.has("time", "timestamp", "zeit", "uhrzeit", "heure", "hora", "hour", "hh", "hhmm", "hhmmss", "minute", "quarter", "slot", "interval", "period") && l.varies(column)
		case h.key == "ampm":
			part = true
		case h.key == "minute":
			part = l.varies(column) && !slices.ContainsFunc(l.rows.Sample(m.Time), withMinutes.MatchString)
		case h.key == "second" || h.key == "sec":
			part = l.varies(column) && !slices.ContainsFunc(l.rows.Sample(m.Time), withSeconds.MatchString)
		}
		if part {
			return l.rows.HeaderError(fmt.Errorf("the %s is in the column %q, and %q looks like a part of it that cannot be placed: "+
				"name a date and a time of day such as 10:15 with --column %s=NAME and --column %s=NAME, or add --ignore %s",
				role, l.title(m.Time), l.title(column), dateRoles[role], role, quoted(l.title(column))))
		}
	}
	return nil
}

// varies says whether a column holds any number but 0.
func (l *layout) varies(column int) bool {
	return strings.ContainsAny(strings.Join(l.rows.Sample(column), ""), "123456789")
}

var shellWord = regexp.MustCompile(`^[\pL\d_./=:,+@%-]+$`)

// quoted writes a flag's value as a shell would need it.
func quoted(text string) string {
	if shellWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
