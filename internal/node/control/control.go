// Package control is the Unix socket in the data folder by which commands reach
// the daemon that has the store open. Only the daemon's user and root can use it.
package control

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
)

const (
	socketName = "availmon.sock"
	// maxPath is below what every system allows for a socket's path.
	maxPath = 100
)

// reach calls use with a path to the socket that is short enough.
func reach[T any](dataDir string, use func(path string) (T, error)) (result T, err error) {
	if path := filepath.Join(dataDir, socketName); len(path) <= maxPath {
		return use(path)
	}
	if dataDir, err = filepath.Abs(dataDir); err != nil {
		return result, err
	}
	folder, err := os.MkdirTemp("/tmp", "availmon-")
	if err != nil {
		return result, err
	}
	defer os.RemoveAll(folder)
	if err := os.Symlink(dataDir, filepath.Join(folder, "d")); err != nil {
		return result, err
	}
	return use(filepath.Join(folder, "d", socketName))
}

// Listen opens the socket. The caller holds the store's lock, so one that is there is stale.
func Listen(dataDir string) (net.Listener, error) {
	listener, err := reach(dataDir, func(path string) (net.Listener, error) {
		_ = os.Remove(path)
		listener, err := net.Listen("unix", path)
		if err != nil {
			return nil, err
		}
		return listener, os.Chmod(path, 0o600)
	})
	if err != nil {
		return nil, fmt.Errorf("cannot open the control socket in %s: %w", dataDir, err)
	}
	return listener, nil
}

// Dial connects to the daemon.
func Dial(ctx context.Context, dataDir string) (net.Conn, error) {
	return reach(dataDir, func(path string) (net.Conn, error) { return new(net.Dialer).DialContext(ctx, "unix", path) })
}

// Running reports whether a daemon answers in the data folder.
func Running(ctx context.Context, dataDir string) bool {
	conn, err := Dial(ctx, dataDir)
	if err != nil {
		return false
	}
	_ = conn.Close()
	return true
}
