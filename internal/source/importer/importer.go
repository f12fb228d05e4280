// Package importer turns files of indications, measurements, bins and outage logs
// into runs of seconds and of bins. It checks every row as the daemon would and keeps
// the result in a temporary file, so that nothing is stored unless all files are good.
package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/terms/fleet"
)

// shownFaults is how many bad rows are named. Unless they are to be skipped, reading stops there.
const shownFaults = 20

// Importer reads any number of files, and then gives their runs all together.
type Importer struct {
	*plan
	name    string // of the file being read
	links   *links
	ports   ports // nil without a ports file
	lacking lackingPorts
	// lackingForLevels holds the ports that only files of levels name. Beside files of UAS they do not stop the import.
	lackingForLevels  lackingPorts
	readsUAS          bool
	sorter            *sorter
	spool, levelSpool *spool
	learned           Learned
	log               outageLog
	passed            passedOver
	found             findings
	summary           Summary
}

// New checks the options. Known holds the links and paths that the store has or
// the config names; strayRoom is how many more outside the config it would take.
func New(options Options, known []*fleet.Link, strayRoom int) (*Importer, error) {
	plan, err := newPlan(options)
	if err != nil {
		return nil, err
	}
	im := &Importer{plan: plan, links: newLinks(known, strayRoom), lacking: lackingPorts{}, lackingForLevels: lackingPorts{}, found: findings{bins: map[int64]*BinTotal{}}}
	im.links.takesPaths = options.Compare
	if im.Link != "" {
		if _, err := im.links.resolve(im.Link, im.directions); err != nil {
			return nil, fmt.Errorf("--link: %w", err)
		}
	}
	var sorterErr, spoolErr, levelErr error
	im.sorter, sorterErr = newSorter(im.links)
	im.spool, spoolErr = newSpool()
	im.levelSpool, levelErr = newSpool()
	if err := cmp.Or(sorterErr, spoolErr, levelErr); err != nil {
		im.Close()
		return nil, err
	}
	return im, nil
}

// Close removes the temporary files.
func (im *Importer) Close() {
	_ = im.sorter.file.Close()
	_ = im.spool.file.Close()
	_ = im.levelSpool.file.Close()
}

// Read takes in one file. The name is for messages.
func (im *Importer) Read(name string, from io.Reader) error {
	im.name = name
	file, err := table.Unpack(name, from, im.Table)
	if err != nil {
		return err
	}
	im.summary.Files++
	scheme := im.scheme
	switch {
	case isPing(file):
		return im.readPing(file)
	case !file.IsJSON():
	case isTR532(file):
		scheme = im.schemeWithoutRecipe() // its columns are of our own making
		flat, err := flattenTR532(name, file)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if file, err = table.Unpack(name, flat, table.Options{Known: im.Table.Known, Zone: im.Table.Zone, Flags: true}); err != nil {
			return err
		}
	case !im.readsJSONAsTable() && im.ports == nil && !looselySpelled(file.FirstRecord()):
		return im.readMessages(file)
	}
	rows, err := file.Table()
	if err != nil {
		return err
	}
	defer rows.Close()
	err = im.readTable(rows, scheme)
	if errors.Is(err, layout.ErrHeaderChanged) && im.isOtherGroup(rows) {
		return rows.HeaderError(errOtherGroup)
	}
	return err
}

func (im *Importer) schemeWithoutRecipe() *layout.Scheme {
	options := im.Options.Options
	options.FollowsRecipe = false
	scheme, _ := layout.NewScheme(roles, options) // the options have been checked
	return scheme
}

// isOtherGroup says whether a table is one that a folder may hold without being in its recipe.
func (im *Importer) isOtherGroup(rows *table.Reader) bool {
	c, err := im.findColumns(rows, im.schemeWithoutRecipe())
	return err == nil && c.isHuawei() && len(c.uasColumns()) == 0 && !c.hasLevelColumns()
}

// ReadFromFolder is Read for a file that was not named by itself. It passes over one that is
// empty, or that a management system wrote for other counters than UAS.
func (im *Importer) ReadFromFolder(name string, from io.Reader) error {
	err := im.Read(name, from)
	if table.IsEmpty(err) || errors.Is(err, errOtherGroup) {
		im.passed.files.add(name)
		return nil
	}
	return err
}

// rowReader reads one kind of table.
type rowReader interface {
	readRow() error
	// skip follows a bad row. It leaves the row's seconds unknown, or says why the row cannot be skipped.
	skip(fault error) error
	// finish follows the last row, and refuses a file that looks misread.
	finish() error
}

func (im *Importer) readTable(rows *table.Reader, scheme *layout.Scheme) error {
	c, err := im.findColumns(rows, scheme)
	if err != nil {
		return err
	}
	reader, err := c.rowReader()
	if err == nil {
		err = c.complete()
	}
	if err == nil {
		err = c.describeFile()
	}
	if bins, ok := reader.(*binReader); ok && err == nil {
		bins.repeats = bins.rowsRepeat() // only now is the zone's column known
	}
	for err == nil && rows.Next() {
		im.summary.Rows++
		if err = c.readRow(reader); err != nil {
			err = im.refuse(err)
		}
	}
	if rows.Comments > 0 {
		im.passed.comments.add(fmt.Sprintf("%s, line %d", im.name, rows.FirstComment))
		im.passed.comments.count += int64(rows.Comments) - 1
	}
	if err := cmp.Or(err, rows.Err()); err != nil {
		return err
	}
	if im.Learn && scheme == im.scheme {
		c.learn()
	}
	return reader.finish()
}

