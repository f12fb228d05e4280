package roster

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/assess/live"
	"availmon/internal/node"
	"availmon/internal/wire"
)

// Answer is the result of one query.
type Answer struct {
	Now      int64 // when the sweep began
	Health   node.Health
	Observer Observer

	Total   int    // links and paths in all
	Counts  Counts // of those that the query selects, whatever their state
	Matched int    // by state as well

	node *node.Node
	page []row
}

// Statuses yields the present status of each link on the page, with figures. Each is valid until the next.
func (a *Answer) Statuses() iter.Seq[*live.Status] {
	return func(yield func(*live.Status) bool) {
		var status live.Status
		for i := range a.page {
			if a.page[i].statusInto(&status, a.node, a.node.Now()) && !yield(&status) {
				return
			}
		}
	}
}

// A roster caches this many answers, and this many selections.
const (
	maxAnswers    = 64
	maxSelections = 16
)

// find answers a query, once for all who ask it between two sweeps.
func (r *Roster) find(q Query) Answer {
	selectionKey := fmt.Sprintf("%q %q %p", q.words, q.Selector.Labels, q.sla)
	key := fmt.Sprint(selectionKey, q.states, q.order, q.Offset, q.limit)
	answer, cached := r.answers[key]
	if cached {
		return answer
	}
	answer = Answer{Now: r.now, Health: r.health, Observer: r.observer(), Total: len(r.rows), node: r.node}
	offset := min(q.Offset, len(r.rows))
	first := leaders{ordering: q.order, wanted: offset + min(q.limit, len(r.rows))}
	keyOf := sortKeys[q.order.key]
	for _, index := range r.selected(&q, selectionKey) {
		row := &r.rows[index]
		troubles := row.troubles()
		answer.Counts.add(troubles)
		if q.states == 0 || troubles&q.states != 0 {
			answer.Matched++
			p := place{index: index}
			p.first, p.second = keyOf(row)
			first.offer(p)
		}
	}
	places := first.sorted()
	for _, p := range places[min(offset, len(places)):] {
		answer.page = append(answer.page, r.rows[p.index])
	}
	if len(answer.page) <= maxPage {
		remember(&r.answers, maxAnswers, key, answer)
	}
	return answer
}

// remember adds a value to a cache, which it empties first if it is full.
func remember[V any](cache *map[string]V, capacity int, key string, value V) {
	if *cache == nil || len(*cache) == capacity {
		*cache = map[string]V{}
	}
	(*cache)[key] = value
}

// selected returns the indexes of the rows that a query's search, labels and agreement select.
func (r *Roster) selected(q *Query, key string) []int32 {
	indexes, cached := r.selections[key]
	if cached {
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

func (q *Query) selects(r *row) bool {
	if len(q.words) > 0 && r.searchText == "" {
		texts := append([]string{r.link.ID, r.link.Name}, r.link.FormerIDs()...)
		r.searchText = searchable(strings.Join(slices.AppendSeq(texts, maps.Values(r.link.Labels)), "\n"))
	}
	for _, word := range q.words {
		if !strings.Contains(r.searchText, word) {
			return false
		}
	}
	return q.Selector.MatchesLabels(r.link) && (q.sla == nil || q.sla.Selector.Matches(r.link))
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
