package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/files/table"
	"availmon/internal/source/importer"
	"availmon/internal/terms/fleet"
)

func init() { commands = append(commands, newImportCommand) }

// importFlags holds the flags that need the config, or a check, before they are options.
type importFlags struct {
	options                                importer.Options
	hold                                   calendar.Duration
	from, to, timezone, dateOrder, decimal string
	format                                 string
	dryRun                                 bool
}

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE...",
		Short: "Import history from files of indications, measurements or outages",
		Long: `Imports CSV, TSV, XLSX and JSON Lines files, gzipped or not; - is standard input.
The daemon may be running or stopped. Nothing is written unless every row of every
file is good, and importing a file twice changes nothing.

  Indications    time,link,direction,ses[,seconds], or errored_blocks,blocks for ses
  Measurements   time,link,direction and a reading, with --ses-when; a blank is unknown
  Outage logs    link,start,end (or duration), with --from and --to`,
		Example: `  availmon import --config availmon.yaml --dry-run history.csv.gz
  availmon import --config availmon.yaml --ses-when 'rsl<=-75' --hold 60s signal.csv
  availmon import --config availmon.yaml --link north-1 --ses-when 'value<=0' \
      --direction forward=download_mbps --direction reverse=upload_mbps speed.csv
  availmon import --config availmon.yaml --from 2025-01-01 --to 2026-01-01 outages.xlsx`,
	}
	load := configFlag(cmd)
	var f importFlags
	f.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		if err := f.resolve(cmd, cfg.Zone); err != nil {
			return err
		}
		inputs, err := findInputs(cmd, paths)
		if err != nil {
			return err
		}
		return f.run(cmd, cfg, inputs)
	}
	return cmd
}

func (f *importFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.SortFlags = false
	flags.BoolVar(&f.dryRun, "dry-run", false, "show the summary, and write nothing")
	flags.BoolVar(&o.SkipBadRows, "skip-bad-rows", false, "import the good rows of files that have bad ones")
	flags.StringVar(&f.format, "format", "text", "`format` of the summary: text or json")
	flags.StringArrayVar(&o.SESWhen, "ses-when", nil, "a row is SES on this `condition`, such as 'rsl<=-75' or 'status=down'; if repeated, on any")
	flags.Var(&f.hold, "hold", "how long each row stands for, if not one second")
	flags.StringVar(&o.Link, "link", "", "the `id` of every row's link")
	flags.StringArrayVar(&o.Directions, "direction", nil, "every row's direction, or as `NAME[=COLUMN]` a direction with its own column; once or twice")
	flags.StringArrayVar(&o.Columns, "column", nil, "take a column of another name, as `ROLE=NAME`; the roles are "+strings.Join(importer.Roles(), ", "))
	flags.StringVar(&f.from, "from", "", "outage logs: the `time` from which they list every outage")
	flags.StringVar(&f.to, "to", "", "outage logs: the `time` up to which they do; a date is its first second")
	flags.StringArrayVar(&o.AlsoLinks, "also-link", nil, "outage logs: they cover the link with this `id` too, even if they list no outage of it")
	flags.BoolVar(&o.AllLinks, "all-links", false, "outage logs: they cover every link in the config")
	flags.StringVar(&o.DurationUnit, "duration-unit", "", "outage logs: the `unit` of durations that have none: s, min, h or d")
	flags.StringVar(&f.timezone, "timezone", "", "the `zone` of times that name none (default: the config's)")
	flags.StringVar((*string)(&o.RepeatedHour), "repeated-hour", "", "`which` is meant of a time that occurs twice as the clocks go back: first, second or in-order")
	flags.StringVar(&f.dateOrder, "date-order", "", "`order` of a date such as 03/04/2025, if the file does not show it: dmy or mdy")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `mark`, if the file does not show it: point or comma")
	flags.StringVar(&o.Table.Encoding, "encoding", "", "the `name` of an encoding other than UTF-8, UTF-16 or Windows-1252")
	flags.StringVar(&o.Table.Sheet, "sheet", "", "the `name` of the sheet, if a workbook has several with such a table")
	cmd.MarkFlagsRequiredTogether("from", "to")
}

