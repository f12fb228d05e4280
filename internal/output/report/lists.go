package report

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"availmon/internal/assess"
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

// scopeLists makes a numbered list for each scope. Scopes whose lists are the same share one.
func scopeLists[T any](d *document, e *assess.Entry, title string, of func(*assess.Scope) []T, length func(T) int64, columns []column, fill func(*table, string, T)) (blocks []block) {
	for names := slices.Clone(e.ScopeNames()); len(names) > 0; {
		items := of(e.Scopes[names[0]])
		var sharing []string
		names = slices.DeleteFunc(names, func(name string) bool {
			same := reflect.DeepEqual(of(e.Scopes[name]), items)
			if same {
				sharing = append(sharing, name)
			}
			return same
		})
		if items == nil { // not asked for
			continue
		}
		blocks = append(blocks, heading(title+": "+series(sharing)))
		if len(items) == 0 {
			blocks = append(blocks, paragraph("None recorded."))
			continue
		}
		t := &table{columns: slices.Concat([]column{right("No.")}, columns)}
		for _, i := range longest(items, d.listLimit, length) {
			fill(t, number(i+1), items[i])
		}
		if len(t.rows) < len(items) {
			blocks = append(blocks, notice(shortened(len(t.rows), len(items))))
		}
		blocks = append(blocks, t)
	}
	return blocks
}

const ongoing = "ongoing"

func (d *document) outages(e *assess.Entry) []block {
	columns := []column{left("Start"), left("End"), right("Down, s"), right("Down"), left("Cause")}
	periods := func(s *assess.Scope) []assess.Period { return s.Periods }
	return scopeLists(d, e, "Outages", periods, func(p assess.Period) int64 { return p.Unavailable }, columns, func(t *table, no string, p assess.Period) {
		end, cause := ongoing, causeOf(p)
		if p.End != nil {
			end = d.time(*p.End)
		}
		r := t.add(no, d.time(p.Start), end, number(p.Unavailable), calendar.FormatSeconds(p.Unavailable), cmp.Or(cause.Kind, assess.Unattributed))
		if p.CarriedOver {
			r.note("Began before this window, and counts as an outage of an earlier one.")
		}
		if p.End != nil && p.End.Unix()-p.Start.Unix() != p.Unavailable {
			r.note("The rest of its length is outside the window, excluded or unknown.")
		}
		if p.LeftOut {
			r.note("The objective leaves it out of OI; it counts toward AR.")
		}
		r.note(prefixed("Caused by ", membersText(p.Members)))
		r.note(joined(" · ", cause.Note, prefixed("Ticket ", cause.Ticket), d.origin(cause.Origin)))
	})
}

func (d *document) gaps(e *assess.Entry) []block {
	columns := []column{left("Start"), left("End"), right("Unknown, s"), right("Unknown"), left("Suspect")}
	length := func(g assess.Gap) int64 { return *cmp.Or(g.Seconds, new(int64(math.MaxInt64))) }
	return scopeLists(d, e, "Gaps in the evidence", func(s *assess.Scope) []assess.Gap { return s.Gaps }, length, columns, func(t *table, no string, g assess.Gap) {
		end, suspect := ongoing, "no"
		if g.End != nil {
			end = d.time(*g.End)
		}
		if g.Suspect {
			suspect = "yes"
		}
		t.add(no, d.time(g.Start), end, optional(g.Seconds, number), optional(g.Seconds, calendar.FormatSeconds), suspect)
	})
}

func spanSeconds(span assess.Interval) int64 { return span.To.Unix() - span.From.Unix() }

func (d *document) exclusions(e *assess.Entry) []block {
	if len(e.Exclusions) == 0 {
		return nil
	}
	t := &table{columns: []column{left("From"), left("To"), right("Excluded, s"), {title: "Reason", prose: true}}}
	for _, x := range e.Exclusions {
		shown := longest(x.Spans, d.listLimit, spanSeconds)
		for n, i := range shown {
			span := x.Spans[i]
			r := t.add(d.time(span.From), d.time(span.To), number(spanSeconds(span)), "as above")
			if n > 0 {
				continue
			}
			r.cells[3].text = x.Reason
			if x.Cron != "" {
				r.note(fmt.Sprintf("Recurs at \"%s\" (%s) for %s: %s in this window.", x.Cron, x.Timezone, x.Duration, secondsAndLength(x.Seconds)))
			}
			r.note(cmp.Or(d.origin(x.Origin), "Set in the configuration"))
			if len(shown) < len(x.Spans) {
				r.note(shortened(len(shown), len(x.Spans)))
			}
		}
	}
	blocks := []block{heading("Exclusions"), t}
	if len(e.Exclusions) > 1 {
		blocks = append(blocks, paragraph("A second that several exclusions cover is taken off once."))
	}
	return blocks
}

func (d *document) retractions(e *assess.Entry) []block {
	if len(e.Retractions) == 0 {
		return nil
	}
	t := &table{columns: []column{left("Link"), left("Direction"), left("From"), left("To"), right("Removed, s"), right("SES among them")}}
	for _, x := range e.Retractions {
		r := t.add(x.Link, cmp.Or(x.Direction, "all"), d.time(x.From), d.time(x.To), number(x.Removed), number(x.RemovedSES))
		r.note(joined(" · ", x.Reason, d.origin(x.Origin)))
	}
	return []block{heading("Retracted evidence"), t, paragraph("Removed seconds are those in this window, summed over the directions. They are unknown unless they were sent again.")}
}
