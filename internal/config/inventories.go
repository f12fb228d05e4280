package config

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/config/inventory"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
)

// maxInventoryFaults keeps a file that is wrong in every row from burying the first of its faults.
const maxInventoryFaults = 100

// inventoryFile is an inventory whose rows are being added to the fleet.
type inventoryFile struct {
	*builder
	path    string
	options inventory.Options
	faults  []error
	more    int // faults that are not listed

	// Of the cells that are no valid value of their key and so are only labels: the first of each key, and how many.
	firstUnread map[string]string
	unread      map[string]int
}

func (b *builder) readInventory(name string, options inventory.Options) (*inventoryFile, []inventory.Row) {
	f := &inventoryFile{builder: b, path: b.file.Resolve(name), options: options, firstUnread: map[string]string{}, unread: map[string]int{}}
	if name == "" {
		return f, nil
	}
	rows, warnings, err := inventory.Read(f.path, options)
	if err != nil {
		f.faults = append(f.faults, err)
	}
	b.config.Warnings = append(b.config.Warnings, warnings...)
	return f, rows
}

func (f *inventoryFile) err() error {
	if f.more > 0 {
		return errors.Join(append(f.faults, fmt.Errorf("%s: and %d more faults", f.path, f.more))...)
	}
	return errors.Join(f.faults...)
}

// laterKeys were labels in an inventory of links before they were keys, so a bad value there only gets a warning.
var laterKeys = []string{"monthly_fee", "allocation", "blocks_per_second", "error_objective", "design_level"}

func (f *inventoryFile) faultOn(line int) fault {
	return func(key string, err error) {
		err = fmt.Errorf("%s:%d: %s: %w", f.path, line, key, err)
		switch {
		case !f.options.Paths && slices.Contains(laterKeys, key):
			if f.unread[key] == 0 {
				f.firstUnread[key] = err.Error()
			}
			f.unread[key]++
		case len(f.faults) < maxInventoryFaults:
			f.faults = append(f.faults, err)
		default:
			f.more++
		}
	}
}

func (f *inventoryFile) addLinks(rows []inventory.Row) {
	for i := range rows {
		row := &rows[i]
		fail := f.faultOn(row.Line)
		spec := linkSpec{identity: identity{row.ID, row.FormerIDs}, linkKeys: f.linkKeys(row, fail), Directions: row.Directions}
		versions := []*fleet.Link{f.link(&spec, fail)}
		f.finish(versions[0], row)
		for _, change := range row.Changes {
			fail := f.faultOn(change.Line)
			version := nextVersion(versions[len(versions)-1], &change)
			keys := f.linkKeys(&change.Row, fail.only(change.Keys))
			f.set(version, &keys.commonSpec, fail)
			f.setLinkKeys(version, &keys, fail)
			f.finish(version, &change.Row)
			versions = append(versions, version)
		}
		fleet.Join(versions, row.FormerIDs)
	}
	for _, key := range slices.Sorted(maps.Keys(f.unread)) {
		f.config.warn("%s. Such a cell is only a label, and its link has no %s. Rows like it: %d", f.firstUnread[key], key, f.unread[key])
	}
}

func (f *inventoryFile) statePaths(rows []inventory.Row) (paths []*statedPath) {
	for i := range rows {
		row := &rows[i]
		fail := f.faultOn(row.Line)
		keys := f.pathKeys(row, fail)
		version := f.first(identity{row.ID, row.FormerIDs}, &keys.commonSpec, fail)
		f.finish(version, row)
		path := &statedPath{formerIDs: row.FormerIDs}
		path.add(version, &keys, fail)
		for _, change := range row.Changes {
			fail := f.faultOn(change.Line)
			version = nextVersion(version, &change)
			keys := f.pathKeys(&change.Row, fail.only(change.Keys))
			f.set(version, &keys.commonSpec, fail)
			f.finish(version, &change.Row)
			path.add(version, &keys, fail)
		}
		fleet.Join(path.versions, path.formerIDs)
		paths = append(paths, path)
	}
	return paths
}

// nextVersion begins the version of a further row. Its time in service is cleared until finish, since the inventory has checked that.
func nextVersion(before *fleet.Link, change *inventory.Change) *fleet.Link {
	version := new(*before)
	version.From = change.From
	version.Change = &fleet.Change{Keys: change.Keys, Reason: change.Reason}
	version.InServiceFrom, version.InServiceUntil = 0, 0
	return version
}

