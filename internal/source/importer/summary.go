package importer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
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
	// Outages are bidirectional: a link's that overlap or touch are one. With bins there are at least so many.
	Outages int64 `json:"outages"`
	// Observed adds up the seconds of all directions, but for those in bins.
	Observed int64      `json:"observed_seconds"`
	Bins     []BinTotal `json:"bins,omitempty"`   // the commonest length first
	Levels   int64      `json:"levels,omitempty"` // received levels, of all directions
	// Dropped counts bad values of ES, BBE and levels, whose rows stand.
	Dropped      int64      `json:"values_dropped,omitempty"`
	ReadAs       []*Reading `json:"read_as"`
	MissingPorts []string   `json:"missing_ports,omitempty"`
	Faults       []string   `json:"faults,omitempty"` // of the first rows refused
	Notes        []string   `json:"notes,omitempty"`
}

// BinTotal counts the different bins of one length, in all directions.
type BinTotal struct {
	Seconds int64 `json:"seconds"`
	Bins    int64 `json:"bins"`
	UAS     int64 `json:"uas"`
	Suspect int64 `json:"suspect"`
}

func (b BinTotal) String() string {
	text := fmt.Sprintf("%d of %s, with %d UAS", b.Bins, calendar.FormatSeconds(b.Seconds), b.UAS)
	if b.Suspect > 0 {
		text += fmt.Sprintf("; %d suspect", b.Suspect)
	}
	return text
}

// note adds a sentence, unless the summary has it.
func (s *Summary) note(applies bool, format string, args ...any) {
	if !applies {
		return
	}
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}

// tally counts rows or files of some kind, and remembers where the first was.
type tally struct {
	count int64
	first string
}

func (t *tally) add(where string) {
	t.count++
	t.first = cmp.Or(t.first, where)
}

func (t tally) of(noun string) string {
	if t.count > 1 {
		return fmt.Sprintf("%s (the first: %s)", plural(t.count, noun), t.first)
	}
	return fmt.Sprintf("%s (%s)", plural(t.count, noun), t.first)
}

// passedOver counts what was neither read nor bad.
type passedOver struct {
	files, comments, totals, values tally
	unselected, ports               int64
}

func (p *passedOver) notes() []string {
	var s Summary
	s.note(p.files.count > 0, "Passed over as empty, or with no UAS: %s.", p.files.of("file"))
	s.note(p.comments.count > 0, "Passed over as comments: %s.", p.comments.of("row"))
	s.note(p.totals.count > 0, "Passed over as totals: %s.", p.totals.of("row"))
	s.note(p.values.count > 0, "Dropped as no count of errors or level in dBm, while the rows stand: %s.", p.values.of("value"))
	s.note(p.unselected > 0, "Passed over by --where: %s.", plural(p.unselected, "row"))
	s.note(p.ports > 0, "Passed over, since their ports have no link: %s.", plural(p.ports, "row"))
	return s.Notes
}

func (im *Importer) summarize() {
	s, found := &im.summary, &im.found
	if !found.hull.Empty() {
		s.From = new(time.Unix(found.hull.Start, 0).In(im.Table.Zone))
		s.To = new(time.Unix(found.hull.End, 0).In(im.Table.Zone))
	}
	for _, total := range found.bins {
		s.Bins = append(s.Bins, *total)
	}
	slices.SortFunc(s.Bins, func(a, b BinTotal) int { return cmp.Or(cmp.Compare(b.Bins, a.Bins), cmp.Compare(a.Seconds, b.Seconds)) })
	s.Notes = append(s.Notes, im.passed.notes()...)
	s.note(len(im.lacking) > 0, "Not in the ports file: %s.", plural(int64(len(im.lacking)), "port"))
	s.note(len(im.lackingForLevels) > 0, "Not in the ports file, so their levels are not read: %s. A dry run on the files of levels alone lists them.",
		plural(int64(len(im.lackingForLevels)), "port"))
	s.note(s.Levels > 0 && !found.negativeLevel, "No received level is below 0 dBm: has the column lost its minus sign?")
	s.Dropped = im.passed.values.count
	im.noteLinks()
	im.noteConditions()
	im.noteHolds()
	s.note(im.log.short > 0, "Shorter than ten seconds, so SES but no outage: %s.", plural(im.log.short, "row"))
	s.note(im.log.open > 0, "With no end, so down until --to: %s.", plural(im.log.open, "row"))
	s.note(im.log.overnight.count > 0, "Taken to end on a later day than they start: %s.", im.log.overnight.of("row"))
	s.note(len(im.log.doubts) > 0, "The time that refused rows may be about is left unknown.")
}

func (im *Importer) noteLinks() {
	var unconfigured []string
	made := map[string][]string{} // links by the direction that they gain
	for _, link := range im.links.order {
		if link.Configured || link.hull.Empty() {
			continue
		}
		unconfigured = append(unconfigured, link.ID)
		for _, name := range link.Directions {
			if known := im.links.known[link.ID]; known == nil || known.Direction(name) < 0 {
				made[name] = append(made[name], link.ID)
			}
		}
	}
	var directions []string
	for _, name := range slices.Sorted(maps.Keys(made)) {
		directions = append(directions, fmt.Sprintf("%q (%s)", name, listed(made[name], 2)))
	}
	im.summary.note(unconfigured != nil, "Not in the config, so with no objective: %s.", im.listUnconfigured(unconfigured))
	im.summary.note(directions != nil, "New directions: %s.", listed(directions, shownValues))
}

