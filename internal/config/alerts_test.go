package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "availmon/alerts" // registers the rules' names
	"availmon/internal/assess/forecast"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
)

func loadAlerts(t *testing.T, yaml string) (*config.Config, error) {
	path := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(path, []byte("alerts: {"+yaml+"}"), 0o600))
	return config.Load(path)
}

func TestAlertOverridesApplyInOrder(t *testing.T) {
	cfg, err := loadAlerts(t, `silent_after: 5m, mute: [LinkSilent], overrides: [
		{labels: {tier: gold}, risk_fire: 0.25, mute: [], severity: {LinkSilent: page, SLABreached: bill}},
		{links: [a, b], silent_after: 1h, unavailable_for: 30s, keep_firing_for: 2m},
		{links: [b], mute: [all]}]`)
	testkit.Must(t, err)
	clearAt := forecast.RiskClear
	clearAt = clearAt * 0.25 / forecast.RiskFire // in floating point, as the config does it
	for link, want := range map[*fleet.Link]string{
		{ID: "c"}: fmt.Sprintf("{0 0 300 %v %v usual usual true false}", forecast.RiskFire, forecast.RiskClear),
		{ID: "b"}: fmt.Sprintf("{30 120 3600 %v %v usual usual true true}", forecast.RiskFire, forecast.RiskClear),
		{ID: "a", Labels: map[string]string{"tier": "gold"}}: fmt.Sprintf("{30 120 3600 0.25 %v page bill false false}", clearAt),
	} {
		p := cfg.Alerts.Policy(link)
		got := fmt.Sprintf("{%v %v %v %v %v %v %v %v %v}", p.UnavailableFor, p.KeepFiringFor, p.SilentAfter, p.RiskFire, p.RiskClear,
			p.SeverityOf("LinkSilent", "usual"), p.SeverityOf("SLABreached", "usual"), p.Mutes("LinkSilent"), p.Mutes("LinkUnavailable"))
		if got != want {
			t.Errorf("%s: got %s, want %s", link.ID, got, want)
		}
	}
}

func TestReceiversAreNamedByHost(t *testing.T) {
	t.Setenv("HOOK", "https://hooks.example/2")
	cfg, err := loadAlerts(t, `webhooks: ["https://u:p@hooks.example/1", {url: {env: HOOK}}, {url: "http://other.example", name: tickets}]`)
	testkit.Must(t, err)
	for i, want := range []string{"hooks.example", "hooks.example#2", "tickets"} {
		if got := cfg.Alerts.Webhooks[i].Name; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestBadAlertsConfig(t *testing.T) {
	for yaml, want := range map[string]string{
		`alertmanagers: ["host:9093"]`:                                       "alerts.alertmanagers[0].url: is not a URL",
		`alertmanagers: ["http://u:SECRET/x@host"]`:                          "is not a URL",
		`alertmanagers: ["http://host:99999"]`:                               "is not a URL",
		`alertmanagers: "http://u:SECRET@host"`:                              "alerts.alertmanagers: ",
		`alertmanagers: [{name: x}]`:                                         "url: is not a URL",
		`alertmanagers: ["http://h", "http://h"]`:                            "alertmanagers[1].url: is given twice",
		`webhooks: [{url: "http://a", name: x}, {url: "http://b", name: x}]`: `"x" is given twice`,
		`webhooks: [{url: "http://h", password: SECRET}]`:                    "password: needs a user",
		`webhooks: [{url: "http://u:SECRET@h", token: SECRET}]`:              "token: cannot go together with a user",
		`webhooks: [{url: "http://h", token: "SECRET\nx"}]`:                  "token: holds a line break",
		`webhooks: [{url: "http://h", tls: {ca_file: ca.pem}}]`:              "tls: needs an https URL",
		`webhooks: [{url: "https://h", tls: {ca_file: ca.pem}}]`:             "ca.pem: no such file",
		`webhooks: [{url: "https://h", tls: {ca_file: availmon.yaml}}]`:      "holds no PEM certificate",
		`webhooks: [{url: "https://h", tls: {cert_file: c.pem}}]`:            "cert_file and key_file go together",
		`webhooks: [{url: "http://h", bearer: SECRET}]`:                      "bearer",
		`resend_interval: 2h`:                                                "must be from 1s to 1h",
		`external_labels: {link: x}`:                                         "each alert sets itself",
		`external_labels: {a-b: x}`:                                          "is not a label name",
		`external_url: "http://u:SECRET@h"`:                                  "may hold no password",
		`silent_after: 0s`:                                                   "mute: [LinkSilent]",
		`silent_after: 60`:                                                   "duration with a unit",
		`keep_firing_for: -1m`:                                               "keep_firing_for",
		`risk_fire: 50`:                                                      "risk_fire: is a chance",
		`risk_fire: .nan`:                                                    "risk_fire",
		`risk_fire: 0.2, risk_clear: 0.25`:                                   "at most risk_fire (0.2)",
		`sla_warn: 75`:                                                       "sla_warn: is a share",
		`sla_warn: soon`:                                                     "not a number",
		`margin_loss: -4`:                                                    "from 1 to 60",
		`severity: {LinkDown: page}`:                                         `"LinkDown" is not one of LinkUnavailable`,
		`severity: {LinkSilent: ""}`:                                         "is empty",
		`overrides: [{mute: [all]}]`:                                         "overrides[0]: needs links or labels",
		`overrides: [{links: [a], mute: [silent]}]`:                          `overrides[0].mute[0]: "silent" is not one of`,
	} {
		if _, err := loadAlerts(t, yaml); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s: got %v, want %q", yaml, err, want)
		}
	}
}
