package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/daemon/client"
	"availmon/internal/node/compare"
	"availmon/internal/output/api"
	"availmon/internal/source/importer"
	"availmon/internal/terms/fleet"
)

func init() { commands = append(commands, newImportCommand) }

// importFlags holds the flags that need the config, or a check, before they are options.
type importFlags struct {
	options                    importer.Options
	hold, maxGap, bins         string
	from, to                   string
	table                      tableFlags
	ports                      []string
	labels                     []string
	recipePath, saveRecipePath string
	recipe                     recipe
	format                     string
}

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE|FOLDER...",
		Short: "Import history from files of indications, measurements, bins or outages",
		Long: `Imports CSV, TSV, XLSX and JSON files, gzipped or not; - is standard input.
The daemon may be running or stopped. Nothing is written unless every row of every
file is good, and importing a file twice changes nothing. The summary shows how
each file was read, and what it contradicts in the store: look at it with
--dry-run first.

  Indications    time,link,direction,ses[,seconds], or errored_blocks,blocks for ses
  Measurements   time,link,direction and a reading, with --ses-when; a blank is unknown
  Bins           time,link,direction,uas[,ses,es,bbe,level_min,level_max,suspect], with --bins;
                 or Huawei or TR-532 files
  Outage logs    link,start,end (or duration), with --from and --to
  Pings          the output of ping -D -O, with --link`,
		Example: `  availmon import --config availmon.yaml --dry-run history.csv.gz
  availmon import --config availmon.yaml --ses-when 'rsl<=-75' --hold 60s signal.csv
  availmon import --config availmon.yaml --ses-when status=down --hold next --max-gap 30d changes.csv
  availmon import --config availmon.yaml --bins 15m --time-is end --ports ports.csv --save-recipe pm.yaml march/
  availmon import --config availmon.yaml --recipe pm.yaml april/
  availmon import --server http://north:9827 --from 2025-01-01 --to 2026-01-01 outages.xlsx
  availmon import --config availmon.yaml --compare --link c-17 --from 2025-03-01 --to 2025-04-01 claim.csv`,
	}
	load := configFlag(cmd)
	chosenServer := serverFlag(cmd)
	var f importFlags
	f.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		server := chosenServer()
		open := func(bool) (*client.Client, error) { return client.Remote(server) }
		if !cmd.Flags().Changed("server") {
			cfg, err := load()
			if err != nil {
				return err
			}
			open = func(write bool) (*client.Client, error) { return connect(cmd, cfg, write) }
		}
		if err := f.resolve(cmd); err != nil {
			return err
		}
		f.options.Paths = paths
		inputs, err := findInputs(cmd, paths, append([]string{f.recipePath, f.saveRecipePath}, f.ports...))
		if err != nil {
			return err
		}
		return f.run(cmd, open, inputs)
	}
	return cmd
}

func (f *importFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	o := &f.options
	flags.SortFlags = false
	flags.BoolVar(&o.DryRun, "dry-run", false, "show the summary, and write nothing")
	flags.BoolVar(&o.Compare, "compare", false, "list the outages on which the files and the store differ, and write nothing")
	flags.BoolVar(&o.SkipBadRows, "skip-bad-rows", false, "import the good rows of files that have bad ones")
	flags.StringVar(&f.format, "format", "text", "`format` of the summary: text or json")
	flags.StringVar(&f.saveRecipePath, "save-recipe", "", "keep the flags, each column's role, the zone and the date order in this `file`")
	flags.StringVar(&f.recipePath, "recipe", "", "read the files as this `file` says, guess nothing, and stop if a header has changed")
	flags.StringArrayVar(&o.Confirm, "confirm", nil, "import a result of this unlikely `kind` all the same: "+strings.Join(importer.Doubts(), ", "))
	flags.StringArrayVar(&o.SESWhen, "ses-when", nil, "a row is SES on this `condition`, such as 'rsl<=-75' or 'status=down'; if repeated, on any")
	flags.StringVar(&f.hold, "hold", "", "the `duration` that each row stands for, if not one second; or next, for until its direction's next row")
	flags.StringVar(&f.maxGap, "max-gap", "", "with --hold next, the longest `duration` that a row stands for")
	flags.StringVar(&f.bins, "bins", "", "the rows count the UAS in bins of this `duration`, such as 15m")
	flags.StringVar(&o.TimeIs, "time-is", "", "which `edge` of its bin or hold a row's time is: start or end (default start, unless the column's name says end)")
	flags.StringVar(&o.Level, "level", "", "the `column` with the received level, in dBm")
	flags.StringVar(&o.TxLevel, "tx-level", "", "the `column` with the level that was sent in the row's direction, in dBm")
	flags.StringArrayVar(&o.Where, "where", nil, "read only the rows that meet this `condition`, such as 'event=down' or 'name=*LOF*'; "+
		"if repeated, all must hold, but = on one column gives alternatives")
	flags.StringArrayVar(&o.Unknown, "unknown", nil, "a `value` that stands for none, such as -99; may be repeated")
	flags.StringVar(&o.Link, "link", "", "the `id` of every row's link")
	flags.BoolVar(&o.LinkColumns, "link-columns", false, "each column but the time is a link's, or with --ports a port's")
	flags.StringArrayVar(&f.ports, "ports", nil, "a `file` of port,link,direction that gives each port's link; a dry run lists those that it lacks")
	flags.StringArrayVar(&o.Directions, "direction", nil, "every row's direction, or as `NAME[=COLUMN]` a direction with its own column; once or twice")
	flags.StringVar(&f.from, "from", "", "outage logs: the `time` from which they list every outage")
	flags.StringVar(&f.to, "to", "", "outage logs: the `time` up to which they do; with --hold next, that up to which the last rows hold. A date is its first second")
	flags.StringArrayVar(&o.AlsoLinks, "also-link", nil, "outage logs: they cover the link with this `id` too, even if they list no outage of it")
	flags.BoolVar(&o.AllLinks, "all-links", false, "outage logs: they cover every link in the config")
	flags.StringArrayVar(&f.labels, "label", nil, "outage logs: they cover every link with this `name=value`, while it has it; all given must match")
	f.table.register(cmd, importer.Roles())
}

