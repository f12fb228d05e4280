package main

import (
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/terms/objective"
	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newCauseCommand) }

func newCauseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cause",
		Short: "Give an outage a cause, a note and a ticket",
		Long: `Give a cause to the outage that holds the second --at, or to every outage that
reaches into --from and --to. A later cause takes the place of an earlier one.`,
		Example: `  availmon cause --link north-1 --at 2025-03-01T10:00:05Z --cause power --note 'rectifier failed' --ticket INC-1042
  availmon cause --link north-1 --from 2025-08-18 --to 2025-08-20 --cause propagation`,
		Args: cobra.NoArgs,
	}
	r := &record.Record{Kind: record.Cause}
	flags := cmd.Flags()
	flags.StringArrayVar(&r.Links, "link", nil, "the `id` of the link or path")
	flags.StringVar(&r.Direction, "direction", "", "only this direction's outage")
	flags.StringVar(&r.From, "at", "", "any `time` inside the outage")
	flags.StringVar(&r.From, "from", "", "the first second of a span")
	flags.StringVar(&r.To, "to", "", "the second after its last")
	flags.StringVar(&r.Cause, "cause", "", "one of "+strings.Join(objective.Causes, ", "))
	flags.StringVar(&r.Reason, "note", "", "what happened")
	flags.StringVar(&r.Ticket, "ticket", "", "a ticket's reference")
	cmd.MarkFlagsOneRequired("at", "from")
	cmd.MarkFlagsMutuallyExclusive("at", "from")
	cmd.MarkFlagsRequiredTogether("from", "to")
	_ = cmd.RegisterFlagCompletionFunc("cause", cobra.FixedCompletions(objective.Causes, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	return submits(cmd, r, "link", "cause")
}
