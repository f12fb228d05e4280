package importer

import (
	"math"
	"regexp"
	"strings"

	"availmon/internal/files/layout"
)

var (
	// subtotalLabel is needed where a row names a link: "Average" may be an alarm's severity.
	subtotalLabel = regexp.MustCompile(`(?i)^(?:(?:grand |sub-? ?)?total|sum|summe|gesamt):?$`)
	// looseLabel is enough where a row names no link or no time: "Total downtime", "north-1 Total".
	looseLabel = regexp.MustCompile(`(?i)^` + layout.TotalsWord + `[ :]| (?:sub)?(?:total|ergebnis|average|sum):?$`)
)

// hasTotalsLink says whether the row's link is a word such as "Total", and no link's id.
func (c *columns) hasTotalsLink() bool {
	if c.link < 0 || c.linkColumns != nil {
		return false
	}
	name := string(c.Rows.Cell(c.link))
	_, isPort := c.ports[name]
	return c.links.known[name] == nil && !isPort && layout.IsTotalsLabel(name)
}

// isTotals says whether a row that cannot be read sums up the others.
func (c *columns) isTotals() bool {
	if c.hasTotalsLink() {
		return true
	}
	dated := false
	for _, column := range []int{c.At.Date, c.At.Time} {
		cell := string(c.Rows.Cell(column))
		if layout.IsTotalsLabel(cell) || looseLabel.MatchString(cell) {
			return true
		}
		dated = dated || strings.ContainsAny(cell, ":-/.") && !c.Rows.Blank(column) || len(cell) > 4
	}
	if dated {
		return false
	}
	nameless := c.linkColumns != nil || c.Rows.Blank(c.link) && (c.link >= 0 || !c.isLog())
	for column := range c.Rows.Columns {
		cell := string(c.Rows.Cell(column))
		if subtotalLabel.MatchString(cell) || (nameless || column == c.link) && (layout.IsTotalsLabel(cell) || looseLabel.MatchString(cell)) {
			return true
		}
	}
	if c.Length < 0 || !c.Rows.Blank(c.At.Time) || !c.Rows.Blank(c.link) || c.HasEnd() {
		return false
	}
	sum, err := c.Seconds() // with no label, only the figure shows what the row is
	return err == nil && sum > 0 && math.Abs(sum-c.TotalLength) <= max(1, sum/1000)
}
