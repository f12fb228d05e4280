package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func loadText(t *testing.T, yaml string) (*Config, error) {
	path := filepath.Join(t.TempDir(), "c.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(yaml), 0o600))
	return Load(path)
}

func TestExampleLoads(t *testing.T) {
	cfg, err := Load("../../configs/availmon.yaml")
	testkit.Must(t, err)
	path := cfg.Fleet[len(cfg.Fleet)-1]
	if got := path.Route.String(); got != "series(north-1, protected(ring-east, ring-west (reversed)))" || len(cfg.Fleet) != 6 || len(cfg.Warnings) > 0 {
		t.Errorf("%d links and paths, the last %s; warnings %v", len(cfg.Fleet), got, cfg.Warnings)
	}
	if cfg.StorePath() != "../../configs/data/availmon.db" {
		t.Errorf("the store is at %s", cfg.StorePath())
	}
}

func TestDefaultsListenOnLoopback(t *testing.T) {
	cfg, err := Load("")
	testkit.Must(t, err)
	if cfg.HTTP.Listen != "127.0.0.1:9827" || cfg.NATS.Listen != "127.0.0.1:4222" || cfg.StorePath() != "data/availmon.db" || cfg.Unlisted.MinCoverage != 999e6 {
		t.Errorf("got %+v", cfg)
	}
}

func TestEveryFaultAtOnce(t *testing.T) {
	expectFaults(t, `timezone: Berlin # is not a time zone
min_coverage: 99.9 # not a share from 0 to 1
log: {format: xml} # not text or json
http: {listen: "0.0.0.0:9827"} # open to other machines
nats: {listen: "4222"} # not an address
link: [] # link
links:
  - {id: a, objective: {standard: f1703, portion: access, length_km: 300}} # 250
  - {id: a} # already the id
  - {name: nameless} # is empty
  - {id: b, directions: [up, UP]} # two that differ
  - {id: c, directions: [Bidirectional]} # both directions together
  - {id: d, labels: {"cost centre": x}} # not a label name
  - {id: e, ses_share: 30} # not a share
  - {id: f, in_service_from: 2025-03-02, in_service_until: 2025-03-01} # not after in_service_from
  - {id: g, plan: missing.yaml} # missing.yaml
  - {id: h, colour: 3} # colour
paths:
  - {id: p, route: {series: [a, q]}} # contains itself: p > q > p
  - {id: q, route: {protected: [a, p]}} # contains itself: q > p > q
  - {id: r, route: {series: [a, zz]}} # "zz" is not a configured link
  - {id: s, route: {series: [a, c]}} # mixes one-way and two-way
  - {id: t, route: {series: []}} # at least one member
  - {id: u} # each part of a route
  - {id: v, route: {link: c, reversed: true}} # cannot be reversed
  - {id: b, route: a} # already the id
exclusions:
  - {links: [a], cron: "0 4 * * SUN"} # needs a duration
`)
}

// expectFaults wants each line that ends in a comment named in the error, with the comment's text, and no other.
func expectFaults(t *testing.T, yaml string) {
	t.Helper()
	_, err := loadText(t, yaml)
	if err == nil {
		t.Fatal("no error")
	}
	faults := strings.Split(err.Error(), "\n")
	for i, line := range strings.Split(yaml, "\n") {
		_, want, faulty := strings.Cut(line, " # ")
		here := slices.DeleteFunc(slices.Clone(faults), func(f string) bool { return !strings.Contains(f, fmt.Sprintf("c.yaml:%d:", i+1)) })
		if faulty != (len(here) == 1) || faulty && !strings.Contains(here[0], want) {
			t.Errorf("line %d, %s: got %q", i+1, line, here)
		}
	}
}

func TestPathsThatDoubleAtEveryLevelAreRefused(t *testing.T) {
	yaml := "links: [{id: p0}]\npaths:\n"
	for i := range 60 {
		yaml += fmt.Sprintf("  - {id: p%d, route: {series: [p%d, p%d]}}\n", i+1, i, i)
	}
	if _, err := loadText(t, yaml); err == nil || !strings.Contains(err.Error(), "over 2000 parts") {
		t.Errorf("got %v", err)
	}
}

func TestReversingAPathReversesItsLinks(t *testing.T) {
	cfg, err := loadText(t, `
links: [{id: 007, directions: [east, west]}, {id: b}]
paths:
  - {id: p, route: {series: [007, {link: b, reversed: true}]}}
  - {id: q, route: {link: p, reversed: true}}`)
	testkit.Must(t, err)
	if q := cfg.Fleet[3]; q.Route.String() != "series(007 (reversed), b)" || q.Directions[0] != "east" {
		t.Errorf("got %s, %v", q.Route, q.Directions)
	}
}

func TestExclusionForNoConfiguredLinkWarns(t *testing.T) {
	cfg, err := loadText(t, "exclusions: [{links: [typo], from: 2025-03-01, to: 2025-03-02}]")
	testkit.Must(t, err)
	if len(cfg.Warnings) != 1 || len(cfg.Exclusions) != 1 {
		t.Errorf("got %v", cfg.Warnings)
	}
}

// Every key of the file is in the reference, or on a page that it points to.
func TestKeysAreDocumented(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	testkit.Must(t, err)
	var docs []byte
	for _, page := range pages {
		text, err := os.ReadFile(page)
		testkit.Must(t, err)
		docs = append(docs, text...)
	}
	seen := map[reflect.Type]bool{}
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		for typ.Kind() == reflect.Pointer || typ.Kind() == reflect.Slice {
			typ = typ.Elem()
		}
		if typ.Kind() != reflect.Struct || seen[typ] {
			return
		}
		seen[typ] = true
		for field := range typ.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
			if key != "" && key != "-" && !regexp.MustCompile("[`.{ ]"+key+"[`.:\\[]").Match(docs) {
				t.Errorf("the key %s of %s is not in the docs", key, typ)
			}
			if field.Tag.Get("yaml") != "" {
				visit(field.Type)
			}
		}
	}
	visit(reflect.TypeFor[document]())
}
