package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/user"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/output/words"
	"availmon/internal/terms/record"
)

const whoUsage = "who says so (default: your login name)"

// submits completes a command whose flags fill r. It adds --who, --config and --server,
// and makes the command submit the record and print its id.
func submits(cmd *cobra.Command, r *record.Record, required ...string) *cobra.Command {
	with := storeFlags(cmd, true)
	cmd.Flags().StringVar(&r.Who, "who", "", whoUsage)
	for _, name := range required {
		_ = cmd.MarkFlagRequired(name) // the flag exists
	}
	cmd.RunE = func(*cobra.Command, []string) error {
		r.Who = cmp.Or(r.Who, loginName())
		return with(func(c *client.Client) error { return submit(cmd, c, *r) })
	}
	return cmd
}

func submit(cmd *cobra.Command, c *client.Client, r record.Record) error {
	made, err := c.Submit(cmd.Context(), r)
	if err != nil {
		return err
	}
	return tellRecord(cmd, made, "Recorded the "+string(made.Kind))
}

func tellRecord(cmd *cobra.Command, made api.Listed, opening string) error {
	explainSchedule(cmd.ErrOrStderr(), made.Spec)
	fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s. Its id:\n", opening, describeRecord(made))
	_, err := fmt.Fprintln(cmd.OutOrStdout(), made.ID)
	return err
}

// recordFlags are the flags of the commands that make exclusions, causes and withdrawals.
type recordFlags struct {
	cmd    *cobra.Command
	record *record.Record
	dryRun bool
	store  func(write bool, work func(*client.Client) error) error
}

func newRecordFlags(cmd *cobra.Command, r *record.Record) *recordFlags {
	f := &recordFlags{cmd: cmd, record: r}
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "say which figures, verdicts and credits would change, and record nothing")
	cmd.Flags().StringVar(&r.Who, "who", "", whoUsage)
	f.store = storeOpener(cmd)
	return f
}

// with runs work with a client that can write, unless this is a dry run.
func (f *recordFlags) with(work func(*client.Client) error) error {
	f.record.Who = cmp.Or(f.record.Who, loginName())
	return f.store(!f.dryRun, work)
}

// submit makes the records that a draft asks for, and says what they are.
func (f *recordFlags) submit(c *client.Client, draft node.Draft) error {
	several := draft.Incident != "" || draft.Kind == record.Withdrawal && draft.From != ""
	if !several && !f.dryRun {
		return submit(f.cmd, c, draft.Record)
	}
	made, err := c.SubmitAll(f.cmd.Context(), []node.Draft{draft}, f.dryRun)
	switch {
	case err != nil:
		return err
	case draft.Kind == record.Withdrawal && !f.dryRun && len(made.Records) > 0:
		return tellRecord(f.cmd, made.Records[0], "Withdrew "+draft.Withdraws+", and recorded in its place")
	}
	return f.tell(made)
}

// tell prints the ids of the records made, or on a dry run what they would be and change.
func (f *recordFlags) tell(made api.Recorded) error {
	out := f.cmd.OutOrStdout()
	if f.dryRun {
		for _, r := range made.Records {
			fmt.Fprintf(out, "Would record the %s: %s.\n", r.Kind, words.Joined(": ", describeRecord(r), escaped(r.Reason)))
			explainSchedule(out, r.Spec)
		}
		printEffect(out, made.Effect)
		return nil
	}
	for _, r := range made.Records {
		if err := tellRecord(f.cmd, r, "Recorded the "+string(r.Kind)); err != nil {
			return err
		}
	}
	return nil
}

func printEffect(out io.Writer, effect *node.Effect) {
	if effect == nil || effect.Affected == 0 {
		fmt.Fprintln(out, "It would change no figure. Nothing was recorded.")
		return
	}
	fmt.Fprintln(out, "It would change:")
	for _, link := range effect.Links {
		for _, p := range link.Periods {
			where := words.Joined(", ", link.ID, words.Prefixed("SLA ", p.SLA), p.Period, p.Scope)
			fmt.Fprintf(out, "  %s: %s\n", escaped(where), describeChange(p.Before, p.After))
		}
	}
	if more := effect.Affected - len(effect.Links); more > 0 {
		fmt.Fprintf(out, "  and the figures of %s more links and paths\n", words.Number(more))
	}
	fmt.Fprintln(out, "Nothing was recorded.")
}

func describeChange(before, after node.Standing) string {
	var changes []string
	compare := func(name, was, is string) {
		if was != is {
			changes = append(changes, fmt.Sprintf("%s %s -> %s", name, was, is))
		}
	}
	compare("verdict", string(before.Verdict), string(after.Verdict))
	compare("unavailable", calendar.FormatSeconds(before.Unavailable), calendar.FormatSeconds(after.Unavailable))
	compare("excluded", calendar.FormatSeconds(before.Excluded), calendar.FormatSeconds(after.Excluded))
	compare("outages", words.Number(before.Outages), words.Number(after.Outages))
	compare("credit", words.Share(before.Credit, 0), words.Share(after.Credit, 0))
	compare("amount", before.Currency.Format(before.Amount), after.Currency.Format(after.Amount))
	return strings.Join(changes, ", ")
}

func loginName() string {
	name := cmp.Or(os.Getenv("SUDO_USER"), os.Getenv("USER"))
	if me, err := user.Current(); err == nil {
		return cmp.Or(name, me.Username)
	}
	return name
}
