package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/terms/record"
)

// submits completes a command whose flags fill r. It adds --who, --config and --server,
// and makes the command submit the record and print its id.
func submits(cmd *cobra.Command, r *record.Record, required ...string) *cobra.Command {
	return submitsBy(cmd, r, func(c *client.Client) error { return submit(cmd, c, *r) }, required...)
}

// submitsBy is submits for a command that sends its record in its own way.
func submitsBy(cmd *cobra.Command, r *record.Record, send func(*client.Client) error, required ...string) *cobra.Command {
	with := storeFlags(cmd, true)
	cmd.Flags().StringVar(&r.Who, "who", "", "who says so (default: your login name)")
	for _, name := range required {
		_ = cmd.MarkFlagRequired(name) // the flag exists
	}
	cmd.RunE = func(*cobra.Command, []string) error {
		r.Who = cmp.Or(r.Who, loginName())
		return with(send)
	}
	return cmd
}

func submit(cmd *cobra.Command, c *client.Client, r record.Record) error {
	made, err := c.Submit(cmd.Context(), r)
	if err != nil {
		return err
	}
	explainSchedule(cmd.ErrOrStderr(), made.Spec)
	fmt.Fprintf(cmd.ErrOrStderr(), "Recorded the %s: %s. Its id:\n", made.Kind, describeRecord(made))
	_, err = fmt.Fprintln(cmd.OutOrStdout(), made.ID)
	return err
}
