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
	"availmon/internal/output/overview"
	"availmon/internal/output/words"
	"availmon/internal/terms/exclusion"
)

// room limits a document to what its format can hold and still be opened and read.
type room struct {
	sections    int // links and paths with a section of their own
	rows        int // in all lists of outages together, and in a statement
	gaps        int // in one section
	disputes    int // in one section
	agreements  int // on the first page
	differences int // from the issue before
	paged       bool
}

var (
	paged     = room{sections: 500, rows: 30_000, gaps: 8, disputes: 50, agreements: 3, differences: 200, paged: true}
	unbounded = room{sections: math.MaxInt, rows: math.MaxInt, gaps: math.MaxInt, disputes: math.MaxInt, agreements: math.MaxInt, differences: math.MaxInt}
)

// document says what a report for people holds, and in which words.
type document struct {
	Covered
	room      room
	external  bool // it goes to a customer or a supplier, so it hides routes, labels and operators
	zone      *time.Location
	entries   []*model.Entry // worst first
	detailed  []*model.Entry // those with a section
	wanted    int            // those that would have one, were there room
	anchors   map[*model.Entry]string
	listLimit int  // the most outages that one list shows
	listsCut  bool // some list is longer than that
}

func newDocument(r *model.Report, cover Cover, room room) *document {
	external := cover.external(r)
	if external {
		r = withoutInternals(r)
	}
	d := &document{Covered: Covered{r, cover}, room: room, external: external, zone: r.Window.Zone(), anchors: map[*model.Entry]string{}}
	d.entries = d.worstFirst()
	d.detailed = slices.DeleteFunc(slices.Clone(d.entries), func(e *model.Entry) bool { return !d.wantsSection(e) })
	d.wanted = len(d.detailed)
	d.detailed = d.detailed[:min(d.wanted, room.sections)]
	var lengths []int
	for i, e := range d.detailed {
		d.anchors[e] = "entry-" + strconv.Itoa(i+1) // ids are users' text, so they are not used
		if len(e.Scopes) > 0 {
			lengths = append(lengths, d.listLengths(e)...)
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

// wantsSection reports whether an entry needs more than its line on the first page.
func (d *document) wantsSection(e *model.Entry) bool {
	switch {
	case len(e.Scopes) == 0:
		return true
	case d.Summary && d.worstVerdict(e) == figure.Met:
		return !d.IsStatement() && (verdictsDiffer(e) || errorsBreached(e))
	case d.soleEntry() == nil && (d.external || d.IsStatement()):
		return !d.clean(e)
	}
	return true
}

// clean reports whether an entry was seen to stay up, with nothing that needs explaining.
func (d *document) clean(e *model.Entry) bool {
	if len(e.Scopes) == 0 || len(e.Retractions) > 0 || slices.ContainsFunc(e.SLAs, hadOutage) || d.worstVerdict(e).Severity() > figure.Met.Severity() {
		return false
	}
	if d.IsStatement() {
		return true
	}
	f := e.Figure(e.Overall())
	coverage, _ := f.Coverage().Float()
	return f.Observed() && coverage >= e.MinCoverage && f.Unavailable().High+excludedDowntime(e) == 0 && !verdictsDiffer(e) && !errorsBreached(e)
}

// listLengths returns the length of each list of outages in an entry's section.
func (d *document) listLengths(e *model.Entry) (lengths []int) {
	if !d.IsStatement() {
		s := e.Scopes[e.Overall()]
		return []int{len(s.Periods), len(s.ExcludedOutages)}
	}
	for _, agreement := range e.SLAs {
		events := 0
		for _, p := range agreement.Periods {
			events += len(p.Events)
		}
		lengths = append(lengths, events)
	}
	if slices.Max(append(lengths, 0)) == 0 {
		return []int{len(e.Scopes[e.Overall()].Periods)}
	}
	return lengths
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
			if d.soleEntry() == nil && !all(d.entryOpening(e)) || !all(d.details(e)) {
				return
			}
		}
		all(d.appendix())
	}
}

func (d *document) title() string {
	if supplierOf(d.Report) != "" {
		return "Service credit claim"
	}
	if d.IsStatement() {
		return "Service level statement"
	}
	return "Availability report"
}

// period names the window. A statement on one period of its agreement takes that period's name.
func (d *document) period() string {
	if d.IsStatement() {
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
	return words.Joined(" · ", simulated, d.Issuer.Name, d.title(), d.period(), revised, cmp.Or(supplierOf(d.Report), d.Customer.Name, d.Selection))
}

func (d *document) time(t time.Time) string { return clockTime(t, d.zone) }

// clockTime names the zone where that tells two times apart, as in the hour that repeats each autumn.
func clockTime(t time.Time, zone *time.Location) string {
	t = t.In(zone)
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
	if supplier := supplierOf(d.Report); supplier != "" {
		m.Role = "Supplier"
		m.Customer = layout.Party{Name: supplier}
	}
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
	reference := words.Joined("-", reportName(d.Report), onlyIf(d.external, Slug(d.Customer.Name)))
	m.Facts.Add("Reference", cmp.Or(d.Reference, reference))
	m.Facts.Add("Revision", ordinal)
	m.Facts.Add("Issued", d.Issued.In(d.zone).Format("2006-01-02 15:04 MST"))
	m.Facts.Add("Window", fmt.Sprintf("from %s up to %s, %s", d.shortTime(d.Window.From), d.shortTime(d.Window.To), d.Window.Timezone))
	selection := words.Joined(", ", d.Selection, words.Prefixed("SLA ", slaName(d.Report)), onlyIf(len(d.Statements) > 0, "SLA periods that end in the window"))
	m.Facts.Add("Covers", words.Joined(": ", cmp.Or(selection, onlyIf(!d.external, "the whole fleet")), covered))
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
	dropped := slices.DeleteFunc(slices.Clone(d.Abridged), func(list string) bool { return list != "months" && list != "days" })
	if len(dropped) < len(d.Abridged) {
		texts = append(texts, "Some lists are too long for one report, and have only their longest items. "+
			"The figures count every one. Select fewer links or a shorter window for the rest.")
	}
	if len(dropped) > 0 {
		why := "there are too many for one report. Select fewer links or a shorter window to get them."
		if d.Revision > 0 {
			why = "there are too many for one report, or they were not kept with this issue."
		}
		texts = append(texts, "The figures for single "+words.Series(dropped)+" are left out, since "+why)
	}
	if len(d.entries) == 0 && d.IsStatement() {
		texts = append(texts, "This statement is withdrawn: its SLA covers no link in this period, and nothing is due under it.")
	} else if len(d.entries) == 0 {
		texts = append(texts, "There are no links to report on: none that this report covers was in service in its window.")
	}
	return texts
}

// head is the masthead and the caveats, with which every format for people begins.
func (d *document) head() []layout.Block {
	blocks := []layout.Block{d.masthead()}
	for _, text := range d.caveats() {
		blocks = append(blocks, layout.Notice(text))
	}
	return blocks
}

// opening is the first page.
func (d *document) opening() []layout.Block {
	blocks := d.head()
	if d.wanted > len(d.detailed) {
		blocks = append(blocks, layout.Notice(fmt.Sprintf("All %s links and paths are in the table below, but only the first %s have a section of their own. "+
			"Select fewer links, or use XLSX, JSON or text, for the rest.",
			words.Number(len(d.entries)), words.Number(len(d.detailed)))))
	}
	if d.listsCut {
		blocks = append(blocks, layout.Notice(fmt.Sprintf("Lists of more than %s outages are shortened, and say so. "+
			"The figures count every one; XLSX, JSON and text list more.", words.Number(d.listLimit))))
	}
	groups := overview.GroupBlocks(d.GroupBy, d.Groups)
	switch {
	case len(d.entries) == 0:
		return append(blocks, d.whatChanged()...)
	case d.soleEntry() != nil:
		return slices.Concat(blocks, d.entryOpening(d.soleEntry()), groups)
	}
	blocks = slices.Concat(blocks, d.fleetAnswers(), d.fleetChart(), d.whatChanged(), groups, d.summary())
	switch brief := len(d.entries) - d.wanted; {
	case brief == 0:
	case d.Summary:
		blocks = append(blocks, layout.Paragraph(fmt.Sprintf("This is a summary: it has no section on the %s that met what was promised.", words.Number(brief))))
	default:
		blocks = append(blocks, layout.Paragraph("A link or path that stayed up throughout has only its line above."))
	}
	return blocks
}
