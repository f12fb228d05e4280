package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/files/layout"
	"availmon/internal/files/times"
)

// tableFlags are the flags of every command that reads a user's table.
type tableFlags struct {
	columns, ignore              []string
	timezone, dateOrder, decimal string
	durationUnit, repeatedHour   string
	encoding, sheet              string
}

// register adds the flags. The roles are for the help of --column.
func (f *tableFlags) register(cmd *cobra.Command, roles []string) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.columns, "column", nil, "take a column of another name, as `ROLE=NAME`; the roles are "+strings.Join(roles, ", "))
	flags.StringArrayVar(&f.ignore, "ignore", nil, "the column with this `name` has no bearing, whatever it looks like; may be repeated")
	flags.StringVar(&f.durationUnit, "duration-unit", "", "the `unit` of durations that have none: s, min, h or d")
	flags.StringVar(&f.timezone, "timezone", "", "the `zone` of times that name none (default: the config's)")
	flags.StringVar(&f.repeatedHour, "repeated-hour", "", "`which` is meant of a time that occurs twice as the clocks go back: first, second or in-order")
	flags.StringVar(&f.dateOrder, "date-order", "", "`order` of a date such as 03/04/2025, if the file does not show it: dmy or mdy")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `mark`, if the file does not show it: point or comma")
	flags.StringVar(&f.encoding, "encoding", "", "the `name` of an encoding other than UTF-8, UTF-16 or Windows-1252")
	flags.StringVar(&f.sheet, "sheet", "", "the `name` of the sheet, if a workbook has several with such a table")
}

// options checks the flags. Unless --timezone is given, times are in the configured zone.
func (f *tableFlags) options(configuredZone string) (o layout.Options, err error) {
	o = layout.Options{Columns: f.columns, Ignore: f.ignore, DurationUnit: f.durationUnit, RepeatedHour: layout.RepeatedHour(f.repeatedHour)}
	o.Table.Encoding = f.encoding
	o.Table.Sheet = f.sheet
	o.Table.DateOrder = map[string]times.DateOrder{"dmy": times.DayFirst, "mdy": times.MonthFirst}[strings.ToLower(f.dateOrder)]
	o.Table.Decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[strings.ToLower(f.decimal)]
	o.Table.ZoneGiven = f.timezone != ""
	switch {
	case f.dateOrder != "" && o.Table.DateOrder == 0:
		return o, fmt.Errorf("--date-order is %q, not dmy or mdy", f.dateOrder)
	case f.decimal != "" && o.Table.Decimal == 0:
		return o, fmt.Errorf("--decimal is %q, not point or comma", f.decimal)
	case f.timezone == "" && configuredZone == "":
		return o, errors.New("the daemon does not tell its time zone: give the files' with --timezone")
	}
	if o.Table.Zone, err = times.NamedZone(cmp.Or(f.timezone, configuredZone)); err != nil {
		return o, fmt.Errorf("--timezone: %w", err)
	}
	return o, nil
}
