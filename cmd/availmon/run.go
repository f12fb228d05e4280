package main

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"availmon/internal/config"
	"availmon/internal/daemon"
	"availmon/internal/node"
	"availmon/internal/version"
)

func init() { commands = append(commands, newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run the daemon",
		Long: `Run the daemon. Without a config it starts its own NATS server on 127.0.0.1:4222,
keeps its store in ./data, and serves HTTP on 127.0.0.1:9827.

SIGHUP reloads the config; SIGTERM and Ctrl-C commit and exit.`,
		Example: `  availmon run --demo
  availmon run --config /etc/availmon/availmon.yaml`,
		Args: cobra.NoArgs,
	}
	load := daemonConfigFlag(cmd)
	demo := cmd.Flags().Bool("demo", false, "run a simulated fleet on a scratch data folder; a config gives only the listeners and the log")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP) // first, since by default it kills
		cfg, err := load()
		if err != nil {
			return err
		}
		if *demo {
			return runDemo(cmd, cfg, hangups)
		}
		return serve(cmd, cfg, hangups, nil)
	}
	return cmd
}

// serve runs the daemon, and beside it a task if there is one, until either fails or the command is interrupted.
func serve(cmd *cobra.Command, cfg *config.Config, hangups <-chan os.Signal, beside func(context.Context, *daemon.Daemon) error) error {
	level := new(slog.LevelVar)
	level.Set(cfg.Log.Level)
	log := newLogger(cmd.ErrOrStderr(), cfg.Log.Format, level)
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	opened := make(chan *node.Node, 1)
	go daemon.NotifySystemd(ctx, opened)
	d, err := daemon.Start(ctx, cfg, log)
	if err != nil {
		return err
	}
	opened <- d.Node
	log.Info("started", "version", version.String(), "http", d.URL, "nats", d.Node.Bus.Address(), "store", cfg.StorePath())
	ended := make(chan error, 1)
	if beside != nil {
		go func() { ended <- beside(ctx, d) }()
	}
	for err == nil && ctx.Err() == nil {
		select {
		case <-hangups:
			if d.Node.Reload() == nil {
				level.Set(d.Node.Config().Log.Level)
			}
		case err = <-d.Failed:
		case err = <-ended:
		case <-ctx.Done():
		}
	}
	if ctx.Err() != nil {
		err = nil
	}
	cancel()
	if err := errors.Join(err, d.Close()); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}

func newLogger(out io.Writer, format string, level slog.Leveler) *slog.Logger {
	if format == "json" {
		return slog.New(slog.NewJSONHandler(out, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{Level: level}))
}
