package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"golang.org/x/crypto/bcrypt"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

func put(t *testing.T, site *daemontest.Site, r record.Record) {
	t.Helper()
	r.Who = "planner"
	_, err := site.Client().Submit(t.Context(), r)
	testkit.Must(t, err)
}

func exclude(id, from, to, reason string) record.Record {
	r := record.Record{Kind: record.Exclusion}
	r.Links = []string{id}
	r.From = from
	r.To = to
	r.Reason = reason
	return r
}

// behindProxy serves a site under the path /noc, and calls before with each request.
func behindProxy(t *testing.T, site *daemontest.Site, before func(*http.Request)) string {
	target, err := url.Parse(site.URL)
	testkit.Must(t, err)
	forward := httputil.NewSingleHostReverseProxy(target)
	forward.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	proxy := httptest.NewServer(http.StripPrefix("/noc", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		before(r)
		forward.ServeHTTP(w, r)
	})))
	t.Cleanup(proxy.Close)
	return proxy.URL + "/noc"
}

const withToken = "http: {listen: \"127.0.0.1:0\", write_token: may-write-in-tests%s}\n"

func TestEndingAScheduleIsOneAct(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "links: [{id: a, "+access+"}]\n")
	site.Publish(append(year2025("a"), bothWays("a", start2025+200*day, 20000, true)...)...)
	nightly := exclude("a", "2025-01-01", "", "nightly")
	nightly.Cron = "0 0 * * *"
	nightly.Duration = "6h"
	put(t, site, nightly)
	const verdicts = "#figures header :is(.badge, .without-exclusions)"
	first := open(t, site.URL+"/link?id=a&year=2025")
	first.sees(verdicts, "Met|Breached without exclusions")
	first.finds("#outages", "None counts, but some were excluded")
	first.sees("#excluded-outages td:nth-child(-n+3)", "2025-07-20 00:00:00|05:33:20|5h 33m 20s")
	first.click("#excluded-outages a")
	first.finds("#seconds header", "5h 33m 20s excluded")

	// Two operators get as far as the last button. The slower one's act is refused whole.
	second := open(t, site.URL+"/link?id=a&year=2025")
	second.click("#exclusions .end")
	second.sign("no longer needed")
	second.check("") // it alters only what is left of this year
	first.click("#exclusions .end")
	first.fill("[name=from]", "2025-07-01")
	first.sign("the work was over")
	first.check("Met → Breached")
	first.confirm()
	first.sees(verdicts, "Breached")
	first.finds("#exclusions tbody", "up to 2025-07-01 00:00:00")
	records := len(site.Node.Monitor.Records())
	for range 2 {
		second.click("#send")
		second.finds("#problem", "withdrawn")
	}
	second.sees(verdicts, "Breached")
	if now := len(site.Node.Monitor.Records()); now != records {
		t.Errorf("a refused act made %d records", now-records)
	}
}

func TestCausesStayWithTheirOutage(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "links: [{id: a}, {id: binned}]\n")
	const outage = start2025 + 59*day
	site.Publish(append(year2025("a"), bothWays("a", outage, 100, true)...)...)
	site.PublishRaw(quarterHours("binned", "forward", outage, 96, 0), quarterHours("binned", "forward", outage, 1, 60), quarterHours("binned", "forward", outage+7200, 1, 900))
	b := open(t, site.URL+"/link?id=a&year=2025")
	give := func(b *tab, cause string) {
		t.Helper()
		b.choose("[name=cause]", cause)
		b.fill("[name=who]", "noc")
		b.confirm()
		b.finds("#outages tbody", cause)
	}
	for scope, cause := range map[string]string{"forward": "power", "reverse": "human"} {
		b.do(chromedp.Navigate(site.URL + "/link?id=a&year=2025&scope=" + scope))
		b.click("#outages .give-cause")
		b.click("[name=direction]")
		give(b, cause)
	}
	b.do(chromedp.Navigate(site.URL + "/link?id=a&year=2025&scope=forward"))
	other := open(t, site.URL+"/link?id=a&year=2025&scope=forward")
	other.click("#outages .give-cause")
	b.click("#outages .give-cause")
	b.holds(`document.querySelector("[name=direction]").checked`, "true")
	give(b, "equipment")
	other.choose("[name=cause]", "other")
	other.fill("[name=who]", "late")
	other.click("#send")
	other.finds("#problem", "withdrawn")
	scopes := site.Report("year=2025&link=a").Links[0].Scopes
	if got := scopes["forward"].Periods[0].Cause.Kind + " " + scopes["reverse"].Periods[0].Cause.Kind; got != "equipment human" {
		t.Errorf("the causes are %s", got)
	}

	// The guess is in the middle of the bin, and the truth turns out to be at its start.
	b.do(chromedp.Navigate(site.URL + "/link?id=binned&year=2025&scope=forward"))
	b.click("#outages .approximate .give-cause")
	give(b, "power")
	site.Publish(wire.Run{Link: "binned", Direction: "forward", Start: outage, Seconds: 900}, wire.Run{Link: "binned", Direction: "forward", Start: outage + 20, Seconds: 60, SES: true})
	b.sees("#outages tbody tr:last-child :is(td:first-child, .text)", "2025-03-01 00:00:20|power noc")

	b.click("#outages tbody a")
	b.holds(`((bin) => !!bin && getComputedStyle(bin).fill)(document.querySelector("#seconds figure .bin-down"))`, "rgb(198, 33, 40)")
}

