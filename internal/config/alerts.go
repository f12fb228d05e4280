package config

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
)

// Alerts says when alerts fire and where they go. docs/alerts.md lists the keys.
type Alerts struct {
	Alertmanagers  []Receiver        `yaml:"alertmanagers"`
	Webhooks       []Receiver        `yaml:"webhooks"`
	Events         bool              `yaml:"events"` // publish on availmon.events.>
	ResendInterval calendar.Duration `yaml:"resend_interval"`
	ExternalLabels map[string]string `yaml:"external_labels"`
	ExternalURL    string            `yaml:"external_url"`

	Thresholds `yaml:",inline"`
	Overrides  []Override `yaml:"overrides"`
}

// alertNames are the alerts that a link can have, which severity and mute may name.
var alertNames []string

// RegisterAlert makes an alert's name known to the config. Package alerts calls it from init, for each of its rules.
func RegisterAlert(name string) { alertNames = append(alertNames, name) }

// AlertLabels are the labels that every rule sets itself.
var AlertLabels = []string{"alertname", "link", "direction", "severity"}

// Thresholds change a policy. What is left out stays as it was.
type Thresholds struct {
	UnavailableFor    *calendar.Duration `yaml:"unavailable_for"`
	KeepFiringFor     *calendar.Duration `yaml:"keep_firing_for"`
	SilentAfter       *calendar.Duration `yaml:"silent_after"`
	RiskFire          *float64           `yaml:"risk_fire"`
	RiskClear         *float64           `yaml:"risk_clear"`
	SLAWarn           objective.Number   `yaml:"sla_warn"`    // a share of the budget
	MarginLoss        *float64           `yaml:"margin_loss"` // dB
	ProtectedSeverity *string            `yaml:"protected_severity"`
	Severity          map[string]string  `yaml:"severity"` // by alertname
	Mute              *[]string          `yaml:"mute"`     // alertnames, or "all"
}

// Override gives some links thresholds of their own.
type Override struct {
	fleet.Selector `yaml:",inline"`
	Thresholds     `yaml:",inline"`
}

// Policy is the thresholds in force for one link.
type Policy struct {
	UnavailableFor, KeepFiringFor, SilentAfter int64 // seconds
	RiskFire, RiskClear                        float64
	SLAWarn                                    int64   // in Millionths
	MarginLoss                                 float64 // dB
	ProtectedSeverity                          string  // of a link's outage while every path over it is up; empty for the usual one

	severities []map[string]string // by alertname; the last that has one decides
	muted      []string
}

// SeverityOf returns the severity that the config gives an alert, or else the fallback.
func (p *Policy) SeverityOf(alertname, fallback string) string {
	for _, severities := range slices.Backward(p.severities) {
		if severity, ok := severities[alertname]; ok {
			return severity
		}
	}
	return fallback
}

// Mutes reports whether an alert is turned off.
func (p *Policy) Mutes(alertname string) bool {
	return slices.Contains(p.muted, alertname) || slices.Contains(p.muted, muteAll)
}

// Patience returns how long overdue a scope's evidence may be before it is silent. Bins
// are fetched in rounds of their own, so one may come as late as it is long.
func (p *Policy) Patience(cadence int64) int64 { return p.SilentAfter + cadence }

// Millionths is the whole, in the unit of SLAWarn.
const Millionths = 1_000_000

const muteAll = "all"

func defaultAlerts() Alerts {
	return Alerts{Events: true, ResendInterval: calendar.Duration(time.Minute)}
}

func (a *Alerts) basePolicy() Policy {
	p := Policy{SilentAfter: 120, RiskFire: forecast.RiskFire, RiskClear: forecast.RiskClear, SLAWarn: Millionths * 3 / 4, MarginLoss: 4}
	a.apply(&p)
	return p
}

// Policy returns a link's thresholds: the defaults, changed by each override that matches, in order.
func (a *Alerts) Policy(link *fleet.Link) Policy {
	p := a.basePolicy()
	for i := range a.Overrides {
		if o := &a.Overrides[i]; o.Matches(link) {
			o.apply(&p)
		}
	}
	return p
}

// OverridesFor returns a key that is the same for links to which the same overrides apply.
func (a *Alerts) OverridesFor(link *fleet.Link) string {
	var key []byte
	for i := range a.Overrides {
		if a.Overrides[i].Matches(link) {
			key = binary.AppendUvarint(key, uint64(i))
		}
	}
	return string(key)
}

