package main

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"availmon/internal/node"
	"availmon/internal/node/roster"
)

// selection is the flags that say which links and paths a command is about, and over what time.
// Each is a parameter of node.ParseSelection, which checks its value.
type selection struct{ flags *pflag.FlagSet }

func selectionFlags(cmd *cobra.Command) selection {
	flags := cmd.Flags()
	flags.String("as-of", "", "the 365 days that end with this `date` (default today)")
	flags.String("year", "", "a calendar `year`, such as 2025")
	flags.String("month", "", "a calendar `month`, such as 2025-03")
	flags.String("from", "", "the `time` at which a span starts; without an offset, in the configured zone")
	flags.String("to", "", "the `time` at which it ends, not included")
	flags.StringArray("link", nil, "only the link or path with this `id`; may be repeated")
	flags.StringArray("label", nil, "only links and paths with this `name=value`, for the time that they had it; all given must match")
	flags.String("sla", "", "only those under the SLA with this `name`, in its periods that overlap the window")
	flags.String("search", "", "only those with all these `words` in their id, name or labels")
	flags.StringArray("state", nil, "only those now in this `state`, or in any of several: "+strings.Join(roster.TroubleNames(), ", "))
	cmd.MarkFlagsMutuallyExclusive("as-of", "year", "month", "from")
	cmd.MarkFlagsRequiredTogether("from", "to")
	completeWith(cmd, "state", roster.TroubleNames()...)
	return selection{flags}
}

// given returns the flags that were given, as parameters.
func (s selection) given() url.Values {
	query := url.Values{}
	for _, key := range node.SelectionKeys {
		flag := s.flags.Lookup(flagName(key))
		if !flag.Changed {
			continue
		}
		if list, repeatable := flag.Value.(pflag.SliceValue); repeatable {
			query[key] = list.GetSlice()
		} else {
			query.Set(key, flag.Value.String())
		}
	}
	return query
}

// query is given, but refuses an empty value: a script's unset variable must not mean today, or every link.
func (s selection) query() (url.Values, error) {
	query := s.given()
	for _, key := range node.SelectionKeys {
		if slices.ContainsFunc(query[key], func(value string) bool { return strings.TrimSpace(value) == "" }) {
			return nil, fmt.Errorf("--%s is empty", flagName(key))
		}
	}
	return query, nil
}
