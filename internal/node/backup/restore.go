package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"availmon/internal/config"
	"availmon/internal/files/wholefile"
	"availmon/internal/node"
	"availmon/internal/node/control"
	"availmon/internal/terms/intake"
	"availmon/store"
)

// Mode says what Restore does where there already is a store with something in it.
type Mode int

// The modes. The last two say what to do with evidence of which a merge cannot tell whether it was retracted.
const (
	Refuse Mode = iota
	Replace
	MergeInto
	MergeDropping
	MergeKeeping
)

// Restored is the outcome of a restore.
type Restored struct {
	Summary
	Kept  string   // the name that the store that was there now has
	Notes []string // what a merge did besides adding
}

// Restore makes a backup the config's store, or merges it into that.
func Restore(ctx context.Context, cfg *config.Config, path string, mode Mode) (done Restored, err error) {
	target := cfg.StorePath()
	if control.Running(ctx, cfg.DataDir) {
		return done, fmt.Errorf("the daemon is running on %s; stop it first", cfg.DataDir)
	}
	if err := node.CheckOwner(cfg); err != nil {
		return done, err
	}
	backup, summary, err := openVerified(path)
	if err != nil {
		return done, err
	}
	defer backup.Close()
	done.Summary = summary
	folder, err := lockFolder(cfg.DataDir)
	if err != nil {
		return done, err
	}
	defer folder.Close()
	if _, err := os.Lstat(target); errors.Is(err, fs.ErrNotExist) {
		return done, errors.Join(writeRestored(target, backup, nil), node.MarkUnread(cfg))
	}
	present, before, err := openVerified(target)
	switch {
	case err == nil:
		defer present.Close() // its lock keeps a daemon out until the new file is in place
	case errors.Is(err, store.ErrLocked):
		return done, err
	case mode != Replace:
		return done, fmt.Errorf("%w\ngive --replace to set that file aside", err)
	}
	if mode == Refuse && !before.empty() {
		return done, fmt.Errorf("%s already holds data (%s); give --merge to add the backup to it, or --replace to set it aside", target, before)
	}
	done.Kept, err = swap(target, func(fresh string) (err error) {
		if mode < MergeInto {
			return writeRestored(fresh, backup, replacedIntake(target))
		}
		if done.Notes, err = merge(ctx, fresh, cfg, present, backup, mode); err != nil {
			return err
		}
		if done.Summary, err = VerifyFile(fresh); err != nil {
			return fmt.Errorf("nothing was changed, since the merged store is not sound: %w", err)
		}
		return nil
	})
	if err != nil {
		return done, err
	}
	return done, node.MarkUnread(cfg)
}

// lockFolder makes the data folder, and keeps other restores out of it until the file is closed.
func lockFolder(path string) (*os.File, error) {
	if err := os.MkdirAll(path, 0o750); err != nil {
		return nil, fmt.Errorf("cannot make the data folder: %w", err)
	}
	folder, err := os.Open(path)
	if err == nil && errors.Is(syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		return nil, errors.Join(fmt.Errorf("another restore is at work in %s", path), folder.Close())
	}
	return folder, err
}

// replacedIntake returns the terms under which a store took its messages in, if that much of it can be read.
func replacedIntake(path string) (log *intake.Log) {
	if s, err := store.Attach(path, store.Options{ReadOnly: true}); err == nil {
		defer s.Close()
		_ = s.View(func(v *store.View) { log, _ = intake.Decode(v.Document(intake.Document)) })
	}
	return log
}

// writeRestored copies a backup. What the stream has after it was counted before: under the terms that
// the replaced store remembers, if that was there at the time, and else under the backup's.
func writeRestored(path string, backup *store.Store, replaced *intake.Log) error {
	return store.Create(path, func(w *store.Writer) error {
		var log *intake.Log
		var at store.Position
		var err error
		if failed := backup.View(func(v *store.View) {
			log, err = intake.Decode(v.Document(intake.Document))
			at = v.Position()
		}); failed != nil || err != nil {
			return errors.Join(failed, err)
		}
		if replaced != nil && replaced.Current != nil && (log.Current == nil || replaced.Began <= max(at.Stored, log.Began)) {
			log = replaced
		}
		err = w.AddAll(backup)
		log.Stopped = false
		w.Put(func(tx *store.Tx) { tx.PutDocument(intake.Document, log.Encode()) })
		return err
	})
}

// swap has a new store written and puts it at the target, which at every instant is one whole store or the other.
func swap(target string, write func(fresh string) error) (kept string, err error) {
	stamp := time.Now().UTC().Format("20060102T150405.000Z")
	fresh := target + ".new-" + stamp
	kept = target + ".before-" + stamp
	defer os.Remove(fresh)
	if err := write(fresh); err != nil {
		return "", err
	}
	if os.Link(target, kept) != nil {
		if err := os.Rename(target, kept); err != nil { // a file system without hard links
			return "", err
		}
	}
	defer wholefile.SyncFolder(target)
	return kept, os.Rename(fresh, target)
}
