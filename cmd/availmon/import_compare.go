package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/daemon/client"
	"availmon/internal/node/compare"
	"availmon/internal/source/importer"
)

// shownContradictions is how many an import lists. --compare lists all.
const shownContradictions = 5

// compareWithStore finds where the files differ from the store, before any of them is in it.
func compareWithStore(cmd *cobra.Command, c *client.Client, im *importer.Importer, all bool) (*compare.Result, error) {
	parts, err := im.Runs()
	if err != nil {
		return nil, err
	}
	shown := newProgress(cmd)
	defer shown.clear()
	for _, part := range parts {
		shown.size += part.Size()
	}
	limit := shownContradictions
	if all {
		limit = compare.MaxListed
	}
	whole := &compare.Result{Contradictions: []compare.Total{}, Differences: []compare.Difference{}}
	for _, part := range parts {
		found, err := c.Compare(cmd.Context(), shown.of("Comparing", part, part.Size()), compare.Options{All: all, Limit: limit - len(whole.Differences)})
		if err != nil {
			return nil, err
		}
		whole.Add(found)
	}
	return whole, nil
}

// contradictionText says, for the file's evidence and then the store's, what each has that the other rules out, and what an import does with it.
var contradictionText = map[[2]compare.Evidence][2]string{
	{compare.Seconds, compare.Seconds}: {
		"The file has %d s of SES that the store has as clean. SES wins.",
		"The file calls %d s clean that the store has as SES. They stay SES, unless they are retracted.",
	},
	{compare.Seconds, compare.Bins}: {
		"The file has %d s unavailable beyond the UAS of the store's bins. They count.",
		"The store's bins have %d UAS that the file leaves no room for. They still count, as disputed seconds.",
	},
	{compare.Bins, compare.Seconds}: {
		"The file's bins have %d UAS that the store's seconds leave no room for. They count, as disputed seconds.",
		"The store has %d s unavailable beyond the UAS of the file's bins. They still count.",
	},
	{compare.Bins, compare.Bins}: {
		"The file's bins have %d UAS more than the store's for the same time. The greater count holds.",
		"The store's bins have %d UAS more than the file's for the same time. The greater count holds.",
	},
}

func printContradictions(to io.Writer, result *compare.Result) {
	for _, total := range result.Contradictions {
		for i, seconds := range []int64{total.MoreInFile, total.MoreInStore} {
			if seconds > 0 {
				fmt.Fprintf(to, "  "+contradictionText[[2]compare.Evidence{total.File, total.Store}][i]+"\n", seconds)
			}
		}
	}
}

// printComparison writes nothing for an import that contradicts nothing.
func printComparison(to io.Writer, result *compare.Result, all bool) {
	switch {
	case all:
		fmt.Fprintf(to, "\nOutages alike in the file and the store, by direction: %d. Differences: %d.\n", result.Agreeing, int64(len(result.Differences))+result.Unlisted)
	case len(result.Contradictions) == 0:
		return
	}
	if len(result.Differences) > 0 {
		fmt.Fprintln(to)
		table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "LINK\tDIRECTION\tDIFFERENCE\tIN THE FILE\tIN THE STORE")
		for _, d := range result.Differences {
			directions := d.Directions[0]
			if len(d.Directions) > 1 {
				directions = "both"
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", d.Link, directions, strings.ReplaceAll(string(d.Kind), "_", " "), describeSide(d.File), describeSide(d.Store))
		}
		_ = table.Flush() // the caller's last write reports a closed output
	}
	if result.Unlisted > 0 && all {
		fmt.Fprintf(to, "and %d more: compare fewer links, or a shorter time\n", result.Unlisted)
	} else if result.Unlisted > 0 {
		fmt.Fprintf(to, "and %d more, which --compare lists\n", result.Unlisted)
	}
	if !all {
		fmt.Fprintln(to, "\nThe file contradicts the store, over all directions:")
		printContradictions(to, result)
	}
	fmt.Fprintln(to)
}

func describeSide(s compare.Side) string {
	switch {
	case s.Evidence == compare.None:
		return "not observed"
	case s.From == nil && s.Evidence == compare.Bins:
		return "no UAS"
	case s.From == nil:
		return "available"
	}
	_, fromOffset := s.From.Zone()
	_, toOffset := s.To.Zone()
	from, to := s.From.Format(time.DateTime), s.To.Format(time.DateTime)
	switch {
	case fromOffset != toOffset:
		from += s.From.Format("-07:00")
		to += s.To.Format("-07:00")
	case from[:len(time.DateOnly)] == to[:len(time.DateOnly)]:
		to = s.To.Format(time.TimeOnly)
	}
	length := calendar.FormatSeconds(s.Unavailable)
	if s.AtMost != 0 {
		length += " to " + calendar.FormatSeconds(s.AtMost)
	}
	if s.Evidence == compare.Bins {
		return fmt.Sprintf("%s in bins, %s to %s", length, from, to)
	}
	return fmt.Sprintf("%s, %s to %s", length, from, to)
}
