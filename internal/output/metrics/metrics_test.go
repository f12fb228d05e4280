package metrics_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	day       = 86400
	awkwardID = `a "b" \n {c}, é=$1`
)

// noonZone is a zone in which it is now about noon, so that no test meets a midnight.
func noonZone() string { return fmt.Sprintf("Etc/GMT%+d", time.Now().UTC().Hour()-12) }

// startFleet runs links in every state that a metric tells of.
func startFleet(t *testing.T, more string) *daemontest.Site {
	now := time.Now().Unix()
	stamp := func(second int64) string { return time.Unix(second, 0).UTC().Format(time.RFC3339) }
	plan := filepath.Join(t.TempDir(), "plan.yaml")
	const rain = "system: {rain: {frequency_ghz: 18, length_km: 20, polarization: V, r001_mm_h: 42, margin_db: 35}}"
	testkit.Must(t, os.WriteFile(plan, []byte(rain), 0o600))
	site := daemontest.Start(t, fmt.Sprintf(`timezone: %s
links:
  - {id: sound, name: Sound, labels: {region: north}, objective: {standard: f1703, portion: access, length_km: 30}}
  - {id: down, directions: [up, dn], objective: {standard: custom, ar: 0.9999, oi: 20}}
  - {id: worn, objective: {standard: custom, ar: 0.9999}}
  - {id: unheard, objective: {standard: f557}}
  - {id: half}
  - {id: leg, labels: {customer: acme}}
  - {id: binned, objective: {standard: custom, ar: 0.9999, oi: 500}}
  - {id: retired, in_service_until: %q, objective: {standard: f557}}
  - {id: one-way, directions: [out], objective: {standard: custom, oi: 5, oi_min_duration: 60s}}
  - {id: %q, name: "two\nlines", labels: {job: j, label_job: k, instance: i, link: l, direction: d, name: n, window: w, site: '"s"'}}
  - {id: flooded, directions: [out], objective: {standard: custom, ar: 0.9999}}
  - {id: hop, directions: [out], objective: {standard: f557}, plan: %q, design_level: -40, blocks_per_second: 8000,
     error_objective: {esr: 0.0001, sesr: 0.1, bber: 0.1}}
paths:
  - {id: path, route: {series: [sound, down]}, objective: {standard: custom, ar: 0.99}}
  - {id: ring, route: {protected: [leg, sound]}}
slas:
  - {name: gold, links: [binned, down, worn], period: year, starts: %s, ar: 0.9999, outages: 500, min_outage: 30s, credits: [{below: 0.9999, credit: 0.25}]}
alerts: {protected_severity: warning}
exclusions:
  - {links: [sound], from: %q, to: %q}
  - {links: [flooded], from: %q, to: %q}
%s`, noonZone(), stamp(now-400*day), awkwardID, plan, stamp(now - 100*day)[:8]+"01", stamp(now-7200), stamp(now+7200),
		stamp(now-3*day), stamp(now-2*day), more))

	var runs []wire.Run
	add := func(link, direction string, from, to int64, ses bool) {
		runs = append(runs, wire.Run{Link: link, Direction: direction, Start: now + from, Seconds: to - from, SES: ses})
	}
	for link, directions := range map[string][]string{
		"sound": {"forward", "reverse"}, "down": {"up", "dn"}, "worn": {"forward", "reverse"},
		"leg": {"forward", "reverse"}, "half": {"forward"}, "one-way": {"out"}, "flooded": {"out"}, awkwardID: {"forward", "reverse"},
	} {
		for _, direction := range directions {
			add(link, direction, -400*day, -200*day, false)
			add(link, direction, -200*day+50, 0, false)
		}
	}
	add("sound", "forward", -365*day, -365*day+30, true) // only in the closed window
	add("sound", "reverse", -200*day-5, -200*day, true)  // makes the gap suspect
	add("down", "up", -5000, 0, true)
	add("flooded", "out", -3*day, -2*day, true)
	add("worn", "forward", -3600, -3580, true) // excused
	add("leg", "forward", -100, 0, true)
	add("one-way", "out", -3*day, -3*day+20, true) // too short for OI
	for ago := int64(1); ago <= 28; ago++ {
		add("worn", "forward", -ago*day, -ago*day+100, true)
	}
	add("retired", "forward", -401*day, -400*day, true)
	site.Publish(runs...)
	var bins []byte
	for _, direction := range []string{"forward", "reverse"} {
		bins = wire.AppendBin(bins, "binned", direction, statemachine.Bin{Start: now - 10*day, Length: 900, Count: 958})
		bins = wire.AppendBin(bins, "binned", direction, statemachine.Bin{Start: now - 1800, Length: 900, Count: 1, UAS: 120, SES: 3})
		bins = wire.AppendBin(bins, "binned", direction, statemachine.Bin{Start: now - 900, Length: 900, Count: 1})
	}
	const record = `{"link":"hop","direction":"out","time":%d,"seconds":%d,%s}` + "\n"
	bins = fmt.Appendf(bins, record, now-5*day, 5*day, `"level":-45`)
	bins = fmt.Appendf(bins, record, now-900, 900, `"uas":0,"ses_count":0,"es_count":450,"bbe_count":720,"level":"weak"`)
	bins = fmt.Appendf(bins, record, now-40*day, 900, `"uas":100`)
	bins = fmt.Appendf(bins, record, now-41*day, 2*day, `"ses":false`)
	site.PublishRaw(bins)
	return site
}

