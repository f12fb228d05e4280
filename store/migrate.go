package store

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"availmon/internal/files/wholefile"
)

// migrate brings the file to the present format. Whenever it is cut short, the path has a whole store of one format or the other.
func (s *Store) migrate(log *slog.Logger) error {
	if s.format == 1 {
		return s.migrateByCopy(log)
	}
	// Every value of format 2 means the same in format 3, so one commit adds the new buckets.
	if err := s.guarded(func() error { return s.db.Update(makeBuckets) }); err != nil {
		return fmt.Errorf("it is left as it was, since migrating it to format %d failed: %w", formatVersion, cause(err))
	}
	log.Info("migrated the store", "store", s.path, "from_format", s.format, "to_format", formatVersion)
	return nil
}

// migrateByCopy puts a copy in the place of the store, which is not written to.
func (s *Store) migrateByCopy(log *slog.Logger) error {
	path := s.path
	if info, err := os.Lstat(path); err == nil && info.Mode()&os.ModeSymlink != 0 {
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	fresh := path + ".migrating" // always the same, so that kills leave no more than one
	_ = os.Remove(fresh)
	defer os.Remove(fresh)
	log.Info("migrating the store", "store", s.path, "from_format", s.format, "to_format", formatVersion)
	began := time.Now()
	said := time.Now()
	err := create(fresh, fresh, func(w *Writer) error {
		return s.copyTo(w, func(done, all int) {
			if time.Since(said) > 2*time.Second {
				said = time.Now()
				log.Info("migrating the store", "percent", 100*done/all)
			}
		})
	})
	if err == nil {
		err = syncFile(fresh, s.identity.Mode())
	}
	if err == nil {
		err = os.Rename(fresh, path)
	}
	if err != nil {
		return fmt.Errorf("it is left as it was, since migrating it to format %d, which needs room for a copy, failed: %w", formatVersion, err)
	}
	wholefile.SyncFolder(path)
	log.Info("migrated the store", "took", time.Since(began).Round(time.Millisecond).String())
	return nil
}

// syncFile gives a file its mode, and waits until it is on disk.
func syncFile(path string, mode os.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_ = file.Chmod(mode.Perm()) // some file systems have no modes
	return errors.Join(file.Sync(), file.Close())
}
