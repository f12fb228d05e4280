package api_test

import (
	"fmt"
	"strings"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/api"
	"availmon/internal/wire"
	"availmon/statemachine"
)

func TestLevels(t *testing.T) {
	site := daemontest.Start(t, "timezone: Europe/Berlin\nlinks: [{id: a, design_level: -43}]\npaths: [{id: p, route: a}]\n")
	const midnight = 1743289200 // on 30 March 2025, which has 23 hours
	var lines []byte
	for quarter := range int64(92 + 96) {
		// In one quarter-hour power control makes up for 8 dB of a fade of 10.
		received, _ := statemachine.DBm(-45)
		sent, _ := statemachine.DBm(10)
		if quarter == 4 {
			received, _ = statemachine.DBm(-47)
			sent, _ = statemachine.DBm(18)
		}
		lines = wire.AppendLevel(lines, "a", "forward", midnight+900*quarter, 1, wire.Level{Min: received, Max: received, Sent: sent})
	}
	site.PublishRaw(lines)

	day, err := getView[api.LevelSeries](t, site, "levels", "link=a&day=2025-03-30")
	testkit.Must(t, err)
	quarters := day.Directions[0].Levels
	if len(quarters) != 92 || len(day.Directions[1].Levels) != 0 || *day.DesignLevel != -43 {
		t.Fatalf("got %d quarter-hours in %+v", len(quarters), day.Interval)
	}
	if fade := quarters[4]; fade.Min != -47 || fade.FadedTo == nil || *fade.FadedTo != -55 || quarters[3].FadedTo != nil {
		t.Errorf("the fade is %+v, and before it is %+v", fade, quarters[3])
	}

	year, err := getView[api.LevelSeries](t, site, "levels", "link=a&from=2025-01-01&to=2026-01-01")
	testkit.Must(t, err)
	var days []string
	for _, l := range year.Directions[0].Levels {
		days = append(days, fmt.Sprint(l.To.Sub(l.From), l.Min, *l.Median, l.Max))
	}
	if got := strings.Join(days, ", "); got != "23h0m0s -47 -45 -45, 24h0m0s -45 -45 -45" {
		t.Errorf("the days are %s", got)
	}

	for query, want := range map[string]string{
		"link=p&day=2025-03-30": "<nil>", "link=x&day=2025-03-30": `the id "x"`, "link=a": "either day or from", "link=a&day=soon": "day:",
		"link=a&day=2025-03-30&from=2025-03-01": "either day or from", "link=a&from=2020-01-01&to=2025-01-01": "limit of 367 days",
	} {
		if _, err := getView[api.LevelSeries](t, site, "levels", query); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", query, err, want)
		}
	}
}
