package analysis

import (
	"context"
	"runtime"
	"time"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/search"
)

// The trial behind a guess takes what Prepare has left of patience, but at least shortestTrial.
// A job that takes a moment gets none.
const patience, shortestTrial, moment = 1300 * time.Millisecond, 350 * time.Millisecond, 70 * time.Millisecond

// Guess is the time on one core of this machine, from a trial of about a second on
// the data themselves.
func (j *Job) Guess(ctx context.Context) time.Duration {
	if j.Work() < moment {
		return j.preparing + j.Work()
	}
	began := time.Now()
	sample := j.sampler(ctx)
	ctx, cancel := context.WithTimeout(parallel.Alone(ctx), max(patience-j.preparing-time.Since(began), shortestTrial))
	defer cancel()
	cpu, err := search.NewCPU(search.CPUSettings{Threads: 1})
	if err != nil {
		return j.Work()
	}
	var seconds, units float64
	for i := 0; i < j.Units() && ctx.Err() == nil; i++ {
		start := time.Now()
		share := sample.try(ctx, spreadUnit(i, j.Units()), cpu)
		runtime.Gosched()
		// The first unit also fills what all share, so it does not speak for many.
		if i == 1 && j.Units() > 4 && ctx.Err() == nil {
			seconds, units = 0, 0
		}
		// One that was cut short counts too, or the quick units would speak for all.
		seconds, units = seconds+time.Since(start).Seconds(), units+share
	}
	if units == 0 {
		// A unit that has told nothing in the whole trial is taken to need at least as long again.
		return j.preparing + max(j.Work(), patience*time.Duration(min(j.Units(), 1e6)))
	}
	return time.Duration(min(j.preparing.Seconds()+j.plan.beginning+seconds/units*float64(j.Units()), 1e9) * float64(time.Second))
}

// spreadUnit picks the i-th of some units to try. Steps of the golden ratio spread them evenly, however few are tried.
func spreadUnit(i, units int) int { return int((0.5+0.618034*float64(i))*float64(units)) % units }

// sample does all or a small part of a unit, and says what share of the unit that is.
type sample func(ctx context.Context, unit int, backend search.Backend, advance func(share float64)) (share float64, err error)

func (j *Job) sampler(ctx context.Context) sample {
	if j.plan.sampler != nil {
		return j.plan.sampler(ctx)
	}
	return func(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (float64, error) {
		_, err := j.plan.run(ctx, unit, backend, advance)
		return 1, err
	}
}

// try works on a unit until ctx ends, and returns about what share of it that was.
func (s sample) try(ctx context.Context, unit int, backend search.Backend) float64 {
	m := meter{shares: []float64{0}, report: func(Progress) {}}
	share, err := s(ctx, unit, backend, func(share float64) {
		m.advance(0, share, nil)
		yield(share)
	})
	if err != nil {
		return share * m.shares[0]
	}
	return share
}

// yield stands for a report of progress, since in WebAssembly a deadline fires only at a yield.
func yield(float64) { runtime.Gosched() }
