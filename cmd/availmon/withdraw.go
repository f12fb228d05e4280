package main

import (
	"fmt"
	"net/url"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/daemon/client"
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
	from := cmd.Flags().String("from", "", "end a schedule at this date or `time`, in its own zone, and keep its past")
	cmd.PreRun = func(_ *cobra.Command, args []string) { r.Withdraws = args[0] }
	return submitsBy(cmd, r, func(c *client.Client) error {
		var target api.Listed
		err := c.GetJSON(cmd.Context(), "/api/v1/records/"+url.PathEscape(r.Withdraws), nil, &target)
		switch {
		case cmd.Flags().Changed("from") && err != nil:
			return err
		case cmd.Flags().Changed("from"):
			return endSchedule(cmd, c, target, *r, *from)
		}
		if err := submit(cmd, c, *r); err != nil {
			return err
		}
		warnOfLostPast(cmd, target)
		return nil
	}, "reason")
}

// warnOfLostPast warns that withdrawing a schedule also undoes its past occurrences.
func warnOfLostPast(cmd *cobra.Command, target api.Listed) {
	rule, err := target.Compile(time.UTC)
	if err != nil || target.Cron == "" || len(rule.Spans(statemachine.Span{Start: target.At.Unix(), End: time.Now().Unix()})) == 0 {
		return
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "warning: the schedule's past occurrences count again. If it was only to end, add it again with --to; withdraw --from does both in one step")
}

var firstRecorded = regexp.MustCompile(`\(first recorded on \S+ by .* as \S+\)$`)

// endSchedule records the schedule again with an end, and then withdraws the open one.
// In that order, a failure between the two changes no figure.
func endSchedule(cmd *cobra.Command, c *client.Client, target api.Listed, withdrawal record.Record, from string) error {
	switch {
	case target.Kind != record.Exclusion || target.Cron == "":
		return fmt.Errorf("the record %s is not a recurring exclusion, so it can only be withdrawn whole", target.ID)
	case target.Withdrawn:
		return fmt.Errorf("the record %s is already withdrawn", target.ID)
	}
	zone, err := calendar.LoadZone(target.Timezone)
	if err != nil {
		return err
	}
	end, err := calendar.ParseInstant(from, zone)
	if err != nil {
		return fmt.Errorf("--from: %w", err)
	}
	if to, err := calendar.ParseInstant(target.To, zone); err == nil && to <= end {
		return fmt.Errorf("the schedule %s already ends at %s", target.ID, target.To)
	}
	if start, err := calendar.ParseInstant(target.From, zone); err == nil && start >= end {
		return fmt.Errorf("the schedule %s begins only at %s: withdraw it without --from", target.ID, target.From)
	}
	trial := withdrawal
	trial.ID = target.ID
	trial.At = target.At
	if err := trial.Check(zone); err != nil {
		return err
	}

	ended := record.Record{Kind: record.Exclusion, Who: withdrawal.Who, Spec: target.Spec}
	ended.To = calendar.FormatInstant(end)
	if target.Only != nil || target.Except != nil { // a merge of shards has kept it to some links, which a new record must name
		all, err := c.Links(cmd.Context())
		if err != nil {
			return err
		}
		for _, link := range all.Links {
			if terms := link.Terms(); target.Reaches(terms) && target.Ever(terms) {
				ended.Links = append(ended.Links, link.ID)
			}
		}
		if ended.Links == nil {
			return fmt.Errorf("the schedule %s reaches no link here: withdraw it without --from", target.ID)
		}
	}
	// Reports show when an exclusion was recorded. Without its first date, this one would seem made after the event.
	if !firstRecorded.MatchString(ended.Reason) {
		ended.Reason = fmt.Sprintf("%.900s (first recorded on %s by %.80s as %s)", ended.Reason, target.At.Format(time.DateOnly), target.Who, target.ID)
	}
	made, err := c.Submit(cmd.Context(), ended)
	if err != nil {
		return err
	}
	withdrawal.Reason = fmt.Sprintf("%.980s (it holds until %s as %s)", withdrawal.Reason, made.To, made.ID)
	if _, err := c.Submit(cmd.Context(), withdrawal); err != nil {
		return fmt.Errorf("the schedule's past is kept as %s, but %s still holds: withdraw it without --from: %w", made.ID, target.ID, err)
	}
	explainSchedule(cmd.ErrOrStderr(), made.Spec)
	fmt.Fprintf(cmd.ErrOrStderr(), "Withdrew %s, and recorded in its place: %s. Its id:\n", target.ID, describeRecord(made))
	_, err = fmt.Fprintln(cmd.OutOrStdout(), made.ID)
	return err
}
