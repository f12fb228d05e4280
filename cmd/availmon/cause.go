package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newCauseCommand) }

// onlyForAccepting are the flags of a selection that mean nothing for one cause.
var onlyForAccepting = []string{"as-of", "year", "month", "label", "sla", "search", "state"}

func newCauseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cause",
		Short: "Give outages a cause, a note and a ticket",
		Long: `Give a cause to the outage that holds the second --at, to every outage that reaches
into --from and --to, or to a whole --incident. A later cause takes the place of an
earlier one. --file loads tickets, and loading a file again corrects what it said before.

--accept-suggested puts on record the causes that signal levels suggest, in a window
and for links chosen as in 'availmon report'. With --cause it accepts only that kind.`,
		Example: `  availmon cause --link north-1 --at 2025-03-01T10:00:05Z --cause power --note 'rectifier failed' --ticket INC-1042
  availmon cause --link north-1 --from 2025-08-18 --to 2025-08-20 --cause propagation
  availmon cause --incident 20250301T100000Z-1f2e3d4c --cause power --ticket INC-1042
  availmon cause --file tickets.csv --column cause='Root cause'
  availmon cause --accept-suggested --month 2025-08 --cause propagation --dry-run`,
		Args: cobra.NoArgs,
	}
	draft := &node.Draft{Record: record.Record{Kind: record.Cause}}
	flags := cmd.Flags()
	flags.SortFlags = false
	selected := selectionFlags(cmd)
	flags.Lookup("link").Usage = "the `id` of the link or path"
	flags.Lookup("from").Usage = "the first second of a span"
	flags.Lookup("to").Usage = "the second after its last"
	for _, name := range onlyForAccepting {
		flags.Lookup(name).Usage = "with --accept-suggested, " + flags.Lookup(name).Usage
	}
	flags.StringVar(&draft.Direction, "direction", "", "only this direction's outage")
	flags.StringVar(&draft.From, "at", "", "any `time` inside the outage")
	flags.StringVar(&draft.Incident, "incident", "", "each outage of the incident with this `id`, as 'availmon incidents' lists it")
	flags.StringVar(&draft.Cause, "cause", "", "one of "+strings.Join(objective.BuiltInCauses, ", ")+", or of the config's causes")
	flags.StringVar(&draft.Reason, "note", "", "what happened")
	flags.StringVar(&draft.Ticket, "ticket", "", "a ticket's reference")
	accept := flags.Bool("accept-suggested", false, "record the suggested cause of each outage that has one")
	f := newRecordFlags(cmd, &draft.Record)
	files := newRecordFileFlags(f, "a table of link,start,end,cause[,ticket,note,status]")
	cmd.MarkFlagsOneRequired("at", "from", "incident", "file", "accept-suggested")
	cmd.MarkFlagsMutuallyExclusive("at", "from", "incident", "as-of", "year", "month")
	completeWith(cmd, "cause", objective.BuiltInCauses...)
	cmd.RunE = func(*cobra.Command, []string) error {
		if flags.Changed("file") {
			return files.load()
		}
		if err := files.checkUnused(); err != nil {
			return err
		}
		if flags.Changed("incident") && draft.Incident == "" {
			return errors.New("--incident is empty")
		}
		if *accept {
			return acceptSuggested(f, draft, selected)
		}
		required := []string{"cause"}
		if draft.Incident == "" {
			required = append(required, "link")
		}
		if err := cmp.Or(requireFlags(cmd, required...), refuseFlags(cmd, "needs --accept-suggested", onlyForAccepting...)); err != nil {
			return err
		}
		given := selected.given()
		draft.Links = given["link"]
		draft.From = cmp.Or(draft.From, given.Get("from"))
		draft.To = given.Get("to")
		draft.Timezone = files.table.timezone
		return f.with(func(c *client.Client) error { return f.submit(c, *draft) })
	}
	return cmd
}

func acceptSuggested(f *recordFlags, draft *node.Draft, selected selection) error {
	cmd := f.cmd
	if err := refuseFlags(cmd, "does not go with --accept-suggested", "at", "direction", "note", "timezone"); err != nil {
		return err
	}
	if draft.Incident != "" {
		if err := refuseFlags(cmd, "does not go with --incident", "link", "label", "sla", "search", "state"); err != nil {
			return err
		}
	}
	query, err := selected.query()
	if err != nil {
		return err
	}
	return f.with(func(c *client.Client) error {
		acceptance := node.Acceptance{Who: draft.Who, Cause: draft.Cause, Incident: draft.Incident, Ticket: draft.Ticket}
		made, err := c.AcceptSuggested(cmd.Context(), query, acceptance, f.dryRun)
		if err != nil {
			return err
		}
		if len(made.Records) == 0 {
			fmt.Fprintln(cmd.ErrOrStderr(), "No outage there has such a suggested cause, so nothing was recorded.")
			return nil
		}
		return f.tell(made)
	})
}
