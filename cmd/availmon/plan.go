package main

import (
	"errors"

	"github.com/spf13/cobra"

	"availmon/internal/terms/plan"
)

func init() { commands = append(commands, newPlanCommand) }

func newPlanCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Predict a link's availability from its design",
		Long: `Predicts AR, OI and downtime from a YAML description of a design, judges them
against an objective, and ranks the elements by their share of the downtime.

A plan file:

  objective: {standard: f1703, portion: access, length_km: 30}
  system:
    series:
      - {name: radio, parallel: [{mtbf: 2y, mttr: 12h, count: 2}]}
      - {name: power, fit: 23000, mttr: 4h, cause: power}
      - rain: {frequency_ghz: 18, length_km: 20, polarization: V, r001_mm_h: 42, margin_db: 35}

Structures nest: series, parallel, ring, one_for_n, n_plus_p. A leaf is given by
fit, mtbf or parts with mttr; by ar and oi; by an objective; by a markov model; or by rain.
docs/planning.md describes each, and configs/plans has examples.`,
		Example: `  availmon plan configs/plans/microwave-hop.yaml
  availmon plan configs/plans/line-3-plus-1.yaml --format json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one plan file (see 'availmon plan --help')")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			result, err := plan.Load(args[0])
			if err != nil {
				return err
			}
			return writeTextOrJSON(cmd, format, result)
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "`format` of the output: text or json")
	completeWith(cmd, "format", "text", "json")
	return cmd
}
