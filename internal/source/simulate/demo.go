package simulate

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/statemachine"
)

const (
	demoSeed    = 1703
	demoHistory = 396 * day // 13 months
	// demoLevels is how far back most links with levels have them: to the start of last month, and no further, so that the demo starts quickly.
	demoLevels = 63 * day
	flapSlots  = 3 // links that take turns, a minute each, at a short outage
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
	{"north-1", "Harrow Fell – Kestrel Tor", "north", access, strained},
	{"north-2", "Kestrel Tor – Skarvøy", "north", international, nil},
	{"north-3", "Skarvøy – Björkhamn", "north", longHaul, nil},
	{"north-4", "Björkhamn – Ylätunturi", "north", access, degrading},
	{"north-5", "Ylätunturi – Ravnfjell", "north", shortHaul, credited},
	{"north-6", "Ravnfjell – Mirk Edge", "north", bestEffort, flapping(1)},
	{"coast-1", "Gullhaven – Saltmere", "coast", shortHaul, nil},
	{"coast-2", "Saltmere – Pointe-Brûlée", "coast", international, struck},
	{"coast-3", "Pointe-Brûlée – São Telmo", "coast", longHaul, resold},
	{"coast-4", "São Telmo – Cabo Añil", "coast", access, drifting},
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
	{"metro-2", "Foundry Yard – Lantern Hill", "metro", access, excused},
	{"metro-3", "Lantern Hill – Old Aerodrome", "metro", shortHaul, nil},
	{"metro-4", "Old Aerodrome – Canal Basin", "metro", bestEffort, flapping(3)},
	{"ring-east", "Exchange Tower – Gullhaven, east", "metro", shortHaul, outlived},
	{"ring-west", "Exchange Tower – Gullhaven, west", "metro", shortHaul, lostLeg},
	{"spur-1", "Exchange Tower – Harrow Fell", "metro", longHaul, nil},
	{"spur-2", "Exchange Tower – Gasworks", "metro", access, retired},
	{"valley-1", "Mill Weir – Cold Ash", "valley", access, errored},
	{"valley-2", "Cold Ash – Høgtind", "valley", access, quarterHours},
	{"valley-3", "Høgtind – Far Pasture", "valley", legacy, wholeDays},
}

// Demo returns 34 links with 13 months of history. On any date most meet their
// objective, while one has breached it, one is about to, one is too young to
// judge, one is silent and one is down. One was resold and one retired, three
// report in bins, a path was rerouted, and a ring is on one leg. Last month a customer
// earned a credit and had an outage excused. Two sites lost power, one antenna drifts,
// and one hop has errored seconds.
func Demo(now time.Time) *Fleet {
	end := now.Unix()
	fleet := &Fleet{history: span{Start: end - demoHistory, End: end}, extra: termsOfDemo(end)}
	climates := map[string]climate{}
	for i, site := range demoLinks {
		if _, known := climates[site.region]; !known {
			climates[site.region] = newClimate(subseed(demoSeed, ofRegion, int64(len(climates))))
		}
		link := newLink(subseed(demoSeed, ofLink, int64(i)), Healthy, site.design, climates[site.region])
		link.ID = site.id
		link.name = site.name
		link.region = site.region
		link.customer = customers[i%len(customers)]
		link.sites = sitesOf(site.name)
		link.failuresPerYear = 0
		link.gapsPerYear = 2
		link.signal.design = -38 - float64(i%9)
		if slices.Contains(linksWithLevels, link.ID) {
			link.signal.from = end - demoLevels
		}
		if site.story != nil {
			site.story(link, end)
		}
		if link.customer == "Aldermoor Water" || link.ID == "coast-3" { // which was sold to it
			link.keys = append(link.keys, fmt.Sprintf("monthly_fee: %d", 1400+100*i))
		}
		cutPower(link, end)
		fleet.Links = append(fleet.Links, link)
	}
	return fleet
}

var linksWithLevels = []string{"north-2", "north-5", "east-3", "east-4", "metro-1", "ring-east", "ring-west"}

// sitesOf returns the ends of a link that is named "A – B", or "A – B, remark".
func sitesOf(name string) []string {
	ends, _, _ := strings.Cut(name, ",")
	return strings.Split(strings.TrimSuffix(ends, " telemetry"), " – ")
}

// cutPower takes down the hops of two sites. The first cut has a ticket, and the second only its levels to explain it.
func cutPower(l *Link, now int64) {
	d := roll(l.seed, ofFault, 1)
	if slices.Contains(l.sites, "Exchange Tower") && l.ID != "spur-2" { // which was retired by then
		cut := event(l.dry(monthStart(now, -1)+16*day+19*hour)+d.Int64N(20), 18*minute+d.between(0, 90))
		l.failWithTicket(ticket{cut, "power", "INC-20417", "mains failure at Exchange Tower; the generator did not start"})
	}
	if slices.Contains(l.sites, "Żurawia Łąka") {
		l.scripted.bothWays(event(l.dry(daysAgo(now, 9)+13*hour)+d.Int64N(20), 12*minute+d.between(0, 60)))
	}
}

