package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newExcludeCommand) }

func newExcludeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exclude",
		Short: "Put planned work on record, so that its time does not count",
		Long: `Put planned work on record, past or future, once or recurring. Times without an
offset are in --timezone, or else the configured zone. 'availmon withdraw' undoes it,
or with --from ends a schedule. With --file it loads a change calendar or carriers'
notices; loading a file again corrects what it said before.

In --cron, TUE#2 is the month's second Tuesday, FRI#L, FRIL or 5L its last Friday, and
L its last day.`,
		Example: `  availmon exclude --link north-1 --from 2025-03-01T01:00:00Z --to 2025-03-01T03:00:00Z --reason 'antenna swap'
  availmon exclude --label region=north --cron '0 4 * * SUN' --duration 2h --timezone Europe/Berlin --reason 'weekly window'
  availmon exclude --link north-1 --cron '0 22 * * TUE#2' --until 06:00 --reason 'patch night'
  availmon exclude --link c-17 --sla gold --from '2025-03-01 09:00' --duration 3h --reason 'waiting for access'
  availmon exclude --file changes.xlsx --dry-run`,
		Args: cobra.NoArgs,
	}
	r := &record.Record{Kind: record.Exclusion}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&r.Links, "link", nil, "the `id` of a link or path; may be repeated")
	labels := flags.StringArray("label", nil, "only links with this `name=value`; may be repeated")
	flags.StringVar(&r.From, "from", "", "the first second; with --cron, when the schedule begins to hold")
	flags.StringVar(&r.To, "to", "", "the second after the last; with --cron, when the schedule ends")
	flags.StringVar(&r.Cron, "cron", "", "when it recurs, as five cron fields in local time")
	flags.StringVar(&r.Duration, "duration", "", "how long it lasts, such as 2h")
	flags.StringVar(&r.Until, "until", "", "in place of --duration, the `time` of day at which it ends, such as 08:00")
	flags.StringVar(&r.Reason, "reason", "", "why")
	flags.StringArrayVar(&r.SLAs, "sla", nil, "exclude it only under the SLA with this `name`, and not from the link's own figures; may be repeated")
	flags.StringVar(&r.Notified, "notified", "", "the `time` at which the work was announced, for an SLA's notice (default: now)")
	f := newRecordFlags(cmd, r)
	files := newRecordFileFlags(f, "a table of link,start,end,reason[,ticket,notified,status], or a carrier's iCalendar notice")
	cmd.RunE = func(*cobra.Command, []string) (err error) {
		if cmd.Flags().Changed("file") {
			return files.load("sla", "notified")
		}
		if err := cmp.Or(files.checkUnused(), requireFlags(cmd, "reason")); err != nil {
			return err
		}
		r.Timezone = files.table.timezone
		if r.Labels, err = fleet.ParseLabels(*labels); err != nil {
			return err
		}
		return f.with(func(c *client.Client) error { return f.submit(c, node.Draft{Record: *r}) })
	}
	return cmd
}

// nextOccurrences describes the next n occurrences of a schedule, in its own time zone.
func nextOccurrences(rule *exclusion.Rule, n int) []string {
	zone, _ := calendar.LoadZone(rule.Spec.Timezone) // it compiled
	var lines []string
	for _, span := range rule.Next(time.Now().Unix(), n) {
		start := time.Unix(span.Start, 0).In(zone)
		end := time.Unix(span.End, 0).In(zone)
		const whole = "Mon 2006-01-02 15:04"
		layout := whole
		if start.Format(time.DateOnly) == end.Format(time.DateOnly) {
			layout = "15:04"
		}
		lines = append(lines, start.Format(whole)+" to "+end.Format(layout+" MST"))
	}
	return lines
}

// explainSchedule lets the operator see that a recurring exclusion is the one that was meant.
func explainSchedule(out io.Writer, spec exclusion.Spec) {
	rule, err := spec.Compile(time.UTC)
	if err != nil || spec.Cron == "" {
		return
	}
	if warning := rule.Warning(); warning != "" {
		fmt.Fprintln(out, "warning:", warning)
	}
	if next := nextOccurrences(rule, 5); len(next) > 0 {
		fmt.Fprintf(out, "It next falls on:\n  %s\n", strings.Join(next, "\n  "))
	} else {
		fmt.Fprintln(out, "It has no occurrence still to come.")
	}
}
