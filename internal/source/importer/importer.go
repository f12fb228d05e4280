// Package importer turns files of indications, measurements and outage logs into
// runs of seconds. It checks every row as the daemon would and keeps the runs in
// a temporary file, so that nothing is stored unless all files are good.
package importer

import (
	"errors"
	"fmt"
	"io"

	"availmon/internal/files/table"
	"availmon/internal/terms/fleet"
)

// shownFaults is how many bad rows are named. Unless they are to be skipped, reading stops there.
const shownFaults = 20

// Importer reads any number of files, and then gives their runs all together.
type Importer struct {
	*plan
	links   *links
	spool   *spool
	log     outageLog
	summary Summary
}

// New checks the options. Known holds the links and paths that the store has or
// the config names; room is how many more outside the config it would take.
func New(options Options, known []*fleet.Link, room int) (*Importer, error) {
	plan, err := newPlan(options)
	if err != nil {
		return nil, err
	}
	im := &Importer{plan: plan, links: newLinks(known, room)}
	if im.Link != "" {
		if _, err := im.links.resolve(im.Link, im.directions); err != nil {
			return nil, fmt.Errorf("--link: %w", err)
		}
	}
	if im.spool, err = newSpool(); err != nil {
		return nil, err
	}
	return im, nil
}

// Close removes the temporary file.
func (im *Importer) Close() { im.spool.close() }

// Read takes in one file. The name is for messages.
func (im *Importer) Read(name string, from io.Reader) error {
	file, err := table.Unpack(name, from, im.Table)
	if err != nil {
		return err
	}
	im.summary.Files++
	if file.IsJSON() && !im.reshapes() && !looselySpelled(file.FirstRecord()) {
		return im.readMessages(name, file.Records())
	}
	rows, err := file.Table()
	if err != nil {
		return err
	}
	defer rows.Close()
	readRow, err := im.rowReader(rows)
	if err != nil {
		return err
	}
	for rows.Next() {
		im.summary.Rows++
		if err := readRow(); err != nil {
			if err = im.refuse(err); err != nil {
				return err
			}
		}
	}
	return rows.Err()
}

func (im *Importer) rowReader(rows *table.Reader) (func() error, error) {
	columns, err := im.findColumns(rows)
	if err != nil {
		return nil, err
	}
	if im.isLog() {
		reader, err := newLogReader(columns)
		return reader.readRow, err
	}
	reader, err := newIndicationReader(columns)
	return reader.readRow, err
}

// refuse counts a bad row, and returns an error if reading is to stop.
func (im *Importer) refuse(fault error) error {
	if row := new(table.Error); !errors.As(fault, &row) || errors.Is(fault, table.ErrAmbiguous) {
		return fault // skipping cannot mend what is wrong with a whole file
	}
	if im.summary.Refused++; len(im.summary.Faults) < shownFaults {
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
	switch {
	case summary.Refused > 0 && summary.Refused == summary.Rows:
		return nil, fmt.Errorf("no row is good, so nothing was imported:%s", indented(summary.Faults))
	case summary.Refused > 0 && !im.SkipBadRows:
		return nil, im.badRows(plural(summary.Refused, "bad row"))
	case im.isLog():
		if err := im.coverLog(); err != nil {
			return nil, err
		}
	}
	all := im.links.allSeries()
	for _, series := range all {
		series.flush(im.spool)
	}
	if err := recount(all, im.spool); err != nil {
		return nil, err
	}
	im.summarize()
	if summary.Rows == 0 && summary.Links == 0 {
		return nil, errors.New("there is nothing to import: no rows below the header")
	}
	return summary, nil
}

// Runs returns, after Finish, what was read as JSON Lines of indications, and their size in bytes.
func (im *Importer) Runs() (io.Reader, int64, error) {
	runs, err := im.spool.reader()
	return runs, im.spool.size, err
}
