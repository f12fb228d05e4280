package metrics_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"availmon/internal/config"
	"availmon/internal/daemon"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/source/simulate"
	"availmon/internal/wire"
)

type dashboard struct {
	UID        string
	Templating struct{ List []variable }
	Panels     []panel
}

type variable struct {
	Name, Type, Query string
	Multi             bool
}

type panel struct {
	Type, Title string
	Targets     []target
	FieldConfig struct {
		Defaults struct {
			Thresholds struct{ Steps []struct{ Color string } }
		}
	}
}

type target struct {
	Expr    string
	Instant bool
}

// optional matches the queries that have a result only for links with an SLA, bins, lost protection, a customer, errors or levels.
var optional = regexp.MustCompile(`availmon_sla_|protection_lost|customer|_margin_|_level_|availmon_(month|errors)_|objective_\w*error|\(link, direction\) \(availmon_m(in|ax)_`)

// only returns the dashboard with its optional queries, or with the others.
func (d dashboard) only(optionals bool) dashboard {
	d.Panels = slices.Clone(d.Panels)
	for i, p := range d.Panels {
		d.Panels[i].Targets = slices.DeleteFunc(slices.Clone(p.Targets), func(q target) bool { return optional.MatchString(q.Expr) != optionals })
	}
	return d
}

func loadDashboard(t *testing.T, name string) (d dashboard) {
	testkit.Must(t, json.Unmarshal([]byte(read(t, configs+"grafana/dashboards/"+name+".json")), &d))
	return d
}

func (d dashboard) target(t *testing.T, title string) target {
	i := slices.IndexFunc(d.Panels, func(p panel) bool { return p.Title == title })
	if i < 0 {
		t.Fatalf("%s has no panel %q", d.UID, title)
	}
	return d.Panels[i].Targets[0]
}

// interpolate fills in the variables as Grafana does: the value of a multi-value
// variable is quoted for a regular expression, and that for a string.
func interpolate(expr, link string) string {
	quoted := strconv.Quote(regexp.QuoteMeta(link))
	return strings.NewReplacer(
		"$link", quoted[1:len(quoted)-1], "$label", "kind", "$value", ".*", "$__rate_interval", "1m", "$__interval", "2s",
	).Replace(expr)
}

// run asks as the panel does.
func (p prometheus) run(q target, link string) ([]series, error) {
	expr := interpolate(q.Expr, link)
	now := time.Now().Unix()
	if q.Instant {
		return p.now(expr)
	}
	return p.query("query_range", url.Values{"query": {expr}, "start": {fmt.Sprint(now - 60)}, "end": {fmt.Sprint(now)}, "step": {"2"}})
}

// answers returns an error unless each query works for all of the links, and has a result for one at least.
func (p prometheus) answers(d dashboard, links ...string) (faults error) {
	for _, panel := range d.Panels {
		for _, q := range panel.Targets {
			found := 0
			for _, link := range links {
				result, err := p.run(q, link)
				if err != nil {
					return fmt.Errorf("%s, %s: %w", d.UID, panel.Title, err)
				}
				found += len(result)
			}
			if found == 0 {
				faults = errors.Join(faults, fmt.Errorf("%s, %s: no result from %s", d.UID, panel.Title, q.Expr))
			}
		}
	}
	return faults
}

// shows returns an error unless the query's values now are these, in any order.
func (p prometheus) shows(q target, link string, want ...string) error {
	result, err := p.now(interpolate(q.Expr, link))
	var got []string
	for _, s := range result {
		got = append(got, fmt.Sprint(s.Value[1]))
		if link != "" && s.Metric["link"] != link {
			return fmt.Errorf("asked for %q and got %q", link, s.Metric["link"])
		}
	}
	slices.Sort(got)
	if err == nil && !slices.Equal(got, want) {
		err = fmt.Errorf("%s gives %v, want %v", interpolate(q.Expr, link), got, want)
	}
	return err
}

