package main

import (
	"encoding/json"
	"errors"
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"availmon/internal/assess/backtest"
	"availmon/internal/output/api"
)

func init() { commands = append(commands, newBacktestCommand) }

func newBacktestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest",
		Short: "Score the forecast on your own history, beside simpler rules",
		Long: `Replay the store's history, forecast as of each past date, and compare with the breaches
that followed. The tables show how far to trust the forecast on this network, and
which alerts.risk_fire suits it. A lower Brier score is better.`,
		Example: `  availmon backtest --config availmon.yaml
  availmon backtest --config availmon.yaml --label region=north --every 1`,
		Args: cobra.NoArgs,
	}
	load := configFlag(cmd)
	flags := cmd.Flags()
	links := flags.StringArray("link", nil, "only the link or path with this `id`; may be repeated")
	labels := flags.StringArray("label", nil, "only links and paths with this `name=value`; all given must match")
	every := flags.Int("every", 0, "`days` from one forecast to the next (default 1, or up to 14 for a large history)")
	format := flags.String("format", "text", "text or json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkTextOrJSON(*format); err != nil {
			return err
		}
		cfg, err := load()
		if err != nil {
			return err
		}
		c, err := connect(cmd, cfg, false)
		if err != nil {
			return err
		}
		var score backtest.Score
		err = c.GetJSON(cmd.Context(), api.BacktestPath, url.Values{"link": *links, "label": *labels, "every": {strconv.Itoa(*every)}}, &score)
		if err = errors.Join(err, c.Close()); err != nil {
			return err
		}
		if *format == "json" {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(score)
		}
		return score.Print(cmd.OutOrStdout())
	}
	return cmd
}