// listUnconfigured names the first few ids, and points out those that are a configured one in another letter case.
func (im *Importer) listUnconfigured(ids []string) string {
	const most = 5
	slices.Sort(ids)
	for i, id := range ids[:min(len(ids), most)] {
		for other, link := range im.links.known {
			if link.Configured && strings.EqualFold(id, other) {
				ids[i] = fmt.Sprintf("%s (not the same id as %s)", id, other)
			}
		}
	}
	return listed(ids, most)
}

func (im *Importer) noteConditions() {
	s := &im.summary
	for flag, conditions := range [][]*condition{im.conditions, im.filters} {
		for _, c := range conditions {
			name := []string{"--ses-when ", "--where "}[flag] + layout.Quoted(c.text)
			switch {
			case !c.met && !c.unmet && im.passed.ports > 0: // no row came as far
			case !c.met:
				s.note(true, "%s matched no row. The values seen: %s.", name, c.seen())
			case !c.unmet && flag == 0:
				s.note(s.Rows > 1, "%s matched every row.", name)
			case c.word != "" && flag == 0 && c.equal:
				s.note(true, "%s leaves these as not SES: %s.", name, c.seen())
			}
			s.note(c.nearMisses != nil, "%s does not match %s. A * stands for any text, as in %s.",
				layout.Quoted(c.word), someOf(c.nearMisses), layout.Quoted(strings.Replace(c.text, c.word, "*"+strings.Trim(c.word, "*")+"*", 1)))
			s.note(c.percentages, "%s compares percentages as the workbook stores them, where 1 is 100 %%. For per cent, write %s.", name, layout.Quoted(c.text+"%"))
		}
	}
	for _, c := range im.placeholders {
		s.note(!c.met, "--unknown %s matched no cell.", layout.Quoted(c.text))
	}
}

func (im *Importer) noteHolds() {
	s, found := &im.summary, &im.found
	gaps := fmt.Sprintf("%s, %s in all", plural(found.gaps, "gap"), calendar.FormatSeconds(found.gapSeconds))
	switch {
	case found.gaps == 0:
	case im.HoldNext:
		s.note(true, "Rows further apart than --max-gap leave %s, which are unknown.", gaps)
	case im.Hold > 0:
		s.note(true, "--hold %s leaves %s, between rows. They are unknown, and break runs of SES. If a reading holds until the next, give --hold next with --max-gap.",
			calendar.Duration(time.Duration(im.Hold)*time.Second), gaps)
	case s.Bins == nil && found.longest < tenSeconds:
		s.note(true, "No rows are for ten consecutive seconds, so no outage can show. If a row stands for longer, give --hold.")
	default:
		s.note(true, "The rows leave %s, which are unknown.", gaps)
	}
	s.note(found.conflicts > 0, "Rows disagree about %s, where SES wins.", plural(found.conflicts, "second"))
	s.note(found.sameTime > 0, "Rows for one time differ in %s. The one that the file's order shows to be later holds.", plural(found.sameTime, "place"))
	s.note(found.lastRows > 0, "A direction's last row holds for at most ten seconds. If it held for longer, say until when with --to.")
}

func (s *Summary) String() string {
	var text strings.Builder
	line := func(name string, value any) {
		if value != "" {
			fmt.Fprintf(&text, "%-14s %v\n", name, value)
		}
	}
	for _, reading := range s.ReadAs {
		reading.print(line)
	}
	line("Rows", s.Rows)
	if s.Blank > 0 {
		line("Blank readings", plural(s.Blank, "row")+", left unknown")
	}
	line("Links", s.Links)
	if s.From != nil {
		line("Span", fmt.Sprintf("%s to %s (%s)", s.From.Format(time.RFC3339), s.To.Format(time.RFC3339), calendar.FormatSeconds(s.To.Unix()-s.From.Unix())))
	}
	for _, total := range s.Bins[:min(len(s.Bins), shownValues)] {
		line("Bins", total)
	}
	if s.Levels > 0 {
		line("Levels", s.Levels)
	}
	if s.Bins != nil && s.Outages > 0 {
		line("Outages found", fmt.Sprint(s.Outages, " or more"))
	} else {
		line("Outages found", s.Outages)
	}
	faults := s.Faults
	if more := s.Refused - int64(len(faults)); more > 0 {
		faults = append(slices.Clip(faults), fmt.Sprintf("and %d more", more))
	}
	line("Rows refused", fmt.Sprint(s.Refused)+indented(faults))
	for _, note := range s.Notes {
		fmt.Fprintln(&text, note)
	}
	return strings.Map(printable, text.String())
}

// printable keeps a file's text from steering the terminal.
func printable(c rune) rune {
	if unicode.IsControl(c) && c != '\n' {
		return ' '
	}
	return c
}

func indented(lines []string) string { return strings.Join(append([]string{""}, lines...), "\n  ") }

// listed joins the first few items.
func listed(items []string, most int) string {
	if len(items) > most {
		items = append(items[:most:most], fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(items, ", ")
}

func plural(count int64, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
