package report

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"availmon/internal/assess"
	"availmon/internal/terms/exclusion"
)

const title = "Availability report"

// room is how much a format can hold and still be opened.
type room struct {
	sections int // links and paths with a section of their own
	rows     int // in all lists of outages, gaps and excluded spans together
	charts   bool
}

var (
	paged     = room{sections: 500, rows: 30_000, charts: true}
	unbounded = room{sections: math.MaxInt, rows: math.MaxInt}
)

// document says what a report for people holds, and in which words.
type document struct {
	*assess.Report
	room      room
	generated time.Time
	zone      *time.Location
	entries   []*assess.Entry // worst first
	listLimit int             // the most rows that one list shows
	cut       bool            // some list is longer than that
}

func newDocument(r *assess.Report, generated time.Time, room room) *document {
	d := &document{Report: r, room: room, generated: generated, zone: r.Window.Zone(), entries: worstFirst(r)}
	var lengths []int
	for _, e := range d.detailed() {
		for _, s := range e.Scopes {
			lengths = append(lengths, len(s.Periods), len(s.Gaps))
		}
		for _, x := range e.Exclusions {
			lengths = append(lengths, len(x.Spans))
		}
	}
	// The longest lists give way first, so that one flapping link costs the others nothing.
	longest := slices.Max(append(lengths, 0))
	d.listLimit = max(1, sort.Search(longest, func(limit int) bool {
		rows := 0
		for _, length := range lengths {
			rows += min(length, limit+1)
		}
		return rows > room.rows
	}))
	d.cut = d.listLimit < longest
	return d
}

func (d *document) detailed() []*assess.Entry {
	return d.entries[:min(len(d.entries), d.room.sections)]
}

// anchor names the section of the entry at an index. Ids are users' text, so they are not used.
func (d *document) anchor(index int) string {
	if index >= d.room.sections {
		return ""
	}
	return "entry-" + strconv.Itoa(index+1)
}

// blocks yields the whole document, making one entry's blocks at a time.
func (d *document) blocks() iter.Seq[block] {
	return func(yield func(block) bool) {
		all := func(blocks []block) bool {
			return !slices.ContainsFunc(blocks, func(b block) bool { return !yield(b) })
		}
		if !all(d.opening()) {
			return
		}
		for i, e := range d.detailed() {
			if !all(d.entry(e, d.anchor(i))) {
				return
			}
		}
		all(d.closing())
	}
}

// name identifies the document in a title bar or a footer.
func (d *document) name() string {
	name := joined(" · ", title, d.Window.Title(), d.Selection)
	if d.Simulated {
		name = "Simulated data · " + name
	}
	return name
}

// time names the zone too, but for UTC, since an hour repeats each autumn.
func (d *document) time(t time.Time) string {
	if d.zone.String() == "UTC" {
		return t.UTC().Format(time.DateTime)
	}
	return t.In(d.zone).Format(time.DateTime + " MST")
}

func (d *document) origin(o exclusion.Origin) string {
	if o.Record == "" {
		return ""
	}
	return fmt.Sprintf("Recorded by %s on %s (record %s)", o.Who, d.time(o.At), o.Record)
}

func (d *document) about() (f facts) {
	f.add("Window", fmt.Sprintf("from %s up to %s, time zone %s", d.time(d.Window.From), d.time(d.Window.To), d.Window.Timezone))
	covered := counted(len(d.Links), "link")
	if len(d.Paths) > 0 {
		covered += " and " + counted(len(d.Paths), "path")
	}
	f.add("Covers", cmp.Or(d.Selection, "the whole fleet")+": "+covered)
	f.add("Issued", d.time(d.generated))
	return f
}

// caveats are what a reader of any format must know before the figures.
func (d *document) caveats() (texts []string) {
	if d.Simulated {
		texts = append(texts, "These figures come from simulated data.")
	}
	if !d.Window.Ended {
		texts = append(texts, "This window has not ended. The time still to come counts as unknown, and the figures can still change. What is left of today lowers the coverage shown, but does not count against a verdict.")
	}
	if len(d.Abridged) > 0 {
		texts = append(texts, "The figures for single "+series(d.Abridged)+" are left out, since there are too many for one report. Select fewer links or a shorter window to get them.")
	}
	if len(d.entries) == 0 {
		texts = append(texts, "There are no links to report on: none is configured, and no indication has arrived.")
	}
	return texts
}

func (d *document) opening() []block {
	blocks := []block{masthead{title, d.Window.Title()}, d.about()}
	for _, text := range d.caveats() {
		blocks = append(blocks, notice(text))
	}
	if len(d.entries) > d.room.sections {
		blocks = append(blocks, notice(fmt.Sprintf("All %s links and paths are in the table below, but only the first %s have a section of their own. Select fewer links, or use XLSX, JSON or text, for the rest.",
			number(len(d.entries)), number(d.room.sections))))
	}
	if d.cut {
		blocks = append(blocks, notice(fmt.Sprintf("Lists of more than %s rows are shortened, and say so. The figures count every row; XLSX, JSON and text list them all.", number(d.listLimit))))
	}
	if len(d.entries) == 0 {
		return blocks
	}
	return append(blocks, d.summary()...)
}

var rules = facts{
	{"Outage", "A direction becomes unavailable at the first of ten consecutive severely errored seconds (SES), and available again at the first of ten consecutive seconds that are not (ITU-T G.826, G.827). An unobserved second breaks such a run but does not change the state. Bidirectional is unavailable when either direction is."},
	{"Seconds", "Each second is, in this order: excluded (planned work, or not in service), unavailable, unknown (not observed, or still to come) or available. Suspect seconds are unknown ones inside an outage or directly after an SES."},
	{"Figures", "AR = available / (available + unavailable). Worst-case AR takes every unknown second as down; AR without exclusions counts excluded time like any other. Coverage is the observed share of the time not excluded. An outage counts in the window that holds its first unavailable second; OI is a year's outages. The budget is (1 - objective AR) × the time not excluded. Measured percentages are rounded down."},
	{"Verdict", "Breached: more unavailable seconds than the budget, or more outages than the OI objective. Met: neither, AR meets the objective, the budget would hold the suspect seconds too, and coverage is sufficient. Provisional: anything else. None: no objective, or a window that is not a year. Verdicts use exact counts, never rounded figures."},
	{"Paths", "A series is severely errored when any member is; a protected group only when all members are. The ten-second rule then applies to the result."},
}

func (d *document) method() facts {
	method := slices.DeleteFunc(slices.Clone(rules), func(f fact) bool { return f.name == "Paths" && len(d.Paths) == 0 })
	method.add("Time zone", "Times, days and months are those of "+d.Window.Timezone+". A span includes its start and not its end.")
	method.add("Program", "availmon "+d.Version)
	return method
}

func (d *document) closing() []block {
	return []block{section{title: "How time is counted", anchor: "rules"}, d.method()}
}
