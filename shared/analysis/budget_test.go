package analysis

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/shared/search"
)

// greedy is a job of four units on two threads. Each takes so many megabytes that its plan did
// not foresee, of 150 that are free. Those that are too many wait to be stopped.
func greedy(t *testing.T, megabytes int64) (job *Job, finished *atomic.Int64) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	t.Setenv(memory.Variable, fmt.Sprint(int64((float64(stats.HeapAlloc)+150e6)/0.9)))
	t.Cleanup(memory.Enforce())
	var started atomic.Int64
	finished = new(atomic.Int64)
	run := func(ctx context.Context, unit int, _ search.Backend, _ func(float64)) (Part, error) {
		if unit > 0 {
			block := make([]byte, megabytes*1e6)
			defer runtime.KeepAlive(block)
			runtime.GC()
			if started.Add(1) <= 2 || megabytes > 150 {
				<-ctx.Done()
				return Part{}, ctx.Err()
			}
		}
		finished.Add(1)
		return Part{}, nil
	}
	return &Job{plan: &plan{units: 4, run: run}, threads: 2}, finished
}

func TestUnitsThatOutgrowTheBudgetTogetherRunInTurn(t *testing.T) {
	job, finished := greedy(t, 100)
	var last Progress
	parts, err := job.Run(t.Context(), nil, nil, func(p Progress) { last = p })
	if err != nil || len(parts) != 4 || parts[3].Unit != 3 || finished.Load() != 4 || last.Done != 4 {
		t.Errorf("%d parts from %d runs, with %d reported: %v", len(parts), finished.Load(), last.Done, err)
	}
}

func TestAUnitThatOutgrowsTheBudgetEndsWithARemedy(t *testing.T) {
	job, _ := greedy(t, 200)
	if _, err := job.Run(t.Context(), nil, nil, nil); !fault.IsInput(err) || !strings.Contains(err.Error(), "MB of memory that are available; analyse fewer --processes") {
		t.Errorf("got %v", err)
	}
}
