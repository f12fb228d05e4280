package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/node/backup"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
)

func init() { commands = append(commands, newRestoreCommand) }

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Make a backup the store, merge it in, or put one link's span back from it",
		Long: `Verify a backup and make it the store, while the daemon is stopped. Where the store
already holds data, give --merge or --replace; either way the old file is kept beside
the new one. The daemon then reads from the stream whatever came after the backup.

With --link, put back only that link's evidence from --from to --to as the backup has
it, also while the daemon runs. That is a retraction and an import, so replicas follow.`,
		Example: `  availmon restore --config availmon.yaml backup.db
  availmon restore --config availmon.yaml --merge other-replica.db
  availmon restore --link north-1 --from 2025-01-01 --to 2026-01-01 --reason 'wrong import' backup.db`,
		Args: cobra.ExactArgs(1),
	}
	load := configFlag(cmd)
	flags := cmd.Flags()
	merge := flags.Bool("merge", false, "add the backup's evidence and records to the store's; retracted evidence stays out")
	replace := flags.Bool("replace", false, "set the present store aside")
	drop := flags.Bool("drop-doubtful", false, "with --merge: drop evidence that may have come before or after a retraction")
	keep := flags.Bool("keep-doubtful", false, "with --merge: keep such evidence")
	r := record.Record{Kind: record.Retraction}
	flags.StringArrayVar(&r.Links, "link", nil, "put back only a span of the link with this `id`")
	flags.StringVar(&r.Direction, "direction", "", "with --link: only this direction")
	flags.StringVar(&r.From, "from", "", "with --link: the first second")
	flags.StringVar(&r.To, "to", "", "with --link: the second after the last")
	flags.StringVar(&r.Reason, "reason", "", "with --link: why")
	flags.StringVar(&r.Who, "who", "", "with --link: who says so (default: your login name)")
	cmd.MarkFlagsMutuallyExclusive("merge", "replace", "link")
	cmd.MarkFlagsMutuallyExclusive("drop-doubtful", "keep-doubtful")
	cmd.MarkFlagsRequiredTogether("link", "from", "to")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		mode := backup.Refuse
		switch {
		case (*drop || *keep) && !*merge:
			return errors.New("--drop-doubtful and --keep-doubtful go with --merge")
		case r.Links == nil && r.Direction+r.Reason+r.Who != "":
			return errors.New("--direction, --reason and --who go with --link")
		case *drop:
			mode = backup.MergeDropping
		case *keep:
			mode = backup.MergeKeeping
		case *merge:
			mode = backup.MergeInto
		case *replace:
			mode = backup.Replace
		}
		cfg, err := load()
		if err != nil {
			return err
		}
		if r.Links != nil {
			return restoreSpan(cmd, cfg, args[0], r)
		}
		done, err := backup.Restore(cmd.Context(), cfg, args[0], mode)
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Restored %s (%s).\n", cfg.StorePath(), done.Summary)
		for _, note := range done.Notes {
			fmt.Fprintln(cmd.OutOrStdout(), note)
		}
		if done.Kept != "" {
			fmt.Fprintf(cmd.OutOrStdout(), "The store that was there is now %s.\n", done.Kept)
		}
		return nil
	}
	return cmd
}

// restoreSpan retracts a span, and imports what a backup has there.
func restoreSpan(cmd *cobra.Command, cfg *config.Config, path string, r record.Record) error {
	from, fromErr := calendar.ParseInstant(r.From, cfg.Zone)
	to, toErr := calendar.ParseInstant(r.To, cfg.Zone)
	if err := errors.Join(fromErr, toErr); err != nil {
		return err
	}
	ids := r.Links
	for _, link := range cfg.Fleet {
		if link.Is(r.Links[0]) {
			ids = append([]string{link.ID}, link.FormerIDs()...)
		}
	}
	if strings.EqualFold(r.Direction, wire.Bidirectional) {
		r.Direction = ""
	}
	lines, known, err := backup.Extract(path, ids, r.Direction, statemachine.Span{Start: from, End: to})
	if err != nil {
		return err
	}
	if !known {
		return fmt.Errorf("%s has nothing of %q; to make the span unknown, use 'availmon retract'", path, strings.TrimSpace(r.Links[0]+" "+r.Direction))
	}
	r.From = calendar.FormatInstant(from)
	r.To = calendar.FormatInstant(to)
	r.Who = cmp.Or(r.Who, loginName())
	r.Reason = cmp.Or(r.Reason, "put back from the backup "+filepath.Base(path))
	c, err := connect(cmd, cfg, true)
	if err != nil {
		return err
	}
	defer c.Close()
	if err := submit(cmd, c, r); err != nil {
		return err
	}
	imported, err := c.Import(cmd.Context(), bytes.NewReader(lines))
	switch {
	case err != nil:
		return fmt.Errorf("the span is retracted and not yet put back, so run this again: %w", err)
	case imported.Rejected > 0:
		return fmt.Errorf("%d of the backup's %d records were rejected, the last since %s", imported.Rejected, imported.Lines, imported.LastCause)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Put back what %s has for that span.\n", path)
	return nil
}
