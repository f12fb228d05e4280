package roster

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// sortKeys give each row two numbers. The greatest come first, and equals by id.
var sortKeys = map[string]func(*row) (first, second float64){
	"worst": func(r *row) (float64, float64) {
		troubles := r.troubles()
		if r.excluded && troubles&(down|silent) != 0 { // planned, so not urgent
			troubles = troubles&^(down|silent) | unknown
		}
		return float64(troubles), max(r.bad.nearness, r.bad.sla)
	},
	"id":       func(*row) (float64, float64) { return 0, 0 },
	"ar":       func(r *row) (float64, float64) { return r.bad.ar, 0 },
	"budget":   func(r *row) (float64, float64) { return r.bad.budget, 0 },
	"outages":  func(r *row) (float64, float64) { return r.bad.outages, r.bad.oi },
	"forecast": func(r *row) (float64, float64) { return r.bad.forecast, 0 },
	"sla":      func(r *row) (float64, float64) { return float64(r.verdicts & slaBreached), r.bad.sla },
}

// SortNames lists the values that a query's sort can have. A leading minus reverses each.
func SortNames() []string { return slices.Sorted(maps.Keys(sortKeys)) }

type ordering struct {
	key      string
	reversed bool
}

// place is where a row comes in an ordering.
type place struct {
	first, second float64
	idRank        int32
	index         int32
	pinned        bool // a search named its id in full, so it comes first in any order
}

func (o ordering) compare(a, b place) int {
	if a.pinned != b.pinned {
		if a.pinned {
			return -1
		}
		return 1
	}
	order := cmp.Compare(b.first, a.first)
	if order == 0 {
		order = cmp.Or(cmp.Compare(b.second, a.second), int(a.idRank-b.idRank))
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
	full   bool // places[:wanted] is sorted, so any place after its last can be dropped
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

// rankIDs gives each row its place in the natural order of ids.
func (r *Roster) rankIDs() {
	indexes := make([]int32, len(r.rows))
	for i := range indexes {
		indexes[i] = int32(i)
	}
	slices.SortFunc(indexes, func(a, b int32) int { return CompareNaturally(r.rows[a].link.ID, r.rows[b].link.ID) })
	for rank, index := range indexes {
		r.rows[index].idRank = int32(rank)
	}
	r.ranked = true
}

// CompareNaturally orders runs of digits by their value, so that mw-101 comes before mw-1009.
func CompareNaturally(a, b string) int {
	restA, restB := a, b
	for restA != "" && restB != "" {
		lengthA := leadingDigits(restA)
		lengthB := leadingDigits(restB)
		var order int
		if lengthA > 0 && lengthB > 0 {
			numberA := strings.TrimLeft(restA[:lengthA], "0")
			numberB := strings.TrimLeft(restB[:lengthB], "0")
			order = cmp.Or(cmp.Compare(len(numberA), len(numberB)), strings.Compare(numberA, numberB))
		} else {
			lengthA, lengthB = 1, 1
			order = cmp.Compare(restA[0], restB[0])
		}
		if order != 0 {
			return order
		}
		restA, restB = restA[lengthA:], restB[lengthB:]
	}
	return cmp.Or(cmp.Compare(len(restA), len(restB)), strings.Compare(a, b))
}

func leadingDigits(text string) (n int) {
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}