// dry returns the first time, in steps of a day from a second, at which it is not raining and has not just been.
func (l *Link) dry(second int64) int64 {
	for l.rainLoss(second-3*hour)+l.rainLoss(second)+l.rainLoss(second+3*hour) > 0 {
		second += day
	}
	return second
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

func struck(l *Link, now int64) {
	l.failWithTicket(ticket{event(now-71*day, 2*hour+17*minute), "equipment", "INC-19952", "outdoor unit replaced after lightning"})
}

// drifting has lost 6 dB to an antenna that is slowly turning, and has had no outage for it yet.
func drifting(l *Link, now int64) {
	l.signal = signal{from: now - demoHistory, design: -43, drift: span{Start: now - 75*day, End: now - 5*day}, driftDB: 6}
	l.keys = []string{"design_level: -43"}
	l.fadesPerStorm = 17 / (365 * stormChance) // as its plan predicts
	l.fadeSeconds = 3 * minute
	l.plan = `name: São Telmo – Cabo Añil, 18 GHz
system:
  series:
    - rain: {frequency_ghz: 18, length_km: 12, polarization: V, r001_mm_h: 42, margin_db: 24}
    - {name: radios, mtbf: 20y, mttr: 4h, count: 2, cause: equipment}
`
}

// excused would have earned a credit last month, had the cause not been the customer's own.
func excused(l *Link, now int64) {
	outage := event(monthStart(now, -1)+5*day+10*hour+31*minute, 70*minute)
	l.failWithTicket(ticket{outage, "customer_power", "INC-20233", "the customer's cabinet had no power"})
}

// lostLeg is down, which leaves the paths over its ring unprotected.
func lostLeg(l *Link, now int64) {
	l.scripted.bothWays(span{Start: now - 14*minute, End: statemachine.Open})
}

func young(l *Link, now int64) { l.scripted.gaps = []span{{End: now - 130*day}} }

func silent(l *Link, now int64) {
	l.scripted.gaps = []span{{Start: now - 95*minute, End: statemachine.Open}}
}

func down(l *Link, now int64) {
	l.fadeSeconds, l.burstsPerDay = 10*minute, 0.02
	l.scripted.bothWays(span{Start: now - 23*minute, End: statemachine.Open})
}

func oneWay(l *Link, _ int64) { l.Directions = []string{"downlink"} }

// swapped would be breached, but for the exclusion around its longest outage.
func swapped(l *Link, now int64) {
	l.scripted.bothWays(event(antennaSwap(now).Start+20*minute, 4*hour))
}

// credited broke its customer's monthly agreement last month.
func credited(l *Link, now int64) {
	outage := event(monthStart(now, -1)+11*day+14*hour+9*minute, 47*minute)
	l.failWithTicket(ticket{outage, "equipment", "INC-20318", "modem restarted on site"})
}

// strained has broken it this month, once the month is an hour old.
func strained(l *Link, now int64) {
	if passed := now - monthStart(now, 0); passed >= hour {
		l.scripted.bothWays(event(now-passed*2/3, 26*minute))
	}
}

// resold had an outage under each of its customers.
func resold(l *Link, now int64) {
	sale := daysAgo(now, 160)
	l.scripted.bothWays(event(sale-30*day+9*hour, 25*minute))
	l.scripted.bothWays(event(sale+40*day+16*hour, 6*minute))
	l.keys = []string{fmt.Sprintf("changes: [{from: %s, labels: %s, reason: resold}]", date(sale), l.labels())}
	l.customer = "Dunlin Energy"
}

// outlived failed before and after the path over it was protected, and took it down only the first time.
func outlived(l *Link, now int64) {
	l.scripted.bothWays(event(rerouting(now)-24*day+10*hour, 40*minute))
	l.scripted.bothWays(event(rerouting(now)+47*day+13*hour, 35*minute))
}

func retired(l *Link, now int64) {
	end := daysAgo(now, 90)
	l.scripted.gaps = []span{{Start: end, End: statemachine.Open}}
	l.keys = []string{"in_service_until: " + date(end-1)}
}

// quarterHours has bins that could hold more outages than its objective allows, or few.
func quarterHours(l *Link, now int64) {
	l.binSeconds = 15 * minute
	for ago := int64(9); ago < 360; ago += 41 {
		l.scripted.bothWays(event(daysAgo(now, ago)+ago*4001%day, 7*minute))
	}
}

// errored is available, but one direction has had too many errored seconds for some weeks. Its bins count the fewest outages.
func errored(l *Link, now int64) {
	l.binSeconds = 15 * minute
	l.erroredFrom = daysAgo(now, 45)
	l.keys = []string{"outages_from_bins: fewest", "blocks_per_second: 8000", "error_objective: {esr: 0.003, sesr: 0.00015, bber: 0.000015}"}
}

// wholeDays is always up to a day short of the coverage that is asked by default.
func wholeDays(l *Link, _ int64) {
	l.binSeconds = day
	l.gapsPerYear = 0
	l.keys = []string{"min_coverage: 0.997"}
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
