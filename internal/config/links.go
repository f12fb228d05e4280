package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"

	"availmon/internal/config/inventory"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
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

	MonthlyFee objective.Number            `yaml:"monthly_fee"`
	Allocation map[string]objective.Number `yaml:"allocation"`
}

// linkKeys are those of a link that a change may replace.
type linkKeys struct {
	commonSpec `yaml:",inline"`
	SESShare   *float64 `yaml:"ses_share"`

	BlocksPerSecond objective.Number    `yaml:"blocks_per_second"`
	ErrorObjective  objective.ErrorSpec `yaml:"error_objective"`
	DesignLevel     objective.Number    `yaml:"design_level"`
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

// builder makes the config's network from the file and the inventories.
type builder struct {
	config     *Config
	file       *yamlfile.File
	causes     []string
	currencies []money.Currency
	links      fleet.Slab[fleet.Link]
	byID       map[string]*fleet.Link
	claims     []claim
	selectors  selectorChecker
	shares     map[*objective.Objective]share

	// Links with equal values share one copy.
	objectives      map[string]*objective.Objective
	labels          map[string]map[string]string
	plans           map[string]*plan.Result
	holidays        map[string][]string // by file
	allocations     map[string]objective.Allocation
	errorObjectives map[objective.ErrorSpec]*objective.Errors
}

func newBuilder(c *Config, file *yamlfile.File) *builder {
	byID := map[string]*fleet.Link{}
	return &builder{
		config: c, file: file, causes: c.Causes(), byID: byID,
		selectors:       selectorChecker{config: c, byID: byID},
		shares:          map[*objective.Objective]share{},
		objectives:      map[string]*objective.Objective{},
		labels:          map[string]map[string]string{},
		holidays:        map[string][]string{},
		plans:           map[string]*plan.Result{},
		allocations:     map[string]objective.Allocation{},
		errorObjectives: map[objective.ErrorSpec]*objective.Errors{},
	}
}

// buildNetwork records the config's faults in the file, and returns those of the inventories.
func (c *Config) buildNetwork(file *yamlfile.File, doc *document) error {
	c.Unlisted = fleet.Link{SESShare: wire.DefaultShare}
	c.Written = map[*objective.Objective]string{}
	general := faultAt(file, nil)
	var err error
	c.Unlisted.MinCoverage, err = billionths(doc.MinCoverage)
	general.check("min_coverage", err)
	c.Unlisted.FewestOutages, err = fewestOutages(doc.OutagesFromBins, false)
	general.check("outages_from_bins", err)

	b := newBuilder(c, file)
	b.currencies = currenciesOf(doc.SLAs)
	for i := range doc.Links {
		b.listedLink(&doc.Links[i], at("links", i))
	}
	// Without a currency a column monthly_fee gives no amounts, and stays the label that it was in earlier releases.
	options := inventory.Options{Zone: c.Zone, HideFee: len(b.currencies) > 0}
	if len(b.currencies) == 1 {
		options.Currency = b.currencies[0]
	}
	linkFile, rows := b.readInventory(doc.Inventory, options)
	linkFile.addLinks(rows)
	paths := b.statePaths(doc.Paths)
	options.Paths = true
	options.HideFee = true
	pathFile, rows := b.readInventory(doc.PathInventory, options)
	allKnown := linkFile.err() == nil && pathFile.err() == nil
	paths = append(paths, pathFile.statePaths(rows)...)
	b.settleClaims()
	if b.routePaths(paths, allKnown) {
		b.doubtShares(paths)
	}
	b.addExclusions(doc)
	b.addSLAs(doc)
	b.doubtCurrencies()
	return errors.Join(linkFile.err(), pathFile.err())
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
		b.setLinkKeys(version, &change.linkKeys, faultAt(b.file, where))
		versions = append(versions, version)
	}
	fleet.Join(versions, spec.FormerIDs)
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
	b.setLinkKeys(link, &spec.linkKeys, fail)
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
