package main

import (
	"cmp"
	"fmt"
	"os"
	"os/user"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/terms/record"
)

// submits finishes a command that puts the record filled by its flags on record, and prints its id.
func submits(cmd *cobra.Command, r *record.Record, required ...string) *cobra.Command {
	with := storeFlags(cmd, true)
	cmd.Flags().StringVar(&r.Who, "who", "", "who says so (default: your login name)")
	for _, name := range required {
		_ = cmd.MarkFlagRequired(name) // the flag exists
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		r.Who = cmp.Or(r.Who, os.Getenv("SUDO_USER"), os.Getenv("USER"))
		if me, err := user.Current(); err == nil {
			r.Who = cmp.Or(r.Who, me.Username)
		}
		return with(func(c *client.Client) error {
			made, err := c.Submit(cmd.Context(), *r)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Recorded the %s: %s. Its id:\n", made.Kind, describeRecord(made))
			_, err = fmt.Fprintln(cmd.OutOrStdout(), made.ID)
			return err
		})
	}
	return cmd
}
