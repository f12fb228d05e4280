package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/config"
	"availmon/internal/daemon"
	"availmon/internal/node"
	"availmon/internal/source/simulate"
)

// runDemo runs the daemon on a scratch folder, fed by the simulator.
func runDemo(cmd *cobra.Command, base *config.Config, hangups <-chan os.Signal) error {
	folder, err := os.MkdirTemp("", "availmon-demo-")
	if err != nil { // a container may have no folder for temporary files
		if folder, err = os.MkdirTemp(".", "availmon-demo-"); err != nil {
			return fmt.Errorf("cannot make the demo's scratch folder: %w", err)
		}
	}
	defer os.RemoveAll(folder)
	fleet := simulate.Demo(time.Now())
	if err := fleet.WritePlans(folder); err != nil {
		return err
	}
	path := filepath.Join(folder, "availmon.yaml")
	httpListen, natsListen := base.HTTP.Listen, base.NATS.Listen
	if base.File == "" {
		httpListen = orAnyPort(httpListen)
		natsListen = orAnyPort(natsListen)
	}
	if !config.Loopback(natsListen) {
		natsListen = "127.0.0.1:0"
	}
	// Simulated data needs no login, but a wider listener still needs the config's word.
	head := fmt.Sprintf("http: {listen: %q, allow_unauthenticated: %t, web_config_file: %q}\nnats: {listen: %q}\n",
		httpListen, base.HTTP.AllowUnauthenticated, absolute(base.HTTP.WebConfigFile), natsListen)
	if err := os.WriteFile(path, append([]byte(head), fleet.Config()...), 0o600); err != nil {
		return err
	}
	cfg, err := config.Load(path)
	if err != nil {
		return err
	}
	cfg.Simulated = true
	cfg.Log = base.Log
	cfg.HTTP.AllowedHosts = base.HTTP.AllowedHosts
	cfg.HTTP.WriteToken = base.HTTP.WriteToken
	return serve(cmd, cfg, hangups, func(ctx context.Context, d *daemon.Daemon) error {
		if err := d.Node.CatchUp(ctx); err != nil {
			return err
		}
		return fleet.Publish(ctx, d.Node.Bus.Conn(), func() {
			if d.Node.CatchUp(ctx) != nil {
				return
			}
			var tickets []node.Draft
			for _, r := range fleet.Records() {
				tickets = append(tickets, node.Draft{Record: r})
			}
			if _, err := d.Node.SubmitAll(ctx, tickets, false); err != nil && ctx.Err() == nil {
				d.Node.Log.Error("the demo's tickets were not recorded", "error", err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), demoRunning, d.URL, path)
		})
	})
}

const demoRunning = `
The demo is running on simulated data. Open %s
Or try: availmon status --config %s
Ctrl-C stops it and removes its data.

`

// orAnyPort lets the demo start beside a real daemon or NATS server.
func orAnyPort(address string) string {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "127.0.0.1:0"
	}
	_ = listener.Close()
	return address
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil && path != "" {
		return abs
	}
	return path
}
