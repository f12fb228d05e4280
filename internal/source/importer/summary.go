package importer

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/statemachine"
)

// Summary says what the files hold, taken by themselves.
type Summary struct {
	Files   int64 `json:"files"`
	Rows    int64 `json:"rows"`
	Blank   int64 `json:"rows_blank"` // with a reading missing
	Refused int64 `json:"rows_refused"`
	Links   int64 `json:"links"`
	// From and To are nil if no second was observed.
	From *time.Time `json:"from"`
	To   *time.Time `json:"to"`
	// Outages are bidirectional: a link's that overlap or touch are one.
	Outages int64 `json:"outages"`
	// Observed adds up the seconds of all directions.
	Observed int64    `json:"observed_seconds"`
	Faults   []string `json:"faults,omitempty"` // of the first rows refused
	Notes    []string `json:"notes,omitempty"`
}

func (im *Importer) summarize() {
	s := &im.summary
	var whole statemachine.Span
	var conflicts, longest int64
	var unconfigured []string
	for _, link := range im.links.order {
		var hull statemachine.Span
		var outages statemachine.Spans
		for _, series := range link.series {
			t := &series.tally
			t.settle(statemachine.Open)
			hull, outages = hull.Hull(t.hull), outages.Union(t.machine.Outages)
			s.Observed, conflicts, longest = s.Observed+t.observed, conflicts+t.conflicts, max(longest, t.longest)
		}
		if hull.Empty() {
			continue
		}
		s.Links, s.Outages, whole = s.Links+1, s.Outages+int64(len(outages)), whole.Hull(hull)
		if !link.Configured {
			unconfigured = append(unconfigured, link.ID)
		}
	}
	if !whole.Empty() {
		s.From, s.To = new(time.Unix(whole.Start, 0).In(im.Table.Zone)), new(time.Unix(whole.End, 0).In(im.Table.Zone))
	}
	note := func(applies bool, format string, args ...any) {
		if applies {
			s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
		}
	}
	note(unconfigured != nil, "Not in the config, so with no objective: %s.", im.listUnconfigured(unconfigured))
	note(conflicts > 0, "Rows disagree about %s, where SES wins.", plural(conflicts, "second"))
	note(longest == 1 && s.Rows > tenSeconds && !im.isLog(), "No two rows are for consecutive seconds, so no outage can show. If a row stands for longer, give --hold.")
	note(im.log.short > 0, "Shorter than ten seconds, so SES but no outage: %s.", plural(im.log.short, "row"))
	note(im.log.open > 0, "With no end, so down until --to: %s.", plural(im.log.open, "row"))
	note(len(im.log.doubts) > 0, "The time that refused rows may be about is left unknown.")
}

// listUnconfigured names the first few ids, and points out those that are a configured one in another letter case.
func (im *Importer) listUnconfigured(ids []string) string {
	const most = 5
	slices.Sort(ids)
	shown := ids[:min(len(ids), most)]
	for i, id := range shown {
		for other, link := range im.links.known {
			if link.Configured && strings.EqualFold(id, other) {
				shown[i] = fmt.Sprintf("%s (not the same id as %s)", id, other)
			}
		}
	}
	if len(ids) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(ids)-most))
	}
	return strings.Join(shown, ", ")
}

func (s *Summary) String() string {
	var text strings.Builder
	line := func(name string, value any) { fmt.Fprintf(&text, "%-14s %v\n", name, value) }
	line("Rows", s.Rows)
	if s.Blank > 0 {
		line("Blank readings", plural(s.Blank, "row")+", left unknown")
	}
	line("Links", s.Links)
	if s.From != nil {
		line("Span", fmt.Sprintf("%s to %s (%s)", s.From.Format(time.RFC3339), s.To.Format(time.RFC3339), calendar.FormatSeconds(s.To.Unix()-s.From.Unix())))
	}
	line("Outages found", s.Outages)
	faults := s.Faults
	if more := s.Refused - int64(len(faults)); more > 0 {
		faults = append(slices.Clip(faults), fmt.Sprintf("and %d more", more))
	}
	line("Rows refused", fmt.Sprint(s.Refused)+indented(faults))
	for _, note := range s.Notes {
		fmt.Fprintln(&text, note)
	}
	return text.String()
}

func indented(lines []string) string { return strings.Join(append([]string{""}, lines...), "\n  ") }

func plural(count int64, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