func (t *Thresholds) apply(p *Policy) {
	if t.UnavailableFor != nil {
		p.UnavailableFor = t.UnavailableFor.Seconds()
	}
	if t.KeepFiringFor != nil {
		p.KeepFiringFor = t.KeepFiringFor.Seconds()
	}
	if t.SilentAfter != nil {
		p.SilentAfter = t.SilentAfter.Seconds()
	}
	if t.RiskFire != nil { // given alone, it keeps the hysteresis in proportion
		p.RiskClear = p.RiskClear * *t.RiskFire / p.RiskFire
		p.RiskFire = *t.RiskFire
	}
	if t.RiskClear != nil {
		p.RiskClear = min(*t.RiskClear, p.RiskFire)
	}
	if t.SLAWarn != "" {
		share, _, _ := t.SLAWarn.Float() // reading the file has refused what is no number
		p.SLAWarn = int64(math.Round(share * Millionths))
	}
	if t.MarginLoss != nil {
		p.MarginLoss = *t.MarginLoss
	}
	if t.ProtectedSeverity != nil {
		p.ProtectedSeverity = *t.ProtectedSeverity
	}
	if t.Severity != nil {
		p.severities = append(p.severities, t.Severity)
	}
	if t.Mute != nil {
		p.muted = *t.Mute
	}
}

func (a *Alerts) check(file *yamlfile.File, at yamlfile.Path) {
	checkReceivers(file, at.At("alertmanagers"), a.Alertmanagers)
	checkReceivers(file, at.At("webhooks"), a.Webhooks)
	if every := time.Duration(a.ResendInterval); every < time.Second || every > time.Hour {
		file.Errorf(at.At("resend_interval"), "must be from 1s to 1h")
	}
	for _, name := range slices.Sorted(maps.Keys(a.ExternalLabels)) {
		if slices.Contains(AlertLabels, name) {
			file.Errorf(at.At("external_labels", name), "is a label that each alert sets itself")
		} else if !labelName.MatchString(name) {
			file.Errorf(at.At("external_labels", name), "is not a label name: use letters, digits and _, with no digit first")
		}
	}
	if a.ExternalURL != "" {
		if address, err := parseHTTPURL(a.ExternalURL); err != nil {
			file.Errorf(at.At("external_url"), "%w", err)
		} else if address.User != nil || address.RawQuery != "" || address.Fragment != "" {
			file.Errorf(at.At("external_url"), "goes into every alert, so it may hold no password, query or fragment")
		}
	}
	a.Thresholds.check(file, at, forecast.RiskFire)
	for i, o := range a.Overrides {
		if o.Empty() {
			file.Errorf(at.At("overrides", i), "needs links or labels; thresholds for every link go directly under alerts")
		}
		o.check(file, at.At("overrides", i), a.basePolicy().RiskFire)
	}
}

func (t *Thresholds) check(file *yamlfile.File, at yamlfile.Path, riskFire float64) {
	if t.SilentAfter != nil && t.SilentAfter.Seconds() < 2 {
		file.Errorf(at.At("silent_after"), "must be 2s or more; to turn the alert off, write mute: [LinkSilent]")
	}
	if t.RiskFire != nil {
		riskFire = *t.RiskFire
		if !(riskFire > 0 && riskFire <= 1) {
			file.Errorf(at.At("risk_fire"), "is a chance: it must be above 0 and at most 1")
		}
	}
	if t.RiskClear != nil && !(*t.RiskClear > 0 && *t.RiskClear <= riskFire) {
		file.Errorf(at.At("risk_clear"), "must be above 0 and at most risk_fire (%v)", riskFire)
	}
	if share, _, err := t.SLAWarn.Float(); err == nil && !(share > 0 && share <= 1) {
		file.Errorf(at.At("sla_warn"), "is a share of the budget, such as 75%%: it must be above 0 and at most 100%%")
	}
	if t.MarginLoss != nil && !(*t.MarginLoss >= 1 && *t.MarginLoss <= 60) {
		file.Errorf(at.At("margin_loss"), "must be from 1 to 60 (dB); to turn the alert off, write mute: [MarginLost]")
	}
	unknown := func(name string) error {
		return fmt.Errorf("%q is not one of %s", name, strings.Join(alertNames, ", "))
	}
	for _, name := range slices.Sorted(maps.Keys(t.Severity)) {
		if !slices.Contains(alertNames, name) {
			file.Errorf(at.At("severity", name), "%w", unknown(name))
		} else if t.Severity[name] == "" {
			file.Errorf(at.At("severity", name), "is empty")
		}
	}
	if t.Mute != nil {
		for i, name := range *t.Mute {
			if name != muteAll && !slices.Contains(alertNames, name) {
				file.Errorf(at.At("mute", i), "%w, or %s", unknown(name), muteAll)
			}
		}
	}
}
