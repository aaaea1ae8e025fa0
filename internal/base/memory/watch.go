package memory

import (
	"context"
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// ErrOver is the cause with which Watch cancels.
var ErrOver = errors.New("the memory budget is used up")

var enforced atomic.Bool

// Enforce holds the whole process to the budget: the garbage collector works harder
// near it, and Watch begins to act. It is for programs that do nothing but run jobs.
// It returns a function that undoes it.
func Enforce() (undo func()) {
	limit := int64(min(Budget(), 1<<62))
	if os.Getenv("GOMEMLIMIT") != "" {
		limit = -1 // which changes nothing
	}
	before := debug.SetMemoryLimit(limit)
	enforced.Store(true)
	return func() {
		enforced.Store(false)
		debug.SetMemoryLimit(before)
	}
}

// Watch cancels its context with ErrOver if what the process holds nears the budget.
// What a search will select is not known beforehand, so no check can replace it.
func Watch(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	if enforced.Load() {
		// Any nearer, and the collector would take most of the time.
		most := 0.9 * Budget()
		go func() {
			ticker := time.NewTicker(20 * time.Millisecond)
			defer ticker.Stop()
			for {
				select {
				case <-ctx.Done():
					return
				case <-ticker.C:
					if holds(most) {
						cancel(ErrOver)
					}
				}
			}
		}()
	}
	return ctx, func() { cancel(nil) }
}

// holds reports whether more than so many bytes are in use.
func holds(bytes float64) bool {
	if live() <= bytes {
		return false
	}
	// A collection counts all that was allocated while it ran, so a second one confirms.
	runtime.GC()
	return live() > bytes
}

func live() float64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}
