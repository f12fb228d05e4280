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
	return fmt.Sprintf("Only the %s longest of %s are listed here. XLSX, JSON and text list them all.", number(shown), number(all))
}

const ongoing = "ongoing"

// longNote is the length past which a note is not repeated.
const longNote = 40

// guessed marks a time that bins leave open.
const guessed = "≈ "

// outages lists each outage once, for both directions together.
func (d *document) outages(e *model.Entry) []block {
	periods := e.Scopes[overall(e)].Periods
	if periods == nil { // not asked for
		return nil
	}
	if len(periods) == 0 {
		return []block{heading("Outages"), paragraph("None recorded.")}
	}
	t := &table{columns: []column{right("No."), left("Start"), left("End"), right("Down, s"), right("Down"), left("Struck"), prose("Cause")}}
	remarks := map[string]bool{}
	lastNote := ""
	for _, i := range longest(periods, d.listLimit, func(p model.Period) int64 { return p.Unavailable }) {
		p := periods[i]
		cause := causeOf(periods[i])
		mark := ""
		end := ongoing
		down := number(p.Unavailable)
		if p.Approximate {
			mark, remarks["≈ These times are a guess: the bins do not say when the outage began and ended, or whether it was one or several."] = guessed, true
		}
		if p.End != nil {
			end = mark + d.time(*p.End)
		}
		if p.End != nil && p.End.Unix()-p.Start.Unix() != p.Unavailable {
			down, remarks["* The rest of its length is outside the window, excluded or unknown."] = "* "+down, true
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
		r := t.add(number(i+1), mark+d.time(p.Start), end, down, calendar.FormatSeconds(p.Unavailable), struck(e, p),
			joined(" · ", cause.Kind, note, prefixed("ticket ", cause.Ticket), membersText(p.Members)))
		if p.CarriedOver {
			r.note("Began before this window, and counts as an outage of an earlier one.")
		}
		if p.LeftOut {
			r.note("The objective leaves it out of OI; it counts toward AR.")
		}
		r.note(origin)
	}
	blocks := []block{heading("Outages")}
	if len(t.rows) < len(periods) {
		blocks = append(blocks, notice(shortened(len(t.rows), len(periods))))
	}
	if d.Statement != nil {
		maps.Copy(remarks, d.statementRemarks(e))
	}
	if !slices.ContainsFunc(t.rows, func(r row) bool { return r.cells[len(r.cells)-1].text != "" }) {
		t.dropLastColumn()
	}
	blocks = append(blocks, t)
	if len(remarks) > 0 {
		blocks = append(blocks, paragraph(strings.Join(slices.Sorted(maps.Keys(remarks)), " ")))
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

// struck names the directions that an outage took down.
func struck(e *model.Entry, p model.Period) string {
	switch {
	case len(e.Directions) == 1:
		return e.Directions[0]
	case len(p.Directions) == 2:
		return "both"
	}
	return strings.Join(p.Directions, "")
}

// gaps lists the time in which some direction was not observed.
func (d *document) gaps(e *model.Entry) []block {
	gaps := e.Scopes[overall(e)].Gaps
	if len(gaps) == 0 {
		return nil
	}
	t := &table{columns: []column{right("No."), left("Start"), left("End"), right("Unknown, s"), right("Unknown"), left("Suspect")}}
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
		t.add(number(i+1), d.time(g.Start), end, optional(g.Seconds, number), optional(g.Seconds, calendar.FormatSeconds), suspect)
	}
	blocks := []block{heading("Gaps in the evidence"), t}
	if len(t.rows) < len(gaps) {
		blocks = append(blocks, paragraph(shortened(len(t.rows), len(gaps))))
	}
	return blocks
}

func (d *document) changes(e *model.Entry) []block {
	if len(e.Changes) == 0 {
		return nil
	}
	const unset = "not set"
	t := &table{columns: []column{left("From"), left("What"), prose("Before"), prose("After"), prose("Reason")}}
	for _, c := range e.Changes {
		from := d.shortTime(c.From)
		reason := c.Reason
		if len(c.Keys) == 0 {
			t.add(from, "", "", "", reason)
		}
		for _, k := range c.Keys {
			t.add(from, k.Key, cmp.Or(k.Before, unset), cmp.Or(k.After, unset), reason)
			from, reason = "", ""
		}
	}
	return []block{heading("Changes"), t}
}

func spanSeconds(span model.Interval) int64 { return span.To.Unix() - span.From.Unix() }

func (d *document) exclusions(e *model.Entry) []block {
	if len(e.Exclusions) == 0 {
		return nil
	}
	t := &table{columns: []column{left("From"), left("To"), right("Excluded, s"), prose("Reason")}}
	for _, x := range e.Exclusions {
		if len(x.Spans) == 0 {
			continue
		}
		origin := d.origin(x.Origin)
		first := x.Spans[0]
		last := x.Spans[len(x.Spans)-1]
		schedule := ""
		if x.Cron != "" {
			schedule = fmt.Sprintf("Recurs at \"%s\" (%s) %s.", x.Cron, x.Timezone, joined(" ", prefixed("for ", x.Duration), prefixed("until ", x.Until)))
		}
		// A weekly window would fill a page with what its schedule says in a line.
		if d.room.paged && len(x.Spans) > 1 {
			t.add(d.time(first.From), d.time(last.To), number(x.Seconds), x.Reason+", "+counted(len(x.Spans), "time")).note(joined(" ", schedule, origin))
			continue
		}
		t.add(d.time(first.From), d.time(first.To), number(spanSeconds(first)), x.Reason).note(joined(" ", schedule, origin))
		for _, span := range x.Spans[1:] {
			t.add(d.time(span.From), d.time(span.To), number(spanSeconds(span)), "as above")
		}
	}
	blocks := []block{heading("Exclusions"), t}
	if len(e.Exclusions) > 1 {
		blocks = append(blocks, paragraph("A second that several exclusions cover is taken off once."))
	}
	return blocks
}

func (d *document) retractions(e *model.Entry) []block {
	if len(e.Retractions) == 0 {
		return nil
	}
	t := &table{columns: []column{left("Link"), left("Direction"), left("From"), left("To"), right("Removed, s"), right("SES among them")}}
	for _, x := range e.Retractions {
		r := t.add(x.Link, cmp.Or(x.Direction, "all"), d.time(x.From), d.time(x.To), number(x.Removed), number(x.RemovedSES))
		r.note(joined(" · ", x.Reason, d.origin(x.Origin)))
	}
	note := "Removed seconds are those in this window, summed over the directions. They are unknown unless they were sent again."
	if len(e.BinSeconds) > 0 {
		note += " Of a bin, only the unavailable seconds are taken as SES."
	}
	return []block{heading("Retracted evidence"), t, paragraph(note)}
}
