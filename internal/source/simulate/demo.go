package simulate

import (
	"fmt"
	"time"

	"availmon/statemachine"
)

const (
	demoSeed    = 1703
	demoHistory = 396 * day // 13 months
	flapSlots   = 3         // links that take turns, a minute each, at a short outage
)

var customers = []string{"Aldermoor Water", "Brightfen Mobile", "Corvane Rail", "Dunlin Energy"}

// The links that go down all day have objectives loose enough to bear it.
var (
	legacy     = newDesign("standard: f557")
	bestEffort = newDesign("standard: custom, ar: 0.995")
	backbone   = newDesign("standard: g827, element: npe, priority: standard, length_km: 1095")
)

// demoLinks are quiet links, some with a story that is told relative to now.
var demoLinks = []struct {
	id, name, region string
	design           design
	story            func(l *Link, now int64)
}{
	{"north-1", "Harrow Fell – Kestrel Tor", "north", access, nil},
	{"north-2", "Kestrel Tor – Skarvøy", "north", international, nil},
	{"north-3", "Skarvøy – Björkhamn", "north", longHaul, nil},
	{"north-4", "Björkhamn – Ylätunturi", "north", access, degrading},
	{"north-5", "Ylätunturi – Ravnfjell", "north", shortHaul, nil},
	{"north-6", "Ravnfjell – Mirk Edge", "north", bestEffort, flapping(1)},
	{"coast-1", "Gullhaven – Saltmere", "coast", shortHaul, nil},
	{"coast-2", "Saltmere – Pointe-Brûlée", "coast", international, struck},
	{"coast-3", "Pointe-Brûlée – São Telmo", "coast", longHaul, nil},
	{"coast-4", "São Telmo – Cabo Añil", "coast", access, nil},
	{"coast-5", "Gullhaven – Tern Light", "coast", access, silent},
	{"coast-6", "Tern Light telemetry", "coast", access, oneWay},
	{"islands-1", "Ανεμόβραχος – Καλή Σκάλα", "islands", international, nil},
	{"islands-2", "Καλή Σκάλα – Φαρονήσι", "islands", access, nil},
	{"islands-3", "Φαρονήσι – Porto Lume", "islands", legacy, flapping(2)},
	{"islands-4", "Porto Lume – Isola Cenere", "islands", shortHaul, nil},
	{"islands-5", "Isola Cenere – Punta Vela", "islands", access, young},
	{"east-1", "Белый Кряж – Сосновый Брод", "east", trunk, nil},
	{"east-2", "Сосновый Брод – Вітряна Гора", "east", longHaul, nil},
	{"east-3", "Вітряна Гора – Żurawia Łąka", "east", international, nil},
	{"east-4", "Żurawia Łąka – Větrný Důl", "east", shortHaul, swapped},
	{"east-5", "Větrný Důl – Kőhalom-tető", "east", backbone, down},
	{"east-6", "Kőhalom-tető – Grünjoch", "east", access, nil},
	{"metro-1", "Exchange Tower – Foundry Yard", "metro", access, nil},
	{"metro-2", "Foundry Yard – Lantern Hill", "metro", access, nil},
	{"metro-3", "Lantern Hill – Old Aerodrome", "metro", shortHaul, nil},
	{"metro-4", "Old Aerodrome – Canal Basin", "metro", bestEffort, flapping(3)},
	{"ring-east", "Exchange Tower – Gullhaven, east", "metro", shortHaul, nil},
	{"ring-west", "Exchange Tower – Gullhaven, west", "metro", shortHaul, nil},
	{"spur-1", "Exchange Tower – Harrow Fell", "metro", longHaul, nil},
}

const demoPathsAndExclusions = `paths:
  - id: city-coast
    name: Foundry Yard – Saltmere
    labels: {region: coast, customer: Brightfen Mobile, simulated: "true"}
    route: {series: [metro-1, {protected: [ring-east, ring-west]}, coast-1]}
    objective: {standard: custom, ar: 0.999, oi: 200}
  - id: city-ring
    name: Exchange Tower – Gullhaven
    labels: {region: metro, customer: Corvane Rail, simulated: "true"}
    route: {protected: [ring-east, ring-west]}
    objective: {standard: custom, ar: 0.9999, oi: 20}
  - id: northern-trunk
    name: Exchange Tower – Björkhamn
    labels: {region: north, customer: Dunlin Energy, simulated: "true"}
    route: {series: [spur-1, north-1, north-2, north-3]}
    objective: {standard: f1703, portion: long_haul, length_km: 960}
exclusions:
  - {links: [metro-2, metro-3], cron: "0 4 * * SUN", duration: 2h, timezone: Europe/Berlin, reason: weekly maintenance window}
  - {links: [east-4], from: %q, to: %q, reason: antenna swap}
`

