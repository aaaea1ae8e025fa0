package direction

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/steps"
)

// Errors are judged from this many stretches of the rows. Fewer would leave the error
// itself uncertain, and more would be too short to count as independent.
const blocks = 10

func block(rows []int32, i int) (from, to int) {
	return i * len(rows) / blocks, (i + 1) * len(rows) / blocks
}

// student is the number of standard errors from the blocks that chance passes, to either side, with a probability.
func student(chance float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: blocks - 1}.Quantile(1 - chance/2)
}

// The index moves by about this much when the bins or the longest increment are
// halved, however long the recording, so its interval is never narrower.
const leastReach = 0.15

// without is the estimate with one block left out.
func (t test) without(i int) float64 {
	from, to := block(t.rows, i)
	t.rows = slices.Concat(t.rows[:from], t.rows[to:])
	e := t.estimator(t.driven.phase)
	return e.coupling(e.encode(t.key.Sub(driverTies), wrapped(t.driver.phase, t.rows)))
}

// interval is the 90% interval of the index, so that a leader is named wrongly once in 20 at
// either end. A direction that is not significant counts with what it measured.
func (p *Plan) interval(ctx context.Context, tests [2]*test, pair *Pair, threads int) ([]float64, error) {
	terms := func(forward, backward float64) (difference, sum float64) {
		forward, backward = p.Settings.strength(forward, pair.Forward.SurrogateMean), p.Settings.strength(backward, pair.Backward.SurrogateMean)
		return forward - backward, forward + backward
	}
	differences, sums := make([]float64, blocks), make([]float64, blocks)
	err := parallel.For(ctx, threads, blocks, func(ctx context.Context, i int) error {
		values, err := steps.Value(ctx, steps.Label{"without", i}, func() [2]float64 { return [2]float64{tests[0].without(i), tests[1].without(i)} })
		differences[i], sums[i] = terms(values[0], values[1])
		return err
	})
	difference, sum := terms(pair.Forward.Value, pair.Backward.Value)
	return indexInterval(difference, sum, differences, sums), err
}

// indexInterval is that of difference / sum, given both without each block.
func indexInterval(difference, sum float64, differences, sums []float64) []float64 {
	ends, middle := fieller(difference, sum, differences, sums, student(0.1)), difference/sum
	return []float64{min(ends[0], max(middle-leastReach, -1)), max(ends[1], min(middle+leastReach, 1))}
}

// fieller returns the ratios r from −1 to 1 for which top − r × bottom is within so many
// standard errors of zero. The errors are the jackknife's, from the values without each block.
func fieller(top, bottom float64, tops, bottoms []float64, errors float64) []float64 {
	n := float64(len(tops))
	scale := errors * errors * (n - 1) * (n - 1) / n
	a := bottom*bottom - scale*stat.Variance(bottoms, nil)
	b := top*bottom - scale*stat.Covariance(tops, bottoms, nil)
	c := top*top - scale*stat.Variance(tops, nil)
	if !(a > 0) {
		return []float64{-1, 1}
	}
	reach := math.Sqrt(max(b*b-a*c, 0))
	return []float64{max((b-reach)/a, -1), min((b+reach)/a, 1)}
}