func TestTimesAndLinksMeanWhatTheySay(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+`
timezone: Europe/Berlin
links:
  - id: hop
    objective: {standard: custom, ar: 0.999}
    changes: [{from: 2025-06-01, objective: {standard: custom, ar: 0.9999, oi: 20}}]
  - {id: other, directions: [up, down]}
paths: [{id: p, route: {series: [other, hop]}, inherit_exclusions: true}]
exclusions: [{links: [hop], from: "2024-12-31 22:00", to: "2025-01-01 06:00", reason: new year}]
`)
	const repeatedHour = 1761439800 // 02:50 on 26 October 2025, for the first time
	site.Publish(year2025("hop")...)
	for _, run := range year2025("other") {
		run.Direction = map[string]string{"forward": "up", "reverse": "down"}[run.Direction]
		site.Publish(run)
	}
	site.Publish(
		wire.Run{Link: "hop", Direction: "reverse", Start: repeatedHour, Seconds: 1200, SES: true},
		wire.Run{Link: "hop", Direction: "reverse", Start: start2025 + 59*day, Seconds: 3000, SES: true},
		wire.Run{Link: "hop", Direction: "reverse", Start: start2025 + 340*day, Seconds: 10, SES: true},
		wire.Run{Link: "hop", Direction: "forward", Start: time.Now().Unix() - day, Seconds: 5000, SES: true})
	put(t, site, exclude("hop", "2025-12-31 22:00", "2026-01-01 06:00", "night work"))

	b := open(t, site.URL+"/link?id=p&year=2025&scope=down")
	b.sees("#exclusions tbody tr:first-child :is(div.sub, .actions)", "2025-12-31 22:00:00 to 2026-01-01 06:00:00 · planner|on hop")
	b.click("#outages tbody tr:last-child .members a")
	b.sees("h1 bdi:first-child, #seconds h2, .tabs [aria-current]", "hop|Outage of 2025-03-01 01:00:00|bidirectional")
	b.holds(`document.getElementById("window").value`, "year=2025")
	b.sees("#outages tbody tr:nth-child(2) td:nth-child(-n+2)", "2025-10-26 02:50:00 +02:00|02:10:00 +01:00")
	b.sees("#exclusions div.sub", "2025-12-31 22:00:00 to 2026-01-01 06:00:00 · planner|2024-12-31 22:00:00 to 2025-01-01 06:00:00")
	b.finds("#changes dd", "AR 99.99 %, OI 20")

	b.click("#outages .sorts:nth-child(3) a")
	b.sees("#outages tbody td:nth-child(3)", "50mreverse only|20mreverse only|10sreverse only")

	// The browser is in Los Angeles.
	for typed, want := range map[string]string{
		"2025-03-01T01:10:00": "2025-03-01 01:00:00", "2025-03-01 01:10": "2025-03-01 01:00:00", "2025-03-01T00:10:00Z": "2025-03-01 01:00:00",
		"2025-10-26T02:05:00+01:00": "2025-10-26 02:50:00 +02:00", "2025-10-26T02:55": "2025-10-26 02:50:00 +02:00",
	} {
		b.do(chromedp.Navigate(site.URL + "/link?id=hop&outage=" + strings.ReplaceAll(typed, " ", "%20")))
		b.sees("#seconds h2", "Outage of "+want)
	}
	b.do(chromedp.EmulateViewport(375, 800))
	b.fits()

	// An exclusion made from an outage and then repeated ends with that outage, and the form says so.
	b.click("#outages .exclude")
	b.click("#repeat summary")
	b.fill("[name=cron]", "0 4 * * SUN")
	b.fill("[name=duration]", "2h")
	b.finds("#preview", "no occurrence still to come, since To ends it")
	b.sign("weekly")
	b.click("#send")
	b.await("#effect, #problem", "no figure, or a refusal", func(got, _ string) bool { return got != "|" && !strings.Contains(got, "would change") })
	b.fits()
}