// foreseen returns a scrape of that fleet once its forecasts have been made.
func foreseen(t *testing.T, site *daemontest.Site) (s *scrape) {
	t.Helper()
	testkit.Eventually(t, func() error {
		s = take(t, site, "")
		return errors.Join(
			s.differs(key("availmon_at_risk", "link=down", "direction=bidirectional"), is(0)),
			s.differs(key("availmon_at_risk", "link=worn", "direction=bidirectional"), is(1)),
			s.differs(key("availmon_alerts_firing", "alertname=ObjectiveBreached"), is(1)),
			s.differs(key("availmon_alerts_firing", "alertname=SLABreached"), is(1)),
			s.differs(key("availmon_forecasts_pending"), is(0)),
			s.differs(key("availmon_alerts_firing", "alertname=MarginLost"), is(1)),
			s.differs(key("availmon_alerts_firing", "alertname=ErrorObjectiveBreached"), is(1)),
			s.differs(key("availmon_spared", "link=leg"), is(1)),
		)
	})
	return s
}

func TestFiguresEqualTheReport(t *testing.T) {
	t.Parallel()
	site := startFleet(t, "")
	zone := site.Node.Config().Zone
	today := calendar.DateOf(time.Now().Unix(), zone)
	whole := func(figure *int64) *float64 {
		if figure == nil {
			return nil
		}
		return is(*figure)
	}
	// Suspect seconds may grow with the clock, and forecasts follow evidence a little later.
	testkit.Eventually(t, func() (err error) {
		s := take(t, site, "")
		for window, date := range map[string]calendar.Date{"current": today, "closed": today - 1} {
			entries := site.Report(fmt.Sprint("as_of=", date)).Entries()
			if len(entries) != 13 {
				t.Fatalf("the report has %d links and paths", len(entries))
			}
			for _, entry := range entries {
				check := func(name string, want *float64, labels ...string) {
					err = errors.Join(err, s.differs(key("availmon_"+name, append(labels, "link="+entry.ID)...), want))
				}
				for _, agreement := range entry.SLAs {
					p := agreement.Periods[len(agreement.Periods)-1]
					if window == "current" {
						for name, want := range map[string]*float64{
							"availability_ratio": p.AR, "unavailable_seconds": is(p.Unavailable), "outages": is(p.Outages), "budget_seconds": whole(p.Budget),
							"verdict": is(p.Verdict.Severity()), "credit_ratio": is(p.Credit),
						} {
							check("sla_"+name, want, "direction=bidirectional", "sla="+agreement.Name)
						}
					}
				}
				check("link_verdict", is(entry.Verdict.Severity()), "window="+window)
				for direction, scope := range entry.Scopes {
					open := map[string]*float64{"min_availability_ratio": nil, "max_unavailable_seconds": nil, "max_outages": nil, "max_outage_intensity": nil}
					if b := scope.Bounds; b != nil {
						open = map[string]*float64{
							"min_availability_ratio": is(b.AR[0]), "max_unavailable_seconds": is(b.Unavailable[1]), "max_outages": is(b.Outages[1]), "max_outage_intensity": is(b.OI[1]),
						}
					}
					for name, want := range open {
						check(name, want, "direction="+direction, "window="+window)
					}
					for name, want := range map[string]*float64{
						"availability_ratio": scope.AR, "worst_availability_ratio": scope.ARWorst, "coverage_ratio": scope.Coverage,
						"unavailable_seconds": is(scope.Unavailable), "unknown_seconds": is(scope.Unknown), "excluded_seconds": is(scope.Excluded),
						"suspect_seconds": is(scope.Suspect), "severely_errored_seconds": is(scope.SES),
						"severely_errored_ratio": scope.SESR, "outages": is(scope.Outages), "outage_intensity": whole(scope.OI),
						"budget_seconds": whole(scope.Budget), "budget_left_seconds": whole(scope.BudgetLeft), "verdict": is(scope.Verdict.Severity()),
					} {
						check(name, want, "direction="+direction, "window="+window)
					}
					if window == "current" && scope.Decides {
						for name, want := range forecastFigures(scope.Forecast, zone) {
							check("forecast_"+name, want, "direction="+direction)
						}
					}
				}
			}
		}
		return err
	})
}

