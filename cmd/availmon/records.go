package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/output/api"
	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newRecordsCommand) }

func newRecordsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "records",
		Short: "List exclusions, causes, retractions and withdrawals, with who, when and why",
		Example: `  availmon records --link north-1
  availmon records --removed k3q7zt2mx4ab > removed.jsonl`,
		Args: cobra.NoArgs,
	}
	with := storeFlags(cmd, false)
	flags := cmd.Flags()
	link := flags.String("link", "", "only those for the link or path with this `id`")
	kind := flags.String("kind", "", "only one kind: exclusion, cause, retraction or withdrawal")
	format := flags.String("format", "text", "text or json")
	removed := flags.String("removed", "", "print what the retraction with this `id` removed, as JSON Lines of indications")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkTextOrJSON(*format); err != nil {
			return err
		}
		return with(func(c *client.Client) error {
			if *removed != "" {
				return printRemoved(cmd, c, *removed)
			}
			var list api.Records
			if err := c.GetJSON(cmd.Context(), "/api/v1/records", url.Values{"link": {*link}, "kind": {*kind}}, &list); err != nil {
				return err
			}
			if *format == "json" {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(list)
			}
			return printRecords(cmd.OutOrStdout(), list.Records)
		})
	}
	return cmd
}

func printRemoved(cmd *cobra.Command, c *client.Client, id string) error {
	var r api.Listed
	if err := c.GetJSON(cmd.Context(), "/api/v1/records/"+url.PathEscape(id), nil, &r); err != nil {
		return err
	}
	if r.Kind != record.Retraction {
		return fmt.Errorf("the record %s is not a retraction", id)
	}
	_, err := cmd.OutOrStdout().Write(r.RemovedLines())
	return err
}

func printRecords(out io.Writer, records []api.Listed) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tKIND\tWHEN\tWHO\tWHAT\tWHY")
	for _, r := range records {
		kind := string(r.Kind)
		if r.Withdrawn && r.Key != "" {
			kind += " (replaced or withdrawn)"
		} else if r.Withdrawn {
			kind += " (withdrawn)"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", r.ID, kind, r.At.Format(time.RFC3339), escaped(r.Who), describeRecord(r), escaped(r.Reason))
	}
	return table.Flush()
}

func describeRecord(r api.Listed) string {
	if r.Kind == record.Withdrawal {
		return "withdraws " + escaped(cmp.Or(r.Withdraws, strings.TrimSpace(r.Key+" "+r.String())))
	}
	parts := []string{strings.TrimSpace(r.String() + " " + r.Direction)}
	if r.Until != "" {
		parts = append(parts, fmt.Sprintf("at '%s' until %s in %s", r.Cron, r.Until, r.Timezone))
	} else if r.Cron != "" {
		parts = append(parts, fmt.Sprintf("%s at '%s' in %s", r.Duration, r.Cron, r.Timezone))
	}
	if r.From != "" {
		parts = append(parts, "from "+r.From)
	}
	if r.To != "" {
		parts = append(parts, "to "+r.To)
	}
	if r.Only != nil {
		parts = append(parts, fmt.Sprintf("only on the %d links of a merged shard", len(r.Only)))
	} else if r.Except != nil {
		parts = append(parts, fmt.Sprintf("not on the %d links of a merged shard", len(r.Except)))
	}
	if len(r.SLAs) > 0 {
		parts = append(parts, "only under "+strings.Join(r.SLAs, " and "))
	}
	if r.Notified != "" {
		parts = append(parts, "notified "+r.Notified)
	}
	if r.Cause+r.Ticket != "" {
		parts = append(parts, strings.TrimSpace(r.Cause+" "+r.Ticket))
	}
	if r.RemovedSeconds != nil {
		parts = append(parts, fmt.Sprintf("%d s removed", *r.RemovedSeconds))
	}
	return escaped(strings.Join(parts, ", "))
}
