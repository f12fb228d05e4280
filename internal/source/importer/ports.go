package importer

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
)

// ports maps a port's name to its link and direction.
type ports map[string]port

// port has no link if its rows are to be passed over.
type port struct {
	link, direction string
	place           string // its file and line
}

// find returns the first of the names that is listed.
func (p ports) find(names ...string) (port, bool) {
	for _, name := range names {
		if found, ok := p[name]; ok {
			return found, true
		}
	}
	return port{}, false
}

func portName(device, port string) string {
	if device == "" || port == "" {
		return device + port
	}
	return device + "/" + port
}

// ReadPorts takes in a table of ports, before the first Read. It may be empty.
func (im *Importer) ReadPorts(name string, from io.Reader) error {
	if im.Link != "" {
		return errors.New("--link and --ports both say whose the rows are: give one")
	}
	if im.ports == nil {
		im.ports = ports{}
	}
	file, err := table.Unpack(name, from, table.Options{Known: []string{"port", "link", "direction"}, Encoding: im.Table.Encoding, Flags: true})
	if err != nil {
		return err
	}
	rows, err := file.Table()
	if table.IsEmpty(err) {
		return nil
	} else if err != nil {
		return err
	}
	defer rows.Close()
	// The import's --column and --ignore are not about this file. Without them, neither call can fail.
	scheme, _ := layout.NewScheme(roles, layout.Options{})
	l, _ := layout.New(rows, scheme)
	device, portColumn, portErr := portColumns(l)
	link, linkErr := l.Look("link")
	direction, err := l.Look("direction")
	if err = errors.Join(portErr, linkErr, err); err != nil {
		return err
	} else if portColumn < 0 {
		return rows.Missing("port", "a ports file has the columns port,link,direction")
	} else if link < 0 {
		return rows.Missing("link", "a ports file has the columns port,link,direction")
	}
	for rows.Next() {
		if err := im.takePort(name, rows, [...]int{device, portColumn, link, direction}); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (im *Importer) takePort(file string, rows *table.Reader, columns [4]int) (err error) {
	if err := rows.Fault(); err != nil {
		return err
	}
	var cells [len(columns)]string
	for i, column := range columns {
		if cells[i], err = rows.Text(column); err != nil {
			return err
		}
	}
	name := portName(cells[0], cells[1])
	found := port{link: cells[2], direction: cells[3], place: fmt.Sprintf("%s: line %d", file, rows.Line())}
	if rest, marked := strings.CutPrefix(name, "'"); marked && asText(rest) == name {
		name = rest
	}
	if rows.Blank(columns[2]) {
		found = port{}
	}
	switch other := im.ports[name]; {
	case name == "":
		return rows.Errorf(columns[1], "the port's name is empty")
	case other.link != "" && found.link != "" && (other.link != found.link || other.direction != found.direction):
		return rows.Errorf(columns[1], "the port %q is listed before, with another link or direction", name)
	case other.link == "":
		im.ports[name] = found
	}
	return nil
}

// asText keeps a spreadsheet from taking a name for a formula, and this reader from taking it for a comment.
func asText(name string) string {
	if name != "" && strings.ContainsRune("=+-@#'", rune(name[0])) {
		return "'" + name
	}
	return name
}

// lackingPorts holds those that the files name and the ports file does not.
type lackingPorts map[string]bool

const mostLacking = 200_000

func (l lackingPorts) add(name string) error {
	l[name] = true
	if len(l) > mostLacking {
		return fmt.Errorf("more than %d ports are not in the ports file: does the right column name them? See --column port=NAME", mostLacking)
	}
	return nil
}

func (l lackingPorts) names() []string { return slices.Sorted(maps.Keys(l)) }

// WritePorts writes the missing ports as a ports file, with their links and directions left to fill in.
func (s *Summary) WritePorts(to io.Writer) error {
	rows := [][]string{{"port", "link", "direction"}}
	for _, name := range s.MissingPorts {
		rows = append(rows, []string{asText(name), "", ""})
	}
	return csv.NewWriter(to).WriteAll(rows)
}
