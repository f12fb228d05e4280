// Package faults holds only tests. They run the built program as real processes,
// beside real NATS servers, and do to them what happens in production. After each
// fault the figures must equal those of package reference, with whatever was lost
// counted as unknown. docs/dev/faults.md lists the faults.
package faults
