package simulate

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

// ticket is what the operator recorded about an outage.
type ticket struct {
	outage          span
	cause, id, note string
}

// failWithTicket takes a link down in both directions, for a cause that is on record.
func (l *Link) failWithTicket(t ticket) {
	l.scripted.bothWays(t.outage)
	l.tickets = append(l.tickets, t)
}

// Records returns the causes of the outages that have a ticket, to be submitted once the history is in.
func (f *Fleet) Records() (records []record.Record) {
	for _, link := range f.Links {
		for _, t := range link.tickets {
			records = append(records, record.Record{
				Kind: record.Cause, Who: "NOC", Cause: t.cause, Ticket: t.id,
				Spec: exclusion.Spec{
					Selector: fleet.Selector{Links: []string{link.ID}},
					From:     calendar.FormatInstant(t.outage.Start), To: calendar.FormatInstant(t.outage.End), Reason: t.note,
				},
			})
		}
	}
	return records
}

// WritePlans writes the links' plans into the folder that will hold the config. Config names them from then on.
func (f *Fleet) WritePlans(folder string) error {
	for _, link := range f.Links {
		if link.plan == "" {
			continue
		}
		name := link.ID + "-plan.yaml"
		if err := os.WriteFile(filepath.Join(folder, name), []byte(link.plan), 0o600); err != nil {
			return fmt.Errorf("cannot write the demo's plan: %w", err)
		}
		if key := "plan: " + name; !slices.Contains(link.keys, key) {
			link.keys = append(link.keys, key)
		}
	}
	return nil
}
