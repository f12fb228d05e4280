package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
	"availmon/internal/wire"
)

// subjects finds the link and directions that each row is about.
type subjects struct {
	link, direction int
	device          int            // with link, it names a port
	isPort          bool           // the name is a port's, to look up in the ports file
	sides           []int          // with --hold next, the columns that tell ports apart though they do not name the link
	linkColumns     []int          // with --link-columns; link is then the one being read
	replaced        map[int]string // the one value of each column that a flag replaces
	byCells         map[string]*subject
	last            *subject
	key, sideCells  []byte
}

// subject is what a row is about: a link and some of its directions.
type subject struct {
	linkCell, deviceCell, directionCell string
	id                                  string
	sideCells                           string
	ids                                 []string // in a log, all that its cell names
	port                                port     // its entry in the ports file
	directions                          []string // nil if the file does not say
	lacking, unwanted                   bool     // the ports file lacks it, or gives it no link
	share                               int64
	series                              []*series // set by the first good row
	feeds                               []int32   // for each series
	next                                *subject  // the subject that followed this one last time; files mostly repeat one cycle of links
	previous                            int64     // the time of its last row
	clean                               *cleanRow // in a file of bins
	repeat                              repeat
	crowd                               crowd
	days                                map[int64]int // in a log with no times of day, the line of each day's outage
}

// findSubjects takes the columns that name links or ports, and directions.
func (c *columns) findSubjects() (err error) {
	c.subjects = subjects{link: -1, device: -1, isPort: c.ports != nil, replaced: map[int]string{}, byCells: map[string]*subject{}, last: &subject{}}
	if c.direction, err = c.Take("direction"); err != nil || c.LinkColumns {
		return err
	}
	link, err := c.Look("link")
	if err != nil {
		return err
	}
	_, linkNamed := c.Named("link")
	if link >= 0 && (linkNamed || !c.isPort) {
		c.link = c.Use(link, "link")
		c.findSides()
		return nil
	}
	if c.Link != "" && !c.binned {
		c.findSides()
		return nil
	}
	device, port, err := portColumns(c.Layout)
	switch {
	case err != nil:
		return err
	case port >= 0:
		c.device = c.Use(device, "port")
		c.link = c.Use(port, "port")
		c.isPort = c.Link == ""
	case c.isPort && max(link, device) >= 0:
		c.link = link
		if link < 0 {
			c.link = device
		}
		c.Use(c.link, "port")
	case c.isPort:
		return c.Rows.Missing("port", "name it with --column port=NAME")
	case c.Link == "":
		return c.Rows.Missing("link", "name it with --column link=NAME, or give the link's id with --link; --link-columns reads a column for each link")
	}
	return nil
}

// findSides takes the columns of ports, so that a row holds until the same port's next.
func (c *columns) findSides() {
	if !c.HoldNext {
		return
	}
	device, port, _ := portColumns(c.Layout) // if that is in doubt, checkCrowds has the last word
	for _, column := range []int{device, port} {
		if column >= 0 {
			c.sides = append(c.sides, c.Use(column, "port"))
		}
	}
}

// portColumns returns where a port is named, and its device if the name needs one. Either may be -1.
func portColumns(l *layout.Layout) (device, port int, err error) {
	if port, err = l.Look("port"); err != nil {
		return -1, -1, err
	}
	if _, named := l.Named("device"); port >= 0 && l.Headings[port].Key == "resourcename" && !named {
		return -1, port, nil // Huawei's name of a port begins with its device's
	}
	device, err = l.Look("device")
	if port < 0 && device >= 0 && l.Headings[device].Key == "mountname" {
		port, err = l.Rows.Find("uuid")
	}
	return device, port, err
}

func (c *columns) findLinkColumns() error {
	for _, column := range c.FreeColumns() {
		name := c.Rows.Columns[column]
		if c.links.known[name] != nil || name != "" && !layout.IsTotalsLabel(name) && !c.holdsTimes(column) {
			c.linkColumns = append(c.linkColumns, c.Use(column, "links"))
		}
	}
	if c.linkColumns == nil {
		return c.Rows.HeaderError(errors.New("--link-columns finds no column beside the time"))
	}
	return nil
}

// holdsTimes tells a second spelling of the time from a link's readings.
func (c *columns) holdsTimes(column int) bool {
	return slices.Contains(c.scheme.Keys("time"), c.Headings[column].Stem) ||
		c.Content(column) > times.Other && strings.ContainsAny(strings.Join(c.Rows.Sample(column), ""), ":/")
}

// subject returns what the current row is about.
func (c *columns) subject() (*subject, error) {
	link := c.Rows.Cell(c.link)
	direction := c.Rows.Cell(c.direction)
	if c.linkColumns != nil {
		link = []byte(c.Rows.Columns[c.link])
	}
	c.sideCells = c.sideCells[:0]
	for _, column := range c.sides {
		c.sideCells = append(append(c.sideCells, c.Rows.Cell(column)...), '/')
	}
	isThisRows := func(s *subject) bool {
		return s != nil && s.linkCell == string(link) && s.directionCell == string(direction) && s.sideCells == string(c.sideCells) &&
			(c.device < 0 || s.deviceCell == string(c.Rows.Cell(c.device)))
	}
	found := c.last.next
	if !isThisRows(found) {
		c.key = c.key[:0]
		for _, cell := range [...][]byte{link, c.Rows.Cell(c.device), direction, c.sideCells} {
			c.key = append(append(c.key, cell...), 0)
		}
		found = c.byCells[string(c.key)]
		if !isThisRows(found) {
			found = &subject{linkCell: string(link), deviceCell: string(c.Rows.Cell(c.device)), directionCell: string(direction), sideCells: string(c.sideCells)}
			if err := c.identify(found); err != nil {
				return nil, err
			}
			c.byCells[string(c.key)] = found
		}
		c.last.next = found
	}
	c.last = found
	return found, nil
}

