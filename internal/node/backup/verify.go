// Package backup saves, restores, merges and verifies whole stores, one series at a time.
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

// maxFaults bounds a list of what is wrong with a store.
const maxFaults = 20

// Summary says what a store holds.
type Summary struct {
	Links   int               `json:"links"`
	Outages int               `json:"outages"` // summed over directions; none of those that bins hold
	Bins    int64             `json:"bins,omitempty"`
	Records int               `json:"records"`
	Span    statemachine.Span `json:"span"`

	WithLevels int `json:"directions_with_levels,omitempty"`
}

func (s Summary) String() string {
	outages := "outages"
	if s.Bins > 0 {
		outages = fmt.Sprintf("bins: %d, outages outside bins", s.Bins)
	}
	text := fmt.Sprintf("links: %d, %s: %d, operator records: %d", s.Links, outages, s.Outages, s.Records)
	if s.WithLevels > 0 {
		text += fmt.Sprintf(", directions with levels: %d", s.WithLevels)
	}
	if !s.Span.Empty() {
		text += fmt.Sprintf(", evidence from %s to %s", calendar.FormatInstant(s.Span.Start), calendar.FormatInstant(s.Span.End))
	}
	return text
}

func (s Summary) empty() bool { return s.Links+s.Records == 0 }

// Verify computes every outage again from the evidence, and reads every record. The store's own check of the file comes before it.
func Verify(v *store.View) (summary Summary, err error) {
	var faults []error
	links := map[string]bool{}
	for index, series := range v.SeriesWithoutLevels() {
		evidence := series.State.Evidence
		levels := v.Extent(index).Levels
		if !levels.Empty() {
			summary.WithLevels++
		}
		if extent := evidence.Observed.Hull().Hull(series.Bins.Hull()).Hull(levels); !extent.Empty() {
			links[series.Link] = true
			summary.Span = summary.Span.Hull(extent)
		}
		summary.Outages += len(series.State.Outages)
		for _, bin := range series.Bins {
			summary.Bins += bin.Count
		}
		switch {
		case len(faults) == maxFaults:
		case len(evidence.SES.Subtract(evidence.Observed)) > 0:
			faults = append(faults, fmt.Errorf("%s %s: some SES are not among the observed seconds", series.Link, series.Direction))
		case !slices.Equal(evidence.Outages(), series.State.Outages):
			faults = append(faults, fmt.Errorf("%s %s: the stored outages are not those of the evidence", series.Link, series.Direction))
		}
	}
	records, err := decodeRecords(v)
	summary.Links = len(links)
	summary.Records = len(records)
	return summary, errors.Join(append(faults, err)...)
}

// VerifyFile checks all of a store or backup, and verifies it.
func VerifyFile(path string) (Summary, error) {
	s, summary, err := openVerified(path)
	if err != nil {
		return summary, err
	}
	return summary, s.Close()
}

// openVerified opens a store or backup for reading, if it is sound.
func openVerified(path string) (s *store.Store, summary Summary, err error) {
	if s, err = store.Attach(path, store.Options{ReadOnly: true, CheckAll: true}); err != nil {
		return nil, summary, err
	}
	var faults error
	if err = s.View(func(v *store.View) { summary, faults = Verify(v) }); err == nil && faults != nil {
		err = fmt.Errorf("%s fails verification:\n%w", path, faults)
	}
	if err != nil {
		return nil, summary, errors.Join(err, s.Close())
	}
	return s, summary, nil
}

func decodeRecords(v *store.View) (map[string]*record.Record, error) {
	records := map[string]*record.Record{}
	for id, value := range v.Records() {
		r, err := record.Decode(value)
		if err != nil {
			return nil, fmt.Errorf("the record %s cannot be read: %w", id, err)
		}
		records[id] = r
	}
	return records, nil
}
