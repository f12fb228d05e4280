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

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/exclusion"
)

// room limits a document to what its format can hold and still be opened and read.
type room struct {
	sections    int // links and paths with a section of their own
	rows        int // in all lists of outages together, and in a statement
	gaps        int // in one section
	agreements  int // on the first page
	differences int // from the issue before
	paged       bool
}

var (
	paged     = room{sections: 500, rows: 30_000, gaps: 8, agreements: 3, differences: 200, paged: true}
	unbounded = room{sections: math.MaxInt, rows: math.MaxInt, gaps: math.MaxInt, agreements: math.MaxInt, differences: math.MaxInt}
)

// document says what a report for people holds, and in which words.
type document struct {
	Covered
	room      room
	zone      *time.Location
	entries   []*model.Entry // worst first
	detailed  []*model.Entry // those with a section
	wanted    int            // those that would have one, were there room
	anchors   map[*model.Entry]string
	listLimit int  // the most outages that one list shows
	listsCut  bool // some list is longer than that
}

func newDocument(r *model.Report, cover Cover, room room) *document {
	d := &document{Covered: Covered{r, cover}, room: room, zone: r.Window.Zone(), anchors: map[*model.Entry]string{}}
	d.entries = d.worstFirst()
	d.detailed = slices.DeleteFunc(slices.Clone(d.entries), func(e *model.Entry) bool { return d.Summary && d.worstVerdict(e) == figure.Met })
	d.wanted = len(d.detailed)
	d.detailed = d.detailed[:min(d.wanted, room.sections)]
	var lengths []int
	for i, e := range d.detailed {
		d.anchors[e] = "entry-" + strconv.Itoa(i+1) // ids are users' text, so they are not used
		if len(e.Scopes) > 0 {
			lengths = append(lengths, len(e.Scopes[e.Overall()].Periods))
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
	d.listsCut = d.listLimit < longest
	return d
}

// soleEntry returns the entry of a report on one link or path, whose section is then the first page.
func (d *document) soleEntry() *model.Entry {
	if len(d.entries) != 1 {
		return nil
	}
	return d.entries[0]
}

// blocks yields the whole document, making one entry's blocks at a time.
func (d *document) blocks() iter.Seq[layout.Block] {
	return func(yield func(layout.Block) bool) {
		all := func(blocks []layout.Block) bool {
			return !slices.ContainsFunc(blocks, func(b layout.Block) bool { return !yield(b) })
		}
		if !all(d.opening()) {
			return
		}
		for _, e := range d.detailed {
			if d.soleEntry() == nil && !all(d.overview(e)) || !all(d.details(e)) {
				return
			}
		}
		all(d.appendix())
	}
}

func (d *document) title() string {
	if d.Statement != nil {
		return "Service level statement"
	}
	return "Availability report"
}

// period names the window. A statement on one period of its agreement takes that period's name.
func (d *document) period() string {
	if d.Statement != nil {
		for _, e := range d.entries {
			for _, agreement := range e.SLAs {
				if p := agreement.Periods; len(p) == 1 && p[0].From.Equal(d.Window.From) && p[0].To.Equal(d.Window.To) {
					return p[0].Title
				}
			}
		}
	}
	return d.Window.Title()
}

// name identifies the document in a title bar or a footer.
func (d *document) name() string {
	var simulated, revised string
	if d.Simulated {
		simulated = "Simulated data"
	}
	if d.Revision > 1 {
		revised = "revision " + strconv.Itoa(d.Revision)
	}
	return words.Joined(" · ", simulated, d.Issuer.Name, d.title(), d.period(), revised, cmp.Or(d.Customer.Name, d.Selection))
}

// time names the zone where that tells two times apart, as in the hour that repeats each autumn.
func (d *document) time(t time.Time) string {
	t = t.In(d.zone)
	_, offset := t.Zone()
	start, end := t.ZoneBounds()
	if _, before := start.Add(-time.Second).Zone(); !start.IsZero() && t.Unix()-start.Unix() < int64(before-offset) {
		return t.Format(time.DateTime + " MST")
	}
	if _, after := end.Zone(); !end.IsZero() && end.Unix()-t.Unix() <= int64(offset-after) {
		return t.Format(time.DateTime + " MST")
	}
	return t.Format(time.DateTime)
}

// shortTime leaves out the clock at midnight.
func (d *document) shortTime(t time.Time) string {
	if text := d.time(t); text[len(time.DateOnly):] != " 00:00:00" {
		return text
	}
	return t.In(d.zone).Format(time.DateOnly)
}

func (d *document) origin(o exclusion.Origin) string {
	if o.Record == "" {
		return ""
	}
	return fmt.Sprintf("Recorded by %s on %s (record %s)", o.Who, d.time(o.At), o.Record)
}

func (d *document) masthead() layout.Masthead {
	m := layout.Masthead{Title: d.title(), Window: d.period(), Letterhead: d.Letterhead()}
	ordinal := "unnumbered, made on request"
	if d.Revision > 0 {
		ordinal = strconv.Itoa(d.Revision)
	}
	covered := words.Counted(len(d.Links), "link")
	if len(d.Links) == 0 && len(d.Paths) > 0 {
		covered = words.Counted(len(d.Paths), "path")
	} else if len(d.Paths) > 0 {
		covered += " and " + words.Counted(len(d.Paths), "path")
	}
	m.Facts.Add("Reference", cmp.Or(d.Reference, reportName(d.Report)))
	m.Facts.Add("Revision", ordinal)
	m.Facts.Add("Issued", d.Issued.In(d.zone).Format("2006-01-02 15:04 MST"))
	m.Facts.Add("Window", fmt.Sprintf("from %s up to %s, %s", d.shortTime(d.Window.From), d.shortTime(d.Window.To), d.Window.Timezone))
	m.Facts.Add("Covers", cmp.Or(words.Joined(", ", d.Selection, words.Prefixed("SLA ", slaName(d.Report))), "the whole fleet")+": "+covered)
	return m
}

// caveats are what a reader of any format must know before the figures.
func (d *document) caveats() (texts []string) {
	if d.Revises != nil {
		texts = append(texts, d.revisesText())
	}
	if d.Simulated {
		texts = append(texts, "These figures come from simulated data.")
	}
	if !d.Window.Ended {
		texts = append(texts, "This window has not ended, so its figures can still change.")
	}
	if len(d.Abridged) > 0 {
		why := "there are too many for one report. Select fewer links or a shorter window to get them."
		if d.Revision > 0 {
			why = "there are too many for one report, or they were not kept with this issue."
		}
		texts = append(texts, "The figures for single "+words.Series(d.Abridged)+" are left out, since "+why)
	}
	if len(d.entries) == 0 {
		texts = append(texts, "There are no links to report on: none that this report covers was in service in its window.")
	}
	return texts
}

// opening is the first page.
func (d *document) opening() []layout.Block {
	blocks := []layout.Block{d.masthead()}
	for _, text := range d.caveats() {
		blocks = append(blocks, layout.Notice(text))
	}
	if d.wanted > len(d.detailed) {
		blocks = append(blocks, layout.Notice(fmt.Sprintf("All %s links and paths are in the table below, but only the first %s have a section of their own. Select fewer links, or use XLSX, JSON or text, for the rest.",
			words.Number(len(d.entries)), words.Number(len(d.detailed)))))
	}
	if d.listsCut {
		blocks = append(blocks, layout.Notice(fmt.Sprintf("Lists of more than %s outages are shortened, and say so. The figures count every one; XLSX, JSON and text list them all.", words.Number(d.listLimit))))
	}
	switch {
	case len(d.entries) == 0:
		return append(blocks, d.whatChanged()...)
	case d.soleEntry() != nil:
		return append(blocks, d.overview(d.soleEntry())...)
	}
	blocks = slices.Concat(blocks, d.fleetAnswers(), d.fleetChart(), d.whatChanged(), d.summary())
	if met := len(d.entries) - d.wanted; met > 0 {
		blocks = append(blocks, layout.Paragraph(fmt.Sprintf("This is a summary: it has no section on the %s that met what was promised.", words.Number(met))))
	}
	return blocks
}
