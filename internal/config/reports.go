package config

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
)

// Reports says what heads a report, and where the daemon writes each period's.
type Reports struct {
	Dir      string   `yaml:"dir"` // empty for nowhere
	Formats  []string `yaml:"formats"`
	Periods  []string `yaml:"periods"`
	PerLabel string   `yaml:"per_label"` // one more report for each value of this label
	Delay    Delay    `yaml:"delay"`
	Since    string   `yaml:"since"` // the first month to report on, such as 2025-01
	// Statements is per_sla, or per_customer for one statement a month on all of a customer's SLAs.
	Statements string `yaml:"statements"`
	// Relabelled gives, by id, the value of PerLabel that may have a link's past though it was issued to another.
	Relabelled map[string]string `yaml:"relabelled"`

	Issuer        Issuer              `yaml:"issuer"`
	CustomerLabel string              `yaml:"customer_label"`
	Customers     map[string]Customer `yaml:"customers"` // by the value of that label
	Font          string              `yaml:"font"`

	logo, font []byte
}

// Delay says when a period that has closed gets its first issue.
type Delay struct {
	Wait   calendar.Duration `yaml:"-"` // for late data
	Manual bool              `yaml:"-"` // only on `availmon issue`
}

// UnmarshalText reads a duration, or "manual".
func (d *Delay) UnmarshalText(text []byte) error {
	*d = Delay{Manual: strings.EqualFold(strings.TrimSpace(string(text)), "manual")}
	if d.Manual {
		return nil
	}
	if err := d.Wait.UnmarshalText(text); err != nil {
		return fmt.Errorf("%w; or give manual", err)
	}
	return nil
}

// ReportFormats are the formats that the archive can write.
var ReportFormats = []string{"pdf", "html", "xlsx", "text", "csv", "json"}

func defaultReports() Reports {
	return Reports{Formats: []string{"pdf", "json"}, Periods: []string{"month", "year"}, Delay: Delay{Wait: calendar.Duration(time.Hour)}, CustomerLabel: "customer"}
}

// PerCustomer reports whether each value of PerLabel gets one statement a month, and not one for each SLA.
func (r *Reports) PerCustomer() bool { return r.Statements == "per_customer" }

// FirstDate returns the first day of Since, or the earliest date of all.
func (r *Reports) FirstDate() calendar.Date {
	date, _ := calendar.ParseDate(r.Since + "-01")
	return date
}

func (r *Reports) check(file *yamlfile.File, at yamlfile.Path) {
	choose := func(key string, chosen []string, allowed ...string) {
		if len(chosen) == 0 {
			file.Errorf(at.At(key), "is empty; give some of %s", strings.Join(allowed, ", "))
		}
		for i, name := range chosen {
			chosen[i] = strings.ToLower(name)
			if !slices.Contains(allowed, chosen[i]) {
				file.Errorf(at.At(key, i), "%q is not one of %s", name, strings.Join(allowed, ", "))
			}
		}
	}
	choose("formats", r.Formats, ReportFormats...)
	choose("periods", r.Periods, "month", "year")
	if _, err := calendar.ParseDate(r.Since + "-01"); err != nil && r.Since != "" {
		file.Errorf(at.At("since"), "%q is not a month such as 2025-01", r.Since)
	}
	if len(r.Relabelled) > 0 && r.PerLabel == "" {
		file.Errorf(at.At("relabelled"), "has no effect without per_label")
	}
	r.Statements = strings.ToLower(r.Statements)
	if !slices.Contains([]string{"", "per_sla", "per_customer"}, r.Statements) {
		file.Errorf(at.At("statements"), "%q is not per_sla or per_customer", r.Statements)
	} else if r.PerCustomer() && r.PerLabel == "" {
		file.Errorf(at.At("statements"), "per_customer needs per_label, the label that names the customer")
	}
	r.loadLetterhead(file, at)
	usual := defaultReports()
	if r.Dir != "" {
		r.Dir = file.Resolve(r.Dir)
	} else if r.PerLabel+r.Since != "" || r.Delay != usual.Delay || !slices.Equal(r.Formats, usual.Formats) || !slices.Equal(r.Periods, usual.Periods) {
		file.Errorf(at, "has no dir, so no report would be written")
	}
}
