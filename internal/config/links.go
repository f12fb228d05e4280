package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config/inventory"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
	"availmon/internal/wire"
)

// commonSpec holds the keys that links and paths share.
type commonSpec struct {
	ID             string            `yaml:"id"`
	Name           string            `yaml:"name"`
	Labels         map[string]string `yaml:"labels"`
	Objective      *objective.Spec   `yaml:"objective"`
	MinCoverage    *float64          `yaml:"min_coverage"`
	InServiceFrom  string            `yaml:"in_service_from"`
	InServiceUntil string            `yaml:"in_service_until"`
	Plan           string            `yaml:"plan"`
}

type linkSpec struct {
	commonSpec `yaml:",inline"`
	Directions []string `yaml:"directions"`
	SESShare   *float64 `yaml:"ses_share"`
}

var (
	defaultDirections = []string{"forward", "reverse"}
	labelName         = regexp.MustCompile(`^[a-zA-Z_][a-zA-Z0-9_]*$`)
)

// fault records what is wrong with a key of the link or path being built.
type fault func(key string, err error)

type builder struct {
	config     *Config
	byID       map[string]*fleet.Link
	objectives map[string]*objective.Objective // most links share theirs with others
	labels     map[string]map[string]string    // and often its labels
	plans      map[string]*plan.Result
}

// buildFleet records the config's faults in the file, and returns the inventory's.
func (c *Config) buildFleet(file *yamlfile.File, doc *document) error {
	c.Unlisted = fleet.Link{SESShare: wire.DefaultShare}
	var err error
	if c.Unlisted.MinCoverage, err = billionths(doc.MinCoverage); err != nil {
		file.Errorf(at("min_coverage"), "%w", err)
	}
	b := &builder{config: c, byID: map[string]*fleet.Link{}, objectives: map[string]*objective.Objective{}, labels: map[string]map[string]string{}, plans: map[string]*plan.Result{}}
	for i := range doc.Links {
		doc.Links[i].Plan = file.Resolve(doc.Links[i].Plan)
		b.link(&doc.Links[i], faultIn(file, "links", i))
	}
	var inventoryErr error
	if doc.Inventory != "" {
		inventoryErr = b.inventory(file.Resolve(doc.Inventory))
	}
	b.paths(file, doc.Paths, inventoryErr == nil)
	return inventoryErr
}

func faultIn(file *yamlfile.File, list string, i int) fault {
	return func(key string, err error) { file.Errorf(at(list, i, key), "%w", err) }
}

func (b *builder) inventory(path string) error {
	rows, err := inventory.Read(path, b.config.Zone)
	faults := []error{err}
	for _, row := range rows {
		spec := linkSpec{
			commonSpec: commonSpec{ID: row.ID, Name: row.Name, Labels: row.Labels, Objective: row.Objective, MinCoverage: row.MinCoverage, Plan: beside(path, row.Plan)},
			Directions: row.Directions,
		}
		if row.SESShare != 0 {
			spec.SESShare = &row.SESShare
		}
		link := b.link(&spec, func(key string, err error) {
			faults = append(faults, fmt.Errorf("%s:%d: %s: %w", path, row.Line, key, err))
		})
		link.InServiceFrom, link.InServiceUntil = row.InServiceFrom, row.InServiceUntil
	}
	return errors.Join(faults...)
}

func (b *builder) link(spec *linkSpec, fail fault) *fleet.Link {
	link := b.common(&spec.commonSpec, fail)
	if link.Directions = spec.Directions; spec.Directions == nil {
		link.Directions = defaultDirections
	}
	if n := len(link.Directions); n < 1 || n > 2 || n == 2 && link.Direction(link.Directions[1]) == 0 {
		fail("directions", errors.New("must be one name, or two that differ"))
		link.Directions = defaultDirections
	}
	for _, name := range spec.Directions {
		if err := wire.CheckDirection(name); err != nil {
			fail("directions", fmt.Errorf("%q %w", name, err))
		}
	}
	if share := spec.SESShare; share != nil {
		if link.SESShare = int64(math.Round(*share * 1e6)); !(*share >= 1e-6 && *share <= 1) {
			fail("ses_share", fmt.Errorf("%v is not a share above 0 and up to 1, such as 0.3", *share))
		}
	}
	return link
}

func (b *builder) common(spec *commonSpec, fail fault) *fleet.Link {
	link := new(b.config.Unlisted)
	link.ID, link.Name, link.Labels, link.Configured = spec.ID, spec.Name, b.shared(spec.Labels), true
	check := func(key string, err error) {
		if err != nil {
			fail(key, err)
		}
	}
	check("id", wire.CheckID(spec.ID))
	if b.byID[spec.ID] != nil && spec.ID != "" {
		fail("id", fmt.Errorf("%q is already the id of another link or path", spec.ID))
	} else {
		b.byID[spec.ID] = link
	}
	b.config.Fleet = append(b.config.Fleet, link)
	for _, name := range slices.Sorted(maps.Keys(spec.Labels)) {
		if !labelName.MatchString(name) || strings.HasPrefix(name, "__") {
			fail("labels", fmt.Errorf("%q is not a label name: use letters, digits and _, starting with a letter", name))
		}
	}
	var err error
	if spec.Objective != nil {
		link.Objective, err = b.objective(spec.Objective)
		check("objective", err)
	}
	if link.Plan = b.plans[spec.Plan]; link.Plan == nil && spec.Plan != "" {
		link.Plan, err = plan.Load(spec.Plan)
		b.plans[spec.Plan] = link.Plan
		check("plan", err)
	}
	if spec.MinCoverage != nil {
		link.MinCoverage, err = billionths(*spec.MinCoverage)
		check("min_coverage", err)
	}
	link.InServiceFrom, err = serviceBound(spec.InServiceFrom, 0, b.config.Zone)
	check("in_service_from", err)
	link.InServiceUntil, err = serviceBound(spec.InServiceUntil, 1, b.config.Zone)
	check("in_service_until", err)
	if link.InServiceUntil != 0 && link.InServiceUntil <= link.InServiceFrom {
		fail("in_service_until", errors.New("is not after in_service_from"))
	}
	return link
}

func (b *builder) shared(labels map[string]string) map[string]string {
	key := fmt.Sprintf("%q", labels)
	if b.labels[key] == nil {
		b.labels[key] = labels
	}
	return b.labels[key]
}

func (b *builder) objective(spec *objective.Spec) (*objective.Objective, error) {
	key := fmt.Sprintf("%#v", *spec)
	if known := b.objectives[key]; known != nil {
		return known, nil
	}
	resolved, err := spec.Resolve()
	b.objectives[key] = resolved
	return resolved, err
}

// serviceBound reads a time, or a date as the midnight that many days after it begins.
func serviceBound(text string, days calendar.Date, zone *time.Location) (int64, error) {
	if text == "" {
		return 0, nil
	}
	if date, err := calendar.ParseDate(text); err == nil {
		return (date + days).Midnight(zone), nil
	}
	return calendar.ParseInstant(text, zone)
}

func billionths(share float64) (int64, error) {
	if !(share >= 0 && share <= 1) {
		return 0, fmt.Errorf("%v is not a share from 0 to 1, such as 0.999", share)
	}
	return int64(math.Round(share * 1e9)), nil
}

// beside takes a path as relative to a file.
func beside(file, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}
