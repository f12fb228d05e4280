package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"availmon/internal/config"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check [FILE]",
		Short:   "Check a config and the files that it names, and list every error",
		Example: "  availmon check --config availmon.yaml",
		Args:    cobra.MaximumNArgs(1),
	}
	load := daemonConfigFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 1 {
			load = func() (*config.Config, error) { return config.Load(args[0]) }
		}
		cfg, err := load()
		if err != nil {
			return err
		}
		if cfg.File == "" {
			return errors.New("name the config to check, as in: availmon check --config availmon.yaml")
		}
		for _, warning := range cfg.Warnings {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
		paths, judged := 0, 0
		for _, link := range cfg.Fleet {
			if link.Route != nil {
				paths++
			}
			if link.Objective != nil {
				judged++
			}
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s is valid. Links: %d. Paths: %d. With an objective: %d. Exclusions: %d.\n",
			cfg.File, len(cfg.Fleet)-paths, paths, judged, len(cfg.Exclusions))
		return err
	}
	return cmd
}
