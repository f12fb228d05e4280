package main

import (
	"strings"
	"testing"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
)

func TestStatusRow(t *testing.T) {
	now := time.Unix(1740823200, 0)
	up := api.ScopeStatus{Name: "forward", State: roster.Up, Figures: api.Figures{
		Available: 15767990, Unavailable: 10, Unknown: 15789600, ToCome: 21600, OI: 1, AR: new(0.9999996), Budget: new(int64(15768)),
	}}
	down := api.ScopeStatus{
		Name: "reverse", State: roster.Down, DownSince: new(now.Add(-75 * time.Second)),
		Figures:  api.Figures{Available: 31520233, Unavailable: 15767, OI: 3, AR: new(0.9995), Budget: up.Budget},
		Forecast: &forecast.Outlook{Probability: 0.9, BreachDate: new(calendar.NewDate(2025, 3, 2))},
	}
	path := down
	retired := up
	binned := up
	path.MembersDown = []string{"b", "c"}
	retired.State = roster.Retired
	binned.Bounds = &figure.Bounds{Unavailable: [2]int64{10, 1210}, Outages: [2]int64{1, 12}, OI: [2]int64{1, 12}}
	for want, link := range map[string]api.LinkStatus{
		// Ten seconds down in a year are not 100 %.
		"a|up|met|99.9999 %|99.95 %|50.0 %|0 %|1 of 100|-|": {Scopes: []api.ScopeStatus{up, up}},
		"a|forward up, reverse DOWN 1m 15s (excluded)|met, at risk|99.9500 %|99.95 %|100.0 %|99 %|3 of 100|breach 2025-03-02|": {
			Scopes: []api.ScopeStatus{up, down}, Worst: roster.Worst{AR: 1, Budget: 1, Outages: 1, Forecast: 1}, AtRisk: true, Excluded: true,
		},
		"a|DOWN 1m 15s (b, c)|met|99.9500 %|99.95 %|100.0 %|99 %|3 of 100|breach 2025-03-02|": {Scopes: []api.ScopeStatus{path}},
		"a|RETIRED|met|99.9999 %|99.95 %|50.0 %|0 %|1 of 100|-|":                              {Scopes: []api.ScopeStatus{retired, retired}, Retired: true},
		"a|up|met|99.9923 to 99.9999 %|99.95 %|50.0 %|0 to 7 %|1 to 12 of 100|-|":             {Scopes: []api.ScopeStatus{binned}},
		"a|up|met|99.9923 to 99.9999 %|99.95 %|50.0 %|0 to 7 %|1+ of 100|-|":                  {Scopes: []api.ScopeStatus{binned}, OutagesFromBins: "fewest"},
	} {
		link.ID = "a"
		link.Verdict = figure.Met
		link.ObjectiveAR = new(0.9995)
		link.MaxOutages = new(int64(100))
		if got := strings.Join(statusCells(&link, now), "|"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestStatusOfAnSLA(t *testing.T) {
	gold := func(verdict figure.Verdict, down int64, credit float64, bounds *figure.Bounds) []api.SLAStatus {
		figures := api.Figures{Verdict: verdict, AR: new(0.999), Unavailable: down, Budget: new(int64(1300)), BudgetLeft: new(1300 - down), Bounds: bounds}
		return []api.SLAStatus{{Name: "gold", Figures: figures, Credit: credit}}
	}
	for want, agreements := range map[string][]api.SLAStatus{
		"-":              nil,
		"gold: no data":  {{Name: "gold"}},
		"gold: 20m left": gold(figure.Met, 100, 0, nil),
		"gold: 20m left at best, 5m left at worst": gold(figure.Met, 100, 0, &figure.Bounds{Unavailable: [2]int64{100, 1000}}),
		"gold: AT RISK, 5m left, 1h excused, 80.00 EUR to 320.00 EUR credit, chronic": {{
			Name: "gold", AtRisk: true, Flags: []string{"chronic"}, Credit: 0.025, CreditAtMost: 0.1, Currency: "EUR", Amount: "80.00", AmountAtMost: "320.00",
			Figures: api.Figures{AR: new(0.999), Unavailable: 1000, Excused: 3600, Budget: new(int64(1300))},
		}},
		"gold: 20m left at best, 1m over at worst": gold(figure.Provisional, 100, 0, &figure.Bounds{Unavailable: [2]int64{100, 1360}}),
		"gold: BREACHED, 1m over, 7.5 % credit":    gold(figure.Breached, 1360, 0.075, nil),
	} {
		if got := slaText(agreements); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
