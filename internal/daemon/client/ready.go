package client

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"syscall"
)

// Ready returns why the daemon that has this data folder is not ready, or nil. It never opens the store.
func Ready(ctx context.Context, dataDir string) error {
	c := overSocket(dataDir)
	switch err := c.GetJSON(ctx, "/-/ready", nil, new(struct{})); {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("no daemon is running on %s", dataDir)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("only the daemon's user and root may use the socket in %s", dataDir)
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("the daemon on %s did not answer in time", dataDir)
	default:
		return err
	}
}
