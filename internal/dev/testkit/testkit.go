// Package testkit holds what tests of several packages need: waiting, free ports and outside programs.
package testkit

import (
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"
)

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits until check returns nil. Its limit is a guard against hanging, not a measure of speed.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	for deadline := time.Now().Add(90 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

// FreeAddress returns a loopback host:port for TCP that stays free until the test ends.
// The port is below those that the system gives out by itself, and holding the
// same port for UDP keeps tests in other processes from picking it.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for range 1000 {
		address := "127.0.0.1:" + strconv.Itoa(20000+rand.IntN(12000))
		claim, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = claim.Close() })
		if listener, err := net.Listen("tcp", address); err == nil {
			Must(t, listener.Close())
			return address
		}
	}
	t.Fatal("no loopback port is free")
	return ""
}

// Program returns the path of the first of these programs that is installed.
// Without one it skips the test, or in CI fails it.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		for _, candidate := range []string{name, "/usr/sbin/" + name} {
			if path, err := exec.LookPath(candidate); err == nil {
				return path
			}
		}
	}
	Skip(t, names[0]+" is not installed")
	return ""
}

// Skip skips a test that this machine cannot run. Under .ci/run, which provides all that tests need, it fails it.
func Skip(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("AVAILMON_CI") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}