// resolve completes the options.
func (f *importFlags) resolve(cmd *cobra.Command, zone *time.Location) (err error) {
	o := &f.options
	if o.ZoneGiven = f.timezone != ""; o.ZoneGiven {
		if zone, err = calendar.LoadZone(f.timezone); err != nil {
			return fmt.Errorf("--timezone: %w", err)
		}
	}
	o.Table.Zone, o.Now, o.Hold = zone, time.Now(), f.hold.Seconds()
	o.Table.DateOrder = map[string]table.DateOrder{"dmy": table.DayFirst, "mdy": table.MonthFirst}[strings.ToLower(f.dateOrder)]
	o.Table.Decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[strings.ToLower(f.decimal)]
	switch {
	case f.format != "text" && f.format != "json":
		return fmt.Errorf("--format is %q, not text or json", f.format)
	case f.dateOrder != "" && o.Table.DateOrder == 0:
		return fmt.Errorf("--date-order is %q, not dmy or mdy", f.dateOrder)
	case f.decimal != "" && o.Table.Decimal == 0:
		return fmt.Errorf("--decimal is %q, not point or comma", f.decimal)
	case cmd.Flags().Changed("hold") && (o.Hold == 0 || time.Duration(f.hold)%time.Second != 0):
		return fmt.Errorf("--hold is %s, not a whole number of seconds from 1 up", f.hold)
	case cmd.Flags().Changed("link") && o.Link == "":
		return errors.New("--link is empty")
	case !cmd.Flags().Changed("from"):
		return nil
	}
	if o.Covers.Start, err = calendar.ParseInstant(f.from, zone); err != nil {
		return fmt.Errorf("--from: %w", err)
	}
	if o.Covers.End, err = calendar.ParseInstant(f.to, zone); err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	return nil
}

// run holds the store only before and after reading the files, which may take long.
func (f *importFlags) run(cmd *cobra.Command, cfg *config.Config, inputs []input) error {
	known, room, err := knownLinks(cmd, cfg)
	if err != nil {
		return err
	}
	im, err := importer.New(f.options, known, room)
	if err != nil {
		return err
	}
	defer im.Close()
	for _, input := range inputs {
		if err := input.readWith(cmd, im.Read); err != nil {
			return err
		}
	}
	summary, err := im.Finish()
	if err != nil {
		return err
	}
	if !f.dryRun {
		if err := storeRuns(cmd, cfg, im); err != nil {
			return err
		}
	}
	if f.format == "json" {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		return encoder.Encode(struct {
			*importer.Summary
			DryRun bool `json:"dry_run"`
		}{summary, f.dryRun})
	}
	outcome := "Imported."
	if f.dryRun {
		outcome = "Dry run: nothing was written."
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s%s\n", summary, outcome)
	return err
}

func knownLinks(cmd *cobra.Command, cfg *config.Config) (known []*fleet.Link, room int, err error) {
	c, err := connect(cmd, cfg, false)
	if err != nil {
		return nil, 0, err
	}
	reply, err := c.Links(cmd.Context())
	for _, l := range reply.Links {
		link := &fleet.Link{ID: l.ID, Directions: l.Directions, Configured: l.Configured, SESShare: int64(math.Round(l.SESShare * 1e6))}
		if l.Route != "" {
			link.Route = new(fleet.Route) // only that it is a path matters here
		}
		known = append(known, link)
	}
	return known, reply.UnconfiguredRoom, errors.Join(err, c.Close())
}

func storeRuns(cmd *cobra.Command, cfg *config.Config, im *importer.Importer) error {
	runs, size, err := im.Runs()
	if err != nil {
		return err
	}
	c, err := connect(cmd, cfg, true)
	if err != nil {
		return err
	}
	shown := newProgress(cmd, "Storing", runs, size)
	result, err := c.Import(cmd.Context(), shown)
	shown.clear()
	switch {
	case err != nil && cmd.Context().Err() != nil:
		err = errors.New("interrupted while storing: run the import again to complete it")
	case err == nil && result.Rejected > 0:
		err = fmt.Errorf("the store rejected %d of %d runs and kept the rest; the last cause: %s", result.Rejected, result.Lines, result.LastCause)
	}
	return errors.Join(err, c.Close())
}
