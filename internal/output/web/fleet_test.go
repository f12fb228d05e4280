package web_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

const (
	shownIDs    = ".fleet tbody th a"
	reportedIDs = `(r) => [...r.links, ...r.paths].map((e) => e.id).join("|")`
)

// cleanYear reports both directions clean for the last year, and a little ahead so that they stay current.
func cleanYear(ids ...string) (runs []wire.Run) {
	for _, id := range ids {
		runs = append(runs, bothWays(id, time.Now().Unix()+200-366*day, 366*day, false)...)
	}
	return runs
}

func downNow(id string) []wire.Run { return bothWays(id, time.Now().Unix()-30, 230, true) }

func TestWhatIsShownIsWhatIsDownloaded(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+strings.ReplaceAll(`
links:
  - {id: fine, labels: {customer: acme}, ACCESS}
  - {id: over, labels: {customer: bolt}, ACCESS}
  - {id: out, labels: {customer: bolt}, ACCESS}
  - {id: worked-on, ACCESS}
exclusions: [{links: [worked-on], from: 2025-01-01, to: 2199-01-01, reason: rebuild}]
`, "ACCESS", access))
	site.Publish(cleanYear("fine", "over", "out", "worked-on")...)
	site.Publish(append(downNow("worked-on"), bothWays("over", time.Now().Unix()-100*day, 20000, true)...)...)
	b := open(t, site.URL)
	agree := func(want string) {
		t.Helper()
		b.sees(shownIDs, want)
		if got := b.download(".menu", reportedIDs); got != want {
			t.Errorf("the page shows %s, and its report has %s", want, got)
		}
	}

	// Planned work is counted apart.
	b.sees(".chip.planned", "1 down in planned work")
	b.sees(".tile.quiet#count-down :is(strong, small)", "0|and 1 in planned work")
	b.sees("title", "1 breached · availmon")

	// States add up.
	site.Publish(downNow("out")...)
	b.click("#count-breached")
	agree("over")
	b.click("#count-down")
	agree("out|over")
	b.sees(".tile[aria-current] b", "Down|Breached")
	b.click("#count-breached")
	agree("out")

	b.click(".brand")
	b.fill("#search", "acme")
	agree("fine")
	b.fill("#search", "nobody")
	b.sees(".menu[aria-disabled], .menu a", "Report")

	b.do(chromedp.Navigate(site.URL + "/?label=customer=bolt"))
	agree("out|over")
	b.finds(".menu p", "only for the time that it had customer=bolt")

	// A wall has no controls, so it names its filter.
	b.do(chromedp.Navigate(site.URL + "/?wall&search=acme&state=down"))
	b.holds(`document.getElementById("filter")?.checkVisibility() && filter.textContent`, "Only “acme”, down, planned or not")
	b.do(chromedp.Navigate(site.URL + "/?wall=0&limit=0"))
	b.sees("#wall, #range, "+shownIDs, "Wall view")

	// Someone who only sends SES meets nothing about causes, money or radios.
	b.sees(".pages a, #count-unprotected, #statement, #period", "")
	b.do(chromedp.Navigate(site.URL + "/link?id=over"))
	b.sees("main h2", b.awaitText("#figures h2")+"|Latest seconds|Days|Burn-down|Outages 1|Gaps 0|Exclusions 0")
}