// Demo returns 30 links with 13 months of history. On any date most meet their
// objective, while one has breached it, one is about to, one is too young to
// judge, one is silent and one is down.
func Demo(now time.Time) *Fleet {
	end := now.Unix()
	work := antennaSwap(end)
	stamp := func(second int64) string { return time.Unix(second, 0).UTC().Format(time.RFC3339) }
	fleet := &Fleet{
		history: span{Start: end - demoHistory, End: end},
		extra:   fmt.Sprintf(demoPathsAndExclusions, stamp(work.Start), stamp(work.End)),
	}
	climates := map[string]climate{}
	for i, site := range demoLinks {
		if _, known := climates[site.region]; !known {
			climates[site.region] = newClimate(subseed(demoSeed, ofRegion, int64(len(climates))))
		}
		link := newLink(subseed(demoSeed, ofLink, int64(i)), Healthy, site.design, climates[site.region])
		link.ID, link.name, link.region, link.customer = site.id, site.name, site.region, customers[i%len(customers)]
		link.failuresPerYear, link.gapsPerYear = 0, 2
		if site.story != nil {
			site.story(link, end)
		}
		fleet.Links = append(fleet.Links, link)
	}
	return fleet
}

func (e *events) bothWays(outage span) {
	for i := range e.ses {
		e.ses[i] = append(e.ses[i], outage)
	}
}

// degrading has used three quarters of its budget in six weeks, and faster of late.
func degrading(l *Link, now int64) {
	const days = 42
	l.fadesPerStorm, l.fadeSeconds = 0.3, minute
	d := roll(l.seed, ofFault, 0)
	for ago := int64(1); ago <= days; ago++ {
		seconds := 0.75 * l.design.seconds / days * (1.5 - float64(ago)/days) * d.between(0.6, 1.4)
		l.scripted.bothWays(event(now-ago*day+d.Int64N(20*hour), seconds))
	}
}

func struck(l *Link, now int64) { l.scripted.bothWays(event(now-71*day, 2*hour+17*minute)) }

func young(l *Link, now int64) { l.scripted.gaps = []span{{End: now - 130*day}} }

func silent(l *Link, now int64) {
	l.scripted.gaps = []span{{Start: now - 95*minute, End: statemachine.Open}}
}

func down(l *Link, now int64) {
	l.fadeSeconds, l.burstsPerDay = 10*minute, 0.02
	l.scripted.bothWays(span{Start: now - 23*minute, End: statemachine.Open})
}

func oneWay(l *Link, _ int64) { l.Directions = []string{"downlink"} }

func antennaSwap(now int64) span {
	start := (now/day-45)*day + hour
	return span{Start: start, End: start + 5*hour}
}

// swapped would be breached, but for the exclusion around its longest outage.
func swapped(l *Link, now int64) {
	l.scripted.bothWays(event(antennaSwap(now).Start+20*minute, 4*hour))
}

func flapping(slot int64) func(*Link, int64) {
	return func(l *Link, now int64) { l.flapSlot, l.flapFrom = slot, now }
}

// flap gives a watcher something to see: a short outage in each minute that is the link's turn.
func (l *Link) flap(e *events, bounds span) {
	if l.flapSlot == 0 {
		return
	}
	for turn := max(0, bounds.Start-l.flapFrom) / minute; l.flapFrom+turn*minute < bounds.End; turn++ {
		if turn%flapSlots+1 == l.flapSlot {
			d := roll(l.seed, ofFlap, turn)
			i := d.IntN(2)
			e.ses[i] = append(e.ses[i], event(l.flapFrom+turn*minute+5+d.Int64N(15), d.between(15, 30)))
		}
	}
}
