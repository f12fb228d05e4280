package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"availmon/internal/config"
	"availmon/internal/files/wholefile"
	"availmon/internal/node"
	"availmon/internal/node/control"
	"availmon/store"
)

// Save writes a backup to path, verified, and whole or not at all. It replaces an
// earlier backup but no other file, and never a backup with an empty one.
func Save(backup io.Reader, path string) (summary Summary, err error) {
	var earlier Summary
	if info, err := os.Stat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
		if filepath.Base(path) == config.StoreName {
			return summary, fmt.Errorf("%s exists and has the name of a daemon's store, so it is left alone; name another file", path)
		}
		if _, earlier, err = VerifyFile(path); err != nil {
			return summary, fmt.Errorf("%s exists and is not a sound backup, so it is left alone; name another file", path)
		}
	}
	err = wholefile.Replace(path, wholefile.Private, func(file *os.File) (err error) {
		if _, err := io.Copy(file, backup); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		if _, summary, err = VerifyFile(file.Name()); err == nil && summary.empty() && !earlier.empty() {
			return fmt.Errorf("the store is empty and %s is not, so it is left alone; check --config", path)
		}
		return err
	})
	return summary, err
}

// Mode says what Restore does where there already is a store with something in it.
type Mode int

// The modes.
const (
	Refuse Mode = iota
	Replace
	MergeInto
)

// Restore makes a backup the config's store. The store that was there is kept under the name returned.
func Restore(ctx context.Context, cfg *config.Config, path string, mode Mode) (summary Summary, kept string, err error) {
	target := cfg.StorePath()
	if control.Running(ctx, cfg.DataDir) {
		return summary, "", fmt.Errorf("the daemon is running on %s; stop it first", cfg.DataDir)
	}
	if err := node.CheckOwner(cfg); err != nil {
		return summary, "", err
	}
	contents, summary, err := VerifyFile(path)
	if err != nil {
		return summary, "", err
	}
	if err := os.MkdirAll(cfg.DataDir, 0o750); err != nil {
		return summary, "", fmt.Errorf("cannot make the data folder: %w", err)
	}
	if err := store.Write(target, contents); !errors.Is(err, fs.ErrExist) {
		return summary, "", errors.Join(err, node.MarkUnread(cfg))
	}
	open, present, err := store.Open(target)
	switch {
	case err == nil:
		defer open.Close() // its lock keeps a daemon out until the new file is in place
	case errors.Is(err, store.ErrLocked):
		return summary, "", err
	case mode != Replace:
		return summary, "", fmt.Errorf("%w\ngive --replace to set that file aside", err)
	}
	if present != nil && mode != Replace {
		if before, _ := Verify(present); mode == Refuse && !before.empty() {
			return summary, "", fmt.Errorf("%s already holds data (%s); give --merge to add the backup to it, or --replace to set it aside", target, before)
		}
	}
	if mode == MergeInto {
		if err := Merge(present, contents); err != nil {
			return summary, "", err
		}
		contents = present
		if summary, err = Verify(contents); err != nil {
			return summary, "", fmt.Errorf("the merged store fails verification, so nothing was changed:\n%w", err)
		}
	}
	kept, err = swap(target, contents)
	return summary, kept, errors.Join(err, node.MarkUnread(cfg))
}

// swap puts new contents at the target, which at every instant is one whole store or the other.
func swap(target string, contents *store.Contents) (kept string, err error) {
	stamp := time.Now().UTC().Format("20060102T150405.000Z")
	fresh, kept := target+".new-"+stamp, target+".before-"+stamp
	if err := store.Write(fresh, contents); err != nil {
		return "", err
	}
	defer os.Remove(fresh)
	if os.Link(target, kept) != nil {
		if err := os.Rename(target, kept); err != nil { // a file system without hard links
			return "", err
		}
	}
	defer wholefile.SyncFolder(target)
	return kept, os.Rename(fresh, target)
}
