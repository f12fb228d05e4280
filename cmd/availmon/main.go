// Command availmon measures the availability of links by the ten-second rule
// and judges it against the ITU objectives. Each command has a file of its own.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"availmon/internal/node/pace"
	"availmon/internal/version"
)

// commands is filled by each command's file.
var commands []func() *cobra.Command

// exitError is an error with an exit status other than 1.
type exitError struct {
	error
	status int
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	go pace.Collector(ctx)
	if err := newRoot().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "availmon:", err)
		exit := exitError{status: 1}
		errors.As(err, &exit)
		os.Exit(exit.status)
	}
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "availmon",
		Short: "Link availability by the ITU ten-second rule",
		Long: `availmon takes per-second SES indications over NATS, applies the ten-second rule
of ITU-T G.826 and G.827, and judges each link's year against its objective.`,
		Example: `  availmon run --demo
  availmon run --config availmon.yaml
  availmon report --config availmon.yaml --year 2025`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see '%s --help')", err, cmd.CommandPath())
	})
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}
