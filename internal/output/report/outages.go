package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

const ongoing = "ongoing"

// longNote is the length past which a note is not repeated.
const longNote = 40

// guessed marks a time that bins leave open.
const guessed = "≈ "

// directionsStruck names the directions that an outage took down.
func directionsStruck(e *model.Entry, p model.Period) string {
	switch {
	case len(e.Directions) == 1:
		return e.Directions[0]
	case len(p.Directions) == 2:
		return "both"
	}
	return strings.Join(p.Directions, "")
}

// remarks are the sentences under a table, each said once.
type remarks map[string]bool

func (r remarks) blocks() []layout.Block {
	if len(r) == 0 {
		return nil
	}
	return []layout.Block{layout.Paragraph(strings.Join(slices.Sorted(maps.Keys(r)), " "))}
}

// edges writes when an outage began and ended.
func edges(p model.Period, zone *time.Location, said remarks) (start, end string) {
	mark := ""
	if p.Approximate {
		mark = guessed
		said["≈ These times are a guess: the bins do not say when the outage began and ended, or whether it was one or several."] = true
	}
	end = ongoing
	if p.End != nil {
		end = mark + clockTime(*p.End, zone)
	}
	return mark + clockTime(p.Start, zone), end
}

// causeInWords gives all that is known of why an outage happened.
func causeInWords(p model.Period) string {
	cause := causeOf(p)
	suggested := ""
	if s := p.Suggested; s != nil && p.Cause == nil {
		suggested = "suggested, not on record: " + s.Kind + " (" + s.Why + ")"
	}
	kind := words.Cause(cause.Kind) + words.Prefixed(", from ", cause.Link)
	return words.Joined(" · ", kind, cause.Note, words.Prefixed("ticket ", cause.Ticket), suggested, words.Members(p.Members))
}

// outages lists each outage once, for both directions together.
func (d *document) outages(e *model.Entry) []layout.Block {
	s := e.Scopes[e.Overall()]
	switch {
	case s.Periods == nil: // not asked for
		return nil
	case len(s.Periods) == 0 && excludedDowntime(e) > 0:
		return d.excludedOutages(e)
	case len(s.Periods) == 0:
		return []layout.Block{layout.Heading("Outages"), layout.Paragraph("None recorded.")}
	}
	t := &layout.Table{Columns: []layout.Column{
		layout.Right("No."), layout.Left("Start"), layout.Left("End"), layout.Right("Down, s"), layout.Right("Down"), layout.Left("Struck"), layout.Prose("Cause"),
	}}
	said := remarks{}
	lastNote := ""
	for _, i := range longest(s.Periods, d.listLimit, func(p model.Period) int64 { return p.Unavailable }) {
		p := s.Periods[i]
		start, end := edges(p, d.zone, said)
		down := words.Number(p.Unavailable)
		if p.End != nil && p.End.Unix()-p.Start.Unix() != p.Unavailable {
			down = "* " + down
			said["* The rest of its length is outside the window, excluded or unknown."] = true
		}
		cause := causeOf(p)
		repeated := cause.Note == lastNote && len(cause.Note) > longNote
		lastNote = cause.Note
		if repeated && d.room.paged { // one record may give a storm's outages their cause
			cause.Note = "as above"
			p.Cause = &cause
		}
		r := t.Add(words.Number(i+1), start, end, down, calendar.FormatSeconds(p.Unavailable), directionsStruck(e, p), causeInWords(p))
		r.Note(onlyIf(p.CarriedOver, "Began before this window, and counts as an outage of an earlier one."))
		r.Note(onlyIf(p.LeftOut, "The objective leaves it out of OI; it counts toward AR."))
		if !d.room.paged { // who recorded a cause changes no figure, so a page saves that line
			r.Note(d.origin(cause.Origin))
		}
	}
	t.DropEmptyColumns()
	if d.IsStatement() {
		said["The list is of the window, at any hour; a period counts only its own time and agreed hours."] = true
	}
	return slices.Concat([]layout.Block{layout.Heading("Outages")}, shortenedNotice(len(t.Rows), len(s.Periods), s.PeriodsUnlisted),
		[]layout.Block{t}, said.blocks(), d.excludedOutages(e))
}

// excludedOutages lists those that lost seconds to an exclusion.
func (d *document) excludedOutages(e *model.Entry) []layout.Block {
	s := e.Scopes[e.Overall()]
	head := []layout.Block{layout.Heading("Excluded outages")}
	if len(s.ExcludedOutages) == 0 {
		if seconds := excludedDowntime(e); seconds > 0 {
			return append(head, layout.Paragraph("It was down for "+words.Seconds(seconds)+" of excluded time."))
		}
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{
		layout.Left("Start"), layout.Left("End"), layout.Right("Excluded, s"), layout.Right("Counted, s"), layout.Left("Struck"), layout.Prose("Cause"),
	}}
	said := remarks{"These seconds count toward neither AR nor the budget. The standards would count them.": true}
	for _, i := range longest(s.ExcludedOutages, d.listLimit, func(p model.Period) int64 { return p.Excluded }) {
		p := s.ExcludedOutages[i]
		start, end := edges(p, d.zone, said)
		t.Add(start, end, words.Number(p.Excluded), words.Number(p.Unavailable), directionsStruck(e, p), causeInWords(p))
	}
	t.DropEmptyColumns()
	return slices.Concat(head, shortenedNotice(len(t.Rows), len(s.ExcludedOutages), s.ExcludedOutagesUnlisted), []layout.Block{t}, said.blocks())
}

func disputedSeconds(s *model.Scope) int64 { return *cmp.Or(s.DisputedSeconds, new(int64)) }

func disputedInWords(seconds int64) string {
	return onlyIf(seconds > 0, words.Number(seconds)+" s are disputed: bins report them, and finer evidence does not")
}

// disputes sets each bin that finer evidence contradicts beside that evidence.
func (d *document) disputes(e *model.Entry) []layout.Block {
	s := e.Scopes[e.Overall()]
	if len(s.Disputes) == 0 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{
		layout.Left("Link"), layout.Left("Direction"), layout.Left("Bin from"), layout.Left("To"),
		layout.Right("The bin says, s"), layout.Right("Finer evidence says, s"), layout.Right("Disputed, s"),
	}}
	for _, i := range longest(s.Disputes, d.room.disputes, func(x model.Dispute) int64 { return x.Seconds }) {
		x := s.Disputes[i]
		t.Add(x.Link, x.Direction, d.time(x.From), d.time(x.To), words.Number(x.BinUAS), words.Number(x.Finer), words.Number(x.Seconds))
	}
	t.DropEmptyColumns()
	const rule = "The equipment's bins report unavailable seconds that a log, or seconds, or shorter bins leave no room for. " +
		"They count as unavailable until one of the two sources is retracted."
	return slices.Concat([]layout.Block{layout.Heading("Disputed seconds")}, shortenedNotice(len(t.Rows), len(s.Disputes), s.DisputesUnlisted),
		[]layout.Block{t, layout.Paragraph(rule)})
}
