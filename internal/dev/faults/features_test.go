package faults

import (
	"flag"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	steps "availmon/internal/dev/mixed"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/api"
	"availmon/internal/terms/record"
)

var featureSeeds = flag.Uint64("seeds", 2, "how many mixes TestOutputsEqualAFreshReportWhateverHappens tries")

// mixedSite plays the steps of package mixed against a real daemon.
type mixedSite struct {
	steppedSite
	world   *steps.World
	records []string // the ids of those that can be withdrawn
}

func (s *mixedSite) post(path, body string) (int, string) {
	return s.request("POST", path, body, "Content-Type", "application/json")
}

func (s *mixedSite) submit(r record.Record) {
	// A cause needs an outage, and the world does not know whether the link that it picked had one.
	status, body := s.post("/api/v1/records", string(r.Encode()))
	if status == http.StatusNotFound && r.Kind == record.Cause {
		return
	}
	made, err := record.Decode([]byte(body))
	if err != nil {
		s.t.Fatalf("the record is answered with %d: %s", status, body)
	}
	if r.Kind == record.Cause || r.Kind == record.Exclusion {
		s.records = append(s.records, made.ID)
	}
}

func (s *mixedSite) play(step steps.Step) {
	if step.Kill {
		s.kill()
	}
	s.set(s.world.Now)
	s.configure(s.world.Config())
	switch {
	case step.Kill:
		s.start()
	case step.Reload:
		before := strings.Count(s.log(), "reloaded the config")
		s.signal(syscall.SIGHUP)
		s.await(func() error {
			if strings.Count(s.log(), "reloaded the config") == before {
				return fmt.Errorf("the config is not reloaded: %s", s.log())
			}
			return nil
		})
	case step.Record != nil:
		s.submit(*step.Record)
	case step.Withdraw && len(s.records) > 0:
		withdrawal := record.Record{Kind: record.Withdrawal, Who: "noc", Withdraws: s.records[0]}
		withdrawal.Reason = "why"
		s.records = s.records[1:]
		s.submit(withdrawal)
	case step.Lines != nil:
		if status, body := s.post("/api/v1/import", string(step.Lines)); status != http.StatusOK {
			s.t.Fatalf("the import is answered with %d: %s", status, body)
		}
	}
}

// agrees holds the status, the metrics and the alerts against a fresh report.
func (s *mixedSite) agrees() error {
	var status api.Status
	var report model.Report
	var firing struct {
		Alerts []struct{ Labels map[string]string }
	}
	for path, into := range map[string]any{"/api/v1/status": &status, "/api/v1/report?periods=false&forecast=false": &report, "/api/v1/alerts": &firing} {
		if err := s.getJSON(path, into); err != nil {
			return err
		}
	}
	got := map[string]string{}
	want := map[string]string{}
	for _, alert := range firing.Alerts {
		switch labels := alert.Labels; labels["alertname"] {
		case "ObjectiveBreached":
			got["alert "+labels["link"]+" "+labels["direction"]] = "firing"
		case "SLABreached":
			got["alert "+labels["link"]+" "+labels["sla"]] = "firing"
		}
	}
	seconds := s.samples("availmon_unavailable_seconds")
	outages := s.samples("availmon_outages")
	entries := report.Entries()
	for _, link := range status.Links {
		if link.Retired {
			continue
		}
		entry := entries[slices.IndexFunc(entries, func(e *model.Entry) bool { return e.ID == link.ID })]
		for _, scope := range link.Scopes {
			name := link.ID + " " + scope.Name
			fresh := entry.Scopes[scope.Name]
			got["status "+name] = fmt.Sprint(scope.Unavailable, scope.Excluded, scope.OI, scope.Verdict, scope.Bounds)
			want["status "+name] = fmt.Sprint(fresh.Unavailable, fresh.Excluded, fresh.Counted(), fresh.Verdict, fresh.Bounds)
			labels := fmt.Sprintf(`direction=%q,link=%q,window="current"`, scope.Name, link.ID)
			got["metrics "+name] = fmt.Sprint(int64(seconds[labels]), int64(outages[labels]))
			want["metrics "+name] = fmt.Sprint(fresh.Unavailable, fresh.Outages)
			if scope.Decides && fresh.Verdict == figure.Breached {
				want["alert "+name] = "firing"
			}
		}
		for _, running := range link.SLAs {
			name := link.ID + " " + running.Name
			periods := entry.SLAs[slices.IndexFunc(entry.SLAs, func(a model.SLA) bool { return a.Name == running.Name })].Periods
			at := slices.IndexFunc(periods, func(p model.SLAPeriod) bool { return p.From.Equal(running.From) })
			if at < 0 {
				return fmt.Errorf("the report lacks the running period of %s", name)
			}
			got["status "+name] = fmt.Sprint(running.Unavailable, running.Verdict, running.Credit)
			want["status "+name] = fmt.Sprint(periods[at].Unavailable, periods[at].Verdict, periods[at].Credit)
			if periods[at].Verdict == figure.Breached {
				want["alert "+name] = "firing"
			}
		}
	}
	for _, key := range slices.AppendSeq(slices.Collect(maps.Keys(got)), maps.Keys(want)) {
		if got[key] != want[key] {
			return fmt.Errorf("%s is %q, and by the report %q", key, got[key], want[key])
		}
	}
	return nil
}

// The monitor's own test plays many more such steps, but cannot see the alerts, the metrics or the page's cache.
func TestOutputsEqualAFreshReportWhateverHappens(t *testing.T) {
	slow(t)
	for seed := range *featureSeeds {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			t.Parallel()
			world := steps.New(seed)
			s := &mixedSite{steppedSite: startSteppedSite(t, world.Config(), world.Now), world: world}
			s.play(world.History())
			for i := range 40 {
				step := world.Next()
				t.Logf("step %d at %s: %s", i, calendar.FormatInstant(world.Now), step.What)
				s.play(step)
				s.await(s.agrees)
			}
			testkit.Must(t, s.answers("/-/ready", http.StatusOK))
			s.command("verify").ok(t)
		})
	}
}
