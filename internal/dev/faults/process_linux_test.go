package faults

import "syscall"

// A test that times out runs no cleanup, and its processes must not outlive it.
func init() { childAttributes = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
