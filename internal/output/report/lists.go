package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// longest returns the indexes, in order, of the items that a list has room for.
func longest[T any](items []T, limit int, length func(T) int64) []int {
	indexes := make([]int, len(items))
	for i := range indexes {
		indexes[i] = i
	}
	if len(items) > limit {
		slices.SortFunc(indexes, func(a, b int) int { return cmp.Or(cmp.Compare(length(items[b]), length(items[a])), a-b) })
		indexes = indexes[:limit]
		slices.Sort(indexes)
	}
	return indexes
}

func shortened(shown, all int) string {
	return fmt.Sprintf("Only the %s longest of %s are listed here. XLSX, JSON and text list them all.", words.Number(shown), words.Number(all))
}

const ongoing = "ongoing"

// longNote is the length past which a note is not repeated.
const longNote = 40

// guessed marks a time that bins leave open.
const guessed = "≈ "

// outages lists each outage once, for both directions together.
func (d *document) outages(e *model.Entry) []layout.Block {
	periods := e.Scopes[e.Overall()].Periods
	if periods == nil { // not asked for
		return nil
	}
	if len(periods) == 0 {
		return []layout.Block{layout.Heading("Outages"), layout.Paragraph("None recorded.")}
	}
	t := &layout.Table{Columns: []layout.Column{layout.Right("No."), layout.Left("Start"), layout.Left("End"), layout.Right("Down, s"), layout.Right("Down"), layout.Left("Struck"), layout.Prose("Cause")}}
	remarks := map[string]bool{}
	lastNote := ""
	for _, i := range longest(periods, d.listLimit, func(p model.Period) int64 { return p.Unavailable }) {
		p := periods[i]
		cause := causeOf(periods[i])
		mark := ""
		end := ongoing
		down := words.Number(p.Unavailable)
		if p.Approximate {
			mark = guessed
			remarks["≈ These times are a guess: the bins do not say when the outage began and ended, or whether it was one or several."] = true
		}
		if p.End != nil {
			end = mark + d.time(*p.End)
		}
		if p.End != nil && p.End.Unix()-p.Start.Unix() != p.Unavailable {
			down = "* " + down
			remarks["* The rest of its length is outside the window, excluded or unknown."] = true
		}
		// Who recorded a cause changes no figure, so the page saves that line.
		origin := d.origin(cause.Origin)
		if d.room.paged {
			origin = ""
		}
		note := cause.Note
		if note == lastNote && len(note) > longNote && d.room.paged { // one record may give a storm's outages their cause
			note = "as above"
		}
		lastNote = cause.Note
		r := t.Add(words.Number(i+1), mark+d.time(p.Start), end, down, calendar.FormatSeconds(p.Unavailable), directionsStruck(e, p),
			words.Joined(" · ", cause.Kind, note, words.Prefixed("ticket ", cause.Ticket), words.Members(p.Members)))
		if p.CarriedOver {
			r.Note("Began before this window, and counts as an outage of an earlier one.")
		}
		if p.LeftOut {
			r.Note("The objective leaves it out of OI; it counts toward AR.")
		}
		r.Note(origin)
	}
	blocks := []layout.Block{layout.Heading("Outages")}
	if len(t.Rows) < len(periods) {
		blocks = append(blocks, layout.Notice(shortened(len(t.Rows), len(periods))))
	}
	if d.Statement != nil {
		maps.Copy(remarks, d.statementRemarks(e))
	}
	if !slices.ContainsFunc(t.Rows, func(r layout.Row) bool { return r.Cells[len(r.Cells)-1].Text != "" }) {
		t.DropLastColumn()
	}
	blocks = append(blocks, t)
	if len(remarks) > 0 {
		blocks = append(blocks, layout.Paragraph(strings.Join(slices.Sorted(maps.Keys(remarks)), " ")))
	}
	return blocks
}

// statementRemarks say why a statement's outages may not add up to its periods.
func (d *document) statementRemarks(e *model.Entry) map[string]bool {
	remarks := map[string]bool{}
	for _, a := range e.SLAs {
		if a.Terms.Hours != "" {
			remarks["The list has outages at any hour; a period counts only the agreed hours."] = true
		}
		if p := a.Periods; len(p) > 0 && (!p[0].From.Equal(d.Window.From) || !p[len(p)-1].To.Equal(d.Window.To)) {
			remarks["The list is of the window, whose edges are not those of the periods."] = true
		}
	}
	return remarks
}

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

