// Package backup saves, restores, merges and verifies whole stores.
package backup

import (
	"errors"
	"fmt"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/terms/record"
	"availmon/statemachine"
	"availmon/store"
)

// maxFaults bounds the list of what is wrong with a store.
const maxFaults = 20

// Summary says what a store holds.
type Summary struct {
	Links   int               `json:"links"`
	Outages int               `json:"outages"` // summed over directions
	Records int               `json:"records"`
	Span    statemachine.Span `json:"span"`
}

func (s Summary) String() string {
	text := fmt.Sprintf("links: %d, outages: %d, operator records: %d", s.Links, s.Outages, s.Records)
	if !s.Span.Empty() {
		text += fmt.Sprintf(", evidence from %s to %s", calendar.FormatInstant(s.Span.Start), calendar.FormatInstant(s.Span.End))
	}
	return text
}

func (s Summary) empty() bool { return s.Links+s.Records == 0 }

// Verify computes every outage again from the evidence, and reads every record.
// Reading the contents has already checked the file itself.
func Verify(contents *store.Contents) (Summary, error) {
	var faults []error
	summary, links := Summary{Records: len(contents.Records)}, map[string]bool{}
	for _, series := range contents.Series {
		evidence := series.State.Evidence
		links[series.Link] = true
		summary.Outages += len(series.State.Outages)
		summary.Span = summary.Span.Hull(evidence.Observed.Hull())
		if len(evidence.SES.Subtract(evidence.Observed)) > 0 {
			faults = append(faults, fmt.Errorf("%s %s: some SES are not among the observed seconds", series.Link, series.Direction))
		} else if !slices.Equal(evidence.Outages(), series.State.Outages) {
			faults = append(faults, fmt.Errorf("%s %s: the stored outages are not those of the evidence", series.Link, series.Direction))
		}
	}
	summary.Links = len(links)
	_, err := decodeRecords(contents)
	return summary, errors.Join(append(faults[:min(len(faults), maxFaults)], err)...)
}

// VerifyFile reads a store or backup and verifies it.
func VerifyFile(path string) (*store.Contents, Summary, error) {
	contents, err := store.Read(path)
	if err != nil {
		return nil, Summary{}, err
	}
	summary, err := Verify(contents)
	if err != nil {
		return nil, summary, fmt.Errorf("%s fails verification:\n%w", path, err)
	}
	return contents, summary, nil
}

func decodeRecords(contents *store.Contents) (map[string]*record.Record, error) {
	records := make(map[string]*record.Record, len(contents.Records))
	for id, value := range contents.Records {
		r, err := record.Decode(value)
		if err != nil {
			return nil, fmt.Errorf("the record %s cannot be read: %w", id, err)
		}
		records[id] = r
	}
	return records, nil
}