func TestSESThatBinsDidNotCountHaveNoSample(t *testing.T) {
	t.Parallel()
	site := daemontest.Start(t, "")
	start := time.Now().Unix() - 10*day
	site.Publish(wire.Run{Link: "part", Direction: "out", Start: start + day, Seconds: 100},
		wire.Run{Link: "some", Direction: "out", Start: start + day, Seconds: 100}, wire.Run{Link: "some", Direction: "out", Start: start + day, Seconds: 3, SES: true})
	for _, link := range []string{"all", "part", "some"} {
		site.PublishRaw(wire.AppendBin(nil, link, "out", statemachine.Bin{Start: start, Length: 900, Count: 4, SES: -1}))
	}
	at := func(name, link string) string {
		return key("availmon_severely_errored_"+name, "link="+link, "direction=out", "window=current")
	}
	take(t, site, "").expect(t, map[string]*float64{
		at("seconds", "all"): nil, at("seconds", "part"): nil, at("seconds", "some"): is(3),
		at("ratio", "all"): nil, at("ratio", "part"): is(0), at("ratio", "some"): is(0.03),
	})
}

func forecastFigures(f *forecast.Forecast, zone *time.Location) map[string]*float64 {
	figures := map[string]*float64{"breach_probability": &f.Probability}
	for name, outlook := range map[string]*forecast.Outlook{"ar_breach_probability": f.AR, "oi_breach_probability": f.OI} {
		figures[name] = nil
		if outlook != nil {
			figures[name] = &outlook.Probability
		}
	}
	for name, date := range map[string]*calendar.Date{"breach_timestamp_seconds": f.BreachDate, "recovery_timestamp_seconds": f.RecoveryDate} {
		figures[name] = nil
		if date != nil {
			figures[name] = is(date.Midnight(zone))
		}
	}
	return figures
}

func TestMetricsThatAppearOnlyWhereTheySaySomething(t *testing.T) {
	t.Parallel()
	s := foreseen(t, startFleet(t, ""))
	of := func(link, name string, more ...string) string {
		return key("availmon_"+name, append(more, "link="+link, "direction=out")...)
	}
	s.expect(t, map[string]*float64{
		of("hop", "month_errored_ratio"):                    is(0.5),
		of("hop", "month_background_block_error_ratio"):     is(0.0001),
		of("hop", "errors_verdict"):                         is(3),
		of("hop", "usual_level_dbm"):                        is(-45),
		of("hop", "margin_loss_decibels"):                   is(5),
		of("hop", "disputed_seconds", "window=current"):     is(100),
		of("hop", "verdict_without_exclusions"):             nil,
		of("flooded", "verdict_without_exclusions"):         is(3),
		of("flooded", "verdict", "window=current"):          is(1),
		of("flooded", "disputed_seconds", "window=current"): nil,
		of("flooded", "month_severely_errored_ratio"):       nil,
		of("flooded", "margin_lost"):                        nil,

		key("availmon_link_verdict_without_exclusions", "link=flooded", "window=closed"):        is(3),
		key("availmon_link_verdict_without_exclusions", "link=sound", "window=closed"):          nil,
		key("availmon_sla_excused_seconds", "link=worn", "direction=bidirectional", "sla=gold"): is(20),
		key("availmon_indication_values_dropped_total"):                                         is(1),
	})
}

func TestFeesAreInNoMetricOrAlert(t *testing.T) {
	t.Parallel()
	inventory := filepath.Join(t.TempDir(), "links.csv")
	testkit.Must(t, os.WriteFile(inventory, []byte("id,monthly_fee,customer\na,7654321,acme\n"), 0o600))
	site := daemontest.Start(t, fmt.Sprintf(`inventory: %q
paths: [{id: p, route: a, monthly_fee: 7654321}]
slas: [{name: gold, links: [a, p], period: year, outages: 0, currency: EUR, credits: [{outages_over: 0, credit: 100%%}]}]`, inventory))
	site.Publish(wire.Run{Link: "a", Direction: "forward", Start: time.Now().Unix() - 20, Seconds: 20, SES: true})
	testkit.Eventually(t, func() error {
		return take(t, site, "").differs(key("availmon_alerts_firing", "alertname=SLABreached"), is(2))
	})
	alerts, err := json.Marshal(site.Node.Alerts.Firing())
	testkit.Must(t, err)
	said := string(alerts)
	for name, family := range take(t, site, "").families {
		if strings.HasPrefix(name, "availmon_") {
			said += family.String()
		}
	}
	if strings.Contains(said, "7654321") || strings.Contains(said, "monthly_fee") || !strings.Contains(said, "acme") {
		t.Errorf("the fee shows, or the customer does not: %s", said)
	}
}

