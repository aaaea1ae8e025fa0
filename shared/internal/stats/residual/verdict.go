package residual

import (
	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Verdict is the test of a candidate. Its P is corrected over candidates and tests.
type Verdict struct {
	significance.Outcome
	// Test is Regression, with its View, or Neighbours.
	Test string
	View regress.View
	// Strength is the value's distance from its null, in standard deviations.
	Strength float64
	// Weight and Share are what P is corrected for.
	Weight, Share float64
	// KSG's null is Tail. The regression's is Scale times a gamma variable, of shape Cells / 2.
	Tail  Tail
	Scale float64
	Cells int
}

func nothing() Verdict {
	return Verdict{Outcome: significance.Outcome{P: 1}, Test: Regression, Weight: 1, Share: 1}
}

// Linear reports whether the linear term alone showed the candidate.
func (v Verdict) Linear() bool { return v.Test == Regression && v.View == regress.Straight }

// above returns the value that the null passes with some chance.
func (v Verdict) above(chance float64) float64 {
	if v.Tail.N > 0 {
		return v.Tail.value(normalAbove(chance))
	}
	return v.Scale * mathext.GammaIncRegCompInv(float64(max(v.Cells, 1))/2, chance)
}

// Null returns the value below which a share of the null lies, for a test corrected as P is.
func (v Verdict) Null(below float64) float64 { return v.above(uncorrected(1-below, v.Weight, v.Share)) }

// Single is Null for this candidate alone.
func (v Verdict) Single(below float64) float64 { return v.above(1 - below) }

// Quantiles sums up the null as significance.Table does.
func (v Verdict) Quantiles(n int) []float64 {
	quantiles := make([]float64, n)
	for i := range quantiles {
		quantiles[i] = v.Null((float64(i) + 0.5) / float64(n))
	}
	return quantiles
}
