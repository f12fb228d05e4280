package main

import (
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/output/archive"
)

func init() { commands = append(commands, newIssueCommand) }

func newIssueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "issue PERIOD",
		Short: "Issue a month's or a year's reports and statements to reports.dir now",
		Long: `Issues each report and statement whose last day is in PERIOD, a month or a year, and
revises those that have become wrong. With reports.delay: manual, this is how a
period gets its first issue. A year's report needs the year as PERIOD.

It lists what is still open: provisional periods, disputed seconds, and outages
with no cause that earn a credit. --dry-run lists the same, and writes nothing.`,
		Example: `  availmon issue 2025-03 --dry-run --config availmon.yaml
  availmon issue 2025-03 --config availmon.yaml`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("name one month or year, as in: availmon issue 2025-03")
			}
			return nil
		},
	}
	dryRun := cmd.Flags().Bool("dry-run", false, "list what is still open and what would be written, and write nothing")
	format := cmd.Flags().String("format", "text", "`format` of the output: text or json")
	withStore := storeOpener(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkTextOrJSON(*format); err != nil {
			return err
		}
		return withStore(!*dryRun, func(c *client.Client) error {
			closing, err := c.Issue(cmd.Context(), args[0], *dryRun)
			if err != nil {
				return err
			}
			for _, warning := range closing.Warnings {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", escaped(warning))
			}
			return writeTextOrJSON(cmd, *format, closingText(closing))
		})
	}
	return cmd
}

type closingText archive.Closing

func (c closingText) String() string {
	var text strings.Builder
	if len(c.Open) == 0 {
		fmt.Fprintf(&text, "Nothing is open in %s.\n", c.Period)
	} else {
		fmt.Fprintf(&text, "Still open in %s:\n", c.Period)
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		for _, open := range c.Open {
			period := open.Period
			if open.SLA != "" {
				period = "SLA " + open.SLA + ", " + period
			}
			fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", strings.ReplaceAll(open.Kind, "_", " "), escaped(open.Link), escaped(period), escaped(open.Text))
		}
		_ = table.Flush() // into memory
	}
	switch {
	case len(c.Files) == 0:
		text.WriteString("\nThere is no file to write: what is due has been issued, and a period needs an hour of evidence.\n")
	case c.DryRun:
		text.WriteString("\nWithout --dry-run, it would write:\n")
	default:
		text.WriteString("\nWritten:\n")
	}
	for _, file := range c.Files {
		fmt.Fprintf(&text, "  %s\n", escaped(file))
	}
	return text.String()
}
