// Package recordfile reads files of operator records: tables of tickets or of planned work, and carriers' notices.
// It gives rows as the file has them. record.Revise compares those with what is on record.
package recordfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/files/ical"
	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/terms/record"
)

// maxRows keeps a wrong file from filling the memory.
const maxRows = 200_000

var errTooMany = fmt.Errorf("there are more than %d rows: split the file", maxRows)

const linkNames = "link link_id links circuit_id circuit | circuits"

var (
	causeRoles = layout.PeriodRoles.With(layout.Roles{
		"link":      linkNames,
		"cause":     "cause root_cause cause_code",
		"ticket":    "ticket ticket_id ticket_number ticket_no incident_id incident_number | incident number reference ref id",
		"note":      "note notes | comment comments description short_description summary",
		"status":    "status | state",
		"direction": "direction",
	})
	exclusionRoles = layout.PeriodRoles.With(layout.Roles{
		"link":     linkNames,
		"reason":   "reason | description short_description summary title note",
		"ticket":   "ticket ticket_id ticket_number ticket_no change_id change_number | change number reference ref id",
		"notified": "notified notified_at notified_on | announced",
		"status":   "status | state",
	})
)

// Roles returns what the columns of a table of causes, or of exclusions, can be.
func Roles(kind record.Kind) layout.Roles {
	if kind == record.Cause {
		return causeRoles
	}
	return exclusionRoles
}

// Read returns the rows of a file of causes or of exclusions, or else its faults. The name is for messages.
func Read(name string, from io.Reader, kind record.Kind, options layout.Options) ([]*record.Row, error) {
	buffered := bufio.NewReader(from)
	head, _ := buffered.Peek(1024) // a fault shows again when the file is read
	switch {
	case !ical.Is(head):
		return readTable(name, buffered, kind, options)
	case kind == record.Cause:
		return nil, fmt.Errorf("%s is iCalendar, which announces planned work: load it with 'availmon exclude --file'", name)
	}
	return readNotices(name, buffered, options.Table.Zone)
}

// cancelled has the statuses that withdraw a row or a notice, as table.Key spells them. Any other lets it hold.
var cancelled = []string{"cancelled", "canceled", "withdrawn", "rejected"}

// textRoles has for each kind the role that says why.
var textRoles = map[record.Kind]string{record.Cause: "cause", record.Exclusion: "reason"}

func readTable(name string, from io.Reader, kind record.Kind, options layout.Options) (rows []*record.Row, err error) {
	file, err := layout.OpenRecords(name, from, Roles(kind), options, "link", textRoles[kind])
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var faults record.Faults
	for count := 1; file.Next(); count++ {
		row, err := readRow(file, kind)
		switch {
		case errors.Is(err, table.ErrAmbiguous):
			return nil, err
		case count > maxRows:
			return nil, fmt.Errorf("%s: %w", name, errTooMany)
		case err != nil:
			faults.Add(err)
		default:
			row.Source = fmt.Sprintf("%s:%d", name, file.Line())
			rows = append(rows, row)
		}
	}
	return rows, cmp.Or(file.Err(), faults.Err())
}

func readRow(file *layout.Records, kind record.Kind) (*record.Row, error) {
	var fault error
	text := func(role string) string {
		value, err := file.Text(role)
		if err == nil && len(value) > record.MaxText {
			err = file.Errorf(role, "the %s is over the limit of %d bytes", role, record.MaxText)
		}
		fault = cmp.Or(fault, err)
		return value
	}
	row := &record.Row{Record: record.Record{Kind: kind, Ticket: text("ticket")}}
	row.Links = []string{text("link")}
	row.Cancelled = slices.Contains(cancelled, table.Key(text("status")))
	if kind == record.Cause {
		row.Cause = text("cause")
		row.Reason = text("note")
		row.Direction = text("direction")
	} else {
		row.Reason = cmp.Or(text("reason"), row.Ticket)
	}
	row.Key = string(kind) + " " + row.Ticket
	if fault != nil {
		return nil, fault
	}
	err := readTimes(file, row)
	switch {
	case err != nil && (!row.Cancelled || row.Ticket == ""): // cancelled work may have lost its times
		return nil, err
	case row.Links[0] == "":
		return nil, file.Errorf("link", "the link is missing")
	case row.Cause == "" && kind == record.Cause && !row.Cancelled, row.Reason == "" && kind == record.Exclusion && !row.Cancelled:
		return nil, file.Errorf(textRoles[kind], "the %s is missing", textRoles[kind])
	case row.Ticket == "":
		row.Key = string(kind) + " without a ticket at " + row.From
	}
	return row, nil
}

// readTimes sets the row's times only if all can be read.
func readTimes(file *layout.Records, row *record.Row) error {
	period, err := file.Period()
	switch {
	case err != nil:
		return err
	case period.Unplaced:
		return file.Errorf("start", "the start has no time of day, so the duration cannot be placed")
	case row.Kind == record.Cause && (period.Open || period.End == period.Start): // a ticket that is open, or as short as its clock can show
		period.End = period.Start + 1
	case period.Open:
		return file.Errorf("end", "the end is missing")
	case period.End <= period.Start:
		return file.Errorf("end", "the end is not after the start")
	}
	if row.Kind == record.Exclusion {
		notified, given, err := file.Instant("notified")
		if err != nil {
			return err
		}
		if given {
			row.Notified = calendar.FormatInstant(notified)
		}
	}
	row.From = calendar.FormatInstant(period.Start)
	row.To = calendar.FormatInstant(period.End)
	return nil
}
