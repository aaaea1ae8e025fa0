// Package parallel spreads numbered tasks over goroutines.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Threads returns n, or the number of usable cores if n is not positive.
func Threads(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

type aloneKey struct{}

// Alone returns a context under which tasks run in turn, so that their time is that of one core.
func Alone(ctx context.Context) context.Context { return context.WithValue(ctx, aloneKey{}, true) }

// For runs task(0) … task(n-1) on up to Threads(threads) goroutines, taking
// them in order. The first error cancels the tasks' context and is returned. A
// panic becomes an error, so that it ends one job and not a whole server.
func For(ctx context.Context, threads, n int, task func(ctx context.Context, i int) error) error {
	return Widening(ctx, func() int { return Threads(threads) }, n, task)
}

// Widening is For on up to width() goroutines. It asks again before each task that
// the calling goroutine does, and starts more if the answer has risen.
func Widening(ctx context.Context, width func() int, n int, task func(ctx context.Context, i int) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next atomic.Int64
	work := func(before func()) {
		defer func() {
			if r := recover(); r != nil {
				cancel(fmt.Errorf("internal error: %v\n%s", r, debug.Stack()))
			}
		}()
		for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			before()
			if err := task(ctx, i); err != nil {
				cancel(err)
			}
		}
	}
	var wg sync.WaitGroup
	started := 1
	if n > 1 && ctx.Value(aloneKey{}) != nil {
		started = n
	}
	work(func() {
		for wanted := min(width(), n); started < wanted; started++ {
			wg.Go(func() { work(func() {}) })
		}
	})
	wg.Wait()
	return context.Cause(ctx)
}
