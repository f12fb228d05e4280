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
'availmon records --removed ID' prints that in a form that can be imported again.`,
		Example: "  availmon retract --link north-1 --from 2025-03-01 --to 2025-03-02 --reason 'wrong threshold'",
		Args:    cobra.NoArgs,
	}
	r, flags := &record.Record{Kind: record.Retraction}, cmd.Flags()
	flags.StringArrayVar(&r.Links, "link", nil, "the `id` of the link")
	flags.StringVar(&r.Direction, "direction", "", "only this direction")
	flags.StringVar(&r.From, "from", "", "the first second")
	flags.StringVar(&r.To, "to", "", "the second after the last")
	flags.StringVar(&r.Reason, "reason", "", "why")
	return submits(cmd, r, "link", "from", "to", "reason")
}
