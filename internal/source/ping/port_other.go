//go:build !linux

package ping

import (
	"errors"
	"net/netip"
	"syscall"
)

// kernel cannot tell of routes and ports on this system.
type kernel struct{}

var errNotLinux = errors.New("only Linux tells of its ports")

func openKernel() (*kernel, error)                 { return nil, errNotLinux }
func (*kernel) close()                             {}
func (*kernel) route(netip.Addr) (int, error)      { return 0, errNotLinux }
func (*kernel) port(portID) (port, error)          { return port{}, errNotLinux }
func reportQueueDrops(syscall.Conn, *family) error { return nil }
func discardedIPv6() int64                         { return 0 }
