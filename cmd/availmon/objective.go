package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/terms/objective"
)

func init() { commands = append(commands, newObjectiveCommand) }

// objectiveFlags describes the flag of each key of an objective. The word in
// back quotes names the flag's value.
var objectiveFlags = map[string]string{
	"standard":          "`name` of the standard: " + strings.Join(objective.Standards, ", "),
	"portion":           "`name` of the F.1703 portion: " + strings.Join(objective.Portions, ", "),
	"portions":          "F.1703 link of several portions, as a `list` such as access:30+long_haul:960",
	"length_km":         "real length of the route in `km`",
	"element":           "`name` of the G.827 path element: " + strings.Join(objective.Elements, ", "),
	"priority":          "`name` of the G.827 priority: standard (the default) or high",
	"element_length_km": "with f1703 or f1492: length in `km` of the path element that the link is part of",
	"air_distance_km":   "G.827: air distance in `km`, which caps or replaces the real length",
	"submarine":         "G.827: a submarine cable, which uses its real length",
	"ar":                "custom and f557: availability `ratio`, as 0.9999 or 99.99%",
	"oi":                "custom: `number` of outages allowed a year",
	"share":             "`ratio` of the objective that this hop takes, as 0.25 or 25%",
	"applies_to":        "`scope` that decides the verdict: each_direction or bidirectional",
	"oi_min_duration":   "g827 and custom: leave outages shorter than this `duration` out of OI",
	"oi_ignore_causes":  "g827 and custom: `list` of causes to leave out of OI: " + strings.Join(objective.BuiltInCauses, ", "),
}

func newObjectiveCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "objective --standard NAME",
		Short: "Work out a link's AR and OI objective, and show the working",
		Long: `Works out the availability ratio (AR) and outage intensity (OI) that a standard
sets for a link, with the clause, formula and constants used. Each flag is a key
of a link's objective in the config.

--format json gives standard, ar, ur, oi, applies_to, source, notes, working,
unavailable_minutes_per_year, budget_seconds (of 365 days), max_outages and
mo_minutes (the mean time between outages). What the objective does not set is null.`,
		Example: `  availmon objective --standard f1703 --portion international --length-km 80
  availmon objective --standard f1703 --portions access:30+short_haul:105+long_haul:960
  availmon objective --standard g827 --element npe --priority high --air-distance-km 730
  availmon objective --standard custom --ar 99.99% --oi 20 --share 25% --format json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var spec objective.Spec
			var faults []error
			for _, key := range objective.Keys() {
				_, err := spec.Set(key, cmd.Flag(flagName(key)).Value.String())
				faults = append(faults, err)
			}
			if err := errors.Join(faults...); err != nil {
				return err
			}
			sheet, err := spec.Worksheet()
			if err != nil {
				return err
			}
			return writeTextOrJSON(cmd, format, sheet)
		},
	}
	cmd.Flags().SortFlags = false
	for _, key := range objective.Keys() {
		if key == "submarine" {
			cmd.Flags().Bool(key, false, objectiveFlags[key])
		} else {
			cmd.Flags().String(flagName(key), "", objectiveFlags[key])
		}
	}
	cmd.Flags().StringVar(&format, "format", "text", "`format` of the output: text or json")
	for flag, choices := range map[string][]string{
		"standard": objective.Standards, "portion": objective.Portions, "element": objective.Elements,
		"priority": objective.Priorities, "applies-to": {objective.EachDirection, objective.Bidirectional},
		"oi-ignore-causes": objective.BuiltInCauses, "format": {"text", "json"},
	} {
		completeWith(cmd, flag, choices...)
	}
	return cmd
}
