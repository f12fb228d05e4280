package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/report"
)

func TestReportsKeys(t *testing.T) {
	path := filepath.Join(t.TempDir(), "availmon.yaml")
	load := func(yaml string) (*config.Config, error) {
		testkit.Must(t, os.WriteFile(path, []byte("reports: "+yaml), 0o600))
		return config.Load(path)
	}
	for yaml, want := range map[string]string{
		"{dir: out, formats: [docx]}":  `"docx" is not one of pdf`,
		"{dir: out, formats: []}":      "is empty",
		"{dir: out, periods: [week]}":  `"week" is not one of month, year`,
		"{dir: out, since: January}":   "is not a month",
		"{dir: out, delay: -1h}":       "negative",
		"{per_label: customer}":        "has no dir",
		"{formats: [xlsx], delay: 2h}": "has no dir",
	} {
		if _, err := load(yaml); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", yaml, err, want)
		}
	}
	cfg, err := load("{dir: out, formats: [PDF], since: 2025-03}")
	testkit.Must(t, err)
	if r := cfg.Reports; r.Dir != filepath.Join(filepath.Dir(path), "out") || len(r.Formats) != 1 || r.Formats[0] != "pdf" || r.FirstDate().String() != "2025-03-01" {
		t.Errorf("got %+v", r)
	}
	for _, name := range config.ReportFormats {
		_, err := report.FormatNamed(name)
		testkit.Must(t, err)
	}
}
