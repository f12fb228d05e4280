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
	{"north-1", "Harrow Fell – Kestrel Tor", "north", access, strained},
	{"north-2", "Kestrel Tor – Skarvøy", "north", international, nil},
	{"north-3", "Skarvøy – Björkhamn", "north", longHaul, nil},
	{"north-4", "Björkhamn – Ylätunturi", "north", access, degrading},
	{"north-5", "Ylätunturi – Ravnfjell", "north", shortHaul, credited},
	{"north-6", "Ravnfjell – Mirk Edge", "north", bestEffort, flapping(1)},
	{"coast-1", "Gullhaven – Saltmere", "coast", shortHaul, nil},
	{"coast-2", "Saltmere – Pointe-Brûlée", "coast", international, struck},
	{"coast-3", "Pointe-Brûlée – São Telmo", "coast", longHaul, resold},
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
	{"ring-east", "Exchange Tower – Gullhaven, east", "metro", shortHaul, outlived},
	{"ring-west", "Exchange Tower – Gullhaven, west", "metro", shortHaul, nil},
	{"spur-1", "Exchange Tower – Harrow Fell", "metro", longHaul, nil},
	{"spur-2", "Exchange Tower – Gasworks", "metro", access, retired},
	{"valley-1", "Mill Weir – Cold Ash", "valley", access, fewestOfQuarterHours},
	{"valley-2", "Cold Ash – Høgtind", "valley", access, quarterHours},
	{"valley-3", "Høgtind – Far Pasture", "valley", legacy, wholeDays},
}

// Demo returns 34 links with 13 months of history. On any date most meet their
// objective, while one has breached it, one is about to, one is too young to
// judge, one is silent and one is down. One was resold and one retired, three
// report in bins, a path was rerouted, and a customer is owed a credit for last month.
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

// swapped would be breached, but for the exclusion around its longest outage.
func swapped(l *Link, now int64) {
	l.scripted.bothWays(event(antennaSwap(now).Start+20*minute, 4*hour))
}

// credited broke its customer's monthly agreement last month.
func credited(l *Link, now int64) {
	l.scripted.bothWays(event(monthStart(now, -1)+11*day+14*hour+9*minute, 47*minute))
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

func fewestOfQuarterHours(l *Link, _ int64) {
	l.binSeconds = 15 * minute
	l.keys = []string{"outages_from_bins: fewest"}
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
