package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"availmon/internal/config"
	"availmon/internal/daemon/client"
)

// configFlag adds --config, and returns a function that loads the file without the secrets that only the daemon needs.
func configFlag(cmd *cobra.Command) func() (*config.Config, error) {
	return configFlagFor(cmd, config.LoadForCommand)
}

// daemonConfigFlag is configFlag for a command that needs every secret.
func daemonConfigFlag(cmd *cobra.Command) func() (*config.Config, error) {
	return configFlagFor(cmd, config.Load)
}

func configFlagFor(cmd *cobra.Command, load func(string) (*config.Config, error)) func() (*config.Config, error) {
	path := cmd.Flags().StringP("config", "c", os.Getenv("AVAILMON_CONFIG"), "the config `file` (or set AVAILMON_CONFIG); without one, the defaults")
	_ = cmd.MarkFlagFilename("config", "yaml", "yml") // the flag exists
	return func() (*config.Config, error) { return load(*path) }
}

// connect reaches the config's store, whether or not the daemon is running.
// Write says whether imports or records will be sent. The caller closes the client.
func connect(cmd *cobra.Command, cfg *config.Config, write bool) (*client.Client, error) {
	plain := func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn, ReplaceAttr: plain}))
	return client.Connect(cmd.Context(), cfg, write, log)
}

const serverUsage = "the `URL` of a daemon elsewhere, with AVAILMON_USER, AVAILMON_PASSWORD and AVAILMON_TOKEN as needed"

// serverFlag adds --server, as the alternative to --config, and returns a function that gives its value.
// Of several the last holds, as with any flag. That is warned of, since report takes several as shards.
func serverFlag(cmd *cobra.Command) func() string {
	servers := cmd.Flags().StringArray("server", nil, serverUsage)
	cmd.MarkFlagsMutuallyExclusive("config", "server")
	return func() string {
		distinct := slices.Compact(slices.Clone(*servers))
		if len(distinct) == 0 {
			return ""
		}
		if len(distinct) > 1 {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s reaches only the last --server: run it once for each shard\n", cmd.Name())
		}
		return distinct[len(distinct)-1]
	}
}

// storeFlags adds --config and --server, and returns a function that runs work with a client of the one given.
func storeFlags(cmd *cobra.Command, write bool) func(work func(*client.Client) error) error {
	with := storeOpener(cmd)
	return func(work func(*client.Client) error) error { return with(write, work) }
}

// storeOpener is storeFlags for a command that knows only when it runs whether it writes.
func storeOpener(cmd *cobra.Command) func(write bool, work func(*client.Client) error) error {
	load := configFlag(cmd)
	chosenServer := serverFlag(cmd)
	open := func(write bool) (*client.Client, error) {
		if server := chosenServer(); server != "" {
			return client.Remote(server)
		}
		cfg, err := load()
		if err != nil {
			return nil, err
		}
		return connect(cmd, cfg, write)
	}
	return func(write bool, work func(*client.Client) error) error {
		c, err := open(write)
		if err != nil {
			return err
		}
		return errors.Join(work(c), c.Close())
	}
}

// serversFlags are --config and --server, for a command that joins shards if --server is repeated.
type serversFlags struct {
	load    func() (*config.Config, error)
	servers []string
}

func (f *serversFlags) register(cmd *cobra.Command) {
	f.load = configFlag(cmd)
	cmd.Flags().StringArrayVar(&f.servers, "server", nil, serverUsage+"; repeat it to join shards")
}

// open reaches the one server that was given, or else the config's store.
func (f *serversFlags) open(cmd *cobra.Command) (*client.Client, error) {
	if len(f.servers) == 1 {
		return client.Remote(f.servers[0])
	}
	cfg, err := f.load()
	if err != nil {
		return nil, err
	}
	return connect(cmd, cfg, false)
}
