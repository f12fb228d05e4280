package main

import (
	"log/slog"

	"github.com/spf13/cobra"

	"availmon/internal/source/snmp"
)

func init() { commands = append(commands, newCollectCommand) }

func newCollectCommand() *cobra.Command {
	var (
		path  string
		probe bool
	)
	cmd := &cobra.Command{
		Use:   "collect",
		Short: "Poll SES and UAS counters over SNMP and publish indications",
		Long: `Collect polls the SES and UAS counters of equipment over SNMP v2c or v3, works out
which seconds were severely errored, and publishes that to NATS for the daemon.
It runs until it is stopped, and keeps its indications while NATS is away.

It has a file of its own, such as:

  nats: {url: "nats://127.0.0.1:4222"}
  community: {env: SNMP_COMMUNITY}
  agents:
    - address: 192.0.2.11
      profile: aviat-g826    # or siae-pmg828, or oids: {ses: OID, uas: OID}
      directions:
        - {link: north-1, direction: forward, index: 59}

The profiles follow the vendors' MIBs, and have not been tried on hardware.`,
		Example: `  availmon collect --config collect.yaml --probe
  availmon collect --config collect.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := snmp.Load(path)
			if err != nil {
				return err
			}
			if probe {
				return snmp.Probe(cmd.Context(), config, cmd.OutOrStdout())
			}
			return snmp.Run(cmd.Context(), config, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
		},
	}
	cmd.Flags().StringVarP(&path, "config", "c", "collect.yaml", "the collector's YAML `file`")
	cmd.Flags().BoolVar(&probe, "probe", false, "read each direction's counters once, print them and publish nothing")
	return cmd
}