func (c *columns) identify(s *subject) (err error) {
	s.id = c.Link
	s.directions = c.directions
	switch {
	case c.Link != "":
		err = c.replace(c.link, strings.TrimPrefix(s.deviceCell+"/"+s.linkCell, "/"), "--link")
	case c.linkColumns != nil:
		s.id = s.linkCell
		if bare := layout.WithoutRemarks(s.id); !c.isPort && c.links.known[s.id] == nil && c.links.known[bare] != nil {
			s.id = bare // as in "north-1 (dBm)"
		}
	default:
		if s.id, err = c.Rows.Text(c.link); err == nil && c.hasTotalsLink() {
			err = c.Rows.Errorf(c.link, "%.40q is a row of totals", s.id)
		}
	}
	if err != nil {
		return err
	}
	if s.ids, err = c.idsIn(s.id); err != nil {
		return err
	}
	if c.isPort {
		if decided, err := c.lookUpPort(s); decided || err != nil {
			return err
		}
	}
	s.share = c.links.share(s.id)
	if s.directions != nil {
		return c.replace(c.direction, strings.ToLower(s.directionCell), "--direction")
	}
	if c.direction >= 0 {
		s.directions = make([]string, 1)
		s.directions[0], err = c.Rows.Text(c.direction)
	}
	return err
}

// lookUpPort replaces a port's name with its link, and says whether that settles its directions too.
func (c *columns) lookUpPort(s *subject) (decided bool, _ error) {
	device, err := c.Rows.Text(c.device)
	if err != nil {
		return false, err
	}
	if device+s.id == "" {
		return false, c.Rows.Errorf(c.link, "the port's name is empty")
	}
	name := portName(device, s.id)
	found, listed := c.ports.find(name, s.id, device)
	if !listed {
		s.id = ""
		s.lacking = true
		if c.levelsOnly && c.binned {
			return true, c.lackingForLevels.add(name)
		}
		return true, c.lacking.add(name)
	}
	s.id = found.link
	s.ids = []string{found.link}
	s.port = found
	s.unwanted = found.link == ""
	s.share = c.links.share(found.link)
	if found.direction != "" && c.directionColumns == nil {
		s.directions = []string{found.direction}
	}
	return s.unwanted || found.direction != "" && c.directionColumns == nil, nil
}

// replace lets a flag rename what a column holds, but never merge two links or directions into one.
func (c *columns) replace(column int, value, flag string) error {
	first, seen := c.replaced[column]
	if !seen {
		c.replaced[column] = value
	} else if value != first {
		return c.Rows.Errorf(column, "%s %w: it names every row's, and the file has both %.40q and %.40q", flag, table.ErrAmbiguous, first, value)
	}
	return nil
}

// passesOver counts a row of a port that has no link.
func (c *columns) passesOver(s *subject) bool {
	if s.lacking || s.unwanted {
		c.passed.ports++
	}
	return s.lacking || s.unwanted
}

// admit gives the subject its series, once one of its rows has proved good.
func (c *columns) admit(s *subject) error {
	if s.series != nil {
		return nil
	}
	var all []*series
	for _, id := range s.ids {
		directions, err := c.directionsOf(s, id)
		if err != nil {
			return err
		}
		found, err := c.links.series(id, directions)
		if err != nil {
			return c.refuseSubject(s, err)
		}
		all = append(all, found...)
	}
	port := strings.TrimSuffix(s.sideCells, "/")
	if c.isPort {
		port = portName(s.deviceCell, s.linkCell)
	}
	for _, series := range all {
		s.feeds = append(s.feeds, series.feedOf(port).index)
	}
	s.series = all
	return nil
}

// source returns where the current row comes from, for the subject's series with this index.
func (c *columns) source(s *subject, index int) source {
	return source{feed: s.feeds[index], file: int32(c.summary.Files)}
}

func (c *columns) directionsOf(s *subject, id string) ([]string, error) {
	named := s.directions
	known := c.links.known[id]
	switch {
	case c.isLog() && (named == nil || named[0] == ""), (c.isLog() || c.isPort) && len(named) == 1 && meansBoth(named[0]):
		return c.links.directions(id), nil
	case named != nil:
		return named, nil
	case known != nil && known.Configured && len(known.Directions) == 1:
		return known.Directions, nil
	case c.isPort:
		return nil, fmt.Errorf("%s: the port %q has no direction of the link %q: fill in one, or both", s.port.place, s.linkCell, id)
	}
	return nil, c.Rows.Missing("direction", "name it with --column direction=NAME, or use --direction NAME or --direction NAME=COLUMN")
}

// refuseSubject places a fault in a link's id or direction where that was written: in the row, or in the ports file.
func (c *columns) refuseSubject(s *subject, fault error) error {
	delete(c.byCells, strings.Join([]string{s.linkCell, s.deviceCell, s.directionCell, s.sideCells, ""}, "\x00")) // so that bad ids take no memory
	c.last = &subject{}
	switch {
	case c.isPort && (!isDirectionError(fault) || s.port.direction != "" && c.directionColumns == nil):
		return fmt.Errorf("%s: %w", s.port.place, fault)
	case isDirectionError(fault):
		return c.Rows.Errorf(c.direction, "%w", fault)
	}
	return c.Rows.Errorf(c.link, "%w", fault)
}

func meansBoth(direction string) bool {
	return wire.Fold(direction) == "both" || wire.Fold(direction) == wire.Bidirectional
}
