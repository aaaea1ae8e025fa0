package estimator

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// Biased is an estimator that shows information where there is none.
type Biased interface {
	// Bias is what the first source's value would be if it told nothing.
	Bias(ctx context.Context, q Query) (float64, error)
}

// Bias implements Biased, by shuffling the source among the rows that share a state of the conditions.
func (e *discrete) Bias(ctx context.Context, q Query) (float64, error) {
	const shuffles = 20
	z := classify(e.states(q.Given))
	null := surrogate.ByMaps(e.rows.Len, shuffles, func(surrogate int, rows []int32) {
		shuffled, start := slices.Clone(z.rows), 0
		for _, end := range z.ends {
			random.Shuffle(e.Key.Sub(-2, surrogate, start), shuffled[start:end])
			start = end
		}
		for i, row := range z.rows {
			rows[row] = shuffled[i]
		}
	})
	q.Sources = q.Sources[:1]
	values, err := e.Values(ctx, q, null, 1, shuffles+1)
	if err != nil {
		return 0, err
	}
	return stat.Mean(slices.Concat(values...), nil), nil
}
