package roster

import (
	"fmt"
	"iter"
	"slices"

	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/node"
)

// Answer is the result of one query.
type Answer struct {
	Now      int64 // when the sweep began
	Health   node.Health
	Observer Observer

	Total   int    // links and paths in all
	Counts  Counts // of those that the query selects, whatever their state
	Matched int    // by state as well
	// Customers are those whom the unplanned outages in Counts hurt, in order.
	Customers []string
	// Statement adds up the periods of those matched, if the query names an SLA.
	Statement *model.Statement

	node *node.Node
	page []row
}

// Statuses yields the present status of each link on the page, with figures. Each is valid until the next.
// If the query names an SLA, an entry with the link's periods comes with it.
func (a *Answer) Statuses() iter.Seq2[*live.Status, *model.Entry] {
	return func(yield func(*live.Status, *model.Entry) bool) {
		var status live.Status
		for i := range a.page {
			if a.page[i].statusInto(&status, a.node, a.node.Now()) && !yield(&status, a.page[i].entry) {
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
	selectionKey := fmt.Sprintf("%q %q", q.search.idLine, q.Selector.Labels)
	key := fmt.Sprint(selectionKey, q.states, q.order, q.Offset, q.limit)
	answer, cached := r.answers[key]
	if cached {
		return answer
	}
	answer = Answer{Now: r.now, Health: r.health, Observer: r.observer(), Total: len(r.rows), node: r.node}
	offset := min(q.Offset, len(r.rows))
	first := leaders{ordering: q.order, wanted: offset + min(q.limit, len(r.rows))}
	keyOf := sortKeys[q.order.key]
	if !r.ranked {
		r.rankIDs()
	}
	var entries []*model.Entry
	for _, index := range r.selected(&q, selectionKey) {
		row := &r.rows[index]
		troubles := row.troubles()
		answer.Counts.add(troubles)
		if troubles&unplanned != 0 && row.details != nil {
			answer.Customers = append(answer.Customers, row.details.customers...)
		}
		if q.states == 0 || troubles&q.states != 0 {
			answer.Matched++
			if row.entry != nil {
				entries = append(entries, row.entry)
			}
			p := place{idRank: row.idRank, index: index, pinned: q.search.isID(row.searchText)}
			p.first, p.second = keyOf(row)
			first.offer(p)
		}
	}
	slices.Sort(answer.Customers)
	answer.Customers = slices.Compact(answer.Customers)
	if r.agreement != nil {
		answer.Statement = r.agreement.total(entries)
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

// selected returns the indexes of the rows that a query's search and labels select.
func (r *Roster) selected(q *Query, key string) []int32 {
	indexes, cached := r.selections[key]
	if cached {
		return indexes
	}
	for i := range r.rows {
		if r.selects(q, &r.rows[i]) {
			indexes = append(indexes, int32(i))
		}
	}
	remember(&r.selections, maxSelections, key, indexes)
	return indexes
}

func (r *Roster) selects(q *Query, candidate *row) bool {
	if len(q.search.words) > 0 && candidate.searchText == "" {
		candidate.searchText = searchTextOf(candidate.link)
	}
	// An agreement's rows are those that had the labels at some time in its window.
	return q.search.matches(candidate.searchText) && (r.agreement != nil || q.Selector.MatchesLabels(candidate.link))
}
