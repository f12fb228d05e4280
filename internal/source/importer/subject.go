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
	linkColumns     []int          // with --link-columns; link is then the one being read
	replaced        map[int]string // the one value of each column that a flag replaces
	byCells         map[string]*subject
	last            *subject
	key             []byte
}

// subject is what a row is about: a link and some of its directions.
type subject struct {
	linkCell, deviceCell, directionCell string
	id                                  string
	directions                          []string // nil if the file does not say
	lacking, unwanted                   bool     // the ports file lacks it, or gives it no link
	share                               int64
	series                              []*series // set by the first good row
	next                                *subject  // the subject that followed this one last time; files mostly repeat one cycle of links
	previous                            int64     // the time of its last row
	repeat                              repeat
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
		return nil
	}
	if c.Link != "" && !c.binned {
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
	found := c.last.next
	if found == nil || found.linkCell != string(link) || found.directionCell != string(direction) || c.device >= 0 && found.deviceCell != string(c.Rows.Cell(c.device)) {
		c.key = append(append(append(append(append(c.key[:0], link...), 0), c.Rows.Cell(c.device)...), 0), direction...)
		found = c.byCells[string(c.key)]
		if found == nil || found.linkCell != string(link) || found.directionCell != string(direction) {
			found = &subject{linkCell: string(link), deviceCell: string(c.Rows.Cell(c.device)), directionCell: string(direction)}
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
		return true, c.lacking.add(name)
	}
	s.id = found.link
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
func (c *columns) admit(s *subject) (err error) {
	directions := s.directions
	known := c.links.known[s.id]
	switch {
	case c.isLog() && (directions == nil || directions[0] == ""), (c.isLog() || c.isPort) && len(directions) == 1 && meansBoth(directions[0]):
		directions = c.links.directions(s.id)
	case directions != nil:
	case known != nil && known.Configured && len(known.Directions) == 1:
		directions = known.Directions
	case c.isPort:
		return c.Rows.HeaderError(fmt.Errorf("the ports file gives %q no direction of the link %q: fill in one, or both", s.linkCell, s.id))
	default:
		return c.Rows.Missing("direction", "name it with --column direction=NAME, or use --direction NAME or --direction NAME=COLUMN")
	}
	if s.series, err = c.links.series(s.id, directions); err == nil {
		return nil
	}
	delete(c.byCells, s.linkCell+"\x00"+s.deviceCell+"\x00"+s.directionCell) // so that bad ids take no memory
	c.last = &subject{}
	if isDirectionError(err) {
		return c.Rows.Errorf(c.direction, "%w", err)
	}
	return c.Rows.Errorf(c.link, "%w", err)
}

func meansBoth(direction string) bool {
	return wire.Fold(direction) == "both" || wire.Fold(direction) == wire.Bidirectional
}
