package simulate_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/notify"
	"availmon/internal/source/simulate"
)

// startDemo does what run --demo does, and returns once the history and the tickets are in.
func startDemo(t *testing.T) *daemontest.Site {
	demo := simulate.Demo(time.Now())
	site := daemontest.New(t, "")
	testkit.Must(t, demo.WritePlans(site.Dir))
	site.Configure(string(demo.Config()))
	site.Start()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	testkit.Must(t, site.Node.CatchUp(ctx))
	testkit.Must(t, demo.Publish(ctx, site.Node.Bus.Conn(), stop))
	testkit.Must(t, site.Node.CatchUp(t.Context()))
	var tickets []node.Draft
	for _, r := range demo.Records() {
		tickets = append(tickets, node.Draft{Record: r})
	}
	_, err := site.Node.SubmitAll(t.Context(), tickets, false)
	testkit.Must(t, err)
	return site
}

func TestTheDaemonTellsTheDemosStories(t *testing.T) {
	site := startDemo(t)

	t.Run("alerts", func(t *testing.T) {
		for _, want := range []struct{ name, link, says string }{
			{"PathUnprotected", "city-ring", "ring-west"},
			{"MarginLost", "coast-4", "rain would take"},
			{"LinkUnavailable", "east-5", "Corvane Rail"},
		} {
			testkit.Eventually(t, func() error {
				var firing struct{ Alerts []notify.Alert }
				testkit.Must(t, site.Client().GetJSON(t.Context(), "/api/v1/alerts", nil, &firing))
				found := false
				for _, alert := range firing.Alerts {
					name, link := alert.Labels["alertname"], alert.Labels["link"]
					found = found || name == want.name && link == want.link && strings.Contains(fmt.Sprint(alert.Annotations), want.says)
					if name == "MarginLost" && link != "coast-4" {
						return fmt.Errorf("%s has lost margin too", link)
					}
				}
				if !found {
					return fmt.Errorf("no %+v in %+v", want, firing.Alerts)
				}
				return nil
			})
		}
	})

	t.Run("incidents", func(t *testing.T) {
		var list model.Incidents
		testkit.Must(t, site.Client().GetJSON(t.Context(), "/api/v1/incidents", nil, &list))
		for story, matches := range map[string]func(*model.Incident) bool{
			"a power cut with a ticket": func(in *model.Incident) bool {
				return in.Cause != nil && in.Cause.Kind == "power" && in.Cause.Ticket == "INC-20417" && len(in.Links) == 4 &&
					slices.Contains(in.Shared, "Exchange Tower") && slices.Contains(in.Paths, "city-ring") && len(in.Customers) > 1
			},
			"a power cut that the levels point to": func(in *model.Incident) bool {
				return in.Suggested != nil && in.Suggested.Kind == "power" && slices.Equal(in.Shared, []string{"Żurawia Łąka"})
			},
		} {
			if !slices.ContainsFunc(list.Incidents, matches) {
				t.Errorf("none of %d incidents is %s", len(list.Incidents), story)
			}
		}
	})

	t.Run("levels", func(t *testing.T) {
		suggested := map[string]int{}
		for _, period := range site.Report("link=coast-4").Links[0].Scopes["forward"].Periods {
			if period.Suggested != nil {
				suggested[period.Suggested.Kind]++
			}
		}
		if suggested["propagation"] == 0 || len(suggested) > 1 {
			t.Errorf("the outages of a hop that has only weather are put down to %v", suggested)
		}
	})

	t.Run("an errored hop", func(t *testing.T) {
		scopes := site.Report("link=valley-1").Links[0].Scopes
		if bad, good := scopes["reverse"].Errors, scopes["forward"].Errors; len(bad.BreachedMonths) == 0 || bad.BBER == nil || len(good.BreachedMonths) > 0 {
			t.Errorf("reverse has %+v, and forward %+v", bad, good)
		}
	})

	t.Run("money", func(t *testing.T) {
		lastMonth := func(link string) model.SLAPeriod {
			periods := site.Report("link=" + link).Links[0].SLAs[0].Periods
			return periods[len(periods)-2]
		}
		if got := lastMonth("north-5"); got.Amount != "180.00" || got.Currency != "EUR" {
			t.Errorf("the credit is %+v", got)
		}
		if got := lastMonth("metro-2"); got.Excused < 70*60 || got.Unavailable >= 70*60 {
			t.Errorf("the customer's own power cut is not excused: %+v", got.Counts)
		}
	})

	t.Run("planned work", func(t *testing.T) {
		report := site.Report("link=east-4&link=eastern-trunk")
		for _, entry := range []*model.Entry{report.Links[0], report.Paths[0]} {
			if swap := entry.Scopes["forward"]; swap.Excluded < 4*3600 || swap.Verdict == figure.Breached {
				t.Errorf("%s: the antenna swap is not excluded: %+v", entry.ID, swap.Counts)
			}
		}
	})
}