// resolve completes the options, but for those that depend on the zone.
func (f *importFlags) resolve(cmd *cobra.Command) (err error) {
	o := &f.options
	flags := cmd.Flags()
	if flags.Changed("recipe") {
		if err := f.loadRecipe(cmd); err != nil {
			return err
		}
	}
	if o.Labels, err = fleet.ParseLabels(f.labels); err != nil {
		return fmt.Errorf("--label: %w", err)
	}
	o.DryRun = o.DryRun || o.Compare
	o.Learn = flags.Changed("save-recipe")
	o.Now = time.Now()
	o.HoldNext = strings.EqualFold(f.hold, "next")
	for name, seconds := range map[string]*int64{"hold": &o.Hold, "max-gap": &o.MaxGap, "bins": &o.Bins} {
		if !flags.Changed(name) || name == "hold" && o.HoldNext {
			continue
		}
		var length calendar.Duration
		if err := length.Set(flags.Lookup(name).Value.String()); err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
		*seconds = length.Seconds()
		if *seconds == 0 || time.Duration(length)%time.Second != 0 {
			return fmt.Errorf("--%s is %s, not a whole number of seconds from 1 up", name, length)
		}
	}
	o.Flags = repeatedFlags(cmd)
	if err := checkTextOrJSON(f.format); err != nil {
		return err
	}
	switch {
	case flags.Changed("link") && o.Link == "":
		return errors.New("--link is empty")
	case flags.Changed("from") && !flags.Changed("to"):
		return errors.New("--from needs --to: together they give the span of an outage log")
	}
	return nil
}

// repeatedFlags returns the flags given that would still apply were the file read as bins.
func repeatedFlags(cmd *cobra.Command) (words []string) {
	for _, name := range strings.Fields("config server dry-run compare time-is link ports link-columns direction column ignore " +
		"where unknown duration-unit timezone repeated-hour date-order decimal encoding sheet level tx-level save-recipe") {
		flag := cmd.Flag(name)
		values := flagValues(cmd, name)
		switch {
		case !flag.Changed:
		case flag.Value.Type() == "bool":
			if values[0] == "true" {
				words = append(words, "--"+name)
			}
		case name == "server":
			words = append(words, "--server", "URL") // it may hold a password
		default:
			for _, value := range values {
				words = append(words, "--"+name, value)
			}
		}
	}
	return words
}

// resolveTimes completes the options that depend on the daemon's zone.
func (f *importFlags) resolveTimes(cmd *cobra.Command, configured string) (err error) {
	o := &f.options
	if o.Options, err = f.table.options(cmp.Or(f.recipe.DefaultZone, configured)); err != nil {
		return err
	}
	o.FollowsRecipe = cmd.Flags().Changed("recipe")
	o.Headers = f.recipe.Tables
	to := &o.Until
	if cmd.Flags().Changed("from") {
		if o.Covers.Start, err = calendar.ParseInstant(f.from, o.Table.Zone); err != nil {
			return fmt.Errorf("--from: %w", err)
		}
		to = &o.Covers.End
	}
	if cmd.Flags().Changed("to") {
		if *to, err = calendar.ParseInstant(f.to, o.Table.Zone); err != nil {
			return fmt.Errorf("--to: %w", err)
		}
	}
	return nil
}

