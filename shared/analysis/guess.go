package analysis

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/search"
)

// The trial behind a guess takes up to trialTime. It gives up half of that to keep
// the whole wait, with Prepare's, within patience.
const trialTime, patience = 700 * time.Millisecond, 1300 * time.Millisecond

// Guess is the time on one core of this machine, from a trial of about a second on
// the data themselves. A job that is over in a moment gets no trial.
func (j *Job) Guess(ctx context.Context) time.Duration {
	if j.Work() < trialTime/10 {
		return j.preparing + j.Work()
	}
	ctx, cancel := context.WithTimeout(parallel.Alone(ctx), min(max(patience-j.preparing, trialTime/2), trialTime))
	defer cancel()
	cpu, err := search.NewCPU(search.CPUSettings{Threads: 1})
	if err != nil {
		return j.Work()
	}
	var seconds, units float64
	for i := 0; i < j.Units() && ctx.Err() == nil; i++ {
		// Steps of the golden ratio spread the units evenly, however few are tried.
		unit := int((0.5+0.618034*float64(i))*float64(j.Units())) % j.Units()
		start := time.Now()
		share := j.try(ctx, unit, cpu)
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
		return j.preparing + max(j.Work(), 2*trialTime*time.Duration(min(j.Units(), 1e6)))
	}
	return time.Duration(min(j.preparing.Seconds()+j.plan.beginning+seconds/units*float64(j.Units()), 1e9) * float64(time.Second))
}

// try works on a unit until ctx ends, and returns about what share of it that was.
func (j *Job) try(ctx context.Context, unit int, backend search.Backend) (share float64) {
	m := meter{shares: []float64{0}, report: func(Progress) {}}
	advance := func(share float64) {
		m.advance(0, share, nil)
		runtime.Gosched() // in WebAssembly the deadline fires only at a yield
	}
	scale := 1.0
	var err error
	if j.plan.sample != nil {
		scale, err = j.plan.sample(ctx, unit, backend, advance)
	} else {
		_, err = j.plan.run(ctx, unit, backend, advance)
	}
	if err != nil {
		return scale * m.shares[0]
	}
	return scale
}

// sampler returns a plan's sample, which searches for a target's sources in an excerpt
// of the recording.
func (n *inference) sampler(first *lagged.Rows) func(context.Context, int, search.Backend, func(float64)) (float64, error) {
	most := 1500
	if !n.data.Neighbours {
		most = 10000
	}
	excerpt := sync.OnceValue(func() *estimator.Data {
		return estimator.NewData(n.data.Recording.Excerpt(first.First(most), lagged.Longest(n.variables(n.targets[0]))), n.data.Settings)
	})
	return func(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (float64, error) {
		window, target := n.windows[unit/len(n.targets)], n.targets[unit%len(n.targets)]
		rows, problem := n.rows(n.variables(target), window), n.problem(target)
		signal := n.signal(target, rows, backend)
		whole, _ := signal.Cost(problem)
		signal.Data, signal.Advance = excerpt(), advance
		signal.RowsFor = func(vars []lagged.Var) *lagged.Rows {
			return signal.Data.Recording.Rows(slices.Concat(vars, signal.Target), lagged.Whole)
		}
		signal.Rows = signal.RowsFor(n.variables(target))
		if signal.Rows.Len < min(rows.Len, most)/2 { // this target has other gaps
			return 0, nil
		}
		if !signal.OnResiduals() {
			part, _ := signal.Cost(problem)
			_, err := signal.Search(ctx, problem)
			return part / whole, err
		}
		watch, start := &stopwatch{Backend: backend}, time.Now()
		signal.Backend = watch
		_, err := signal.Search(ctx, problem)
		searching := watch.spent.Seconds() / max(time.Since(start).Seconds(), 1e-9)
		return 1 / signal.Growth(problem, rows.Len, searching), err
	}
}

// stopwatch adds up the time in a back end, for one goroutine.
type stopwatch struct {
	search.Backend
	spent time.Duration
}

// Sums implements search.Backend.
func (s *stopwatch) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	start := time.Now()
	defer func() { s.spent += time.Since(start) }()
	return s.Backend.Sums(ctx, b)
}
