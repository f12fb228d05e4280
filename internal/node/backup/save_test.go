package backup_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"availmon/internal/dev/testkit"
	"availmon/internal/node/backup"
)

func TestABackupIsPrivateAndDoesNotWriteThroughALink(t *testing.T) {
	stored, err := os.ReadFile("testdata/format-1.db")
	testkit.Must(t, err)
	dir := t.TempDir()
	readable := filepath.Join(dir, "readable.db")
	other := filepath.Join(dir, "other.db")
	link := filepath.Join(dir, "link.db")
	for _, path := range []string{readable, other} {
		testkit.Must(t, os.WriteFile(path, nil, 0o600))
		testkit.Must(t, os.Chmod(path, 0o644))
	}
	testkit.Must(t, os.Symlink(other, link))
	for _, path := range []string{readable, link} {
		_, err := backup.Save(bytes.NewReader(stored), path)
		testkit.Must(t, err)
		info, err := os.Lstat(path)
		testkit.Must(t, err)
		if info.Mode() != 0o600 {
			t.Errorf("%s has the mode %v", path, info.Mode())
		}
	}
	if left, err := os.ReadFile(other); err != nil || len(left) > 0 {
		t.Errorf("the link's target now has %d bytes: %v", len(left), err)
	}
}
