package web_test

import (
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/wire"
	"availmon/statemachine"
)

func quarterHours(id, direction string, start, count, uas int64) []byte {
	return wire.AppendBin(nil, id, direction, statemachine.Bin{Start: start, Length: 900, Count: count, UAS: uas, SES: -1})
}

func TestBinsShowAsRangesAndGuesses(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "links: [{id: a, objective: {standard: custom, ar: 0.9995, oi: 5}}, {id: b, "+access+"}]\n")
	const bin = start2025 + 59*day + 10*3600 // 10:00 on 1 March
	site.PublishRaw(quarterHours("a", "forward", start2025, 365*96, 0), quarterHours("a", "reverse", start2025, 365*96, 0),
		quarterHours("a", "forward", bin, 1, 120), quarterHours("a", "reverse", bin, 1, 60))
	site.Publish(append(year2025("b"), bothWays("b", bin, 120, true)...)...)
	b := open(t, site.URL+"/link?id=a&year=2025&scope=forward")
	b.sees(`tr[data-scope="forward"] :is(.ar, .unavailable, .oi)`, "99.9996 %|2m|1 to 12")
	b.sees(`tr[data-scope="bidirectional"] :is(.badge, .ar, .unavailable)`, "Provisional|99.9994 to 99.9996 %|2m to 3m")
	b.finds("#figures .resolution", "would settle it")
	b.finds("#bins", "15-minute bins")
	b.sees(`tr[data-scope="forward"] .sesr`, "–")
	b.finds("#uncounted", "no count of SES for 364d 23h 59m")
	b.sees(".calendar .shade2", "1+")

	b.sees("#outages tbody td:nth-child(-n+2)", "≈ 2025-03-01 10:06:30|≈ 10:08:30")
	b.click("#outages tbody a")
	b.sees("#seconds .count", "2m unavailable|1m unavailable|2m to 3m unavailable")
	b.sees("#seconds figure .guess", "A guess: 2025-03-01 10:06:30 to 2025-03-01 10:08:30")
	b.sees("#seconds :is(.ses, .clean, .rule)", "")

	// A guess is no time for an exclusion, but it does name the outage for a cause.
	b.click("#outages .exclude")
	b.finds("dialog", "times are a guess")
	if from := b.eval(`document.querySelector("[name=from]").value`); from != "" {
		t.Errorf("the exclusion is offered from %s", from)
	}
	b.click("dialog [type=button]")
	b.click("#outages .give-cause")
	b.choose("[name=cause]", "power")
	b.fill("[name=reason]", "rectifier")
	b.fill("[name=who]", "noc")
	b.click("#send")
	b.finds("#outages tbody", "power rectifier")

	b = open(t, site.URL+"/link?id=b&year=2025")
	b.sees("#outages tbody td:nth-child(-n+3)", "2025-03-01 10:00:00|10:02:00|2m")
	b.sees("#bins, #uncounted, .approximate, .chart .open", "")
}

func TestLinkIsUpBetweenItsBins(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "alerts: {silent_after: 2s}\nlinks: [{id: a, directions: [down], "+access+"}, {id: late, directions: [down]}]\n")
	last := time.Now().Unix() - 600
	site.PublishRaw(quarterHours("a", "down", last-96*900, 96, 0), quarterHours("a", "down", last-1800, 1, 45), quarterHours("late", "down", last-4*900, 1, 0))
	b := open(t, site.URL)
	b.sees(`tr[data-id="late"] .now .badge`, "Silent")
	b.sees(`tr[data-id="a"] .now .badge`, "Up")
	b.finds(`tr[data-id="a"] .now`, "bin 1")
	b.finds(`tr[data-id="a"]`, "1 to 4 of 100")
	b.click(`tr[data-id="a"] th a`)
	b.sees("#seconds :is(h2, .count)", "Latest bins|45s")
}
