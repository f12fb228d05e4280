package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"availmon/internal/node/backup"
)

func init() { commands = append(commands, newRestoreCommand) }

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Make a backup the store, or merge it in; the daemon must be stopped",
		Long: `Verify a backup and make it the store. Where the store already holds data, give
--merge or --replace; either way the old file is kept beside the new one.
The daemon then reads from the stream whatever came after the backup.`,
		Example: `  availmon restore --config availmon.yaml backup.db
  availmon restore --config availmon.yaml --merge other-replica.db`,
		Args: cobra.ExactArgs(1),
	}
	load := configFlag(cmd)
	merge := cmd.Flags().Bool("merge", false, "add the backup's evidence and records to the store's; retracted evidence stays out")
	replace := cmd.Flags().Bool("replace", false, "set the present store aside")
	cmd.MarkFlagsMutuallyExclusive("merge", "replace")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		mode := backup.Refuse
		if *merge {
			mode = backup.MergeInto
		} else if *replace {
			mode = backup.Replace
		}
		summary, kept, err := backup.Restore(cmd.Context(), cfg, args[0], mode)
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Restored %s (%s).\n", cfg.StorePath(), summary)
		if kept != "" {
			fmt.Fprintf(cmd.OutOrStdout(), "The store that was there is now %s.\n", kept)
		}
		return nil
	}
	return cmd
}
