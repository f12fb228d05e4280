package api

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/wire"
)

// marks are the troubles of a link. Of two sets, the greater number is the worse.
type marks uint8

const (
	markProvisional marks = 1 << iota
	markUnknown
	markAtRisk
	markSLABreached
	markBreached
	markSilent
	markDown
)

var markNamed = map[string]marks{
	"down": markDown, "silent": markSilent, "breached": markBreached, "sla_breached": markSLABreached,
	"at_risk": markAtRisk, "unknown": markUnknown, "provisional": markProvisional,
}

func (m *marks) set(mark marks, on bool) {
	if on {
		*m |= mark
	}
}

func (c *StatusCounts) take(m marks) {
	count := func(n *int, mark marks) {
		if m&mark != 0 {
			*n++
		}
	}
	c.All++
	count(&c.Down, markDown)
	count(&c.Silent, markSilent)
	count(&c.Unknown, markUnknown)
	count(&c.AtRisk, markAtRisk)
	count(&c.Breached, markBreached)
	count(&c.SLABreached, markSLABreached)
	count(&c.Provisional, markProvisional)
}

// sortKeys give each row two numbers. The greatest come first, and equals by id.
var sortKeys = map[string]func(*row) (first, second float64){
	"worst": func(r *row) (float64, float64) {
		troubles := r.marks()
		if r.excluded && troubles&(markDown|markSilent) != 0 { // planned, so not urgent
			troubles = troubles&^(markDown|markSilent) | markUnknown
		}
		return float64(troubles), max(r.bad.budget, r.bad.outages, r.bad.sla)
	},
	"id":       func(*row) (float64, float64) { return 0, 0 },
	"ar":       func(r *row) (float64, float64) { return r.bad.ar, 0 },
	"budget":   func(r *row) (float64, float64) { return r.bad.budget, 0 },
	"outages":  func(r *row) (float64, float64) { return r.bad.outages, r.bad.oi },
	"forecast": func(r *row) (float64, float64) { return r.bad.forecast, 0 },
	"sla":      func(r *row) (float64, float64) { return r.bad.sla, 0 },
}

type ordering struct {
	key      string
	reversed bool
}

// place is where a row comes in an ordering.
type place struct {
	first, second float64
	index         int32
}

func (o ordering) compare(a, b place) int {
	order := cmp.Compare(b.first, a.first)
	if order == 0 {
		order = cmp.Or(cmp.Compare(b.second, a.second), int(a.index-b.index))
	}
	if o.reversed {
		return -order
	}
	return order
}

// leaders keeps the first few of many places, without sorting the rest.
type leaders struct {
	ordering
	wanted int
	places []place
	full   bool // the first of places are in order, and as many as wanted
}

func (l *leaders) offer(p place) {
	if l.wanted == 0 || l.full && l.compare(p, l.places[l.wanted-1]) > 0 {
		return
	}
	l.places = append(l.places, p)
	if len(l.places) == 2*l.wanted {
		l.places = l.sorted()
		l.full = true
	}
}

func (l *leaders) sorted() []place {
	slices.SortFunc(l.places, l.compare)
	return l.places[:min(len(l.places), l.wanted)]
}

// found is the answer to one query.
type found struct {
	now            int64
	feed           Feed
	counts         StatusCounts
	total, matched int
	page           []row
}

// A roster remembers this many answers, and this many selections.
const (
	maxAnswers    = 64
	maxSelections = 16
)

// find answers a query, once for all who ask it between two sweeps.
func (r *roster) find(q statusQuery) found {
	selection := fmt.Sprintf("%q %q %p", q.words, q.selector.Labels, q.sla)
	key := fmt.Sprint(selection, q.state, q.order, q.offset, q.limit)
	f, known := r.answers[key]
	if known {
		return f
	}
	f = found{now: r.now, feed: r.feed, total: len(r.rows)}
	offset := min(q.offset, len(r.rows))
	first := leaders{ordering: q.order, wanted: offset + min(q.limit, len(r.rows))}
	keyOf := sortKeys[q.order.key]
	for _, index := range r.selected(&q, selection) {
		row := &r.rows[index]
		marks := row.marks()
		f.counts.take(marks)
		if q.state == 0 || marks&q.state != 0 {
			f.matched++
			p := place{index: index}
			p.first, p.second = keyOf(row)
			first.offer(p)
		}
	}
	places := first.sorted()
	for _, p := range places[min(offset, len(places)):] {
		f.page = append(f.page, r.rows[p.index])
	}
	if len(f.page) <= maxPage {
		remember(&r.answers, maxAnswers, key, f)
	}
	return f
}

// remember starts anew when it holds too many.
func remember[V any](memory *map[string]V, most int, key string, value V) {
	if *memory == nil || len(*memory) == most {
		*memory = map[string]V{}
	}
	(*memory)[key] = value
}

// selected returns the indexes of the rows that a query's search, labels and agreement select.
func (r *roster) selected(q *statusQuery, key string) []int32 {
	indexes, known := r.selections[key]
	if known {
		return indexes
	}
	for i := range r.rows {
		if q.selects(&r.rows[i]) {
			indexes = append(indexes, int32(i))
		}
	}
	remember(&r.selections, maxSelections, key, indexes)
	return indexes
}

func (q *statusQuery) selects(r *row) bool {
	if len(q.words) > 0 && r.text == "" {
		texts := append([]string{r.link.ID, r.link.Name}, r.link.FormerIDs()...)
		r.text = searchable(strings.Join(slices.AppendSeq(texts, maps.Values(r.link.Labels)), "\n"))
	}
	for _, word := range q.words {
		if !strings.Contains(r.text, word) {
			return false
		}
	}
	return q.selector.MatchesLabels(r.link) && (q.sla == nil || q.sla.Selector.Matches(r.link))
}

// searchable drops letter case and accents, so that "sao" finds "São".
func searchable(text string) string {
	return wire.Fold(strings.Map(func(r rune) rune {
		if r <= 0x36f && unicode.Is(unicode.Mn, r) { // later marks are other scripts' vowels
			return -1
		}
		return r
	}, norm.NFKD.String(text)))
}
