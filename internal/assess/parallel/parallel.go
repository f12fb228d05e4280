// Package parallel spreads the work on a fleet's links over the cores.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls work for every index below count, starting them in order. It stops at the first error, or when the context ends.
// An index that has been taken is always worked, so work may wait for an earlier one.
func Each(ctx context.Context, count int, work func(index int) error) error {
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), count) {
		group.Go(func() (err error) {
			// A request's own goroutine survives a panic, and so must the daemon survive one here.
			defer func() {
				if fault := recover(); fault != nil {
					err = fmt.Errorf("the assessment failed: %v\n%s", fault, debug.Stack())
				}
			}()
			for ctx.Err() == nil {
				index := int(next.Add(1)) - 1
				if index >= count {
					return nil
				}
				if err := work(index); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
