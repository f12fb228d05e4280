package assess_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/dev/reference"
)

// part is a piece of a route, the naive way.
type part struct {
	id        string
	reversed  bool
	protected bool
	members   []part
}

func (p part) String() string {
	if p.id != "" {
		return fmt.Sprintf("{link: %s, reversed: %t}", p.id, p.reversed)
	}
	var members []string
	for _, member := range p.members {
		members = append(members, member.String())
	}
	return fmt.Sprintf("{%s: [%s]}", map[bool]string{false: "series", true: "protected"}[p.protected], strings.Join(members, ", "))
}

// life is a link or path over a scenario, the naive way.
type life struct {
	seconds  [2]reference.Seconds // of a link, as Member gave them
	service  [2]int
	from     []int // of each version
	routes   []part
	customer []string
}

func (l *life) version(second int) int {
	i, _ := slices.BinarySearch(l.from, second+1)
	return i - 1
}

type lives map[string]*life

// second returns what a part of a route has in one second, and whether it is in service.
func (all lives) second(p part, direction, i int) (kind byte, inService bool) {
	if p.id != "" {
		l := all[p.id]
		inService = l.service[0] <= i && i < l.service[1]
		if p.reversed {
			direction = 1 - direction
		}
		if l.routes == nil {
			return l.seconds[direction][i], inService
		}
		kind, carries := all.second(l.routes[l.version(i)], direction, i)
		return kind, inService && carries
	}
	var kinds []byte
	whole := true
	for _, member := range p.members {
		kind, ok := all.second(member, direction, i)
		whole = whole && ok
		if ok || !p.protected {
			kinds = append(kinds, kind)
		}
	}
	return reference.Pick(p.protected, kinds...), whole || p.protected && len(kinds) > 0
}

func randomRoute(rng *rand.Rand, ids []string, depth int) part {
	if depth == 0 || rng.IntN(4) == 0 {
		return part{id: ids[rng.IntN(len(ids))], reversed: rng.IntN(5) == 0}
	}
	p := part{protected: rng.IntN(2) == 0}
	for range 2 + rng.IntN(2) {
		p.members = append(p.members, randomRoute(rng, ids, depth-1))
	}
	return p
}

// stretched returns rough evidence with some runs of hours in it, so that the state at a window's edge can lie far outside.
func stretched(rng *rand.Rand, size int) (s reference.Seconds) {
	for len(s) < size {
		s = append(s, reference.Rough(rng, 40+rng.IntN(200))...)
		s = append(s, bytes.Repeat([]byte{"..#??"[rng.IntN(5)]}, rng.IntN(2)*rng.IntN(size/2))...)
	}
	return s[:size]
}

func TestRandomDatedRoutesLabelsAndServiceEqualTheReference(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 13))
		size := 500
		if seed%6 == 0 {
			size = 20_000
		}
		all := lives{}
		ids := []string{"a", "b", "c", "inner", "outer"}
		yaml := "links:\n"
		for k, id := range ids {
			l := &life{service: [2]int{0, size}, from: []int{0}}
			all[id] = l
			for from := 0; rng.IntN(3) > 0 && from < size-2; {
				from += 1 + rng.IntN(size-from-1)
				l.from = append(l.from, from)
			}
			var versions []string
			for range l.from {
				l.customer = append(l.customer, []string{"alpha", "beta"}[rng.IntN(2)])
				keys := "labels: {customer: " + l.customer[len(l.customer)-1] + "}"
				if k >= 3 {
					l.routes = append(l.routes, randomRoute(rng, ids[:k], 2))
					keys += ", route: " + l.routes[len(l.routes)-1].String()
				}
				versions = append(versions, keys)
			}
			if k == 3 {
				yaml += "paths:\n"
			}
			yaml += fmt.Sprintf("- {id: %s, %s", id, versions[0])
			if rng.IntN(3) == 0 {
				l.service[0] = rng.IntN(size / 2)
				yaml += fmt.Sprintf(", in_service_from: %q", at(l.service[0]))
			}
			if rng.IntN(3) == 0 {
				l.service[1] = size/2 + rng.IntN(size/2)
				yaml += fmt.Sprintf(", in_service_until: %q", at(l.service[1]))
			}
			yaml += ", changes: ["
			for i, keys := range versions[1:] {
				yaml += fmt.Sprintf("{from: %q, %s},", at(l.from[i+1]), keys)
			}
			yaml += "]}\n"
		}
		work := [2]int{rng.IntN(size), 0}
		work[1] = work[0] + 1 + rng.IntN(size/4)
		n := newNetwork(t, yaml+fmt.Sprintf("exclusions: [{labels: {customer: beta}, from: %q, to: %q}]", at(work[0]), at(work[1])))
		truth := reference.Fleet{}
		for _, id := range ids {
			for direction := range 2 {
				seconds := stretched(rng, size)
				if l := all[id]; l.routes == nil {
					n.draw(id, direction, seconds)
					l.seconds[direction] = seconds.Member()
				} else {
					for i := range seconds {
						seconds[i], _ = all.second(part{id: id}, direction, i)
					}
				}
				truth[id] = append(truth[id], seconds)
			}
		}
		for _, id := range ids {
			l := all[id]
			from := rng.IntN(size)
			window := span(from, from+1+rng.IntN(size-from))
			for _, labels := range []map[string]string{nil, {"customer": "alpha"}} {
				var excluded [][2]int64
				for i := range size {
					beta := l.customer[l.version(i)] == "beta"
					if i >= l.service[0] && i < l.service[1] && (!beta || labels == nil && (i < work[0] || i >= work[1])) {
						continue
					}
					if last := len(excluded) - 1; last >= 0 && excluded[last][1] == int64(i) {
						excluded[last][1]++
					} else {
						excluded = append(excluded, [2]int64{int64(i), int64(i + 1)})
					}
				}
				entry := n.assess(id, model.KindSpan, window, assess.Options{Labels: labels})
				w, _ := model.NewWindow(model.KindSpan, window.Start, window.End, n.config.Zone, n.now)
				entry.Directions = reference.Directions
				if err := (reference.Fleet{id: truth[id]}).Compare(&model.Report{Window: w, Links: []*model.Entry{entry}}, origin, excluded...); err != nil {
					t.Fatalf("seed %d, labels %v: %v\n%s", seed, labels, err, yaml)
				}
			}
		}
	}
}
