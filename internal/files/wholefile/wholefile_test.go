package wholefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"availmon/internal/dev/testkit"
)

func TestAFileAppearsWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "report.txt")
	writing := func(text string, fault error) func(*os.File) error {
		return func(w *os.File) error {
			_, err := w.WriteString(text)
			return errors.Join(err, fault)
		}
	}
	expect := func(err, wantErr error, want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		if left, _ := filepath.Glob(filepath.Join(dir, ".*")); !errors.Is(err, wantErr) || string(got) != want || left != nil {
			t.Errorf("got %v and %q, leaving %v; want %v and %q", err, got, left, wantErr, want)
		}
	}
	expect(Create(path, Private, writing("half", io.ErrUnexpectedEOF)), io.ErrUnexpectedEOF, "")
	expect(Create(path, Private, writing("first", nil)), nil, "first")
	expect(Create(path, Private, writing("second", nil)), fs.ErrExist, "first")
	expect(Replace(path, Shared, writing("half", io.ErrUnexpectedEOF)), io.ErrUnexpectedEOF, "first")
	expect(Output(path, writing("half", io.ErrUnexpectedEOF)), io.ErrUnexpectedEOF, "first")
	testkit.Must(t, os.Symlink(path, filepath.Join(dir, "latest")))
	expect(Output(filepath.Join(dir, "latest"), writing("third", nil)), nil, "third")
	if info, err := os.Stat(path); err != nil || info.Mode() != Private {
		t.Errorf("the file lost its mode: %v, %v", info, err)
	}
}

func TestErrorsNameTheFileThatWasAskedFor(t *testing.T) {
	dir := t.TempDir()
	for path, cause := range map[string]string{
		filepath.Join(dir, "missing", "report.txt"): "no such file or directory",
		filepath.Join(dir, "report.txt"):            "file already closed",
	} {
		err := Replace(path, Shared, func(file *os.File) error { return errors.Join(file.Close(), file.Sync()) })
		if want := "cannot write " + path + ": " + cause; err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
