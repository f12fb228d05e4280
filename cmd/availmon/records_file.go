package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"availmon/internal/calendar"
	"availmon/internal/daemon/client"
	"availmon/internal/files/layout"
	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/output/words"
	"availmon/internal/source/recordfile"
	"availmon/internal/terms/record"
)

// recordFileFlags are the flags with which cause and exclude load files.
type recordFileFlags struct {
	*recordFlags
	paths  []string
	format string
	table  tableFlags
	own    []string // the names of these flags
}

func newRecordFileFlags(shared *recordFlags, content string) *recordFileFlags {
	f := &recordFileFlags{recordFlags: shared}
	flags := f.cmd.Flags()
	others := map[string]bool{}
	flags.VisitAll(func(flag *pflag.Flag) { others[flag.Name] = true })
	flags.StringArrayVar(&f.paths, "file", nil, "a `file` to load, or - for standard input: "+content+"; may be repeated")
	flags.StringVar(&f.format, "format", "text", "with --file, the `format` of the summary: text or json")
	f.table.register(f.cmd, recordfile.Roles(f.record.Kind).Names())
	flags.VisitAll(func(flag *pflag.Flag) {
		if !others[flag.Name] {
			f.own = append(f.own, flag.Name)
		}
	})
	return f
}

// checkUnused refuses the flags that mean nothing without a file.
func (f *recordFileFlags) checkUnused() error {
	return refuseFlags(f.cmd, "needs --file", slices.DeleteFunc(slices.Clone(f.own), func(name string) bool { return name == "timezone" })...)
}

// load reads the files and sends their rows. Of the flags that describe one record, only those named may be given.
func (f *recordFileFlags) load(allowed ...string) (err error) {
	allowed = slices.Concat(allowed, f.own, []string{"who", "dry-run", "config", "server"})
	f.cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(allowed, flag.Name) {
			err = fmt.Errorf("--%s does not go with --file, whose rows say that", flag.Name)
		}
	})
	if err != nil {
		return err
	}
	if err := checkTextOrJSON(f.format); err != nil {
		return err
	}
	// The store is not held while the files are read, which from a pipe may take long.
	var known api.Links
	err = f.store(false, func(c *client.Client) (err error) {
		known, err = c.Links(f.cmd.Context())
		return err
	})
	if err != nil {
		return err
	}
	rows, err := f.read(known.Timezone)
	if err != nil {
		return err
	}
	return f.with(func(c *client.Client) error {
		loaded, err := c.Load(f.cmd.Context(), api.Rows{Who: f.record.Who, Rows: rows}, f.dryRun)
		if err != nil {
			return err
		}
		if f.format == "json" {
			return json.NewEncoder(f.cmd.OutOrStdout()).Encode(loaded)
		}
		printLoaded(f.cmd.OutOrStdout(), loaded, known.Timezone)
		return nil
	})
}

func (f *recordFileFlags) read(configuredZone string) (rows []*record.Row, err error) {
	options, err := f.table.options(configuredZone)
	if err != nil {
		return nil, err
	}
	notified := f.record.Notified
	if notified != "" {
		at, err := calendar.ParseInstant(notified, options.Table.Zone)
		if err != nil {
			return nil, fmt.Errorf("--notified: %w", err)
		}
		notified = calendar.FormatInstant(at)
	}
	for _, path := range f.paths {
		own, err := f.readFile(path, options)
		if err != nil {
			return nil, err
		}
		rows = append(rows, own...)
	}
	for _, row := range rows {
		row.SLAs = f.record.SLAs
		if notified != "" && (row.Notified == "" || row.Edition != nil) { // a notice's DTSTAMP may be that of its export
			row.Notified = notified
		}
	}
	return rows, nil
}

func (f *recordFileFlags) readFile(path string, options layout.Options) ([]*record.Row, error) {
	if path == "-" {
		return recordfile.Read("standard input", f.cmd.InOrStdin(), f.record.Kind, options)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return recordfile.Read(path, file, f.record.Kind, options)
}

// namedInSummary is how many ids or tickets the text names. JSON has all.
const namedInSummary = 20

func printLoaded(out io.Writer, loaded node.Loaded, zoneName string) {
	counts := []string{words.Number(loaded.Added) + " new", words.Number(loaded.Changed) + " changed",
		words.Number(loaded.Cancelled) + " cancelled", words.Number(loaded.Unchanged) + " unchanged"}
	fmt.Fprintf(out, "Read %s. By ticket and link: %s.\n", words.Counted(loaded.Rows, "row"), strings.Join(counts, ", "))
	remark := func(count int, text string) {
		if count > 0 {
			fmt.Fprintf(out, "%s: %s.\n", text, words.Number(count))
		}
	}
	remark(loaded.Outdated, "Outdated by a later edition of their notice")
	remark(loaded.Harmless, "Notices whose impact is not OUTAGE, which exclude nothing")
	remark(loaded.Withdrawn, "Unchanged, and still withdrawn by an operator")
	list := func(title string, items []string) {
		if len(items) == 0 {
			return
		}
		fmt.Fprintf(out, "%s (%s):\n", title, words.Number(len(items)))
		for _, item := range items[:min(len(items), namedInSummary)] {
			fmt.Fprintln(out, " ", escaped(item))
		}
		if len(items) > namedInSummary {
			fmt.Fprintln(out, "  and more, which --format json lists")
		}
	}
	list("Ids that match no link; load the file again once they do", loaded.UnknownIDs)
	list("Notices that name no circuit; load them again after an edition that does", loaded.NoCircuits)
	list("Tickets that match no outage; they attach if its evidence comes", describeUnmatched(loaded.Unmatched, zoneName))
	if loaded.DryRun {
		printEffect(out, loaded.Effect)
	}
}

func describeUnmatched(tickets []node.Unmatched, zoneName string) (lines []string) {
	zone, err := calendar.LoadZone(zoneName)
	if err != nil {
		zone = time.UTC
	}
	for _, t := range tickets {
		from, _ := calendar.ParseInstant(t.From, zone) // the daemon wrote it
		lines = append(lines, fmt.Sprintf("%s at %s (%s)", words.Joined(" on ", t.Ticket, t.Link), time.Unix(from, 0).In(zone).Format(time.DateTime), t.Source))
	}
	return lines
}
