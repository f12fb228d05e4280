package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/wire"
	"availmon/statemachine"
)

// levelColumns holds those with signal levels. Any may be -1.
type levelColumns struct {
	least, most int // received; one column of single readings is both
	sent        int // by the transmitter of the row's own direction
	// ownSent holds the extremes that the row's port sent, which belong to the other direction.
	ownSent [2]int
	// inReadings is set if each link's or direction's own column is its level.
	inReadings bool
}

func (l *levelColumns) any() bool { return max(l.least, l.most, l.sent) >= 0 || l.inReadings }

// findLevels takes the columns that --level and --tx-level name, and in a file of bins those with the usual names.
func (c *columns) findLevels() (err error) {
	l := &c.levels
	*l = levelColumns{least: -1, most: -1, sent: -1, ownSent: [2]int{-1, -1}}
	hasOwnColumns := c.LinkColumns || c.directionColumns != nil
	switch {
	case c.Level != "" && hasOwnColumns && !c.binned:
		l.inReadings = true
		if c.Level != "value" || c.TxLevel != "" {
			return c.Rows.HeaderError(errors.New("each link or direction has its own column, so write --level value, with no --tx-level"))
		}
	case c.Level != "":
		if l.least, err = c.Require(c.Level, "--level names it"); err != nil {
			return err
		}
		l.most = c.Use(l.least, "level")
	}
	if c.TxLevel != "" {
		if l.sent, err = c.Require(c.TxLevel, "--tx-level names it"); err != nil {
			return err
		}
		c.Use(l.sent, "sent level")
	}
	if !c.binned || hasOwnColumns {
		return nil
	}
	if c.Level == "" {
		l.least = c.takeIfClear("level_min")
		l.most = c.takeIfClear("level_max")
	}
	if c.TxLevel != "" {
		return nil
	}
	_, sentNamed := c.Named("tx_level")
	if l.any() && !sentNamed && (c.ports != nil || c.isHuawei() || c.isTR532()) {
		l.ownSent = [2]int{c.takeIfClear("port_tx_min"), c.takeIfClear("port_tx_max")}
	}
	isExtreme := func(column int) bool { return c.Headings[column].Has("min", "max") }
	if sentNamed || !slices.ContainsFunc(c.RoleColumns("tx_level"), isExtreme) {
		l.sent = c.takeIfClear("tx_level")
	}
	return nil
}

// takeIfClear is Take for a column that a file can do without. If two may have the role, neither gets it.
func (c *columns) takeIfClear(role string) int {
	column, err := c.Take(role)
	c.summary.note(err != nil, "%v.", err)
	return column
}

// hasLevelColumns says whether a file of bins has levels.
func (c *columns) hasLevelColumns() bool {
	return c.Level != "" || len(c.RoleColumns("level_min"))+len(c.RoleColumns("level_max")) > 0
}

// power reads a level. A bad one is dropped and counted, and its row stands.
func (c *columns) power(column int) statemachine.Power {
	if column < 0 || c.Blank(column) {
		return statemachine.Power{}
	}
	found, err := c.Rows.Quantity(column)
	power, inRange := statemachine.DBm(found.Value)
	switch {
	case found.Value == noLevel && c.isTR532():
	case err == nil && inRange && (found.Unit == "" || strings.EqualFold(found.Unit, "dBm")):
		return power
	case c.isWordOfCondition(column): // such as LOS
	default:
		c.drop(column)
	}
	return statemachine.Power{}
}

func (c *columns) isWordOfCondition(column int) bool {
	return slices.ContainsFunc(c.conditions, func(condition *condition) bool { return condition.words[string(c.Rows.Cell(column))] })
}

// noLevel is what TR-532 gives for a level that it lacks.
const noLevel = 99

// muted is a sent level, in tenths of a dBm, at or below which the transmitter is off. A standby radio reports -55 dBm.
const muted = -500

// drop counts a value of the current row that cannot be used.
func (c *columns) drop(column int) {
	if c.passed.values.count == 0 {
		c.passed.values.first = fmt.Sprintf("%.40q in %s, column %s", c.Rows.Cell(column), c.place(), c.Title(column))
	}
	c.passed.values.count++
}

// rowLevel reads the levels of the current row's own direction.
func (c *columns) rowLevel() wire.Level {
	l := &c.levels
	if !l.any() {
		return wire.Level{}
	}
	level := wire.Level{Min: c.power(l.least), Sent: c.power(l.sent)}
	level.Max = level.Min
	if l.most != l.least {
		level.Max = c.power(l.most)
	}
	least, hasLeast := level.Min.Value()
	most, hasMost := level.Max.Value()
	if hasLeast && hasMost && least > most {
		c.drop(l.least)
		return wire.Level{Sent: level.Sent}
	}
	return level
}

