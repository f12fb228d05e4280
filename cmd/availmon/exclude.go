package main

import (
	"github.com/spf13/cobra"

	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newExcludeCommand) }

func newExcludeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exclude",
		Short: "Put planned work on record, so that its time does not count",
		Long: `Put planned work on record, past or future, once or recurring. Times without an
offset are in --timezone, or else the configured zone. 'availmon withdraw' undoes it.`,
		Example: `  availmon exclude --link north-1 --from 2025-03-01T01:00:00Z --to 2025-03-01T03:00:00Z --reason 'antenna swap'
  availmon exclude --label region=north --cron '0 4 * * SUN' --duration 2h --timezone Europe/Berlin --reason 'weekly window'`,
		Args: cobra.NoArgs,
	}
	r, flags := &record.Record{Kind: record.Exclusion}, cmd.Flags()
	flags.StringArrayVar(&r.Links, "link", nil, "the `id` of a link or path; may be repeated")
	labels := flags.StringArray("label", nil, "only links with this `name=value`; may be repeated")
	flags.StringVar(&r.From, "from", "", "the first second; with --cron, when the schedule begins to hold")
	flags.StringVar(&r.To, "to", "", "the second after the last; with --cron, when the schedule ends")
	flags.StringVar(&r.Cron, "cron", "", "when it recurs, as five cron fields in local time")
	flags.StringVar(&r.Duration, "duration", "", "how long it lasts, such as 2h")
	flags.StringVar(&r.Timezone, "timezone", "", "the `zone` of the times")
	flags.StringVar(&r.Reason, "reason", "", "why")
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		r.Labels, err = fleet.ParseLabels(*labels)
		return err
	}
	return submits(cmd, r, "reason")
}
