package api_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const changingFleet = `
alerts: {silent_after: 1h}
links:
  - id: resold
    former_ids: [n1]
    labels: {customer: alpha}
    changes: [{from: 2025-07-01, labels: {customer: beta}}, {from: 2190-01-01, labels: {customer: gamma}}]
  - {id: gone, labels: {customer: delta}, in_service_until: 2025-05-31}
  - {id: binned, labels: {customer: beta}, objective: {standard: f557}}
paths: [{id: p, route: {series: [resold, binned]}}]
slas:
  - {name: loose, labels: {customer: beta}, period: year, starts: %[1]s, ar: 99%%}
  - {name: strict, links: [n1], period: year, starts: %[1]s, ar: 99.999%%, credits: [{below: 99.999%%, credit: 10%%}]}
`

func TestViewsFollowTheTerms(t *testing.T) {
	now := time.Now().Unix()
	site := daemontest.Start(t, fmt.Sprintf(changingFleet, time.Now().UTC().AddDate(0, 0, -30).Format(time.DateOnly)))
	site.Publish(append(cleanYear("n1", now),
		wire.Run{Link: "n1", Direction: "forward", Start: now - 1000, Seconds: 1200, SES: true},
		wire.Run{Link: "gone", Direction: "forward", Start: evidenceStart, Seconds: 100, SES: true})...)
	for _, direction := range []string{"forward", "reverse"} {
		site.PublishRaw(wire.AppendBin(nil, "binned", direction, statemachine.Bin{Start: now - 10*86400 - 7200, Length: 86400, Count: 10, UAS: 30}))
	}

	t.Run("selects by the terms of the present", func(t *testing.T) {
		for query, want := range map[string]string{
			"sort=id": "binned p resold", "label=customer=alpha": "", "label=customer=beta&sort=id": "binned resold", "search=n1": "resold",
			"link=n1&link=resold": "resold", "sla=strict": "resold", "sla=loose&sort=-sla": "binned resold", "state=sla_breached": "resold", "state=down&sort=id": "p resold",
		} {
			if _, got := statusOf(t, site, query); got != want {
				t.Errorf("%s: got %q, want %q", query, got, want)
			}
		}
		choices, err := getView[api.Choices](t, site, "labels", "")
		if want := "[{customer [beta] 0}] [loose strict] false"; err != nil || fmt.Sprint(choices.Labels, choices.SLAs, choices.Explains) != want {
			t.Errorf("got %v (%v), want %s", choices, err, want)
		}
	})

	t.Run("a retired link has no live state", func(t *testing.T) {
		status, _ := statusOf(t, site, "link=gone")
		l := status.Links[0]
		if s := l.Scopes[0]; !l.Retired || l.RetiredAt.Format(time.DateOnly) != "2025-06-01" || s.State != roster.Retired || s.DownSince != nil || s.Silent || status.Counts != (roster.Counts{All: 1}) {
			t.Errorf("got %+v with the counts %+v", l, status.Counts)
		}
	})

	t.Run("a path names what is down", func(t *testing.T) {
		status, _ := statusOf(t, site, "link=p")
		if s := status.Links[0].Scopes; !slices.Equal(s[0].MembersDown, []string{"resold"}) || s[1].MembersDown != nil {
			t.Errorf("got %+v", s)
		}
	})

	t.Run("bins are current until the next is due, and have the report's bounds", func(t *testing.T) {
		status, _ := statusOf(t, site, "link=binned")
		entry := site.Report("link=binned").Links[0]
		for _, s := range status.Links[0].Scopes {
			if want := entry.Scopes[s.Name].Bounds; s.State != roster.Up || s.BinSeconds != 86400 || s.Bounds == nil || s.Bounds.Unavailable != want.Unavailable || s.Bounds.OI != want.OI {
				t.Errorf("got %+v with %+v, want %+v", s, s.Bounds, want)
			}
		}
	})

	t.Run("the running periods are the report's, the worst first", func(t *testing.T) {
		status, _ := statusOf(t, site, "link=resold")
		running := status.Links[0].SLAs
		if len(running) != 2 || running[0].Name != "strict" || running[0].Credit != 0.1 {
			t.Fatalf("got %+v", running)
		}
		for _, got := range running {
			want := site.Report("link=resold&sla=" + got.Name).Links[0].SLAs[0].Periods[0]
			if got.Title != want.Title || !got.To.Equal(want.To) || got.Verdict != want.Verdict || *got.BudgetLeft != *want.BudgetLeft || got.Scope != want.Scope {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})

	t.Run("the list of links has their past", func(t *testing.T) {
		list, err := site.Client().Links(t.Context())
		testkit.Must(t, err)
		gone, resold := list.Links[1], list.Links[3]
		if !gone.Retired || gone.Versions != nil || resold.Labels["customer"] != "beta" || len(resold.Versions) != 3 {
			t.Errorf("got %+v and %+v", gone, resold)
		}
		alpha := fleet.Selector{Links: []string{"n1"}, Labels: map[string]string{"customer": "alpha"}}
		if got := alpha.Spans(resold.Terms(), statemachine.Span{End: now}); len(got) != 1 || got[0].End != 1751328000 {
			t.Errorf("it was alpha's in %v", got)
		}
	})
}
