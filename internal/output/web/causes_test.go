package web_test

import (
	"slices"
	"testing"

	"github.com/chromedp/chromedp"

	"availmon/internal/dev/daemontest"
	"availmon/internal/wire"
	"availmon/statemachine"
)

func TestAnIncidentGetsOneCause(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, `
causes: [force_majeure]
shared_risk: [site]
links:
  - {id: a, labels: {site: hill, region: north}, allocation: {force_majeure: 10%}, `+access+`}
  - {id: b, labels: {site: hill, region: north}}
  - {id: c, labels: {site: dale, region: south}}
paths: [{id: p, route: {series: [a, c]}, labels: {customer: acme}, monthly_fee: 3200}]
slas:
  - name: gold
    links: [p]
    period: month
    starts: 2025-01-01
    ar: 99.95%
    currency: EUR
    excuse: [force_majeure]
    credits: [{below: 99.95%, credit: 10%}, {outages_over: 1, flag: chronic}]
`)
	const storm = start2025 + 59*day
	site.Publish(slices.Concat(year2025("a"), year2025("b"), year2025("c"),
		bothWays("a", storm, 3600, true), bothWays("b", storm+60, 600, true), bothWays("c", storm+5*day, 30, true))...)
	b := open(t, site.URL+"/link?id=p&year=2025&sla=gold&period=2025-03-01")
	const march = "#chosen-sla [aria-current] :is(.badge, .flag, .credit b, .excused)"
	b.sees(march, "Breached|chronic|320.00 EUR")

	b.click(`.pages a[href^="overview"]`)
	b.choose("#window", "year=2025")
	b.sees(`.total[data-kind="link"] .facts div:is(:nth-child(2), :nth-child(3)) b`, "1h 10m|3")
	b.sees(`.total[data-kind="path"] .facts div:nth-child(3) b`, "2")
	b.sees(`.groups[data-kind="link"] tbody th`, "north|south")
	b.sees("#visits tbody th a, #credits header b", "hill|c|320.00 EUR")
	if got := b.download(".menu", `(o) => o.window.kind + " " + o.totals[0].outages`); got != "year 3" {
		t.Errorf("the download has %s", got)
	}
	b.do(chromedp.EmulateViewport(375, 800))
	b.fits()

	// The downtime with no cause leads to the work list.
	b.click("#causes a")
	b.sees("#incidents :is(.cost b, .links, .struck)", "1h 10m|a, bsharing hill|pacme|30s|c|pacme")
	b.click("#incidents .more")
	b.sees("#incidents .details tbody th", "a|b")
	b.fits()
	b.click("#incidents .give-cause")
	b.choose("[name=cause]", "force_majeure")
	b.fill("[name=ticket]", "T-7")
	b.sign("mast fell")
	b.check("credit 320.00 EUR → 0.00 EUR")
	b.confirm()
	b.sees("#incidents .links", "c")
	b.click("#unexplained")
	b.sees("#incidents .cause", "force majeure mast fell · T-7 · noc|–")

	b.click("#incidents .struck a")
	b.finds("#outages [aria-current]", "force majeure mast fell · T-7 · noc · from a")
	b.choose(".sla .period", "2025-03-01T00:00:00Z")
	b.sees(march, "Met|1h")
	b.finds("#chosen-sla .events", "1h excused cause")
	b.fits()
	b.click("#outages [aria-current] .text:not(.members) a")
	b.sees("#causes tbody :is(th, .meter-text span:first-child)", "force majeure|over its 26m 16s")
}

func TestDisputedSecondsShowBothSources(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "links: [{id: a, directions: [forward]}]\n")
	const bin = start2025 + 59*day
	site.PublishRaw(quarterHours("a", "forward", bin, 1, 620))
	site.Publish(wire.Run{Link: "a", Direction: "forward", Start: bin - day, Seconds: 2 * day}, wire.Run{Link: "a", Direction: "forward", Start: bin + 100, Seconds: 120, SES: true})
	b := open(t, site.URL+"/link?id=a&year=2025")
	b.sees("#disputes td", "2025-03-01 00:00:00|00:15:00|forward|10m 20s in a 15-minute bin|2m|8m 20s")
	b.sees("#figures .unavailable", "10m 20s")
	b.finds("#figures .disputed", "8m 20s")
}

func TestARadioShowsItsErrorsItsLevelAndTheRain(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "links: [{id: a, directions: [forward], design_level: -43, error_objective: {esr: 0.003}}]\n")
	const march = start2025 + 59*day
	const rain = march + 20*day + 10*3600
	lines := wire.AppendBin(nil, "a", "forward", statemachine.Bin{Start: march, Length: 900, Count: 31 * 96, ES: statemachine.Counted(9)})
	fade := map[int64]float64{rain - 2700: -50, rain - 1800: -58, rain - 900: -68, rain: -80, rain + 900: -68, rain + 1800: -58, rain + 2700: -50}
	for at := int64(march); at < march+31*day; at += 900 {
		least, _ := statemachine.DBm(min(fade[at], -45))
		most, _ := statemachine.DBm(min(fade[at]+8, -44))
		lines = wire.AppendLevel(lines, "a", "forward", at, 900, wire.Level{Min: least, Max: most})
	}
	site.PublishRaw(lines, quarterHours("a", "forward", rain, 1, 120))
	b := open(t, site.URL+"/link?id=a&year=2025")
	b.sees(".errors tbody :is(th, .badge, .short)", "Mar 2025|Breached|1.0e-2")
	b.finds("#figures .errors", "breached in Mar 2025")
	b.sees("#levels figcaption", "forward, the year|forward, 2025-03-31")
	b.click("#outages tbody a")
	b.sees("#levels .of-day figcaption", "forward, 2025-03-21")
	b.finds("#levels .of-day .hint", "2025-03-21 10:00:00: -80 to -72 dBm")
	b.holds(`document.querySelector("#levels .of-day svg").ariaLabel`, "From -80 to -44 dBm, with 1 outage")

	b.sees("#outages .suggested .tag", "suggested: propagation")
	b.do(chromedp.Navigate(site.URL + "/incidents?year=2025"))
	b.finds("#incidents .suggested .sub", "dB")
	b.click("#accept")
	b.fill("[name=who]", "noc")
	b.check("1 cause: 1 propagation")
	b.confirm()
	b.sees("#accept, #incidents .suggested", "")
	b.finds("#incidents .cause", "propagation")
}
