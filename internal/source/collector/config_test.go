package collector

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func loadText(t testing.TB, text string) (*Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "collect.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(text), 0o600))
	return Load(path)
}

func TestTheExampleLoads(t *testing.T) {
	t.Setenv("SNMP_COMMUNITY", "sesame")
	t.Setenv("SNMP_AUTH_PASSWORD", "auth-sesame")
	t.Setenv("SNMP_PRIV_PASSWORD", "priv-sesame")
	config, err := Load("../../../configs/collect.yaml")
	testkit.Must(t, err)
	first := config.SNMP.Agents[0]
	third := config.SNMP.Agents[2]
	fourth := config.SNMP.Agents[3]
	if len(config.sources) != 3 || first.Community.Value() != "sesame" || first.Interval.Seconds() != 5 ||
		first.Directions[0].OIDs.UAS != "1.3.6.1.4.1.2509.9.14.2.2.1.11.59" ||
		third.Community.Value() != "" || third.Directions[0].OIDs.SES != "1.3.6.1.4.1.3373.1103.11.2.1.8.1.1" ||
		fourth.Counting != "delayed" || fourth.Interval.Seconds() != 10 {
		t.Errorf("got %+v", config.SNMP.Agents)
	}
}

func TestFaultsInTheFile(t *testing.T) {
	const ping = "\nping: {targets: [{link: a, address: localhost}]}"
	if config, err := loadText(t, ping); err != nil || config.Site != "snmp" || config.HTTP.Listen != "" {
		t.Fatal(config, err)
	}
	for text, want := range map[string]string{
		"":                                 ":1: agents: lists nothing to poll, and the file has neither ping nor prometheus",
		"site: a b" + ping:                 ":1: site: ends a NATS subject",
		"pings: {}":                        `did you mean "ping"?`,
		"http: {listen: localhost}" + ping: "http.listen: must be a host and port",
		"http: {listen: ':9828'}" + ping:   "is open to other machines",
		"http: {listen: ':9828', web_config_file: missing.yaml}" + ping:                                                        "missing.yaml cannot be read as the web config",
		"agents: [{address: radio, community: x, profile: ds1, directions: [{link: a, direction: Forward, index: 1}]}]" + ping: ":2: ping.targets[0].direction: forward of a is polled twice",
	} {
		if _, err := loadText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestSystemdFindsTheUnitSoundAndHardened(t *testing.T) {
	analyze := testkit.Program(t, "systemd-analyze")
	unit := filepath.Join(t.TempDir(), "availmon-collect.service")
	text, err := os.ReadFile("../../../configs/systemd/availmon-collect.service")
	testkit.Must(t, err)
	// Verify wants the program to exist.
	testkit.Must(t, os.WriteFile(unit, []byte(strings.ReplaceAll(string(text), "/usr/bin/availmon", "/bin/true")), 0o600))
	testkit.Must(t, os.Chmod(unit, 0o644))
	if out, err := exec.Command(analyze, "verify", unit).CombinedOutput(); err != nil || strings.Contains(string(out), "availmon-collect") {
		t.Errorf("%v: %s", err, out)
	}
	if out, err := exec.Command(analyze, "security", "--offline=true", "--threshold=20", unit).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}
