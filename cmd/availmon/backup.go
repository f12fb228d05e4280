package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/node/backup"
)

func init() { commands = append(commands, newBackupCommand) }

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save a compact copy of the store, also while the daemon runs",
		Long: `Save a compact copy of the store as it stands at one instant, and verify it.
FILE may be an earlier backup, which is replaced, or - for standard output.`,
		Example: "  availmon backup --config availmon.yaml /var/backups/availmon-$(date +%F).db",
		Args:    cobra.ExactArgs(1),
	}
	with := storeFlags(cmd, false)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if args[0] == "-" && isTerminal(cmd.OutOrStdout()) {
			return errors.New("a backup is binary: name a file, or redirect standard output")
		}
		return with(func(c *client.Client) error {
			response, err := c.Get(cmd.Context(), "/api/v1/backup", nil)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if args[0] == "-" {
				_, err := io.Copy(cmd.OutOrStdout(), response.Body)
				return err
			}
			summary, err := backup.Save(response.Body, args[0])
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Saved %s (%s).\n", args[0], summary)
			}
			return err
		})
	}
	return cmd
}