func TestLiveState(t *testing.T) {
	s := take(t, startFleet(t, ""), "")
	at := func(name, link, direction string) string {
		return key("availmon_"+name, "link="+link, "direction="+direction)
	}
	s.expect(t, map[string]*float64{
		at("unavailable", "down", "up"):                            is(1),
		at("unavailable", "down", "dn"):                            is(0),
		at("unavailable", "down", "bidirectional"):                 is(1),
		at("unavailable", "path", "forward"):                       is(1),
		at("outage_start_timestamp_seconds", "down", "dn"):         nil,
		at("breached", "down", "bidirectional"):                    is(1),
		at("breached", "down", "up"):                               nil,
		at("breached", "sound", "forward"):                         is(0),
		at("silent", "sound", "forward"):                           is(0),
		at("indications_total", "down", "up"):                      is(400*day - 50 + 5000),
		at("indications_total", "down", "bidirectional"):           nil,
		at("indications_total", "path", "forward"):                 nil,
		key("availmon_indications_total"):                          nil,
		key("availmon_excluded", "link=sound"):                     is(1),
		key("availmon_excluded", "link=down"):                      is(0),
		key("availmon_objective_outages", "link=down"):             is(20),
		key("availmon_objective_outages", "link=worn"):             nil,
		key("availmon_objective_availability_ratio", "link=sound"): is(0.9995),
		key("availmon_objective_availability_ratio", "link=half"):  nil,

		key("availmon_path_member_down", "link=path", "direction=forward", "failed_link=down"):              is(1),
		key("availmon_path_member_down", "link=path", "direction=reverse", "failed_link=down"):              nil,
		key("availmon_sla_breached", "link=down", "direction=bidirectional", "sla=gold"):                    is(1),
		key("availmon_sla_credit_ratio", "link=down", "direction=bidirectional", "sla=gold"):                is(0.25),
		key("availmon_sla_breached", "link=binned", "direction=bidirectional", "sla=gold"):                  is(0),
		key("availmon_unavailable_seconds", "link=binned", "direction=bidirectional", "window=current"):     is(120),
		key("availmon_max_unavailable_seconds", "link=binned", "direction=bidirectional", "window=current"): is(240),
		at("bin_length_seconds", "binned", "forward"):                                                       is(900),
		at("bin_length_seconds", "sound", "forward"):                                                        nil,

		key("availmon_unprotected", "link=ring"):                                                        is(1),
		key("availmon_unprotected", "link=path"):                                                        is(0),
		key("availmon_unprotected", "link=sound"):                                                       nil,
		key("availmon_path_protection_lost", "link=ring", "direction=bidirectional", "failed_link=leg"): is(1),

		// What was never heard from is not up.
		at("unavailable", "unheard", "forward"):                 nil,
		at("last_indication_age_seconds", "unheard", "forward"): nil,
		at("silent", "unheard", "forward"):                      is(1),
		at("unavailable", "half", "forward"):                    is(0),
		at("unavailable", "half", "bidirectional"):              nil,
		at("silent", "half", "bidirectional"):                   is(1),
	})
	if _, samples := s.of("retired"); samples > 0 {
		t.Errorf("a retired link has %d samples", samples)
	}
	began, age := s.values[at("outage_start_timestamp_seconds", "down", "up")], s.values[at("last_indication_age_seconds", "down", "up")]
	if scraped := int64(began + 5000 + age); scraped > time.Now().Unix() || scraped < time.Now().Unix()-60 {
		t.Errorf("an outage of 5000 s began at %v and was last heard of %v s ago", began, age)
	}
}

func TestLinkLabelsDoNotCollide(t *testing.T) {
	take(t, startFleet(t, ""), "").expect(t, map[string]*float64{
		key("availmon_link_info", "link=sound", "name=Sound", "kind=link", "standard=f1703", "applies_to=each_direction", "region=north"): is(1),
		key("availmon_link_info", "link=path", "kind=path", "standard=custom", "applies_to=bidirectional"):                                is(1),
		key("availmon_link_info", "link="+awkwardID, "name=two\nlines", "kind=link", "label_label_job=j", "label_job=k",
			"label_instance=i", "label_link=l", "label_direction=d", "label_name=n", "label_window=w", `site="s"`): is(1),
	})
}

