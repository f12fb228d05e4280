package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"

	"availmon/internal/config/inventory"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
	"availmon/internal/wire"
)

// commonSpec holds the keys that links and paths share, and that a change may replace.
type commonSpec struct {
	Name            string            `yaml:"name"`
	Labels          map[string]string `yaml:"labels"`
	Objective       *objective.Spec   `yaml:"objective"`
	MinCoverage     *float64          `yaml:"min_coverage"`
	OutagesFromBins string            `yaml:"outages_from_bins"`
	InServiceFrom   string            `yaml:"in_service_from"`
	InServiceUntil  string            `yaml:"in_service_until"`
	Plan            string            `yaml:"plan"`
}

// linkKeys are those of a link that a change may replace.
type linkKeys struct {
	commonSpec `yaml:",inline"`
	SESShare   *float64 `yaml:"ses_share"`
}

type linkSpec struct {
	identity   `yaml:",inline"`
	linkKeys   `yaml:",inline"`
	Directions []string     `yaml:"directions"`
	Changes    []linkChange `yaml:"changes"`
}

// identity holds the ids of a link or path.
type identity struct {
	ID        string   `yaml:"id"`
	FormerIDs []string `yaml:"former_ids"`
}

var (
	defaultDirections = []string{"forward", "reverse"}
	labelName         = regexp.MustCompile(`^[a-zA-Z_][a-zA-Z0-9_]*$`)
)

// fault records what is wrong with a key of the link, path or change being built.
type fault func(key string, err error)

func (fail fault) check(key string, err error) {
	if err != nil {
		fail(key, err)
	}
}

type builder struct {
	config     *Config
	file       *yamlfile.File
	links      fleet.Slab[fleet.Link]
	byID       map[string]*fleet.Link
	claims     []claim
	objectives map[string]*objective.Objective // most links share theirs with others
	labels     map[string]map[string]string    // and often their labels
	plans      map[string]*plan.Result
}

// buildFleet records the config's faults in the file, and returns the inventory's.
func (c *Config) buildFleet(file *yamlfile.File, doc *document) error {
	c.Unlisted = fleet.Link{SESShare: wire.DefaultShare}
	c.Written = map[*objective.Objective]string{}
	general := faultAt(file, nil)
	var err error
	c.Unlisted.MinCoverage, err = billionths(doc.MinCoverage)
	general.check("min_coverage", err)
	c.Unlisted.FewestOutages, err = fewestOutages(doc.OutagesFromBins, false)
	general.check("outages_from_bins", err)

	b := &builder{
		config: c, file: file, byID: map[string]*fleet.Link{},
		objectives: map[string]*objective.Objective{}, labels: map[string]map[string]string{}, plans: map[string]*plan.Result{},
	}
	for i := range doc.Links {
		b.listedLink(&doc.Links[i], at("links", i))
	}
	var inventoryFaults []error
	if doc.Inventory != "" {
		b.inventory(file.Resolve(doc.Inventory), &inventoryFaults)
	}
	allKnown := len(inventoryFaults) == 0
	paths := b.statePaths(doc.Paths)
	b.settleClaims()
	b.routePaths(paths, allKnown)
	return errors.Join(inventoryFaults...)
}

func faultAt(file *yamlfile.File, where yamlfile.Path) fault {
	return func(key string, err error) { file.Errorf(where.At(key), "%w", err) }
}

func (b *builder) listedLink(spec *linkSpec, where yamlfile.Path) {
	spec.Plan = b.file.Resolve(spec.Plan)
	versions := []*fleet.Link{b.link(spec, faultAt(b.file, where))}
	for i := range spec.Changes {
		change := &spec.Changes[i]
		where := where.At("changes", i)
		change.Plan = b.file.Resolve(change.Plan)
		version := b.listedChange(versions[len(versions)-1], &change.dated, &change.commonSpec, where)
		b.setShare(version, change.SESShare, faultAt(b.file, where))
		versions = append(versions, version)
	}
	fleet.Join(versions, spec.FormerIDs)
}

func (b *builder) inventory(path string, faults *[]error) {
	rows, err := inventory.Read(path, b.config.Zone)
	if err != nil {
		*faults = append(*faults, err)
	}
	faultOn := func(line int) fault {
		return func(key string, err error) {
			*faults = append(*faults, fmt.Errorf("%s:%d: %s: %w", path, line, key, err))
		}
	}
	for i := range rows {
		row := &rows[i]
		spec := linkSpec{identity: identity{row.ID, row.FormerIDs}, linkKeys: keysOf(row, path), Directions: row.Directions}
		link := b.link(&spec, faultOn(row.Line))
		link.InServiceFrom, link.InServiceUntil = row.InServiceFrom, row.InServiceUntil
		versions := []*fleet.Link{link}
		for _, change := range row.Changes {
			version := new(*versions[len(versions)-1])
			keys := keysOf(&change.Row, path)
			version.From = change.From
			version.Change = &fleet.Change{Keys: change.Keys, Reason: change.Reason}
			version.InServiceFrom, version.InServiceUntil = 0, 0 // the inventory has checked its own
			b.set(version, &keys.commonSpec, faultOn(change.Line))
			b.setShare(version, keys.SESShare, faultOn(change.Line))
			version.InServiceFrom, version.InServiceUntil = change.InServiceFrom, change.InServiceUntil
			versions = append(versions, version)
		}
		fleet.Join(versions, row.FormerIDs)
	}
}

func keysOf(row *inventory.Row, file string) linkKeys {
	keys := linkKeys{commonSpec: commonSpec{
		Name: row.Name, Labels: row.Labels, Objective: row.Objective, MinCoverage: row.MinCoverage,
		OutagesFromBins: row.OutagesFromBins, Plan: beside(file, row.Plan),
	}}
	if row.SESShare != 0 {
		keys.SESShare = &row.SESShare
	}
	return keys
}

// link builds a link's first version.
func (b *builder) link(spec *linkSpec, fail fault) *fleet.Link {
	link := b.first(spec.identity, &spec.commonSpec, fail)
	link.Directions = spec.Directions
	if spec.Directions == nil {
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
	b.setShare(link, spec.SESShare, fail)
	return link
}

// first adds the first version of a link or path to the fleet.
func (b *builder) first(ids identity, spec *commonSpec, fail fault) *fleet.Link {
	link := b.links.New(b.config.Unlisted)
	link.ID = ids.ID
	link.Configured = true
	fail.check("id", wire.CheckID(ids.ID))
	if b.byID[ids.ID] != nil && ids.ID != "" {
		fail("id", fmt.Errorf("%q is already the id of another link or path", ids.ID))
	} else {
		b.byID[ids.ID] = link
	}
	for _, id := range ids.FormerIDs {
		b.claims = append(b.claims, claim{id, link, fail})
	}
	b.config.Fleet = append(b.config.Fleet, link)
	b.set(link, spec, fail)
	return link
}

// beside takes a path as relative to a file.
func beside(file, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}
