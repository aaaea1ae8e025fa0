package estimator

import (
	"context"
	"fmt"
	"math"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// KSG is algorithm 1 of Kraskov, Stögbauer and Grassberger (2004), conditioned
// as by Frenzel and Pompe (2007).
var KSG = &Kind{
	Name: "ksg", Summary: "finds any dependence", Method: describeKSG,
	Neighbours: true, UsualK: 4, Tests: Shares{Neighbours: 1}, Scale: Standardise,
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

func (e *ksg) space(q Query) Space {
	s := e.Space(e.rows, e.backend, e.Points(e.rows, q.Target), e.Points(e.rows, q.Given))
	s.batch.Carried = q.Carried
	return s
}

func (e *ksg) Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error) {
	var sources [][][]float32
	for _, source := range q.Sources {
		sources = append(sources, e.Points(e.rows, source))
	}
	return e.space(q).Moved(ctx, sources, null, from, to)
}

func (e *ksg) Local(ctx context.Context, q Query) ([]float64, error) {
	return e.space(q).Local(ctx, e.Points(e.rows, q.Sources[0]))
}