// takeOwnSent gives what the row's port sent to the direction in which it sent it.
func (c *columns) takeOwnSent(s *subject, span statemachine.Span) {
	if max(c.levels.ownSent[0], c.levels.ownSent[1]) < 0 || len(s.series) != 1 {
		return
	}
	for _, other := range c.links.used[s.series[0].link].series {
		if other == s.series[0] {
			continue
		}
		for _, column := range c.levels.ownSent {
			power := c.power(column)
			if sent, ok := power.Value(); ok && sent > muted && span.Seconds() <= statemachine.QuarterHour {
				c.addLevel(other, span, wire.Level{Sent: power})
			}
		}
	}
}

// addLevel takes a level, if there is one. Those of one quarter-hour are joined as the store would join them, so that fewer are sent.
func (im *Importer) addLevel(to *series, span statemachine.Span, level wire.Level) {
	if level.Min == (statemachine.Power{}) && level.Max == level.Min && level.Sent == level.Min {
		return
	}
	if received, ok := level.Min.Value(); ok || level.Max != level.Min {
		im.summary.Levels++
		im.found.negativeLevel = im.found.negativeLevel || received < 0 || !ok
	}
	to.levelHull = to.levelHull.Hull(span)
	if span.Seconds() > statemachine.QuarterHour {
		im.levelSpool.write(to, wire.AppendLevel(im.levelSpool.writer.AvailableBuffer(), to.link, to.direction, span.Start, span.Seconds(), level))
		return
	}
	for kept := level.Kept(span.Start); kept.Start < span.End; kept.Start += statemachine.QuarterHour {
		if kept.Start == to.level.Start {
			to.level = to.level.Join(kept)
		} else {
			im.flushLevel(to)
			to.level = kept
		}
	}
}

func (im *Importer) flushLevel(of *series) {
	if of.level.Start != 0 {
		im.levelSpool.write(of, wire.AppendLevels(im.levelSpool.writer.AvailableBuffer(), of.link, of.direction, statemachine.Levels{of.level}))
	}
	of.level = statemachine.Level{}
}

// addBinLevels gives a level to each of a row of alike bins.
func (im *Importer) addBinLevels(to *series, bin *statemachine.Bin, level wire.Level) {
	if level == (wire.Level{}) {
		return
	}
	for start := bin.Start; start < bin.Span().End; start += bin.Length {
		im.addLevel(to, statemachine.Span{Start: start, End: start + bin.Length}, level)
	}
}

// rowLevels returns the level of each direction.
func (r *indicationReader) rowLevels() (levels [2]wire.Level) {
	if !r.levels.any() {
		return levels
	}
	if !r.levels.inReadings {
		level := r.rowLevel()
		return [2]wire.Level{level, level}
	}
	for i := range levels {
		column := r.link
		if r.linkColumns == nil {
			column = r.readings[min(i, len(r.readings)-1)][0]
		}
		if i == 0 || len(r.readings) > 1 {
			power := r.power(column)
			levels[i] = wire.Level{Min: power, Max: power}
		} else {
			levels[i] = levels[0]
		}
	}
	return levels
}

func (r *indicationReader) takeLevels(s *subject, span statemachine.Span, levels [2]wire.Level) error {
	if levels == [2]wire.Level{} {
		r.lacksReading = r.lacksReading || r.levelsOnly
		return nil
	}
	if err := r.admit(s); err != nil {
		return err
	}
	r.describeFirstRow(s, span, func() string { return "no verdict" + describeLevel(levels[0]) })
	for i, series := range s.series {
		r.addLevel(series, span, levels[i])
	}
	return nil
}

// describeLevel puts a level into words, after a comma. It is empty for none.
func describeLevel(level wire.Level) (text string) {
	least, hasLeast := level.Min.Value()
	most, hasMost := level.Max.Value()
	switch {
	case hasLeast && hasMost && least != most:
		text = fmt.Sprintf(", received %g to %g dBm", least.Float(), most.Float())
	case hasLeast:
		text = fmt.Sprintf(", received %g dBm", least.Float())
	case hasMost:
		text = fmt.Sprintf(", received %g dBm", most.Float())
	}
	if sent, ok := level.Sent.Value(); ok {
		text += fmt.Sprintf(", sent %g dBm", sent.Float())
	}
	return text
}
