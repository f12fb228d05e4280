package main

import (
	"errors"
	"io/fs"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"availmon/internal/source/collector"
	"availmon/internal/source/snmp"
)

func init() { commands = append(commands, newCollectCommand) }

func newCollectCommand() *cobra.Command {
	var (
		path, discover, profile string
		probe                   bool
	)
	cmd := &cobra.Command{
		Use:   "collect",
		Short: "Gather evidence by ping, over SNMP or from Prometheus, and publish it",
		Long: `Collect works out which seconds of a link were severely errored, and publishes that
to NATS for the daemon. It pings the far end, polls equipment over SNMP for its SES
and UAS counters or its state, or reads series such as probe_success from Prometheus.
Over SNMP and from Prometheus it also reads signal levels, ES and BBE.
It runs until it is stopped, and keeps its indications while NATS is away.

It has a file of its own, with any of ping, agents and prometheus:

  nats: {url: "nats://127.0.0.1:4222"}
  ping:
    targets:
      - {link: branch-7, address: 192.0.2.7}
  community: {env: SNMP_COMMUNITY}
  agents:                      # --discover writes these
    - address: 192.0.2.11
      profile: ericsson-6600
      directions:
        - {link: north-1, direction: forward, index: 2146467969}
  prometheus:
    - url: http://127.0.0.1:9090
      selector: probe_success
      link: $instance
      ses_when: value == 0

--discover takes the login from that file if there is one, else the community in
SNMP_COMMUNITY, else public, and tries v1 if v2c gets no answer.

The SNMP profiles follow the vendors' MIBs, and have not been tried on hardware.`,
		Example: `  SNMP_COMMUNITY=secret availmon collect --discover 192.0.2.11
  availmon collect --config collect.yaml --probe
  availmon collect --config collect.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case cmd.Flags().Changed("show-profile"):
				text, err := snmp.ProfileText(profile)
				if err == nil {
					_, err = cmd.OutOrStdout().Write(text)
				}
				return err
			case cmd.Flags().Changed("discover"):
				config, err := loadLogins(path, cmd.Flags().Changed("config"))
				if err != nil {
					return err
				}
				return config.SNMP.Discover(cmd.Context(), discover, cmd.OutOrStdout())
			}
			config, err := collector.Load(path)
			if err != nil {
				return err
			}
			if probe {
				return config.Probe(cmd.Context(), cmd.OutOrStdout())
			}
			return config.Run(cmd.Context(), slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
		},
	}
	cmd.Flags().StringVarP(&path, "config", "c", "collect.yaml", "the collector's YAML `file`")
	cmd.Flags().BoolVar(&probe, "probe", false, "read everything once, print it and publish nothing")
	cmd.Flags().StringVar(&discover, "discover", "", "ask the SNMP agent at this `address` which profiles fit, and print YAML for its rows")
	cmd.Flags().StringVar(&profile, "show-profile", "", "print the built-in SNMP profile of this `name`, to start one of your own from")
	cmd.MarkFlagsMutuallyExclusive("probe", "discover", "show-profile")
	return cmd
}

// loadLogins does without the file unless it was named, since discovering comes before writing one.
func loadLogins(path string, named bool) (*collector.Config, error) {
	if _, err := os.Stat(path); !named && errors.Is(err, fs.ErrNotExist) {
		return new(collector.Config), nil
	}
	return collector.LoadLogins(path)
}