func TestTheViewOfAnSLAIsItsStatement(t *testing.T) {
	t.Parallel()
	// The running period of "live" is the year that began 30 days ago, so that no test meets its edge.
	now := time.Now().UTC()
	date := func(daysAgo int) string { return now.AddDate(0, 0, -daysAgo).Format(time.DateOnly) }
	site := daemontest.Start(t, patient+fmt.Sprintf(`
links:
  - {id: both, labels: {tier: gold}, monthly_fee: 3200}
  - {id: clean, labels: {tier: gold}, monthly_fee: 100}
  - {id: downgraded, labels: {tier: gold}, changes: [{from: %[2]s, labels: {tier: none}}]}
  - {id: retired, labels: {tier: gold}, in_service_until: %[2]s}
slas:
  - {name: live, labels: {tier: gold}, period: year, starts: %[1]s, ar: 99.99%%, credits: [{below: 99.99%%, credit: 5%%}]}
  - {name: strict, links: [both, clean], period: year, starts: %[1]s, ar: 99.9999%%, credits: [{below: 99.9999%%, credit: 50%%}]}
  - {name: monthly, labels: {tier: gold}, period: month, starts: 2025-01-01, ar: 99.95%%, currency: EUR, credits: [{below: 99.95%%, credit: 10%%}]}
`, date(30), date(10)))
	for _, id := range []string{"both", "clean", "downgraded", "retired"} {
		site.Publish(year2025(id)...)
		seconds := int64(4000)
		if id == "clean" {
			seconds = 100 // this breaches only "strict"
		}
		site.Publish(bothWays(id, now.Unix()-20*day, seconds, true)...)
	}
	site.Publish(bothWays("both", start2025+40*day, 1500, true)...)
	b := open(t, site.URL+"/?sla=live&sort=id")
	b.sees(shownIDs, "both|clean|downgraded|retired")
	b.sees(".fleet .sla b.short", "5 % credit|5 % credit|5 % credit")
	if got := b.download(".menu", `(r) => r.links.length + " " + r.statement.credit`); got != "4 0.15" {
		t.Errorf("the statement has %s", got)
	}
	b.click(".chip.sla_breached")
	b.sees(shownIDs, "both|downgraded|retired")
	if got := b.download(".menu", reportedIDs); got != "both|downgraded|retired" {
		t.Errorf("the statement of the breached has %s", got)
	}
	b.do(chromedp.Navigate(site.URL + "/?sla=live&sort=-sla&limit=1"))
	b.sees(shownIDs, "clean")

	// With no SLA chosen, neither of a link's credits is hidden.
	b.do(chromedp.Navigate(site.URL + "/?search=both"))
	b.finds(".fleet .sla", "strict50 % credit")
	// "monthly" has a credit of its own only when the outage lies in this month. Otherwise it is "1 more".
	b.await(".fleet .sla", "live5 % credit", func(got, want string) bool {
		return strings.Contains(strings.Replace(got, " and 1 more", "", 1), want)
	})

	b.do(chromedp.Navigate(site.URL + "/?sla=monthly"))
	b.choose("#period", "2025-02-01T00:00:00Z")
	b.sees("#statement", "SLA monthly, February 2025: 1 of 4 breached, credit 320.00 EUR.")
	b.holds("location.search", "?sla=monthly&month=2025-02")
	if got := b.download(".menu", `(r) => r.statement.periods + " " + r.statement.amount`); got != "4 320.00" {
		t.Errorf("February's statement has %s", got)
	}

	// The row leads to that period on the link's page.
	b.click(`tr[data-id="both"] th a`)
	b.sees("#chosen-sla .events :is(h3, td:nth-child(3))", "Outages in February 2025|25m")
	b.sees("#chosen-sla [aria-current] .credit", "320.00 EUR 10 % of 3,200.00 EUR")
	b.choose("#chosen-sla .period", "2025-03-01T00:00:00Z")
	b.sees("#chosen-sla h3", "Outages in March 2025")
	if got := b.download("#chosen-sla", `(r) => r.links[0].slas[0].periods.map((p) => p.title)`); got != "March 2025" {
		t.Errorf("the link's statement has %s", got)
	}
}

func TestACreditThatBinsLeaveOpenIsARange(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, `
links: [{id: a}]
slas: [{name: gold, links: [a], period: month, starts: 2025-01-01, ar: 99.97%, credits: [{below: 99.97%, credit: 10%}]}]
`)
	for _, direction := range []string{"forward", "reverse"} {
		site.PublishRaw(quarterHours("a", direction, start2025, 31*96, 0), quarterHours("a", direction, start2025+day, 1, 450))
	}
	open(t, site.URL+"/?sla=gold&month=2025-01").sees(".fleet .sla b.short", "0 to 10 % credit")
}

