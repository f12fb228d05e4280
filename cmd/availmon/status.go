package main

import (
	"encoding/json"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
)

func init() { commands = append(commands, newStatusCommand) }

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the links as they stand now, worst first",
		Long: `Show each link and path: its state now, and its figures as of today in the worst
of the scopes that decide its verdict. A figure that bins leave open is a range. A
retired link shows only where --link names it. With the daemon stopped, it shows
what the store holds and says so.

With --sla it lists the links of that agreement's statement, with their figures
for the running period, or for the periods that --month or another window picks.`,
		Example: `  availmon status
  availmon status --config availmon.yaml --state down
  availmon status --label region=north --sort budget --limit 10
  availmon status --sla gold --month 2025-03 --state sla_breached
  availmon status --server http://127.0.0.1:9827 --format json`,
		Args: cobra.NoArgs,
	}
	with := storeFlags(cmd, false)
	flags := cmd.Flags()
	selected := selectionFlags(cmd)
	flags.Lookup("as-of").Usage = "with --sla, its periods in the 365 days that end with this `date` (default the period that is running)"
	order := flags.String("sort", "worst", "the `order`: "+strings.Join(roster.SortNames(), ", ")+"; a leading - reverses it")
	limit := flags.String("limit", "all", "show at most this `number`, up to 1000, or all")
	format := flags.String("format", "text", "text or json")
	completeWith(cmd, "sort", roster.SortNames()...)
	completeWith(cmd, "format", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkTextOrJSON(*format); err != nil {
			return err
		}
		query := selected.given()
		query.Set("sort", *order)
		query.Set("limit", *limit)
		if query.Get("sla") == "" { // a daemon of an earlier release refuses the parameter
			query.Del("sla")
		}
		return with(func(c *client.Client) error {
			var status api.Status
			if err := c.GetJSON(cmd.Context(), "/api/v1/status", query, &status); err != nil {
				return err
			}
			if *format == "json" {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
			}
			return writeStatus(cmd.OutOrStdout(), &status)
		})
	}
	return cmd
}
