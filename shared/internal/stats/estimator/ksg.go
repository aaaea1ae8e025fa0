package estimator

import (
	"context"
	"fmt"
	"math"

	"github.com/headwater-net/headwater/internal/base/pages"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// KSG is algorithm 1 of Kraskov, Stögbauer and Grassberger (2004), conditioned
// as by Frenzel and Pompe (2007).
var KSG = &Kind{
	Name: "ksg", Summary: "finds any dependence", Method: describeKSG,
	Neighbours: true, Tests: Shares{Neighbours: 1}, Scale: Standardise,
	New: func(d *Data, rows *lagged.Rows, backend search.Backend) Estimator {
		return &ksg{basis{d, rows, backend}}
	},
	Cost: func(rows float64) float64 { return rows * (10 + math.Sqrt(rows)) * 1e-9 },
}

func describeKSG(s Settings) string {
	window := "no Theiler window"
	if s.Theiler > 0 {
		window = fmt.Sprintf("a Theiler window of %d samples", s.Theiler)
	}
	text := fmt.Sprintf("Information was estimated on standardised signals from nearest neighbours (algorithm 1 of Kraskov et al. 2004; Frenzel and Pompe 2007), "+
		"with k = %d, the maximum norm and %s.", s.K, window)
	if s.Jitter > 0 {
		text += fmt.Sprintf(" Any tied values were parted by noise of %g times the step between values.", s.Jitter)
	}
	return text
}

type ksg struct{ basis }

// DescribeNull implements Estimator. The estimate is a mean over points, and so nearly normal.
func (*ksg) DescribeNull(c *significance.Comparison, _ Query, _ *surrogate.Null) {
	c.GumbelBounded = true
}

// Smoother returns an estimator with less noise, if there is one: KSG with up to
// 32 neighbours, as the points allow.
func Smoother(e Estimator) Estimator {
	const most, pointsEach = 32, 200
	rough, ok := e.(*ksg)
	if !ok {
		return e
	}
	data := *rough.Data
	data.K = max(data.K, min(most, (rough.rows.Len-2*data.Theiler)/pointsEach))
	return data.On(rough.rows, rough.backend)
}

func (e *ksg) batch(q Query, maps int) *search.Batch {
	b := &search.Batch{
		Y: e.Points(e.rows, q.Target), Z: e.Points(e.rows, q.Given),
		Carried: q.Carried, Maps: make([][]int32, maps), K: e.K, Theiler: e.Theiler,
	}
	if e.Theiler > 0 {
		b.Times = e.rows.Times(e.Theiler)
	}
	for _, source := range q.Sources {
		b.Sources = append(b.Sources, e.Points(e.rows, source))
	}
	return b
}

func (e *ksg) Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error) {
	b := e.batch(q, to-from)
	maps := pages.Make[int32]((to - from) * null.Rows)
	err := parallel.For(ctx, e.Threads, to-from, func(_ context.Context, i int) error {
		b.Maps[i] = null.Map(from+i, maps[i*null.Rows:])
		return nil
	})
	if err != nil {
		return nil, err
	}
	sums, err := e.backend.Sums(ctx, b)
	if err != nil {
		return nil, fmt.Errorf("%s back end: %w", e.backend.Name(), err)
	}
	values := table(to-from, len(q.Sources))
	for lane, sum := range sums {
		values[lane/len(q.Sources)][lane%len(q.Sources)] = search.Nats(sum, e.rows.Len, e.K)
	}
	return values, nil
}

// Local runs on the CPU whatever the back end: it is one lane, and they all agree.
func (e *ksg) Local(ctx context.Context, q Query) ([]float64, error) {
	cpu, err := search.NewCPU(search.CPUSettings{Threads: e.Threads})
	if err != nil {
		return nil, err
	}
	q.Sources = q.Sources[:1]
	terms, err := cpu.Terms(ctx, e.batch(q, 1))
	if err != nil {
		return nil, err
	}
	local := make([]float64, len(terms))
	for i, term := range terms {
		local[i] = search.Nats(term, 1, e.K)
	}
	return local, nil
}
