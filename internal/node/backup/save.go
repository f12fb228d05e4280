package backup

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"availmon/internal/config"
	"availmon/internal/files/wholefile"
)

// Save writes a backup to path, verified, and whole or not at all. It replaces an
// earlier backup but no other file, and never a backup with an empty one.
func Save(backup io.Reader, path string) (summary Summary, err error) {
	var earlier Summary
	if info, err := os.Stat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
		if filepath.Base(path) == config.StoreName {
			return summary, fmt.Errorf("%s exists and has the name of a daemon's store, so it is left alone; name another file", path)
		}
		if earlier, err = VerifyFile(path); err != nil {
			return summary, fmt.Errorf("%s exists and is not a sound backup, so it is left alone; name another file", path)
		}
	}
	err = wholefile.Replace(path, wholefile.Private, func(file *os.File) (err error) {
		if _, err := io.Copy(file, backup); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		if summary, err = VerifyFile(file.Name()); err == nil && summary.empty() && !earlier.empty() {
			return fmt.Errorf("the store is empty and %s is not, so it is left alone; check --config", path)
		}
		return err
	})
	return summary, err
}