// gaps lists the time in which some direction was not observed.
func (d *document) gaps(e *model.Entry) []layout.Block {
	gaps := e.Scopes[e.Overall()].Gaps
	if len(gaps) == 0 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Right("No."), layout.Left("Start"), layout.Left("End"), layout.Right("Unknown, s"), layout.Right("Unknown"), layout.Left("Suspect")}}
	for _, i := range longest(gaps, d.room.gaps, func(g model.Gap) int64 { return *cmp.Or(g.Seconds, new(int64(math.MaxInt64))) }) {
		g := gaps[i]
		end := ongoing
		suspect := "no"
		if g.End != nil {
			end = d.time(*g.End)
		}
		if g.Suspect {
			suspect = "yes"
		}
		t.Add(words.Number(i+1), d.time(g.Start), end, words.Optional(g.Seconds, words.Number), words.Optional(g.Seconds, calendar.FormatSeconds), suspect)
	}
	blocks := []layout.Block{layout.Heading("Gaps in the evidence"), t}
	if len(t.Rows) < len(gaps) {
		blocks = append(blocks, layout.Paragraph(shortened(len(t.Rows), len(gaps))))
	}
	return blocks
}

func (d *document) changes(e *model.Entry) []layout.Block {
	if len(e.Changes) == 0 {
		return nil
	}
	const unset = "not set"
	t := &layout.Table{Columns: []layout.Column{layout.Left("From"), layout.Left("What"), layout.Prose("Before"), layout.Prose("After"), layout.Prose("Reason")}}
	for _, c := range e.Changes {
		from := d.shortTime(c.From)
		reason := c.Reason
		if len(c.Keys) == 0 {
			t.Add(from, "", "", "", reason)
		}
		for _, k := range c.Keys {
			t.Add(from, k.Key, cmp.Or(k.Before, unset), cmp.Or(k.After, unset), reason)
			from, reason = "", ""
		}
	}
	return []layout.Block{layout.Heading("Changes"), t}
}

func spanSeconds(span model.Interval) int64 { return span.To.Unix() - span.From.Unix() }

func (d *document) exclusions(e *model.Entry) []layout.Block {
	if len(e.Exclusions) == 0 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("From"), layout.Left("To"), layout.Right("Excluded, s"), layout.Prose("Reason")}}
	for _, x := range e.Exclusions {
		if len(x.Spans) == 0 {
			continue
		}
		origin := d.origin(x.Origin)
		first := x.Spans[0]
		last := x.Spans[len(x.Spans)-1]
		schedule := ""
		if x.Cron != "" {
			schedule = fmt.Sprintf("Recurs at \"%s\" (%s) %s.", x.Cron, x.Timezone, words.Joined(" ", words.Prefixed("for ", x.Duration), words.Prefixed("until ", x.Until)))
		}
		// A weekly window would fill a page with what its schedule says in a line.
		if d.room.paged && len(x.Spans) > 1 {
			t.Add(d.time(first.From), d.time(last.To), words.Number(x.Seconds), x.Reason+", "+words.Counted(len(x.Spans), "time")).Note(words.Joined(" ", schedule, origin))
			continue
		}
		t.Add(d.time(first.From), d.time(first.To), words.Number(spanSeconds(first)), x.Reason).Note(words.Joined(" ", schedule, origin))
		for _, span := range x.Spans[1:] {
			t.Add(d.time(span.From), d.time(span.To), words.Number(spanSeconds(span)), "as above")
		}
	}
	blocks := []layout.Block{layout.Heading("Exclusions"), t}
	if len(e.Exclusions) > 1 {
		blocks = append(blocks, layout.Paragraph("A second that several exclusions cover is taken off once."))
	}
	return blocks
}

func (d *document) retractions(e *model.Entry) []layout.Block {
	if len(e.Retractions) == 0 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("Link"), layout.Left("Direction"), layout.Left("From"), layout.Left("To"), layout.Right("Removed, s"), layout.Right("SES among them")}}
	for _, x := range e.Retractions {
		r := t.Add(x.Link, cmp.Or(x.Direction, "all"), d.time(x.From), d.time(x.To), words.Number(x.Removed), words.Number(x.RemovedSES))
		r.Note(words.Joined(" · ", x.Reason, d.origin(x.Origin)))
	}
	note := "Removed seconds are those in this window, summed over the directions. They are unknown unless they were sent again."
	if len(e.BinSeconds) > 0 {
		note += " Of a bin, only the unavailable seconds are taken as SES."
	}
	return []layout.Block{layout.Heading("Retracted evidence"), t, layout.Paragraph(note)}
}