func TestFindingALinkAndComingBack(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("metropolitan-", 7)
	links := fmt.Sprintf("links:\n  - {id: %[1]sa, name: %[1]s one}\n  - {id: %[1]sb, name: %[1]s two}\n", long)
	for i := range 251 {
		links += fmt.Sprintf("  - {id: mw-%d, name: Łódź LABELS}\n", 1000-i*4+1)
	}
	site := daemontest.Start(t, strings.ReplaceAll(links, " LABELS", ""))
	b := open(t, site.URL+"/?search=mw-1&sort=-id")
	b.sees(".fleet tbody tr:nth-child(-n+3) th a", "mw-1|mw-1001|mw-197")
	b.fill("#search", "lodz 100")
	b.sees(shownIDs, "mw-1001")

	// A reload brings the first labels, with more values than a menu holds.
	b.holds(`document.getElementById("labels").checkVisibility()`, "false")
	for i := range 251 {
		links = strings.Replace(links, " LABELS", fmt.Sprintf(", labels: {serial: s%03d}", i), 1)
	}
	site.Configure(links)
	testkit.Must(t, site.Node.Reload())
	b.fill("#search", "mw")
	b.fill("#labels", "s249")
	b.holds(`[...document.querySelectorAll("#label-terms option")].map((o) => o.value)`, "serial=s249")
	b.do(chromedp.KeyEvent(kb.Enter))
	b.sees(shownIDs, "mw-5")

	// Going back changes a control even while it has the focus.
	b.fill("#search", "mw-9")
	b.eval("history.back()")
	b.holds(`document.activeElement.value + " " + location.search`, "mw ?search=mw&sort=-id")

	b.click(".pager a:nth-last-child(2)")
	b.sees("#range", "51–100 of 251")
	b.click(`tr[data-id="mw-641"] th a`)
	b.sees("h1 bdi:first-child", "mw-641")
	b.do(chromedp.Reload())
	b.click("#back")
	b.sees("#range", "51–100 of 251")
	b.holds(`(({top}) => scrollY > 0 && top > 0 && top < innerHeight)(document.querySelector('tr[data-id="mw-641"]').getBoundingClientRect())`, "true")
	b.holds("location.search", "?search=mw&sort=-id&offset=50")

	b.fill("#search", "metropolitan")
	b.sees(shownIDs, long+"b|"+long+"a")
	for _, width := range []int64{1024, 375} {
		b.do(chromedp.EmulateViewport(width, 800))
		b.fits()
	}
}

func TestLostProtectionAndWhoIsAffected(t *testing.T) {
	t.Parallel()
	now := time.Now()
	site := daemontest.Start(t, patient+fmt.Sprintf(`
links: [{id: east}, {id: west}, {id: worn}]
paths:
  - {id: ring, route: {protected: [east, west]}, labels: {customer: acme}}
  - {id: spur, route: east, labels: {customer: bolt}}
slas: [{name: gold, links: [worn], period: year, starts: %s, ar: 99.99%%}]
`, now.AddDate(0, 0, -20).Format(time.DateOnly)))
	site.Publish(cleanYear("east", "west", "worn")...)
	site.Publish(append(downNow("east"), bothWays("worn", now.Unix()-day, 2500, true)...)...)
	b := open(t, site.URL)
	b.sees("#count-unprotected strong", "1")
	b.sees(`tr[data-id="ring"] .lost-links`, "Unprotected lost east")
	b.sees(`#affected, tr[data-id="east"] .customers`, "Customers affected: bolt|affects bolt")
	b.click(".chip.sla_at_risk")
	b.sees(shownIDs+", .sla .soon", "worn|at risk")
	b.choose("#slas", "gold")
	b.sees("#statement b bdi, "+shownIDs+", .sla .soon", "gold|worn|at risk")

	b.do(chromedp.Navigate(site.URL))
	b.click(`tr[data-id="spur"] .members a`)
	b.sees("h1 bdi:first-child, #outages [aria-current] .short", "east|ongoing")
}
