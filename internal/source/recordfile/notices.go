package recordfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/ical"
	"availmon/internal/files/table"
	"availmon/internal/terms/record"
)

// The properties of MAINTNOTE, the convention by which carriers announce work in iCalendar.
const (
	provider      = "X-MAINTNOTE-PROVIDER"
	maintenanceID = "X-MAINTNOTE-MAINTENANCE-ID"
	objectID      = "X-MAINTNOTE-OBJECT-ID"
	objectImpact  = "X-MAINTNOTE-OBJECT-IMPACT" // a parameter of objectID
	impact        = "X-MAINTNOTE-IMPACT"
	status        = "X-MAINTNOTE-STATUS"
)

// stages has the statuses in the order in which work goes through them.
var stages = []string{"tentative", "confirmed", "rescheduled", "inprocess", "completed", "cancelled"}

func readNotices(name string, from io.Reader, zone *time.Location) (rows []*record.Row, err error) {
	events, err := ical.Read(from)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case len(events) > maxRows:
		return nil, fmt.Errorf("%s: %w", name, errTooMany)
	case len(events) > 0 && !slices.ContainsFunc(events, isNotice):
		return nil, fmt.Errorf("%s: no event names a circuit with %s, as a carrier's notice does; load other planned work as a table", name, objectID)
	}
	var faults record.Faults
	for _, event := range events {
		if !isNotice(event) {
			continue
		}
		source := fmt.Sprintf("%s:%d", name, event.Line)
		row, err := readNotice(event, cmp.Or(zone, time.UTC))
		if err != nil {
			faults.Add(fmt.Errorf("%s: %w", source, err))
			continue
		}
		row.Source = source
		rows = append(rows, row)
	}
	return rows, faults.Err()
}

func isNotice(event ical.Event) bool {
	return event.Text(objectID)+event.Text(status)+event.Text(impact)+event.Text(maintenanceID) != "" || isCancelled(event)
}

func isCancelled(event ical.Event) bool {
	says := func(property string) bool { return slices.Contains(cancelled, table.Key(event.Text(property))) }
	return event.Method == "CANCEL" || says(status) || says("STATUS")
}

func readNotice(event ical.Event, zone *time.Location) (*record.Row, error) {
	uid := cmp.Or(event.Text("UID"), event.Text(maintenanceID))
	if uid == "" {
		return nil, errors.New("UID is missing")
	}
	edition, err := readEdition(event, zone)
	if err != nil {
		return nil, err
	}
	row := &record.Row{Cancelled: isCancelled(event)}
	row.Kind = record.Exclusion
	row.Key = strings.TrimSpace("notice " + uid + " " + event.Text("RECURRENCE-ID"))
	row.Edition = edition
	if row.Cancelled { // it ends the whole notice, whichever circuits and times it repeats
		return row, nil
	}
	if event.Repeats() {
		return nil, errors.New("the notice repeats (RRULE or RDATE): record it with --cron, or as a row for each time")
	}
	from, to, err := event.Span(zone)
	if err != nil {
		return nil, err
	}
	row.From = calendar.FormatInstant(from.Unix())
	row.To = calendar.FormatInstant(to.Unix())
	if edition.Stamp != 0 {
		row.Notified = calendar.FormatInstant(edition.Stamp)
	}
	row.Ticket = cmp.Or(event.Text(maintenanceID), uid)
	row.Reason = fmt.Sprintf("%.900s", cmp.Or(event.Text("SUMMARY"), row.Ticket))
	if by := event.Text(provider); by != "" {
		row.Reason = fmt.Sprintf("%.80s: %s", by, row.Reason)
	}
	readCircuits(event, row)
	return row, nil
}

func readEdition(event ical.Event, zone *time.Location) (edition *record.Edition, err error) {
	edition = &record.Edition{Stage: slices.Index(stages, table.Key(event.Text(status))) + 1}
	if isCancelled(event) {
		edition.Stage = len(stages)
	}
	if text := event.Text("SEQUENCE"); text != "" {
		if edition.Sequence, err = strconv.ParseInt(text, 10, 64); err != nil {
			return nil, fmt.Errorf("SEQUENCE is %.40q, not a whole number", text)
		}
	}
	if event.Text("DTSTAMP") != "" {
		stamp, err := event.Time("DTSTAMP", zone)
		if err != nil {
			return nil, err
		}
		edition.Stamp = stamp.Unix()
	}
	return edition, nil
}

// readCircuits parts the circuits that go down from the others. A circuit's own impact outranks the notice's.
func readCircuits(event ical.Event, row *record.Row) {
	for _, circuit := range event.All(objectID) {
		switch {
		case circuit.Value == "":
		case table.Key(cmp.Or(circuit.Parameters[objectImpact], event.Text(impact))) == "outage":
			row.Links = append(row.Links, circuit.Value)
		default:
			row.Harmless = append(row.Harmless, circuit.Value)
		}
	}
	// A notice with no circuit keeps those of its earlier edition, unless it says that nothing goes down.
	if overall := table.Key(event.Text(impact)); len(row.Links)+len(row.Harmless) == 0 && overall != "" && overall != "outage" {
		row.Harmless = []string{"all"}
	}
}
