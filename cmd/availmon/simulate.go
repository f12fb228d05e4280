package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/config/natsconn"
	"availmon/internal/source/simulate"
)

func init() { commands = append(commands, newSimulateCommand) }

const maxSimulatedLinks = 1_000_000

func newSimulateCommand() *cobra.Command {
	var (
		server     natsconn.Options
		links      int
		seed       uint64
		history    = calendar.Duration(396 * 24 * time.Hour)
		live       bool
		configFile string
	)
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Publish a simulated fleet's indications over NATS",
		Long: `Publish the indications of a seeded fleet of microwave links: rain fades that
cluster in storms and seasons, multipath bursts, equipment failures, degrading
links and feed gaps. The history comes first, and then each second as it passes.

The links are sim-0001, sim-0002 and so on. A daemon keeps what it receives, so
give it a data folder of its own. A later run with the same seed agrees with an
earlier one on every second.`,
		Example: `  availmon simulate --links 50 --write-config fleet.yaml
  availmon run --config fleet.yaml &
  availmon simulate --links 50 --history 2y --live=false
  availmon simulate --links 10000 --history 0s --url nats://127.0.0.1:4222`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if links < 1 || links > maxSimulatedLinks {
				return fmt.Errorf("--links is %d, outside 1 to %d", links, maxSimulatedLinks)
			}
			fleet := simulate.New(seed, links, time.Duration(history), time.Now())
			if configFile != "" {
				return writeFleetConfig(cmd, configFile, fleet.Config())
			}
			if history.Seconds() == 0 && !live {
				return errors.New("nothing to publish: --history is 0 and --live is false")
			}
			return publishFleet(cmd, server, fleet, live)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&server.URL, "url", "nats://127.0.0.1:4222", "NATS server, with user:password@ or token@ if it needs them")
	flags.StringVar(&server.CredsFile, "creds", "", "NATS credentials `file`")
	flags.StringVar(&server.TLS.CAFile, "tls-ca", "", "PEM `file` of the authority that signed the server's certificate")
	flags.IntVar(&links, "links", 30, "number of links")
	flags.Uint64Var(&seed, "seed", 1, "seed of the fleet")
	flags.Var(&history, "history", "how far back the history starts")
	flags.BoolVar(&live, "live", true, "after the history, publish each second until interrupted")
	flags.StringVar(&configFile, "write-config", "", "publish nothing, and write the fleet's config to this new `file` (- for standard output)")
	return cmd
}

// writeFleetConfig never replaces a file, which could be a real network's config.
func writeFleetConfig(cmd *cobra.Command, name string, config []byte) error {
	if name == "-" {
		_, err := cmd.OutOrStdout().Write(config)
		return err
	}
	if old, err := os.ReadFile(name); err == nil && bytes.Equal(old, config) {
		return nil
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return fmt.Errorf("--write-config: %w", err)
	}
	_, err = file.Write(config)
	return errors.Join(err, file.Close())
}

func publishFleet(cmd *cobra.Command, server natsconn.Options, fleet *simulate.Fleet, live bool) error {
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	conn, err := server.Connect("availmon simulate", log)
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	complete := false
	err = fleet.Publish(ctx, conn, func() {
		complete = true
		log.Info("JetStream has acknowledged the history", "links", len(fleet.Links), "live", live)
		if !live {
			stop()
		}
	})
	switch {
	case err != nil && !conn.IsConnected():
		return fmt.Errorf("cannot reach NATS at %s; is 'availmon run' running?", server.Address())
	case err == nil && !complete:
		return errors.New("interrupted before the history was complete")
	}
	return err
}
