package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/config"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [FILE]",
		Short: "Check a config and the files that it names, and list every error",
		Long: `Check a config and the files that it names, and list every error. With --impact,
also list each closed period whose verdict, unavailable time or credit the file would
change against the config last in force, and how to write the edit so that the past stays.`,
		Example: `  availmon check --config availmon.yaml
  availmon check --config availmon.yaml --impact`,
		Args: cobra.MaximumNArgs(1),
	}
	load := daemonConfigFlag(cmd)
	impact := cmd.Flags().Bool("impact", false, "compare closed years, months and SLA periods with the config last in force")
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
		if err := printContents(cmd.OutOrStdout(), cfg); err != nil || !*impact {
			return err
		}
		return checkImpact(cmd, cfg)
	}
	return cmd
}

func printContents(out io.Writer, cfg *config.Config) error {
	paths := 0
	judged := 0
	now := time.Now().Unix()
	for _, link := range cfg.Fleet {
		if link.Route != nil {
			paths++
		}
		if link.At(now).Objective != nil {
			judged++
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s is valid. Links: %d. Paths: %d. With an objective: %d. Exclusions: %d.",
		cfg.File, len(cfg.Fleet)-paths, paths, judged, len(cfg.Exclusions))
	if len(cfg.SLAs) > 0 {
		fmt.Fprintf(&text, " SLAs: %d.", len(cfg.SLAs))
	}
	for i, rule := range cfg.Exclusions {
		if next := nextOccurrences(rule, 3); len(next) > 0 {
			fmt.Fprintf(&text, "\nexclusions[%d], %s, next falls on:\n  %s", i, escaped(rule.Spec.Reason), strings.Join(next, "\n  "))
		}
	}
	_, err := fmt.Fprintln(out, text.String())
	return err
}
