package assess

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"sync"

	"availmon/internal/assess/model"
	"availmon/internal/assess/radio"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// lossesApart is how many seconds apart two losses of signal may begin and be one event, as in an incident.
const lossesApart = 300

// loss is an outage in which a link suddenly lost its signal.
type loss struct {
	statemachine.Span
	link  string
	slack int64 // how much later than Start it may have begun, where it is known from a bin
}

func (x *examined) loss(direction int, outage statemachine.Span) loss {
	found := loss{Span: outage, link: x.subject.Link.ID}
	if x.subject.openSeconds(direction).Contains(outage.Start) {
		found.slack = statemachine.QuarterHour
	}
	return found
}

func (l loss) together(other loss) bool {
	overlap := !l.Clip(other.Span).Empty()
	return overlap && l.Start-other.Start <= lossesApart+other.slack && other.Start-l.Start <= lossesApart+l.slack
}

// sites finds the losses of signal at each site, when first asked. It is safe for concurrent use.
type sites struct {
	labels []string
	fleet  RadioFleet
	window statemachine.Span

	mu     sync.Mutex
	links  map[string][]string // by site, those with levels that were ever there; nil until needed
	losses map[siteDay][]loss  // in order of their starts
}

// siteDay stands for the losses at a site that began in the window, or else on one day before it.
type siteDay struct {
	site string
	day  int64 // the day's first second, or zero
}

// newSites returns nil where there is no site to look at. If some of the shared_risk labels
// have "site" in their names, only those count: a duct has no power to lose.
func newSites(options Options, window statemachine.Span) *sites {
	from, hasLevels := options.Fleet.(RadioFleet)
	if !hasLevels || len(options.SharedRisk) == 0 {
		return nil
	}
	labels := slices.DeleteFunc(slices.Clone(options.SharedRisk), func(label string) bool {
		return !strings.Contains(strings.ToLower(label), "site")
	})
	if len(labels) == 0 {
		labels = options.SharedRisk
	}
	return &sites{labels: labels, fleet: from, window: window, losses: map[siteDay][]loss{}}
}

// of returns the sites of one version of a link.
func (p *sites) of(version *fleet.Link) (names []string) {
	for _, label := range p.labels {
		if site := version.Labels[label]; site != "" && !slices.Contains(names, site) {
			names = append(names, site)
		}
	}
	return names
}

// powerCut suggests power if other links at one of the link's sites lost their signal with it, and else returns nil.
// It names no other link, which may be another customer's.
func (p *sites) powerCut(s *Subject, own loss) *model.Suggestion {
	if p == nil {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	const near = lossesApart + statemachine.QuarterHour
	most := 0
	where := ""
	for _, site := range p.of(s.Link.At(own.Start)) {
		losses := p.lossesAt(site, own.Start, s.Now)
		others := map[string]bool{}
		first := sort.Search(len(losses), func(i int) bool { return losses[i].Start >= own.Start-near })
		for _, other := range losses[first:] {
			if other.Start > own.Start+near {
				break
			}
			if other.link != own.link && own.together(other) {
				others[other.link] = true
			}
		}
		if len(others) > most {
			most = len(others)
			where = site
		}
	}
	if most == 0 {
		return nil
	}
	return &model.Suggestion{Kind: radio.Power, Why: fmt.Sprintf("%d links at %s lost their signal suddenly and together", most+1, where)}
}

// lossesAt returns the losses at a site, of which at least those that began near a second are all there.
func (p *sites) lossesAt(site string, second, now int64) []loss {
	const day = 86400
	key := siteDay{site: site}
	span := p.window
	if second < span.Start || second >= span.End {
		key.day = second / day * day
		span = statemachine.Span{Start: key.day, End: key.day + day}
	}
	losses, known := p.losses[key]
	if known {
		return losses
	}
	span = statemachine.Span{Start: span.Start - 3600, End: span.End + 3600}
	for _, id := range p.linksAt(site) {
		losses = append(losses, p.lossesOf(id, site, span, now)...)
	}
	slices.SortFunc(losses, func(a, b loss) int { return cmp.Compare(a.Start, b.Start) })
	p.losses[key] = losses
	return losses
}

func (p *sites) linksAt(site string) []string {
	if p.links == nil {
		p.links = map[string][]string{}
		for _, link := range p.fleet.Links() {
			if link.Route != nil || p.fleet.LevelExtent(link.ID).Empty() {
				continue
			}
			for _, version := range link.Versions() {
				for _, name := range p.of(version) {
					if ids := p.links[name]; len(ids) == 0 || ids[len(ids)-1] != link.ID {
						p.links[name] = append(ids, link.ID)
					}
				}
			}
		}
	}
	return p.links[site]
}

// lossesOf returns a link's losses in a span, while it was at a site.
func (p *sites) lossesOf(id, site string, span statemachine.Span, now int64) (losses []loss) {
	s, err := p.fleet.Read(id, now, span)
	if err != nil || s == nil { // the store tells of its own damage
		return nil
	}
	outages := s.Scope(s.ScopeCount() - 1).maybeDown(fleet.Always).Overlapping(span)
	x := examine(p.fleet, id, now, outages)
	if x == nil {
		return nil
	}
	for direction := range x.subject.Directions {
		for _, outage := range x.outages[direction].Overlapping(span) {
			found := x.diagnose(direction, outage)
			if found != nil && found.Kind == radio.Equipment && slices.Contains(p.of(s.Link.At(outage.Start)), site) {
				losses = append(losses, x.loss(direction, outage))
			}
		}
	}
	return losses
}
