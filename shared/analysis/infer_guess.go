package analysis

import (
	"context"
	"slices"
	"time"

	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/search"
)

// excerpt is a little of the recording, in which a whole search takes only a moment.
type excerpt struct {
	*inference
	data *estimator.Data
	// length is in rows.
	length int
	// passes is how many times as many passes the regression makes over the whole recording.
	passes float64
}

// sampler implements a plan's.
func (n *inference) sampler(ctx context.Context) sample {
	e, vars := &excerpt{inference: n, length: 10000, passes: 1}, n.variables(n.targets[0])
	if n.data.Neighbours {
		// How KSG's time grows with the rows depends on the signals, so a small search gets all that its tests measure.
		const fewestRows, values = 1500, 75000
		e.length = min(max(fewestRows, values/len(vars)), rules.MostRows)
	}
	e.data = n.data.Excerpt(n.rows(vars, n.windows[0]).Some(e.length), lagged.Longest(vars))
	e.countPasses(ctx)
	return e.sample
}

// signals returns a unit's target in the whole recording and in the excerpt. The excerpt is of
// no use if the target has other gaps.
func (e *excerpt) signals(unit int) (whole, part network.Signal, p network.Problem, usable bool) {
	window, target := e.windows[unit/len(e.targets)], e.targets[unit%len(e.targets)]
	whole = e.signal(target, e.rows(e.variables(target), window), nil)
	whole.Advance = yield
	part = whole
	part.Data = e.data
	part.RowsFor = func(vars []lagged.Var) *lagged.Rows {
		return e.data.Recording.Rows(slices.Concat(vars, whole.Target), lagged.Whole)
	}
	part.Rows = part.RowsFor(e.variables(target))
	return whole, part, e.problem(target), part.Rows.Len >= min(whole.Rows.Len, e.length)/2
}

// countPasses looks at the whole recording, since an excerpt hides the weak links on which most of the time can go.
func (e *excerpt) countPasses(ctx context.Context) {
	const mostUnits, mostTime = 3, 200 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, mostTime)
	defer cancel()
	var few, many float64
	for i := 0; i < mostUnits && ctx.Err() == nil; i++ {
		whole, part, p, usable := e.signals(spreadUnit(i, len(e.windows)*len(e.targets)))
		if !usable || !whole.OnResiduals() || whole.Rows.Len <= part.Rows.Len {
			return
		}
		few, many = few+part.Passes(ctx, p), many+whole.Passes(ctx, p)
		if i == 0 || ctx.Err() == nil {
			e.passes = max(many/few, 1)
		}
	}
}

func (e *excerpt) sample(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (float64, error) {
	whole, part, p, usable := e.signals(unit)
	if !usable {
		return 0, nil
	}
	watch, start := &stopwatch{Backend: backend}, time.Now()
	part.Backend, part.Advance = watch, advance
	_, err := part.Search(ctx, p)
	if !part.OnResiduals() {
		few, _ := part.Cost(p)
		many, _ := whole.Cost(p)
		return few / many, err
	}
	searching := watch.spent.Seconds() / max(time.Since(start).Seconds(), 1e-9)
	return 1 / part.Growth(p, whole.Rows.Len, searching, e.passes), err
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
