package metrics_test

import (
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
)

func TestToolsAcceptTheShippedFiles(t *testing.T) {
	const routes = "amtool config routes test --config.file=alertmanager.yml "
	for _, command := range []string{
		"promtool check config prometheus.yml",
		"promtool check rules --lint-fatal daemon.rules.yml links.rules.yml",
		"promtool test rules rules_test.yml",
		"amtool check-config alertmanager.yml",
		routes + "--verify.receivers=noc alertname=LinkUnavailable",
		routes + "--verify.receivers=noc alertname=PathUnprotected",
		routes + "--verify.receivers=planning alertname=ObjectiveAtRisk",
		routes + "--verify.receivers=planning alertname=SLAAtRisk",
	} {
		words := strings.Fields(command)
		cmd := exec.Command(testkit.Program(t, words[0]), words[1:]...)
		cmd.Dir = configs + "prometheus"
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", command, err, out)
		}
	}
}

func TestEveryRuleIsTestedAndUsesKnownMetrics(t *testing.T) {
	rules := read(t, configs+"prometheus/daemon.rules.yml") + read(t, configs+"prometheus/links.rules.yml")
	cases := read(t, configs+"prometheus/rules_test.yml")
	reference := read(t, "../../../docs/metrics.md")
	page := read(t, "../../../docs/prometheus.md")
	for _, alert := range regexp.MustCompile(`- alert: (\w+)`).FindAllStringSubmatch(rules, -1) {
		if !strings.Contains(cases, "alertname: "+alert[1]+"\n") || !strings.Contains(page, "`"+alert[1]+"`") {
			t.Errorf("%s lacks a case in which it fires, or a place in the docs", alert[1])
		}
	}
	for _, name := range regexp.MustCompile(`availmon_\w+`).FindAllString(rules, -1) {
		if !strings.Contains(reference, "`"+name+"`") {
			t.Errorf("the rules use %s, which is not a metric", name)
		}
	}
}

// No container runs here: this holds the Compose file against the files that it mounts.
func TestComposeFileIsConsistent(t *testing.T) {
	const folder = configs + "compose/"
	var compose struct {
		Services map[string]struct{ Ports, Volumes []string }
		Volumes  map[string]any
	}
	testkit.Must(t, yaml.Unmarshal([]byte(read(t, folder+"compose.yaml")), &compose))
	var served, mounted []string
	for name, service := range compose.Services {
		for _, port := range service.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s beyond loopback", name, port)
			}
			served = append(served, name+port[strings.LastIndex(port, ":"):])
		}
		for _, volume := range service.Volumes {
			parts := strings.Split(volume, ":")
			_, named := compose.Volumes[parts[0]]
			if _, err := os.Stat(folder + parts[0]); !named && err != nil {
				t.Errorf("%s: %v", name, err)
			}
			mounted = append(mounted, parts[1])
		}
	}

	cfg, err := config.Load(folder + "availmon.yaml")
	testkit.Must(t, err)
	var grafana struct {
		Datasources []struct{ URL string }
		Providers   []struct{ Options struct{ Path string } }
	}
	for _, file := range []string{"datasources/prometheus.yaml", "dashboards/availmon.yaml"} {
		testkit.Must(t, yaml.Unmarshal([]byte(read(t, configs+"grafana/provisioning/"+file)), &grafana))
	}
	for _, path := range []string{cfg.DataDir, grafana.Providers[0].Options.Path} {
		if !slices.Contains(mounted, path) {
			t.Errorf("nothing is mounted at %s", path)
		}
	}
	addresses := []string{cfg.NATS.URL, grafana.Datasources[0].URL}
	for _, file := range []string{"prometheus/prometheus.yml", "compose/availmon.yaml"} {
		for _, match := range regexp.MustCompile(`(?:targets|alertmanagers): \["(?:http://)?(.*)"\]`).FindAllStringSubmatch(read(t, configs+file), -1) {
			addresses = append(addresses, "http://"+match[1])
		}
	}
	for _, address := range addresses {
		if u, err := url.Parse(address); err != nil || !slices.Contains(served, u.Host) {
			t.Errorf("no service answers at %s", address)
		}
	}
	if len(addresses) != 5 || !slices.Contains(cfg.HTTP.AllowedHosts, "availmon") {
		t.Errorf("the addresses are %v, and the daemon answers to %v", addresses, cfg.HTTP.AllowedHosts)
	}
}