// rowReader tells what kind of table this is.
func (c *columns) rowReader() (rowReader, error) {
	uas := c.uasColumns()
	forSeconds := c.conditions != nil || c.Hold != 0 || c.HoldNext
	lacksUAS := len(uas) == 0 && !forSeconds && c.directionColumns == nil && !c.LinkColumns
	switch {
	case c.isLog():
		if len(uas) > 0 && slices.Contains(c.Rows.Sample(uas[0]), "0") {
			return nil, c.needsBins(uas[0])
		}
		return newLogReader(c)
	case lacksUAS && (c.Bins != 0 || c.isHuawei()) && c.hasLevelColumns() && (c.isHuawei() || len(c.RoleColumns("ses")) == 0):
		c.levelsOnly = true
	case lacksUAS && c.isHuawei():
		return nil, c.Rows.HeaderError(fmt.Errorf("%w: export the indicator group with IF_UAS, or give a threshold, as in --ses-when 'RSL_MIN<=-85'", errOtherGroup))
	case len(uas) == 0 && c.Bins == 0:
		return newIndicationReader(c)
	case forSeconds:
		return nil, c.needsBins(uas[0])
	}
	c.binned = true
	c.readsUAS = c.readsUAS || !c.levelsOnly
	if hasLength, err := c.findBinLength(); err != nil {
		return nil, err
	} else if !hasLength && c.Bins == 0 && len(uas) > 0 {
		return nil, c.needsBins(uas[0])
	}
	return newBinReader(c, uas)
}

// readRow returns the row's fault. A row of totals has none.
func (c *columns) readRow(reader rowReader) error {
	droppedBefore := c.passed.values
	err := c.Rows.Fault()
	if err == nil && c.where != nil {
		var selected bool
		if selected, err = c.selected(); err == nil && !selected {
			c.passed.unselected++
			return nil
		}
	}
	if err == nil {
		err = c.CheckUnused()
	}
	switch {
	case err != nil:
	case c.linkColumns == nil:
		err = reader.readRow()
	default:
		for _, c.link = range c.linkColumns {
			if fault := reader.readRow(); fault != nil && !c.isTotals() {
				fault = cmp.Or(reader.skip(fault), fault)
				err = cmp.Or(err, fault)
				if !isBadRow(fault) {
					return fault
				}
			} else {
				err = cmp.Or(err, fault)
			}
		}
	}
	if c.lacksReading {
		c.summary.Blank++
		c.lacksReading = false
	}
	switch {
	case err == nil:
		return nil
	case c.isTotals():
		c.summary.Rows--
		c.passed.values = droppedBefore
		c.passed.totals.add(c.place())
		return nil
	case c.linkColumns != nil && c.Rows.Fault() == nil:
		return err
	}
	return cmp.Or(reader.skip(err), err)
}

// isBadRow tells a fault of one row from what is wrong with a whole file, which skipping cannot mend.
func isBadRow(fault error) bool {
	row := new(table.Error)
	return errors.As(fault, &row) && !errors.Is(fault, table.ErrAmbiguous)
}

// refuse counts a bad row, and returns an error if reading is to stop.
func (im *Importer) refuse(fault error) error {
	if !isBadRow(fault) {
		return fault
	}
	im.summary.Refused++
	if len(im.summary.Faults) < shownFaults {
		im.summary.Faults = append(im.summary.Faults, fault.Error())
	} else if !im.SkipBadRows {
		return im.badRows(fmt.Sprintf("more than %d bad rows", shownFaults))
	}
	return nil
}

func (im *Importer) badRows(count string) error {
	return fmt.Errorf("%s, so nothing was imported (--skip-bad-rows imports the good ones):%s", count, indented(im.summary.Faults))
}

// Finish follows the last file. It fails if any row was bad and is not to be skipped, or if none was good.
func (im *Importer) Finish() (*Summary, error) {
	summary := &im.summary
	if !im.readsUAS {
		maps.Copy(im.lacking, im.lackingForLevels)
		clear(im.lackingForLevels)
	}
	summary.MissingPorts = im.lacking.names()
	switch {
	case summary.Refused > 0 && summary.Refused == summary.Rows:
		return nil, fmt.Errorf("no row is good, so nothing was imported:%s", indented(summary.Faults))
	case summary.Refused > 0 && !im.SkipBadRows:
		return nil, im.badRows(plural(summary.Refused, "bad row"))
	case len(im.lacking) > 0 && !im.SkipBadRows && !im.DryRun:
		return nil, fmt.Errorf("no link is known for %s, so nothing was imported: %s. With --dry-run, all are listed as a file to fill in and give as --ports",
			plural(int64(len(im.lacking)), "port"), listed(summary.MissingPorts, 3))
	case im.isLog():
		if err := im.nameCoveredLinks(); err != nil {
			return nil, err
		}
	}
	if err := im.sweepAll(); err != nil {
		return nil, err
	}
	im.summarize()
	if summary.Rows == 0 && summary.Links == 0 {
		return nil, errors.New(strings.Join(append([]string{"there is nothing to import: no rows below the header"}, im.passed.notes()...), "\n"))
	}
	return summary, nil
}

// Runs returns, after Finish, what was read as JSON Lines of indications, in parts to send one after the other.
func (im *Importer) Runs() ([]*io.SectionReader, error) { return im.spool.parts() }

// Levels is like Runs, for the signal levels.
func (im *Importer) Levels() ([]*io.SectionReader, error) { return im.levelSpool.parts() }
