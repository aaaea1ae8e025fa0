package estimator

import (
	"math"

	"github.com/headwater-net/headwater/shared/internal/kernels/rank"
)

// Copula is the Gaussian estimator on normal scores. It sees monotonic dependence,
// and neither wild samples nor the shape of a distribution can sway it.
var Copula = &Kind{
	Name: "copula", Summary: "is gaussian on ranks, for monotonic links among heavy tails",
	Method: func(Settings) string {
		return "Information was estimated under a Gaussian copula: each signal was replaced by its normal scores, so monotonic dependence is seen."
	},
	ClosedForm: true, Tests: Gaussian.Tests, Scale: normalScores, New: Gaussian.New, Cost: Gaussian.Cost,
}

func normalScores(values []float64) []float64 {
	scores := rank.Uniform(values)
	for i, u := range scores {
		scores[i] = math.Sqrt2 * math.Erfinv(2*u-1)
	}
	return Standardise(scores)
}
