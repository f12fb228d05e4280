package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"availmon/internal/assess/figure"
	"availmon/internal/config"
	"availmon/internal/config/snapshot"
	"availmon/internal/node/impact"
)

func checkImpact(cmd *cobra.Command, cfg *config.Config) error {
	c, err := connect(cmd, cfg, false)
	if err != nil {
		return err
	}
	found, err := c.Impact(cmd.Context(), bytes.NewReader(snapshot.Encode(cfg)))
	if err := errors.Join(err, c.Close()); err != nil {
		return err
	}
	if !found.Compared {
		return fmt.Errorf("%s holds no config to compare with; the daemon keeps one there each time it starts", cfg.StorePath())
	}
	return printImpact(cmd.OutOrStdout(), found.Links)
}

func printImpact(out io.Writer, links []impact.Link) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	periods := 0
	for _, link := range links {
		fmt.Fprintf(table, "\n%s\n", escaped(link.ID))
		periods += len(link.Periods)
		if len(link.Periods) > 0 {
			fmt.Fprintln(table, "  PERIOD\tSCOPE\tIN FORCE\tTHIS FILE")
		}
		for _, p := range link.Periods {
			if p.SLA != "" {
				p.Period = "SLA " + p.SLA + ", " + p.Period
			}
			fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", escaped(p.Period), escaped(p.Scope), describeOutcome(p.Before), describeOutcome(p.After))
		}
		if link.Relabelled {
			fmt.Fprintln(table, "  Its closed periods would leave the reports of a label that it bore.")
		}
		for _, advice := range link.Advice {
			fmt.Fprintf(table, "  %s\n", escaped(advice))
		}
	}
	if len(links) == 0 {
		fmt.Fprintln(table, "It changes no closed period.")
	} else {
		fmt.Fprintf(table, "\nIt changes the past. Links and paths: %d. Closed periods: %d. If it corrects a mistake, that is as it should be.\n", len(links), periods)
	}
	return table.Flush()
}

func describeOutcome(o *impact.Outcome) string {
	if o == nil {
		return "-"
	}
	text := fmt.Sprintf("%d s unavailable", o.Unavailable)
	if o.Verdict != figure.None {
		text = fmt.Sprintf("%s, %s", o.Verdict, text)
	}
	if o.Credit > 0 {
		text += ", credit " + strconv.FormatFloat(o.Credit*100, 'g', 12, 64) + "%"
	}
	for _, more := range []string{o.Amount, o.Flags} {
		if more != "" {
			text += ", " + escaped(more)
		}
	}
	return text
}
