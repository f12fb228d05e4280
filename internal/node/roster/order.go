package roster

import (
	"cmp"
	"maps"
	"slices"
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
	"sla":      func(r *row) (float64, float64) { return r.bad.sla, 0 },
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