// finish gives a version what only an inventory's row has in this form.
func (f *inventoryFile) finish(version *fleet.Link, row *inventory.Row) {
	version.InServiceFrom, version.InServiceUntil = row.InServiceFrom, row.InServiceUntil
	if f.options.HideFee {
		version.FeeLabel = row.Cells[fleet.FeeKey].Text
	}
}

// only drops the faults of the keys that a change does not replace. An earlier row has reported those.
func (fail fault) only(keys []string) fault {
	return func(key string, err error) {
		if slices.Contains(keys, key) {
			fail(key, err)
		}
	}
}

// valueOf returns a cell's value, or reports why it has none.
func valueOf(row *inventory.Row, key string, fail fault) string {
	cell := row.Cells[key]
	if cell.Fault != "" {
		fail(key, errors.New(cell.Fault))
	}
	return cell.Value
}

func (f *inventoryFile) commonKeys(row *inventory.Row, fail fault) commonSpec {
	keys := commonSpec{
		Name: row.Name, Labels: row.Labels, Objective: row.Objective, MinCoverage: row.MinCoverage,
		OutagesFromBins: row.OutagesFromBins, Plan: beside(f.path, row.Plan),
		MonthlyFee: objective.Number(valueOf(row, "monthly_fee", fail)),
	}
	var err error
	keys.Allocation, err = parsePairs(valueOf(row, "allocation", fail), "propagation: 60%, equipment: 25%")
	fail.check("allocation", err)
	return keys
}

func (f *inventoryFile) linkKeys(row *inventory.Row, fail fault) linkKeys {
	keys := linkKeys{
		commonSpec:      f.commonKeys(row, fail),
		BlocksPerSecond: objective.Number(valueOf(row, "blocks_per_second", fail)),
		DesignLevel:     objective.Number(valueOf(row, "design_level", fail)),
	}
	if row.SESShare != 0 {
		keys.SESShare = &row.SESShare
	}
	if row.Cells != nil {
		var err error
		keys.ErrorObjective, err = errorSpecOf(row)
		fail.check("error_objective", err)
	}
	return keys
}

// errorSpecOf reads the column error_objective. The columns esr, sesr and bber go over it.
func errorSpecOf(row *inventory.Row) (spec objective.ErrorSpec, err error) {
	limits, err := parsePairs(row.Cells["error_objective"].Value, "esr: 0.003, sesr: 0.00015")
	if err != nil {
		return spec, err
	}
	take := func(name string) objective.Number {
		limit := limits[name]
		delete(limits, name)
		if own := row.Cells[name].Value; own != "" {
			return objective.Number(own)
		}
		return limit
	}
	spec = objective.ErrorSpec{ESR: take("esr"), SESR: take("sesr"), BBER: take("bber")}
	if len(limits) > 0 {
		return objective.ErrorSpec{}, fmt.Errorf("%.40q is not esr, sesr or bber", slices.Sorted(maps.Keys(limits))[0])
	}
	return spec, nil
}

func (f *inventoryFile) pathKeys(row *inventory.Row, fail fault) pathKeys {
	keys := pathKeys{commonSpec: f.commonKeys(row, fail), InheritExclusions: valueOf(row, "inherit_exclusions", fail)}
	var err error
	if keys.Route, err = parseRoute(valueOf(row, "route", fail)); err != nil {
		fail("route", err)
		keys.Route = unreadRoute
	}
	return keys
}

// pair is a name and a number, and what may stand between it and the next.
var pair = regexp.MustCompile(`^\s*(\pL[\pL\pN _-]*?)\s*[:=]\s*(\d*[.,]?\d+(?:[eE][-+]?\d+)?\s*%?)\s*[,;+|]?`)

// parsePairs reads a cell that holds a mapping of numbers, such as the example. It returns nil for an empty one.
func parsePairs(cell, example string) (pairs map[string]objective.Number, err error) {
	for rest := strings.Trim(cell, "{} "); rest != ""; {
		match := pair.FindStringSubmatch(rest)
		if match == nil {
			return nil, fmt.Errorf("%.60q is not of the form %s", cell, example)
		}
		name := strings.ToLower(match[1])
		if pairs[name] != "" {
			return nil, fmt.Errorf("%s is given twice", name)
		}
		if pairs == nil {
			pairs = map[string]objective.Number{}
		}
		pairs[name] = objective.Number(strings.TrimSpace(match[2]))
		rest = strings.TrimSpace(rest[len(match[0]):])
	}
	return pairs, nil
}
