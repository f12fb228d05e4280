package importer

import (
	"strings"

	"availmon/internal/files/table"
)

// columns reads what all kinds of table have: links, directions and times.
type columns struct {
	*Importer
	rows            *table.Reader
	index           map[string]int // by role; -1 if the file has none
	link, direction int
	replaced        map[int]string // the one value of each column that a flag replaces
	subjects        map[string]*subject
	last            *subject
	key             []byte
	inRepeatedHour  bool // of the last time read
}

// subject is what a row is about: a link and some of its directions.
type subject struct {
	linkCell, directionCell string
	id                      string
	directions              []string // nil if the file does not say
	share                   int64
	series                  []*series // set by the first good row
	next                    *subject  // that of the row below, last time: files repeat one cycle of links
	previous                int64     // the time of its last row
	repeat                  repeat
}

func (im *Importer) findColumns(rows *table.Reader) (*columns, error) {
	c := &columns{Importer: im, rows: rows, index: map[string]int{}, replaced: map[int]string{}, subjects: map[string]*subject{}, last: &subject{}}
	named := map[int]bool{}
	for _, role := range Roles() {
		if name := im.named[role]; name != "" {
			column, err := c.require(name, "--column "+role+" names it")
			if err != nil {
				return nil, err
			}
			c.index[role], named[column] = column, true
		}
	}
	for _, role := range Roles() {
		if im.named[role] != "" {
			continue
		}
		column, err := rows.Find(headers[role]...)
		if err != nil {
			return nil, err
		}
		if c.index[role] = column; named[column] {
			c.index[role] = -1
		}
	}
	c.link, c.direction = c.index["link"], c.index["direction"]
	return c, nil
}

func (c *columns) require(name, advice string) (int, error) {
	column, err := c.rows.Find(name)
	if err == nil && column < 0 {
		err = c.rows.Missing(name, advice)
	}
	return column, err
}

func (c *columns) requireLink() error {
	if c.link < 0 && c.Link == "" {
		return c.rows.Missing("link", "name it with --column link=NAME, or give the link's id with --link")
	}
	return nil
}

// subject returns the current row's.
func (c *columns) subject() (*subject, error) {
	link, direction := c.rows.Cell(c.link), c.rows.Cell(c.direction)
	found := c.last.next
	if found == nil || found.linkCell != string(link) || found.directionCell != string(direction) {
		c.key = append(append(append(c.key[:0], link...), '\n'), direction...)
		if found = c.subjects[string(c.key)]; found == nil || found.linkCell != string(link) {
			var err error
			if found, err = c.newSubject(); err != nil {
				return nil, err
			}
			c.subjects[string(c.key)] = found
		}
		c.last.next = found
	}
	c.last = found
	return found, nil
}

func (c *columns) newSubject() (s *subject, err error) {
	s = &subject{linkCell: string(c.rows.Cell(c.link)), directionCell: string(c.rows.Cell(c.direction)), id: c.Link, directions: c.directions}
	if s.id == "" {
		s.id, err = c.rows.Text(c.link)
	} else {
		err = c.replace(c.link, s.linkCell, "--link")
	}
	if err != nil {
		return nil, err
	}
	s.share = c.links.share(s.id)
	if s.directions != nil {
		return s, c.replace(c.direction, strings.ToLower(s.directionCell), "--direction")
	}
	if c.direction >= 0 {
		s.directions = make([]string, 1)
		s.directions[0], err = c.rows.Text(c.direction)
	}
	return s, err
}

// replace lets a flag rename what a column holds, but never merge two links or directions into one.
func (c *columns) replace(column int, value, flag string) error {
	first, seen := c.replaced[column]
	if !seen {
		c.replaced[column] = value
	} else if value != first {
		return c.rows.Errorf(column, "%s %w: it names every row's, and the file has both %.40q and %.40q", flag, table.ErrAmbiguous, first, value)
	}
	return nil
}

// admit gives the subject its series, once one of its rows has proved good.
func (c *columns) admit(s *subject, directions []string) (err error) {
	if s.series, err = c.links.series(s.id, directions); err == nil {
		return nil
	}
	delete(c.subjects, s.linkCell+"\n"+s.directionCell) // so that bad ids take no memory
	c.last = &subject{}
	if isDirectionError(err) {
		return c.rows.Errorf(c.direction, "%w", err)
	}
	return c.rows.Errorf(c.link, "%w", err)
}

// timeColumns is where a time is. The date's column is used if the other holds only a time of day.
type timeColumns struct{ time, date int }

func (c *columns) timeColumns(timeRole, dateRole string) timeColumns {
	at := timeColumns{c.index[timeRole], c.index[dateRole]}
	if at.time < 0 {
		at = timeColumns{at.date, -1}
	}
	c.rows.DateColumns(at.time, at.date)
	return at
}

// time reads a time. Previous is the one that it follows, if the rows are in order.
func (c *columns) time(at timeColumns, previous int64) (_ int64, err error) {
	var found table.Time
	if at.date >= 0 && c.rows.IsClock(at.time) {
		found, err = c.rows.DateAndTime(at.date, at.time)
	} else {
		found, err = c.rows.Time(at.time)
	}
	if c.inRepeatedHour = found.Repeat != 0; !c.inRepeatedHour {
		return found.Unix, err
	}
	return c.repeated(at.time, found.Unix, found.Unix+int64(found.Repeat), previous)
}

func (c *columns) repeated(column int, first, second, previous int64) (int64, error) {
	hourly := c.Hold >= second-first // then the same time twice is a step back too
	switch inOrder := c.RepeatedHour == InOrder; {
	case c.RepeatedHour == First, inOrder && (first > previous || first == previous && !hourly):
		return first, nil
	case c.RepeatedHour == Second, inOrder && second >= previous:
		return second, nil
	}
	advice := "say which is meant with --repeated-hour first, second or in-order, or name the file's zone with --timezone"
	if c.RepeatedHour == InOrder {
		advice = "--repeated-hour in-order needs the oldest row first"
	}
	return 0, c.rows.Errorf(column, "%q occurs twice in %s, where the clocks go back: %s", c.rows.Cell(column), c.Table.Zone, advice)
}
