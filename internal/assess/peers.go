package assess

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"availmon/internal/assess/forecast"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// maxPeers is how many of the links that share a weather lend their seasons: those with the oldest evidence.
const maxPeers = 8

// Fleet is what a forecast needs to find the links that share a link's weather.
type Fleet interface {
	Links() []*fleet.Link
	Extent(id string) statemachine.Span
	Read(id string, now int64, span statemachine.Span) (*Subject, error)
}

// WithPeers returns a horizon whose forecasts borrow the season of the links with the
// same value of a label. It reads those once, when first needed. With no label it is h.
func (h Horizon) WithPeers(label string, all Fleet) Horizon {
	if label != "" {
		h.peers = &peers{label: label, fleet: all, horizon: h, lenders: map[string][]lender{}}
	}
	return h
}

type peers struct {
	label   string
	fleet   Fleet
	horizon Horizon // without peers

	mu      sync.Mutex
	ids     map[string][]string // by the label's value; nil until needed
	lenders map[string][]lender
}

type lender struct {
	id     string
	season forecast.Season
}

// season returns the sum of the seasons that other links lend to this one.
func (p *peers) season(link *fleet.Link) (sum forecast.Season) {
	value := link.Labels[p.label]
	if value == "" {
		return sum
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	lenders, known := p.lenders[value]
	if !known {
		lenders = p.find(value)
		p.lenders[value] = lenders
	}
	for i := range lenders {
		if lenders[i].id != link.ID {
			sum.Add(&lenders[i].season)
		}
	}
	return sum
}

func (p *peers) find(value string) (lenders []lender) {
	reach := p.horizon.Reach()
	if p.ids == nil {
		p.ids = map[string][]string{}
		for _, link := range p.fleet.Links() {
			if own := link.At(reach.End - 1).Labels[p.label]; own != "" && link.Route == nil {
				p.ids[own] = append(p.ids[own], link.ID)
			}
		}
	}
	first := map[string]int64{}
	for _, id := range p.ids[value] {
		if extent := p.fleet.Extent(id).Clip(reach); !extent.Empty() {
			first[id] = extent.Start
		}
	}
	ids := slices.SortedFunc(maps.Keys(first), func(a, b string) int { return cmp.Or(cmp.Compare(first[a], first[b]), cmp.Compare(a, b)) })
	for _, id := range ids[:min(len(ids), maxPeers)] {
		// One that cannot be read lends nothing; the store tells of its own damage.
		if s, err := p.fleet.Read(id, reach.End, reach); err == nil && s != nil {
			lenders = append(lenders, lender{id, forecast.SeasonOf(s.History(0, p.horizon))})
		}
	}
	return lenders
}
