package main

import (
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/output/api"
)

func TestStatusRow(t *testing.T) {
	now := time.Unix(1740823200, 0)
	up := api.ScopeStatus{Name: "forward", State: api.Up, Available: 15767990, Unavailable: 10, Unknown: 15768000, OI: 1, AR: new(0.9999996), Budget: new(int64(15768))}
	down := api.ScopeStatus{
		Name: "reverse", State: api.Down, DownSince: new(now.Add(-75 * time.Second)), Available: 31520233, Unavailable: 15767, OI: 3, AR: new(0.9995), Budget: up.Budget,
		Forecast: &forecast.Outlook{Probability: 0.9, BreachDate: new(calendar.NewDate(2025, 3, 2))},
	}
	for want, link := range map[string]api.LinkStatus{
		// Ten seconds down in a year are not 100 %.
		"a|up|met|99.9999 %|99.95 %|50.0 %|0 %|1 of 100|-|": {Scopes: []api.ScopeStatus{up, up}},
		"a|forward up, reverse DOWN 1m 15s (excluded)|met, at risk|99.9500 %|99.95 %|100.0 %|99 %|3 of 100|breach 2025-03-02|": {
			Scopes: []api.ScopeStatus{up, down}, Worst: api.Worst{AR: 1, Budget: 1, Outages: 1, Forecast: 1}, AtRisk: true, Excluded: true,
		},
	} {
		link.ID, link.Verdict, link.ObjectiveAR, link.MaxOutages = "a", assess.Met, new(0.9995), new(int64(100))
		if got := strings.Join(statusCells(&link, now), "|"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
