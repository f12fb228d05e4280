// Package wholefile writes files that appear whole or not at all, and that outlast a power cut once they have.
package wholefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// The modes of a new file, before the umask.
const (
	Private fs.FileMode = 0o600
	Shared  fs.FileMode = 0o666
)

// Replace writes a new file in the place of whatever has the name.
func Replace(path string, mode fs.FileMode, write func(*os.File) error) error {
	return stage(path, mode, write, func(temp string) error { return os.Rename(temp, path) })
}

// Output writes where a user would expect a shell's > to: through a link, and with the old file's mode.
func Output(path string, write func(*os.File) error) error {
	old, err := os.Stat(path)
	// A pipe, a device or what a shell has opened is written to, not replaced.
	if err == nil && (!old.Mode().IsRegular() || path == "/dev/stdout" || filepath.Dir(path) == "/dev/fd") {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(file), file.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return stage(path, Shared, write, func(temp string) error {
		if old != nil {
			_ = os.Chmod(temp, old.Mode().Perm()) // some file systems have no modes
		}
		return os.Rename(temp, path)
	})
}

// Create writes a new file. If there is one already, it stays, and the error is fs.ErrExist.
func Create(path string, mode fs.FileMode, write func(*os.File) error) error {
	return stage(path, mode, write, func(temp string) error {
		err := os.Link(temp, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		if _, err := os.Lstat(path); err == nil {
			return fs.ErrExist
		}
		return os.Rename(temp, path) // a file system without hard links
	})
}

// stage writes a hidden file beside path, and has it put in place once it is on disk.
func stage(path string, mode fs.FileMode, write func(*os.File) error, place func(temp string) error) error {
	temp := filepath.Join(filepath.Dir(path), ".availmon-"+rand.Text()+".tmp")
	failed := func(err error) error { return fmt.Errorf("cannot write %s: %w", path, err) }
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return failed(errors.Unwrap(err))
	}
	defer os.Remove(temp)
	if err = write(file); err == nil {
		err = file.Sync()
	}
	err = errors.Join(err, file.Close())
	if system, ok := errors.AsType[*fs.PathError](err); ok && system.Path == temp { // a name that means nothing to the user
		return failed(system.Err)
	} else if err != nil {
		return err
	}
	if err := place(temp); err != nil {
		return failed(err)
	}
	SyncFolder(path)
	return nil
}

// SyncFolder makes the name of a file that was just put in place outlast a power cut.
func SyncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every file system syncs folders
		_ = folder.Close()
	}
}
