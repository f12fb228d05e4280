package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
)

func init() { commands = append(commands, newHealthCommand) }

func newHealthCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Ask the daemon on this machine whether it is ready",
		Long: `Exit 0 if the daemon is running, can write its store and is reading the stream.
Otherwise say why, and exit 1.

It asks over the socket in the data folder, so it needs no login, but must run as
the daemon's user or root. It never opens the store.`,
		Example: `  availmon health --config /etc/availmon/availmon.yaml`,
		Args:    cobra.NoArgs,
	}
	load := configFlag(cmd)
	timeout := cmd.Flags().Duration("timeout", 5*time.Second, "how long to wait for the answer")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *timeout <= 0 {
			return errors.New("--timeout must be more than zero")
		}
		cfg, err := load()
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), *timeout)
		defer cancel()
		if err := client.Ready(ctx, cfg.DataDir); err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), "ready")
		return nil
	}
	return cmd
}
