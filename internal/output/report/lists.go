package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/sla"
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
	if text := shortened(len(t.Rows), len(gaps), e.Scopes[e.Overall()].GapsUnlisted); text != "" {
		blocks = append(blocks, layout.Paragraph(text))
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
	all := slices.Clone(e.Exclusions)
	said := remarks{}
	for _, agreement := range e.SLAs {
		for _, x := range agreement.Exclusions {
			x.Reason = words.Joined(", ", x.Reason, "under the SLA "+agreement.Name+" only")
			all = append(all, x)
		}
		if slices.ContainsFunc(agreement.Terms.List(), func(term sla.Term) bool { return term.Name == "notice" }) {
			said["Under the SLA "+agreement.Name+", work that was not announced in time is not excluded."] = true
		}
	}
	if len(all) == 0 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("From"), layout.Left("To"), layout.Right("Excluded, s"), layout.Prose("Reason")}}
	for _, x := range all {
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
		if d.room.paged && len(x.Spans) > 1 || x.SpansUnlisted > 0 {
			reason := words.Joined(", ", x.Reason, words.Counted(len(x.Spans)+x.SpansUnlisted, "time"))
			known := x.SpansUnlisted == 0 // otherwise the first and the last may not be among the spans
			t.Add(onlyIf(known, d.time(first.From)), onlyIf(known, d.time(last.To)), words.Number(x.Seconds), reason).Note(words.Joined(" ", schedule, origin))
			continue
		}
		t.Add(d.time(first.From), d.time(first.To), words.Number(spanSeconds(first)), x.Reason).Note(words.Joined(" ", schedule, origin))
		for _, span := range x.Spans[1:] {
			t.Add(d.time(span.From), d.time(span.To), words.Number(spanSeconds(span)), "as above")
		}
	}
	if len(all) > 1 {
		said["A second that several exclusions cover is taken off once."] = true
	}
	return append([]layout.Block{layout.Heading("Exclusions"), t}, said.blocks()...)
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

// shortened says that a list shows only some of the items held, or that the report holds only some. It is empty otherwise.
func shortened(shown, held, unlisted int) string {
	text := fmt.Sprintf("Only the %s longest of %s are listed here.", words.Number(shown), words.Number(held+unlisted))
	switch {
	case unlisted > 0:
		return text + " Select fewer links or a shorter window for the rest."
	case shown < held:
		return text + " XLSX, JSON and text list them all."
	}
	return ""
}

func shortenedNotice(shown, held, unlisted int) []layout.Block {
	if text := shortened(shown, held, unlisted); text != "" {
		return []layout.Block{layout.Notice(text)}
	}
	return nil
}