func startDemo(t *testing.T) (site *daemontest.Site, yaml string) {
	fleet := simulate.Demo(time.Now())
	yaml = string(fleet.Config()) + "\nalerts: {silent_after: 5s}" // no link turns silent sooner than this after the start
	site = daemontest.Start(t, yaml)
	ctx, stop := context.WithCancel(context.Background())
	var publisher sync.WaitGroup
	publisher.Go(func() {
		if err := fleet.Publish(ctx, site.Node.Bus.Conn(), func() {}); err != nil && ctx.Err() == nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() { stop(); publisher.Wait() })
	return site, yaml
}

func TestDashboardsAndRulesOnTheDemo(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "prometheus")
	site, yaml := startDemo(t)
	awkward := []string{awkwardID, ".*", "a|north-1", `x"} or up{y="`, "it's `${link}`", `\`}
	for _, id := range awkward {
		site.Publish(wire.Run{Link: id, Direction: "out", Start: time.Now().Unix() - 20, Seconds: 20, SES: true})
	}
	p := startPrometheus(t, site.URL)
	fleet := loadDashboard(t, "fleet").only(false)
	link := loadDashboard(t, "link").only(false)

	// north-4 is at risk and coast-2 has breached; the others are sound, down, silent, one-way and a path.
	testkit.Eventually(t, func() error { return errors.Join(p.answers(fleet, ""), p.answers(link, "north-4", "coast-2")) })
	sound := link
	sound.Panels = slices.DeleteFunc(slices.Clone(link.Panels), func(p panel) bool { return p.Title == "Forecast dates" })
	for _, id := range []string{"north-1", "east-5", "coast-5", "coast-6", "city-coast"} {
		testkit.Eventually(t, func() error { return p.answers(sound, id) })
	}
	testkit.Eventually(t, func() error {
		return errors.Join(
			p.shows(fleet.target(t, "Feed"), "", "3"),
			p.shows(link.target(t, "State"), "east-5", "3", "3", "3"),
			p.shows(link.target(t, "State"), "coast-5", "1", "1", "1"),
			p.shows(link.target(t, "Verdict"), "coast-2", "3"),
		)
	})
	for _, id := range awkward {
		testkit.Must(t, p.shows(link.target(t, "State"), id, "3"))
	}
	for _, v := range append(fleet.Templating.List, link.Templating.List...) {
		if v.Type == "query" {
			testkit.Must(t, p.offers(v))
		}
	}
	for _, query := range regexp.MustCompile("(?s)```promql\n(.*?)```").FindAllStringSubmatch(read(t, "../../../docs/metrics.md"), -1) {
		if result, err := p.now(query[1]); err != nil || len(result) == 0 {
			t.Errorf("%s gives %v, %v", query[1], result, err)
		}
	}

	testkit.Eventually(t, func() error { return sameAlerts(p, site) })

	site.Configure(yaml + "\nmetrics: {lean: true}")
	testkit.Must(t, site.Node.Reload())
	testkit.Eventually(t, func() error {
		return errors.Join(p.shows(target{Expr: "availmon_coverage_ratio"}, ""), p.answers(fleet, ""), sameAlerts(p, site))
	})
}

func TestDashboardsAndRulesOnSLAsAndBins(t *testing.T) {
	t.Parallel()
	site := startFleet(t, "")
	p := startPrometheus(t, site.URL)
	fleet := loadDashboard(t, "fleet")
	link := loadDashboard(t, "link")
	testkit.Eventually(t, func() error {
		return errors.Join(
			p.answers(fleet.only(true), ""), p.answers(link.only(true), "binned", "hop"), sameAlerts(p, site),
			p.shows(fleet.target(t, "SLAs breached"), "", "1"),
			p.shows(fleet.target(t, "Credits due"), "down", "0.25"),
			p.shows(fleet.target(t, "SLAs at risk"), "worn", "1"),
			p.shows(fleet.target(t, "Paths without protection"), "ring", "1"),
			p.shows(fleet.target(t, "Customers affected"), "", "1"),
			p.shows(link.target(t, "SLA verdict"), "down", "3"),
		)
	})
}

// offers returns an error unless a variable's query, label_names(metric) or label_values(metric, label), finds something.
func (p prometheus) offers(v variable) error {
	words := regexp.MustCompile(`\w+`).FindAllString(interpolate(v.Query, ""), -1)
	path := "labels"
	if words[0] == "label_values" {
		path = "label/" + words[2] + "/values"
	}
	var options []string
	if err := p.call(path, url.Values{"match[]": {words[1]}}, &options); err != nil || len(options) > 0 {
		return err
	}
	return fmt.Errorf("the variable %s has no options", v.Name)
}

// sameAlerts returns an error unless the rules give the daemon's own alerts. Silence is left out: both wait a minute or more.
func sameAlerts(p prometheus, site *daemontest.Site) error {
	describe := func(list []string, labels map[string]string) []string {
		if labels["alertname"] == "LinkSilent" {
			return list
		}
		return append(list, fmt.Sprintln(labels["alertname"], labels["link"], labels["direction"], labels["severity"], labels["region"], labels["customer"],
			labels["sla"], labels["failed_path"]))
	}
	var own, ruled []string
	var firing struct {
		Alerts []struct{ Labels map[string]string }
	}
	if err := site.Client().GetJSON(context.Background(), "/api/v1/alerts", nil, &firing); err != nil {
		return err
	}
	for _, alert := range firing.Alerts {
		own = describe(own, alert.Labels)
	}
	result, err := p.now(`ALERTS{alertstate="firing", link!=""}`)
	for _, s := range result {
		ruled = describe(ruled, s.Metric)
	}
	slices.Sort(own)
	slices.Sort(ruled)
	if err == nil && (len(own) == 0 || !slices.Equal(own, ruled)) {
		err = fmt.Errorf("the daemon fires\n%s\nand the rules\n%s", own, ruled)
	}
	return err
}

func TestNoDataIsNeverGreen(t *testing.T) {
	t.Parallel()
	fleet := loadDashboard(t, "fleet")
	link := loadDashboard(t, "link")
	for _, panel := range append(fleet.Panels, link.Panels...) {
		// Grafana gives "no data" the first step's colour, and reduces a range to its last value, however old.
		if steps := panel.FieldConfig.Defaults.Thresholds.Steps; panel.Type == "stat" && (len(steps) == 0 || steps[0].Color != "text") {
			t.Errorf("%s: the first threshold has a colour", panel.Title)
		}
		if panel.Type == "stat" && slices.ContainsFunc(panel.Targets, func(q target) bool { return !q.Instant }) {
			t.Errorf("%s can show an old value", panel.Title)
		}
	}

	// A daemon that is cut off, with a link that was sound and one that it never heard from.
	const links = "links: [{id: unheard, objective: {standard: f557}}]\n"
	site := daemontest.Start(t, links)
	site.Publish(wire.Run{Link: "sound", Direction: "out", Start: time.Now().Unix() - 100, Seconds: 300})
	site.Stop()
	site.Configure(links + fmt.Sprintf("nats: {url: %q}", "nats://"+testkit.FreeAddress(t)))
	cfg, err := config.Load(site.ConfigFile)
	testkit.Must(t, err)
	site.Daemon, err = daemon.Start(t.Context(), cfg, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	p := startPrometheus(t, site.URL)
	testkit.Eventually(t, func() error { return p.shows(fleet.target(t, "Feed"), "", "1") })
	for _, title := range []string{"Down now", "Silent", "At risk", "Breached", "Lowest budgets"} {
		testkit.Must(t, p.shows(fleet.target(t, title), ""))
	}
	testkit.Must(t, errors.Join(
		p.shows(link.target(t, "State"), "sound", "1"),
		p.shows(link.target(t, "State"), "unheard", "1", "1", "1"),
		p.shows(link.target(t, "Budget left"), "unheard"),
	))
	site.Stop()
	testkit.Eventually(t, func() error { return p.shows(fleet.target(t, "Feed"), "", "0") })
}

// Grafana quotes a value for a regular expression only if its variable is multi-valued.
func TestUsersTextIsQuotedInDashboards(t *testing.T) {
	for _, name := range []string{"fleet", "link"} {
		text := read(t, configs+"grafana/dashboards/"+name+".json")
		for _, v := range loadDashboard(t, name).Templating.List {
			if v.Name != "link" && v.Name != "value" {
				continue
			}
			if uses := strings.Count(text, "$"+v.Name); !v.Multi || uses == 0 || uses != strings.Count(text, `=~\"$`+v.Name+`\"`) {
				t.Errorf("%s: $%s is not everywhere a quoted regular expression", name, v.Name)
			}
		}
		if strings.Count(text, "${__value") != strings.Count(text, "${__value.raw:percentencode}") {
			t.Errorf("%s: a URL takes a value without encoding it", name)
		}
	}
}
