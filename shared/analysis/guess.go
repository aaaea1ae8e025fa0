package analysis

import (
	"context"
	"runtime"
	"time"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/search"
)

// trialTime bounds the trial behind a guess.
const trialTime = 800 * time.Millisecond

// Guess is the time on one core of this machine, from a trial of about a second on
// the data themselves. A job that is over in a moment gets no trial.
func (j *Job) Guess(ctx context.Context) time.Duration {
	if j.Work() < trialTime/4 {
		return j.Work()
	}
	ctx, cancel := context.WithTimeout(ctx, trialTime)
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
		// The first unit also fills what all of them share.
		if i == 1 && ctx.Err() == nil {
			seconds, units = 0, 0
		}
		if ctx.Err() == nil || i == 0 {
			seconds, units = seconds+time.Since(start).Seconds(), units+share
		}
	}
	if units == 0 {
		return max(j.Work(), trialTime*time.Duration(min(j.Units(), 1e6)))
	}
	return time.Duration(min(seconds/units*float64(j.Units()), 1e9) * float64(time.Second))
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

// sample searches for a target's sources on its first rows. The time grows about as the rows do.
func (n *inference) sample(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (float64, error) {
	window, target := n.windows[unit/len(n.targets)], n.targets[unit%len(n.targets)]
	rows, problem := n.rows(n.variables(target), window), n.problem(target)
	most := 1500
	if !n.data.Neighbours {
		most = 10000
	}
	signal := n.signal(target, rows, backend)
	whole, _ := signal.Cost(problem)
	signal.Rows, signal.Advance = rows.First(most), advance
	signal.RowsFor = func(vars []lagged.Var) *lagged.Rows {
		return n.rows(append(vars, signal.Target...), window).First(most)
	}
	part, _ := signal.Cost(problem)
	if signal.OnResiduals() {
		whole, part = float64(rows.Len), float64(signal.Rows.Len)
	}
	_, err := signal.Search(ctx, problem)
	return part / whole, err
}