func TestCountersStartAtZero(t *testing.T) {
	site := daemontest.Start(t, "")
	want := map[string]*float64{key("availmon_indications_total"): is(0), key("availmon_ready"): is(1)}
	for _, reason := range wire.Reasons {
		want[key("availmon_indications_rejected_total", "reason="+string(reason))] = is(0)
	}
	take(t, site, "").expect(t, want)

	site.PublishRaw([]byte("not JSON"))
	run := wire.Run{Link: "new", Direction: "east", Start: time.Now().Unix() - 60, Seconds: 7}
	against := run
	against.Seconds, against.SES = 2, true
	site.Publish(run, against)
	take(t, site, "").expect(t, map[string]*float64{
		key("availmon_indications_rejected_total", "reason=not_json"):   is(1),
		key("availmon_indications_total", "link=new", "direction=east"): is(9),
		key("availmon_indications_total"):                               nil,
		key("availmon_conflicting_seconds_total"):                       is(2),
	})
}

func TestFullAndLeanSets(t *testing.T) {
	t.Parallel()
	fullSite := startFleet(t, "")
	leanSite := startFleet(t, "metrics: {lean: true}")
	full := foreseen(t, fullSite)
	lean := foreseen(t, leanSite)
	t.Run("lean is part of full", func(t *testing.T) { checkLean(t, full, lean) })
	t.Run("reference page is in step", func(t *testing.T) { checkReference(t, full, lean) })
	t.Run("promtool finds no fault", func(t *testing.T) { checkWithPromtool(t, full, lean, take(t, daemontest.Start(t, ""), "")) })
}

func checkLean(t *testing.T, full, lean *scrape) {
	total := 0.0
	for _, m := range full.families["availmon_indications_total"].Metric {
		total += m.GetCounter().GetValue()
	}
	for series := range lean.values {
		if _, has := full.values[series]; !has && strings.Contains(series, "link=") {
			t.Errorf("only the lean set has %s", series)
		}
	}
	lean.expect(t, map[string]*float64{
		key("availmon_indications_total"): is(total),
		key("availmon_unavailable_seconds", "link=down", "direction=bidirectional", "window=current"): is(5000),
		key("availmon_unavailable_seconds", "link=down", "direction=bidirectional", "window=closed"):  nil,
		key("availmon_unavailable_seconds", "link=down", "direction=up", "window=current"):            nil,
		key("availmon_outages", "link=half", "direction=bidirectional", "window=current"):             is(0),
	})
}

func checkWithPromtool(t *testing.T, scrapes ...*scrape) {
	promtool := testkit.Program(t, "promtool")
	for _, s := range scrapes {
		cmd := exec.Command(promtool, "check", "metrics")
		cmd.Stdin = strings.NewReader(s.text)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, out)
		}
	}
}

func manyLinks(t *testing.T, links int) *daemontest.Site {
	site := daemontest.Start(t, "")
	var runs []wire.Run
	for i := range links {
		runs = append(runs, wire.Run{Link: fmt.Sprint("l", i), Direction: "out", Start: time.Now().Unix() - day, Seconds: int64(i + 1)})
	}
	site.Publish(runs...)
	return site
}

func TestChunksMakeOneFamily(t *testing.T) {
	const links = 700
	s := take(t, manyLinks(t, links), "?name[]=availmon_indications_total&name[]=availmon_ready")
	if len(s.families) != 2 || len(s.values) != links+1 || strings.Count(s.text, "# ") != 4 {
		t.Errorf("got %d families, %d samples and %d comments", len(s.families), len(s.values), strings.Count(s.text, "# "))
	}
	for i := range links {
		testkit.Must(t, s.differs(key("availmon_indications_total", fmt.Sprint("link=l", i), "direction=out"), is(i+1)))
	}
}

func TestScrapesPastTheLimitWaitTheirTurn(t *testing.T) {
	site := manyLinks(t, 300)
	var scrapes sync.WaitGroup
	for range 12 {
		scrapes.Go(func() {
			reply, err := http.Get(site.URL + "/metrics")
			if err != nil {
				t.Error(err)
				return
			}
			defer reply.Body.Close()
			body, err := io.ReadAll(reply.Body)
			if got := strings.Count(string(body), "\navailmon_verdict{"); err != nil || got != 600 || !reply.Uncompressed {
				t.Errorf("%s: %d verdicts, compressed %t, %v", reply.Status, got, reply.Uncompressed, err)
			}
		})
	}
	scrapes.Wait()
}
