package main

import (
	"github.com/spf13/cobra"

	"availmon/internal/terms/record"
)

func init() { commands = append(commands, newWithdrawCommand) }

func newWithdrawCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "withdraw ID",
		Short:   "Withdraw an exclusion or a cause; both stay on record",
		Example: "  availmon withdraw k3q7zt2mx4ab --reason 'the work was not announced'",
		Args:    cobra.ExactArgs(1),
	}
	r := &record.Record{Kind: record.Withdrawal}
	cmd.Flags().StringVar(&r.Reason, "reason", "", "why")
	cmd.PreRun = func(_ *cobra.Command, args []string) { r.Withdraws = args[0] }
	return submits(cmd, r, "reason")
}
