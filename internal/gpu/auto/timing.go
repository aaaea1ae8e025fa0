package auto

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

// Timing is how long a back end and the CPU took for the same batch.
type Timing struct {
	Points, Lanes int
	Took, CPU     time.Duration
	// Latency is the back end's time for next to no work. Took is net of it.
	Latency time.Duration
}

// Speedup is how many times faster than the CPU the back end was.
func (t Timing) Speedup() float64 { return float64(t.CPU+1) / float64(t.Took+1) }

// Race checks and times a back end against the CPU on ever larger batches, until
// either takes long enough to judge by. A GPU shows its speed only on the largest,
// which would take a software adapter minutes.
func Race(ctx context.Context, backend, cpu search.Backend) (Timing, error) {
	const enough = 100 * time.Millisecond
	wait, err := latency(ctx, backend)
	t := Timing{Latency: wait}
	if err != nil {
		return t, err
	}
	for _, size := range [][2]int{{250, 2}, {500, 8}, {1000, 16}, {2000, 32}, {4000, 64}, {8000, 128}} {
		b := sample.Shape{Points: size[0], X: 1, Y: 1, Z: 3, Sources: 16, Maps: size[1], K: 4}.Batch()
		t.Points, t.Lanes = b.Points(), b.Lanes()
		start := time.Now()
		want, err := cpu.Sums(ctx, b)
		if err != nil {
			return t, err
		}
		t.CPU = time.Since(start)
		got, err := backend.Sums(ctx, b)
		if err != nil {
			return t, err
		}
		t.Took = max(time.Since(start)-t.CPU-wait, wait/16) // less could not be told from none
		if !slices.Equal(got, want) {
			return t, fmt.Errorf("its sums for %d points differ from the CPU's", t.Points)
		}
		if max(t.Took, t.CPU) > enough+wait {
			break
		}
	}
	return t, nil
}

// latency returns the time that a back end takes for a batch of next to no work.
func latency(ctx context.Context, backend search.Backend) (time.Duration, error) {
	b := sample.Shape{Points: 8, X: 1, Y: 1, Z: 1, Sources: 1, Maps: 1, K: 4}.Batch()
	var took [2]time.Duration
	for i := range took {
		start := time.Now()
		if _, err := backend.Sums(ctx, b); err != nil {
			return 0, err
		}
		took[i] = time.Since(start)
	}
	return took[1], nil // the first may set things up, or start between two ticks of a timer
}
