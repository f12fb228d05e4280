package main

import (
	"github.com/spf13/cobra"

	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newRetractCommand) }

func newRetractCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "retract",
		Short: "Make a link's evidence over a span unknown again",
		Long: `Undo a wrong import or a faulty feed: the span becomes unknown, so that the right
data can be sent. The retraction is listed in reports and keeps what it removed;
'availmon records --removed ID' prints that in a form that can be imported again.
A link or direction that is not in the config goes with the last of its evidence.`,
		Example: `  availmon retract --link north-1 --from 2025-03-01 --to 2025-03-02 --reason 'wrong threshold'
  availmon retract --link nroth-1 --all --reason 'mistyped id'`,
		Args: cobra.NoArgs,
	}
	r := &record.Record{Kind: record.Retraction}
	flags := cmd.Flags()
	flags.StringArrayVar(&r.Links, "link", nil, "the `id` of the link")
	flags.StringVar(&r.Direction, "direction", "", "only this direction")
	flags.StringVar(&r.From, "from", "", "the first second")
	flags.StringVar(&r.To, "to", "", "the second after the last")
	flags.StringVar(&r.Reason, "reason", "", "why")
	flags.BoolVar(&r.All, "all", false, "all of its evidence, in place of --from and --to")
	cmd.MarkFlagsRequiredTogether("from", "to")
	cmd.MarkFlagsOneRequired("from", "all")
	cmd.MarkFlagsMutuallyExclusive("from", "all")
	return submits(cmd, r, "link", "reason")
}
