package auto

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

// Timing is how long a back end and the CPU took for the same batch.
type Timing struct {
	Points, Lanes int
	Took, CPU     time.Duration
}

// Speedup is how many times faster than the CPU the back end was.
func (t Timing) Speedup() float64 { return float64(t.CPU+1) / float64(t.Took+1) }

// Race checks and times a back end against the CPU on ever larger batches, until
// either takes long enough to judge by. A GPU shows its speed only on the largest,
// which would take a software adapter minutes.
func Race(ctx context.Context, backend, cpu search.Backend) (Timing, error) {
	const enough = 100 * time.Millisecond
	var t Timing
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
		if t.Took = time.Since(start) - t.CPU; !slices.Equal(got, want) {
			return t, fmt.Errorf("its sums for %d points differ from the CPU's", t.Points)
		}
		if max(t.Took, t.CPU) > enough {
			break
		}
	}
	return t, nil
}

// Fastest returns an Opener that races the candidates, and keeps the fastest if
// it beats the CPU.
func Fastest(cpu search.Backend, candidates ...Opener) Opener {
	return func(ctx context.Context) (Device, error) {
		var best Device
		var reasons []string
		toBeat := 1.0
		for _, open := range candidates {
			d, err := open(ctx)
			if err != nil {
				reasons = append(reasons, err.Error())
				continue
			}
			switch t, err := Race(ctx, d, cpu); {
			case err != nil:
				reasons = append(reasons, fmt.Sprintf("%s failed its check: %v", d.Name(), err))
			case t.Speedup() > toBeat:
				best, d, toBeat = d, best, t.Speedup()
			default:
				reasons = append(reasons, fmt.Sprintf("%s ran at %.2g times the CPU's speed", d.Name(), t.Speedup()))
			}
			if d != nil {
				d.Close()
			}
		}
		if best == nil {
			return nil, errors.New(strings.Join(reasons, "; "))
		}
		return best, nil
	}
}
