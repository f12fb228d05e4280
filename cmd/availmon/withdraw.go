package main

import (
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/terms/record"
	"availmon/statemachine"
)

func init() { commands = append(commands, newWithdrawCommand) }

func newWithdrawCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "withdraw ID",
		Short: "Withdraw an exclusion or a cause, or end a schedule; all stay on record",
		Long: `Withdraw an exclusion or a cause, for the past too. With --from, a recurring
exclusion ends then, and what it excluded before stays excluded.`,
		Example: `  availmon withdraw k3q7zt2mx4ab --reason 'the work was not announced'
  availmon withdraw k3q7zt2mx4ab --from 2026-01-01 --reason 'no weekly window in the new contract'`,
		Args: cobra.ExactArgs(1),
	}
	r := &record.Record{Kind: record.Withdrawal}
	cmd.Flags().StringVar(&r.Reason, "reason", "", "why")
	cmd.Flags().StringVar(&r.From, "from", "", "end a schedule at this date or `time`, in its own zone, and keep its past")
	_ = cmd.MarkFlagRequired("reason") // the flag exists
	f := newRecordFlags(cmd, r)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if cmd.Flags().Changed("from") && r.From == "" { // a script's unset variable must not withdraw the past
			return errors.New("--from is empty")
		}
		r.Withdraws = args[0]
		return f.with(func(c *client.Client) error {
			if err := f.submit(c, node.Draft{Record: *r}); err != nil {
				return err
			}
			var target api.Listed
			if r.From == "" && c.GetJSON(cmd.Context(), "/api/v1/records/"+url.PathEscape(r.Withdraws), nil, &target) == nil {
				warnOfLostPast(cmd, target)
			}
			return nil
		})
	}
	return cmd
}

// warnOfLostPast warns that withdrawing a schedule also undoes its past occurrences.
func warnOfLostPast(cmd *cobra.Command, target api.Listed) {
	rule, err := target.Compile(time.UTC)
	if err != nil || target.Cron == "" || len(rule.Spans(statemachine.Span{Start: target.At.Unix(), End: time.Now().Unix()})) == 0 {
		return
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "warning: the schedule's past occurrences count again. If it was only to end, add it again with --to; withdraw --from does both in one step")
}
