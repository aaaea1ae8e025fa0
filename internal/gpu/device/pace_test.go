package device_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/internal/gpu/device/simulated"
	"github.com/headwater-net/headwater/shared/search"
)

type noSums struct{ search.Backend }

func (noSums) Sums(context.Context, *search.Batch) ([]int64, error) { return nil, nil }

// drive has some units each send a number of batches in turn, and returns the time taken.
func drive(t *testing.T, g *simulated.GPU, units, batches, points, lanes int) time.Duration {
	b := sample.Shape{Points: points, X: 1, Y: 1, Z: 1, Sources: 1, Maps: 1, K: 4}.Batch()
	b.Maps = make([][]int32, lanes)
	start := time.Now()
	var all sync.WaitGroup
	for range units {
		all.Go(func() {
			for range batches {
				if _, err := g.Sums(t.Context(), b); err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
	return time.Since(start)
}

func TestRoundsAreShortAndKeepTheDeviceBusy(t *testing.T) {
	for name, spec := range map[string]simulated.Spec{
		"slow, native":  {Rate: 2e6, Latency: 100 * time.Microsecond},
		"fast, 5 ms":    {Rate: 1e8, Latency: 5 * time.Millisecond},
		"slow, 103 ms":  {Rate: 2e6, Latency: 103 * time.Millisecond},
		"slow, timer":   {Rate: 2e6, Latency: 3 * time.Millisecond, Tick: 100 * time.Millisecond},
		"faster, timer": {Rate: 4e7, Latency: 3 * time.Millisecond, Tick: 100 * time.Millisecond},
	} {
		synctest.Test(t, func(t *testing.T) {
			g := simulated.New(spec, noSums{})
			defer g.Close()
			took, usage := drive(t, g, device.Sets, 10, 2000, 4096), g.Usage()
			t.Logf("%s: %v, %+v", name, took, usage)
			if usage.Busy < took*8/10 || usage.Longest > 500*time.Millisecond {
				t.Errorf("%s: in %v, %+v", name, took, usage)
			}
		})
	}
}

func TestPaceFollowsAChangingDevice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := simulated.New(simulated.Spec{Rate: 1e7, Latency: time.Millisecond}, noSums{})
		defer g.Close()
		meanRound := func() time.Duration {
			drive(t, g, 1, 30, 4000, 1024) // to settle
			before := g.Usage()
			drive(t, g, 1, 5, 4000, 1024)
			after := g.Usage()
			return (after.Busy - before.Busy) / time.Duration(after.RoundTrips-before.RoundTrips)
		}
		for _, spec := range []simulated.Spec{g.Spec, {Rate: 1e6, Latency: time.Millisecond}, {Rate: 1e6, Latency: time.Second}} {
			g.Spec = spec
			if round := meanRound(); round < 30*time.Millisecond || round > 300*time.Millisecond {
				t.Errorf("%+v: a round has %v of work", spec, round)
			}
		}
	})
}

func TestSmallBatchesShareRoundTripsAndWorkgroups(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := simulated.New(simulated.Spec{Latency: 103 * time.Millisecond}, noSums{})
		defer g.Close()
		drive(t, g, device.Sets, 50, 500, 60)
		if u := g.Usage(); u.RoundTrips > u.Batches/5 || u.Filled < u.Launched*9/10 || u.Resizes > 2*device.Sets {
			t.Errorf("%+v", u)
		}
	})
}
