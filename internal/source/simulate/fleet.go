// Package simulate makes a seeded fleet of microwave links and publishes its
// indications. What a link reports for a second depends on the seed, the link's
// number and that second alone, so history, live seconds and a later run agree.
package simulate

import (
	"fmt"
	"iter"
	"strings"
	"time"

	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	year   = 365 * day
)

type span = statemachine.Span

// Kind is a link's character.
type Kind string

// The kinds of link. Any of them also has multipath, equipment failures and feed gaps.
const (
	Healthy  Kind = "healthy"            // rain takes a small part of its objective
	Stormy   Kind = "stormy"             // rain takes much of it, in a sharp season
	Marginal Kind = "marginal"           // rain takes about all of it
	Slow     Kind = "slowly degrading"   // now and then a fault grows for months, until it is repaired
	Sudden   Kind = "suddenly degrading" // now and then a fault appears at full strength, until it is repaired
)

// mix is dealt to the links in turn.
var mix = []Kind{Healthy, Stormy, Healthy, Marginal, Slow, Healthy, Sudden, Stormy, Slow, Sudden}

// linksPerRegion is how many links share their weather.
const linksPerRegion = 25

// Fleet is a set of simulated links, with a stretch of history to publish.
type Fleet struct {
	Links []*Link

	history span
	extra   string // the config's paths, exclusions and agreements
}

// New returns a fleet whose history ends at now.
func New(seed uint64, links int, history time.Duration, now time.Time) *Fleet {
	start := max(now.Add(-history).Unix(), wire.Earliest)
	fleet := &Fleet{history: span{Start: start, End: now.Unix()}}
	for i := range links {
		region := i / linksPerRegion
		link := newLink(subseed(seed, ofLink, int64(i)), mix[i%len(mix)], designs[i/len(mix)%len(designs)],
			newClimate(subseed(seed, ofRegion, int64(region))))
		link.ID = fmt.Sprintf("sim-%04d", i+1)
		link.name = fmt.Sprintf("Simulated %d, %s", i+1, link.Kind)
		link.region = fmt.Sprintf("region-%d", region+1)
		link.customer = customers[i%len(customers)]
		fleet.Links = append(fleet.Links, link)
	}
	return fleet
}

// Config returns the fleet's links and their terms as YAML.
func (f *Fleet) Config() []byte {
	config := []byte("links:\n")
	for _, link := range f.Links {
		config = fmt.Appendf(config, "  - id: %s\n    name: %q\n    labels: %s\n", link.ID, link.name, link.labels())
		if len(link.Directions) != len(bothWays) {
			config = fmt.Appendf(config, "    directions: [%s]\n", strings.Join(link.Directions, ", "))
		}
		config = fmt.Appendf(config, "    objective: {%s}\n", link.design.yaml)
		for _, key := range link.keys {
			config = fmt.Appendf(config, "    %s\n", key)
		}
	}
	return append(config, f.extra...)
}

func (l *Link) labels() string {
	labels := fmt.Sprintf("region: %s, customer: %q", l.region, l.customer)
	for i, site := range l.sites {
		labels += fmt.Sprintf(", site_%c: %q", 'a'+i, site)
	}
	return "{" + labels + `, simulated: "true"}`
}

// Runs returns the link's indications for the seconds in bounds, a direction at a time. A link that reports bins has none.
func (l *Link) Runs(bounds span) iter.Seq[wire.Run] {
	return l.runs(l.Evidence(bounds), bounds)
}

func (l *Link) runs(evidence []statemachine.Evidence, bounds span) iter.Seq[wire.Run] {
	return func(yield func(wire.Run) bool) {
		if l.binSeconds != 0 {
			return
		}
		for i, direction := range l.Directions {
			emit := func(span span, ses bool) bool {
				for ; !span.Empty(); span.Start += wire.MaxSeconds {
					seconds := min(span.Seconds(), wire.MaxSeconds)
					if !yield(wire.Run{Link: l.ID, Direction: direction, Start: span.Start, Seconds: seconds, SES: ses}) {
						return false
					}
				}
				return true
			}
			for _, observed := range evidence[i].Observed.Overlapping(bounds) {
				rest := observed.Clip(bounds)
				for _, ses := range evidence[i].SES.Overlapping(rest) {
					if !emit(span{Start: rest.Start, End: ses.Start}, false) || !emit(ses.Clip(rest), true) {
						return
					}
					rest.Start = ses.End
				}
				if !emit(rest, false) {
					return
				}
			}
		}
	}
}