// run holds the store only before and after reading the files, which may take long.
func (f *importFlags) run(cmd *cobra.Command, open func(write bool) (*client.Client, error), inputs []input) error {
	c, err := open(false)
	if err != nil {
		return err
	}
	known, err := c.Links(cmd.Context())
	if err := cmp.Or(err, c.Close()); err != nil {
		return err
	}
	if err := f.resolveTimes(cmd, known.Timezone); err != nil {
		return err
	}
	im, err := importer.New(f.options, fleetOf(known.Links), known.UnconfiguredRoom)
	if err != nil {
		return err
	}
	defer im.Close()
	for _, path := range f.ports {
		if err := readPorts(im, path, f.options.DryRun); err != nil {
			return err
		}
	}
	if err := readInputs(cmd, im, inputs); err != nil {
		return err
	}
	summary, err := im.Finish()
	if err != nil {
		return err
	}
	if f.options.Learn {
		if err := f.saveRecipe(cmd, im); err != nil {
			return err
		}
	}
	if c, err = open(!f.options.DryRun); err != nil {
		return err
	}
	comparison, err := f.compareAndStore(cmd, c, im, summary)
	if err := errors.Join(err, c.Close()); err != nil {
		return err
	}
	return f.print(cmd, summary, comparison)
}

// compareAndStore returns nil if the daemon could not compare. Only --compare fails for that.
func (f *importFlags) compareAndStore(cmd *cobra.Command, c *client.Client, im *importer.Importer, summary *importer.Summary) (*compare.Result, error) {
	comparison, err := compareWithStore(cmd, c, im, f.options.Compare)
	switch {
	case cmd.Context().Err() != nil:
		return nil, errors.New("interrupted: nothing was imported")
	case err != nil && f.options.Compare:
		return nil, fmt.Errorf("cannot compare with the store: %w", err)
	case err != nil:
		summary.Notes = append(summary.Notes, fmt.Sprintf("Not compared with the store, so the files may contradict it: %v.", err))
	}
	if f.options.DryRun {
		return comparison, nil
	}
	return comparison, storeRuns(cmd, c, im)
}

func (f *importFlags) print(cmd *cobra.Command, summary *importer.Summary, comparison *compare.Result) error {
	out := cmd.OutOrStdout()
	if f.format == "json" {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(struct {
			*importer.Summary
			DryRun     bool            `json:"dry_run"`
			Comparison *compare.Result `json:"comparison"`
		}{summary, f.options.DryRun, comparison})
	}
	var text strings.Builder
	text.WriteString(summary.String())
	if comparison != nil {
		printComparison(&text, comparison, f.options.Compare)
	}
	ending := "Dry run: nothing was written."
	switch {
	case f.options.Compare:
		ending = "Compared: nothing was written."
	case !f.options.DryRun:
		ending = "Imported."
	case summary.MissingPorts != nil: // so that standard output is a file to fill in
		fmt.Fprintln(cmd.ErrOrStderr(), text.String()+ending, "The missing ports are on standard output: fill in their links, and give the file as --ports.")
		return summary.WritePorts(out)
	}
	_, err := fmt.Fprintln(out, text.String()+ending)
	return err
}

// fleetOf returns as much of the links as an import checks.
func fleetOf(links []api.Link) (known []*fleet.Link) {
	for _, l := range links {
		link := l.Terms()
		link.Directions = l.Directions
		link.Name = l.Name
		link.Configured = l.Configured
		link.SESShare = int64(math.Round(l.SESShare * 1e6))
		if l.Route != "" {
			link.Route = new(fleet.Route) // only that it is a path matters here
		}
		known = append(known, link)
	}
	return known
}

func storeRuns(cmd *cobra.Command, c *client.Client, im *importer.Importer) error {
	parts, err := im.Runs()
	if err != nil {
		return err
	}
	levels, err := im.Levels()
	if err != nil {
		return err
	}
	if levels[0].Size() > 0 {
		parts = append(parts, levels...)
	}
	shown := newProgress(cmd)
	defer shown.clear()
	for _, part := range parts {
		shown.size += part.Size()
	}
	var bodies []io.Reader
	for _, part := range parts {
		bodies = append(bodies, shown.of("Storing", part, part.Size()))
	}
	// Only a daemon elsewhere limits a request. After each the reader catches up, which costs time and the NATS server's memory.
	if !cmd.Flags().Changed("server") {
		bodies = []io.Reader{io.MultiReader(bodies...)}
	}
	var lines, rejected int64
	var cause string
	for _, body := range bodies {
		result, err := c.Import(cmd.Context(), body)
		if err != nil && cmd.Context().Err() != nil {
			return errors.New("interrupted while storing: run the import again to complete it")
		} else if err != nil {
			return err
		}
		lines += result.Lines
		rejected += result.Rejected
		cause = cmp.Or(result.LastCause, cause)
	}
	if rejected > 0 {
		return fmt.Errorf("the store rejected %d of %d runs and kept the rest; the last cause: %s", rejected, lines, cause)
	}
	return nil
}
