package importer

import (
	"fmt"
	"slices"

	"availmon/internal/files/layout"
	"availmon/internal/files/times"
)

// Learned is what an import worked out from its files, which a recipe keeps.
type Learned struct {
	Headers []layout.Header
	// DateOrder is 0 if no file showed one.
	DateOrder times.DateOrder

	conflict error // why one recipe cannot read all of the files
}

// maxHeaders bounds a recipe.
const maxHeaders = 100

// Learned follows Finish, if the options have Learn.
func (im *Importer) Learned() (*Learned, error) {
	return &im.learned, im.learned.conflict
}

// learn follows a table's last row.
func (c *columns) learn() {
	l := &c.learned
	h := c.Header()
	switch {
	case c.isEnd:
		h.TimeIs = "end"
	case !c.isLog():
		h.TimeIs = "start"
	}
	at := slices.IndexFunc(l.Headers, func(other layout.Header) bool { return h.SameColumns(&other) })
	sameRoles := func(a, b layout.Column) bool { return a.Role == b.Role }
	switch {
	case at < 0 && len(l.Headers) == maxHeaders:
		l.conflict = fmt.Errorf("the files have more than %d different headers", maxHeaders)
	case at < 0:
		l.Headers = append(l.Headers, h)
	case h.StatedZone != l.Headers[at].StatedZone || !slices.EqualFunc(h.Columns, l.Headers[at].Columns, sameRoles):
		l.conflict = fmt.Errorf("%s has the header of an earlier file, but is read in another way", c.name)
	}
	if order := c.Rows.DateOrder(); order != 0 {
		if l.DateOrder != 0 && l.DateOrder != order {
			l.conflict = fmt.Errorf("%s has day and month in another order than an earlier file", c.name)
		}
		l.DateOrder = order
	}
}
