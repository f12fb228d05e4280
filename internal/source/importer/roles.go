package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// headers lists for each role the column names that have it without a flag, best first.
// Those after the bar are ordinary words too, so they do not show which row is the header.
var headers = map[string]string{
	"time": "time timestamp datetime time_utc timestamp_utc date_and_time collection_time event_time sample_time time_of_day zeitstempel uhrzeit " +
		"| clock zeit zeitpunkt heure hora period interval hour",
	"date":      "date datum | day fecha",
	"link":      "link link_id",
	"direction": "direction | dir",
	"port":      "port resource_name location_information | interface sensor",
	"device":    "mount_name alarm_source device_name ne_name hostname | device node ne host",

	"ses":            "ses ses_count severely_errored_seconds",
	"seconds":        "seconds",
	"defect":         "defect",
	"errored_blocks": "errored_blocks",
	"blocks":         "blocks",

	"start": "start start_time start_datetime start_timestamp started_at begin_time period_start period_start_time interval_start outage_start " +
		"occurred_on raised_at raised_on | started begin from since occurred raised beginn von",
	"start_date": "start_date begin_date | from_date",
	"end": "end end_time end_datetime end_timestamp ended_at stop_time period_end period_end_time interval_end outage_end " +
		"cleared_on cleared_at clear_time recovery_time resolved_at restored_at | ended stop finish to until cleared recovered resolved restored ende bis",
	"end_date": "end_date stop_date | to_date",
	"duration": "duration duration_s duration_sec duration_seconds seconds duration_min duration_minutes minutes duration_h duration_hours hours " +
		"granularity_period outage_duration | granularity dauer mins secs",

	"uas":     "uas unavailable_seconds",
	"es":      "es errored_seconds",
	"suspect": "suspect suspect_flag suspect_interval_flag | invalid idf",
	"valid":   "validity | valid valid_data integrity",
}

// roleKeys holds the keys of each role's names.
var roleKeys = func() map[string][]string {
	keys := map[string][]string{}
	for role, names := range headers {
		keys[role] = strings.Fields(strings.NewReplacer("_", "", "|", "").Replace(names))
	}
	return keys
}()

// Roles lists what a column can be taken as.
func Roles() []string { return slices.Sorted(maps.Keys(headers)) }

// layout says which columns of a file serve for what.
type layout struct {
	rows     *table.Reader
	headings []heading
	named    map[string]int // by role, the columns that flags name
	uses     []string       // by column, for the summary; empty if it has none
	contents map[int]times.Content
}

const ignored = "ignored"

func newLayout(rows *table.Reader, p *plan) (*layout, error) {
	l := &layout{rows: rows, named: map[string]int{}, uses: make([]string, len(rows.Columns)), contents: map[int]times.Content{}}
	for column, name := range rows.Columns {
		h, ok := p.headingsSeen[name]
		if !ok {
			h = newHeading(name)
			if len(p.headingsSeen) < 10_000 { // the files of a folder mostly share them
				p.headingsSeen[name] = h
			}
		}
		l.headings = append(l.headings, h)
		if slices.ContainsFunc(p.Ignore, func(name string) bool { return table.Key(name) == h.key }) {
			l.uses[column] = ignored
		}
	}
	for _, role := range slices.Sorted(maps.Keys(p.columnNames)) {
		column, err := l.require(p.columnNames[role], "--column "+role+" names it")
		if err != nil {
			return nil, err
		}
		l.named[role] = column
	}
	return l, nil
}

// find returns the column that a flag names, with or without a remark such as "(dBm)"; -1 if there is none.
func (l *layout) find(name string) (int, error) {
	if first := slices.Index(l.rows.Columns, name); first >= 0 && !slices.Contains(l.rows.Columns[first+1:], name) {
		return first, nil // "Loss" beside "Loss (%)"
	}
	column, err := l.rows.Find(name)
	if column >= 0 || err != nil {
		return column, err
	}
	for other, full := range l.rows.Columns {
		if bare := table.Key(bracketed.ReplaceAllString(full, "")); bare == "" || bare != table.Key(name) {
			continue
		} else if column >= 0 {
			return -1, l.rows.HeaderError(fmt.Errorf("%q may be the column %q or %q: give its whole name", name, l.rows.Columns[column], full))
		}
		column = other
	}
	return column, nil
}

func (l *layout) require(name, advice string) (int, error) {
	column, err := l.find(name)
	if err == nil && column < 0 {
		err = l.rows.Missing(name, advice)
	}
	return column, err
}

// free says whether a column has no use yet, and no flag gives it one.
func (l *layout) free(column int) bool {
	if column < 0 || column >= len(l.uses) || l.uses[column] != "" {
		return false
	}
	for _, named := range l.named {
		if named == column {
			return false
		}
	}
	return true
}

// use notes what a column serves for, and returns it. It may be -1.
func (l *layout) use(column int, as string) int {
	if column >= 0 && (l.uses[column] == "" || l.uses[column] == ignored) {
		l.uses[column] = as
	}
	return column
}

// candidates returns the free columns that have one of the names: first exactly, then but for a remark.
func (l *layout) candidates(keys ...string) (found []int) {
	for _, exact := range []bool{true, false} {
		for _, key := range keys {
			for column := range l.headings {
				if h := &l.headings[column]; (exact && h.key == key || !exact && h.stem == key) && l.free(column) && !slices.Contains(found, column) {
					found = append(found, column)
				}
			}
		}
	}
	return found
}

// look returns the column for a role without taking it, or -1.
func (l *layout) look(role string) (int, error) {
	if column, ok := l.named[role]; ok {
		return column, nil
	}
	found := l.candidates(roleKeys[role]...)
	if len(found) == 0 {
		return -1, nil
	}
	if len(found) > 1 {
		if first, second := &l.headings[found[0]], &l.headings[found[1]]; first.key == second.key {
			return -1, l.twice(found[0], found[1])
		} else if first.stem == second.stem && !slices.Contains(roleKeys[role], first.key) && (first.unit == 0 || second.unit == 0) {
			return -1, l.either(role, found[0], found[1])
		}
	}
	return found[0], nil
}

// take returns the column for a role, or -1.
func (l *layout) take(role string) (int, error) {
	column, err := l.look(role)
	return l.use(column, role), err
}

func (l *layout) twice(first, second int) error {
	return l.rows.HeaderError(fmt.Errorf("columns %d and %d are both named %q", first+1, second+1, l.rows.Columns[first]))
}

func (l *layout) either(role string, first, second int) error {
	return l.rows.HeaderError(fmt.Errorf("the %s may be the column %q or %q: name one with --column %s=NAME", role, l.rows.Columns[first], l.rows.Columns[second], role))
}

func (l *layout) content(column int) times.Content {
	content, ok := l.contents[column]
	if !ok {
		content = l.rows.Content(column)
		l.contents[column] = content
	}
	return content
}

// holding returns the first of the columns with one of the contents, or -1.
func (l *layout) holding(columns []int, contents ...times.Content) int {
	for _, column := range columns {
		if slices.Contains(contents, l.content(column)) {
			return column
		}
	}
	return -1
}

func (l *layout) freeColumns() (columns []int) {
	for column := range l.uses {
		if l.free(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// title names a column in a message.
func (l *layout) title(column int) string {
	if name := l.rows.Columns[column]; name != "" {
		return name
	}
	return fmt.Sprint("column ", column+1)
}
