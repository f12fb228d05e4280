package simulate

import (
	"fmt"
	"time"

	"availmon/internal/calendar"
)

const demoTerms = `causes: [customer_power, force_majeure]
shared_risk: [site_a, site_b]
paths:
  - id: city-coast
    name: Foundry Yard – Saltmere
    labels: {region: coast, customer: Brightfen Mobile, simulated: "true"}
    route: {series: [metro-1, ring-east, coast-1]}
    objective: {standard: custom, ar: 0.999, oi: 200}
    monthly_fee: 3200
    changes:
      - {from: %[1]s, route: {series: [metro-1, {protected: [ring-east, ring-west]}, coast-1]}, reason: protected over the western ring}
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
  - id: eastern-trunk
    name: Żurawia Łąka – Grünjoch
    labels: {region: east, customer: Corvane Rail, simulated: "true"}
    route: {series: [east-4, east-5, east-6]}
    inherit_exclusions: caused
    objective: {standard: custom, ar: 0.995}
exclusions:
  - {links: [metro-2, metro-3], cron: "0 4 * * SUN", duration: 2h, timezone: Europe/Berlin, reason: weekly maintenance window}
  - {links: [east-4], from: %[2]q, to: %[3]q, reason: antenna swap}
slas:
  - name: aldermoor-gold
    labels: {customer: Aldermoor Water}
    period: month
    starts: %[4]s
    ar: 99.95%%
    currency: EUR
    excuse: [customer_power, force_majeure]
    credits: [{below: 99.95%%, credit: 10%%}, {below: 99.5%%, credit: 25%%}]
  - name: brightfen-office
    links: [city-coast]
    period: quarter
    starts: %[4]s
    ar: 99.9%%
    currency: EUR
    hours: [{days: mon-fri, from: "08:00", to: "18:00"}]
    timezone: Europe/Berlin
    credits: [{below: 99.9%%, credit: 5%%}]
reports:
  issuer: {name: Simulated Carrier, address: "Exchange Tower\nFoundry Yard"}
  customers:
    Aldermoor Water: {name: Aldermoor Water, address: "The Pump House\nSaltmere", reference: C-1042}
`

// termsOfDemo returns the demo's paths, exclusions, agreements and letterhead as YAML.
func termsOfDemo(now int64) string {
	work := antennaSwap(now)
	return fmt.Sprintf(demoTerms, date(rerouting(now)), calendar.FormatInstant(work.Start), calendar.FormatInstant(work.End), date(monthStart(now, -11)))
}

func date(second int64) string { return time.Unix(second, 0).UTC().Format(time.DateOnly) }

// daysAgo returns a midnight.
func daysAgo(now, days int64) int64 { return (now/day - days) * day }

// monthStart returns the first second of the month that is so many after the present one.
func monthStart(now int64, months time.Month) int64 {
	year, month, _ := time.Unix(now, 0).UTC().Date()
	return time.Date(year, month+months, 1, 0, 0, 0, 0, time.UTC).Unix()
}

func antennaSwap(now int64) span {
	start := daysAgo(now, 45) + hour
	return span{Start: start, End: start + 5*hour}
}

func rerouting(now int64) int64 { return daysAgo(now, 100) }
