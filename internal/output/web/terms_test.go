package web_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"availmon/internal/dev/daemontest"
	"availmon/internal/wire"
)

const (
	day       = 86400
	start2025 = 1735689600
)

// year2025 reports both directions clean from 2025 until the present.
func year2025(id string) (runs []wire.Run) {
	for start, now := int64(start2025), time.Now().Unix(); start < now; start += wire.MaxSeconds {
		runs = append(runs, bothWays(id, start, min(now-start, wire.MaxSeconds), false)...)
	}
	return runs
}

func TestPageFollowsDatedChanges(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+`
links:
  - id: main
    labels: {customer: alpha}
    changes: [{from: 2025-07-01, labels: {customer: beta}, reason: <i>resold</i>}]
  - {id: spare}
paths:
  - id: p
    route: main
    `+access+`
    changes: [{from: "2025-07-01 12:30", route: {protected: [main, spare]}, reason: spare added}]
`)
	site.Publish(year2025("main")...)
	site.Publish(year2025("spare")...)
	site.Publish(append(bothWays("main", start2025+160*day, 20000, true), bothWays("main", start2025+200*day, 500, true)...)...)
	b := open(t, site.URL+"/link?id=p&year=2025")
	b.sees(`tr[data-scope="forward"] :is(.badge, .unavailable)`, "Breached|5h 33m 20s")
	b.sees("#changes li :is(b, .reason, dt, dd)", "2025-07-01 12:30:00|spare added|route|main → protected(main, spare)")
	if got := b.eval(`document.querySelector(".calendar .has-change").title`); !strings.HasPrefix(got, "2025-07-01") || !strings.HasSuffix(got, "spare added") {
		t.Errorf("the day of the change says %q", got)
	}

	b.click("#outages td.text a")
	b.sees(".link-head .chip", "customer=beta")
	b.do(chromedp.Navigate(site.URL + "/link?id=main&year=2025"))
	b.sees("#changes li :is(b, .reason, dd)", "2025-07-01|<i>resold</i>|customer=alpha → customer=beta")

	b.click(".brand")
	b.holds(`[...document.querySelectorAll("#label-terms option")].map((o) => o.value)`, "customer=beta")
	now := time.Now().Unix()
	site.Publish(append(bothWays("main", now-20, 200, true), bothWays("spare", now-20, 200, true)...)...)
	b.sees(`tr[data-id="p"] .members`, "taken down by main, spare")
}

func TestRetiredLinkIsNotListedButOpens(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+"links: [{id: a}, {id: gone, former_ids: [old], in_service_until: 2025-05-31, "+access+"}]\n")
	site.Publish(append(bothWays("old", start2025, 151*day, false), bothWays("old", start2025+151*day-100, 100, true)...)...)
	b := open(t, site.URL)
	b.sees(".fleet tbody th a", "a")
	b.sees("#count-down strong", "0")
	b.fill("#search", "old")
	b.click("#by-id")
	b.sees("#now :is(.badge, span.sub)", "Retired|since 2025-06-01")
	b.sees("h1 bdi:first-child, #former-ids", "gone|Formerly old")
	b.click("#last-year")
	b.sees("#figures h2", "2024-06-01 to 2025-05-31")
	b.sees(`tr[data-scope="forward"] .unavailable`, "1m 40s")
	b.sees("#seconds", "")

	b.do(chromedp.Navigate(site.URL + "/link?id=gone&year=2026"))
	b.sees("#figures header .badge", "Not in service")
}

func TestCoverageIsThatOfTheTimePassed(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+"links: [{id: a, "+access+"}]\n")
	now := time.Now()
	site.Publish(bothWays("a", now.Unix()+280-366*day, 366*day, false)...)
	b := open(t, site.URL+"/link?id=a")
	const shown = `tr[data-scope="forward"] :is(.coverage, .worst)`
	b.sees(shown, "100.00 %|100.0000 %")
	b.choose("#window", fmt.Sprint("year=", now.UTC().Year()))
	b.finds("#figures h2", "-01-01 to ")
	b.sees(shown, "100.00 %|100.0000 %")
}

func TestScheduleIsShownBeforeItIsAdded(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "links: [{id: a}]\n")
	site.Publish(year2025("a")...)
	b := open(t, site.URL+"/link?id=a&year=2025")
	b.click("#add-exclusion")
	b.click("#repeat summary")
	b.fill("[name=until]", "04:30")
	b.fill("[name=cron]", "0 2 8-14 * TUE")
	b.finds("#preview .soon", "TUE#2")
	b.fill("[name=cron]", "0 2 * * TUE#2")
	b.sees("#preview .soon:not(.all-past)", "")
	b.finds("#preview li", "04:30:00|")
	b.fill("[name=reason]", "patching")
	b.fill("[name=who]", "noc")
	b.finds("#preview .all-past", "whole past")
	b.check("Year 2025")
	b.confirm()
	b.sees(`tr[data-scope="forward"] .excluded`, "1d 6h")
	b.finds("#exclusions tbody", "0 2 * * TUE#2 (UTC) until 04:30")

	// Ending it keeps its past, which a withdrawal does not.
	b.click("#exclusions .end")
	b.fill("[name=reason]", "new contract")
	b.check("") // it alters only what is left of this year
	b.confirm()
	b.finds("#records tbody", "withdrawal of the exclusion")
	b.finds("#exclusions tbody", "until 04:30, up to 20")
	b.sees("#exclusions button", "Withdraw")
	b.sees(`tr[data-scope="forward"] .excluded`, "1d 6h")
}

func TestAgreementsShowTheirBudgetAndCredits(t *testing.T) {
	t.Parallel()
	// The running period is the year that began 30 days ago, so that no test meets its edge.
	now := time.Now().UTC()
	site := daemontest.Start(t, patient+fmt.Sprintf(`
links: [{id: a, labels: {tier: gold}}, {id: b}]
slas:
  - {name: gold & co, labels: {tier: gold}, period: month, starts: 2025-01-01, ends: 2025-03-31, ar: 99.95%%, credits: [{below: 99.95%%, credit: 10%%}]}
  - {name: yearly, links: [a], period: year, starts: %s, ar: 99.99%%, credits: [{below: 99.99%%, credit: 5%%}]}
`, now.AddDate(0, 0, -30).Format(time.DateOnly)))
	site.Publish(append(year2025("a"), year2025("b")...)...)
	site.Publish(append(bothWays("a", start2025+40*day, 1500, true), bothWays("a", now.Unix()-2*day, 600, true)...)...)
	b := open(t, site.URL)
	b.finds(`tr[data-id="a"] .sla`, "42m ") // of 3,153 s, or with a leap day 3,162 s
	b.sees(`tr[data-id="b"] .sla`, "–")
	b.choose("#slas", "yearly")
	b.sees(".fleet tbody th a", "a")

	site.Publish(bothWays("a", now.Unix()-day, 3000, true)...)
	b.sees(".chip.sla_breached", "1 SLA breached")
	b.sees(`tr[data-id="a"] .sla b.short`, "5 % credit")
	b.click(".fleet tbody th a")
	b.sees(".running .badge, .link-head .sla_breached", "SLA breached|Breached")

	b.do(chromedp.Navigate(site.URL + "/link?id=a&year=2025"))
	const gold = `[data-sla="gold & co"] `
	b.sees(gold+"tbody :is(th, td:nth-child(-n+3))", "March 2025|Met|–|February 2025|Breached|10 %|January 2025|Met|–")
	if got := b.download(gold, `(r) => r.statement.sla + " " + r.statement.credit`); got != "gold & co 0.1" {
		t.Errorf("the statement gives %s", got)
	}
}