func TestASlowSaveLeavesTheNextFormAlone(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, patient+fmt.Sprintf(withToken, "")+"links: [{id: a}]\n")
	site.Publish(append(cleanYear("a"), downNow("a")...)...)
	arrived := make(chan struct{}, 1)
	release := make(chan struct{})
	address := behindProxy(t, site, func(r *http.Request) {
		if r.Method == http.MethodPost && !r.URL.Query().Has("dry_run") {
			arrived <- struct{}{}
			select {
			case <-release:
			case <-t.Context().Done():
			}
		}
	})
	b := open(t, address+"/link?id=a")

	// An outage that lasts has no end to offer.
	b.click("#outages .exclude")
	b.finds("dialog", "In To, give the time")
	b.sign("swap")
	b.click("#send")
	b.holds(`document.activeElement.name + " " + document.activeElement.validity.valueMissing`, "to true")
	b.fill("[name=to]", "2199-01-01")
	b.click("#send")
	b.fill("[name=token]", "may-write-in-tests")
	b.check("excluded 0s → ")
	b.click("#send")
	<-arrived
	b.click("dialog [type=button]")
	b.click("#add-exclusion")
	b.fill("[name=reason]", "half typed")
	close(release)
	b.finds("#notice", "it was recorded")
	b.holds(`document.querySelector("dialog[open] [name=reason]")?.value`, "half typed")
}

func TestByKeyboardBehindALoginAndAProxy(t *testing.T) {
	t.Parallel()
	site := daemontest.New(t, patient+fmt.Sprintf(withToken, ", web_config_file: web.yml")+"shared_risk: [site]\nlinks: [{id: a, labels: {site: hill}}, {id: b, labels: {site: dale}}]\n")
	hash, err := bcrypt.GenerateFromPassword([]byte("a-test-password"), bcrypt.MinCost)
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(filepath.Join(site.Dir, "web.yml"), fmt.Appendf(nil, "basic_auth_users: {ada: %q}\n", hash), 0o600))
	site.Start()
	site.Publish(slices.Concat(cleanYear("a", "b"), bothWays("a", time.Now().Unix()-day, 100, true))...)
	address := behindProxy(t, site, func(*http.Request) {})
	b := open(t, strings.Replace(address, "://", "://ada:a-test-password@", 1)+"/")
	press := func(selector, keys string) {
		t.Helper()
		b.tabTo(selector)
		b.do(chromedp.KeyEvent(keys))
	}
	b.sees(shownIDs, "a|b")
	b.holds(`document.getElementById("labels").checkVisibility()`, "true")
	press("#labels", "hill"+kb.Enter)
	b.sees(shownIDs, "a")
	press(".menu summary", kb.Enter)
	press(".menu a", kb.Escape)
	b.holds(`document.activeElement.matches(".menu:not([open]) summary")`, "true")
	if got := b.download(".menu", reportedIDs); got != "a" {
		t.Errorf("the report has %s", got)
	}
	press(`.pages a[href^="incidents"]`, kb.Enter)
	press("#incidents .links a", kb.Enter)
	press("#outages .exclude", kb.Enter)
	press("[name=reason]", "swap")
	press("[name=who]", "ada"+kb.Enter)
	b.finds("#problem", "write token")
	press("[name=token]", "may-write-in-tests"+kb.Enter)
	b.finds("#effect", "unavailable 1m 40s → 0s")
	b.do(chromedp.KeyEvent(kb.Enter))
	b.sees(`tr[data-scope="forward"] .unavailable, #records td:nth-child(2)`, "0s|ada")
	press("#back", kb.Enter)
	b.sees("#total", "0 incidents")
	b.holds("location.pathname + location.search", "/noc/incidents?label=site%3Dhill")
}
