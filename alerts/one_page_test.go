package alerts_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/promtest"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// Half of 200 circuits go down with the trunk, and half are left on one leg. Those that go down near their SLA's budget.
// The shipped config is changed only so that the first page and a second would not take minutes to show.
func TestCutUnder200CircuitsIsOnePage(t *testing.T) {
	slow(t)
	shipped, err := os.ReadFile("../configs/prometheus/alertmanager.yml")
	testkit.Must(t, err)
	quicker := strings.NewReplacer("group_interval: 1m", "group_interval: 500ms", "group_wait: 30s", "group_wait: 20s").Replace(string(shipped))
	network := "links: [{id: trunk}, {id: spare}]\nslas: [{name: gold, labels: {tier: gold}, period: year, ar: 99.999%}]\npaths:"
	var customers []string
	for i := range 100 {
		network += fmt.Sprintf("\n  - {id: spur-%d, route: trunk, labels: {customer: c%02d, tier: gold}}", i, i)
		network += fmt.Sprintf("\n  - {id: ring-%d, route: {protected: [trunk, spare]}, labels: {customer: unhurt}}", i)
		customers = append(customers, fmt.Sprintf("c%02d", i))
	}
	for _, sender := range []string{"the daemon", "Prometheus"} {
		t.Run(sender, func(t *testing.T) {
			t.Parallel()
			am := startAlertmanager(t, quicker)
			receivers := fmt.Sprintf("alertmanagers: [%q], ", am.url)
			if sender == "Prometheus" {
				receivers = ""
			}
			site := daemontest.Start(t, network+"\nalerts: {"+receivers+"silent_after: 1h, sla_warn: 1%}")
			if sender == "Prometheus" {
				promtest.Start(t, "../configs/prometheus", am.url, site.URL)
			}
			start := time.Now().Unix() - 10
			var cut []wire.Run
			for _, direction := range []string{"forward", "reverse"} {
				cut = append(cut,
					wire.Run{Link: "spare", Direction: direction, Start: start, Seconds: 10},
					wire.Run{Link: "trunk", Direction: direction, Start: start, Seconds: 10, SES: true})
			}
			site.Publish(cut...)
			am.await("LinkUnavailable", 3*101)
			am.await("PathUnprotected", 100)
			am.await("SLAAtRisk", 100)
			testkit.Eventually(t, func() error {
				if len(am.pages.allPosts()) == 0 {
					return fmt.Errorf("no page")
				}
				return nil
			})
			time.Sleep(time.Until(time.Unix(start+45, 0))) // until every other group has waited too
			time.Sleep(2 * time.Second)
			if got := am.pages.allPosts(); !slices.Equal(got, []string{"LinkUnavailable trunk bidirectional"}) {
				t.Fatalf("the pages are %q", got)
			}
			am.pages.mu.Lock()
			defer am.pages.mu.Unlock()
			if got, want := am.pages.alerts[0].Annotations["customers"], strings.Join(customers, ", "); got != want {
				t.Errorf("the customers are %q, want %q", got, want)
			}
		})
	}
}

func (in *inbox) allPosts() []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.posts)
}
