package significance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// Outcome is the test of one estimate of a table.
type Outcome struct {
	// Index says which estimate it is.
	Index    int
	Value, P float64
	// Surrogates is the number behind P: 0 for an analytic null.
	Surrogates int
	// Fitted says that P was read from a fitted tail.
	Fitted bool
	// Shortcut names the reason why fewer surrogates were drawn than exist, if so.
	Shortcut string
	// NullMean and NullSD are those of the surrogates that it was set against.
	NullMean, NullSD float64
}

// The ways in which a p-value is obtained.
const (
	Counted  = "counted"
	Fitted   = "fitted"
	Bound    = "bound"
	Analytic = "analytic"
)

// From says how P was obtained.
func (o Outcome) From() string {
	switch {
	case o.Shortcut == FarAbove:
		return Bound
	case o.Fitted:
		return Fitted
	case o.Surrogates == 0:
		return Analytic
	}
	return Counted
}

// Detectable is about the value that one of some candidates needs, to pass a test of
// their maximum at a level in four recordings of five.
func (o Outcome) Detectable(level float64, candidates, rows int) float64 {
	const power = 0.84 // the normal's 80% point
	if o.Surrogates == 0 {
		z := power - mathext.NormalQuantile(level/float64(2*candidates))
		return 0.5 * math.Log1p(z*z/float64(rows))
	}
	if o.Surrogates < 2 {
		return 0
	}
	return o.NullMean + o.NullSD*(power+(-math.Log(level)-eulerGamma)*math.Sqrt(6)/math.Pi)
}

// Rank tests the estimate of some rank, 0 being the largest, against the
// surrogates' estimates of that rank. Rank 0 is the maximum statistic and the last
// rank the minimum statistic (Novelli et al. 2019).
//
// finest is the smallest p-value that must be within reach. Where there are too
// few surrogates for that, and few reach the value, p comes from a fitted tail.
func (t *Table) Rank(rank int, finest float64) Outcome {
	order := make([]int, len(t.Observed))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.Observed[b], t.Observed[a]) })
	o := Outcome{Index: order[rank], Value: t.Observed[order[rank]], Surrogates: len(t.Null)}
	if t.comparison.Exact != nil {
		o.P = max(t.exactRank(rank, o.Value), Smallest)
		return o
	}
	null := ranked(t.Null, rank)
	reached := Reached(null, o.Value)
	o.NullMean, o.NullSD = stat.MeanStdDev(null, nil)
	o.P = P(reached, len(null))
	if t.bounded && reached == 0 {
		o.farAbove(gumbelBound(null, o.Value))
	} else if reached < enough && P(0, len(null)) > finest && !t.comparison.CountOnly {
		fit := func(v float64) float64 { return Gumbel(null, v) }
		if t.comparison.Tail != nil && rank == 0 {
			fit = func(v float64) float64 { return t.comparison.Tail(t.Null, v) }
		}
		// A null without spread has no tail to fit. And no fit outweighs surrogates that do reach the value.
		if fitted := checked(fit, null, o.Value); !math.IsNaN(fitted) && (reached == 0 || fitted > o.P) {
			o.P, o.Fitted = max(fitted, Smallest), true
		}
	}
	o.P = min(o.P+t.comparison.CloseShiftShare*float64(Reached(ranked(t.closeShifts, rank), o.Value)), 1)
	return o
}

// Smallest keeps a p-value from rounding to 0.
const Smallest = 1e-300

// exactRank is the chance that more than rank of the estimates reach value, were
// they independent. Correlated estimates make the maximum's test conservative.
func (t *Table) exactRank(rank int, value float64) float64 {
	return mathext.RegIncBeta(float64(rank+1), float64(len(t.Observed)-rank), t.comparison.Exact(value))
}

// ranked returns each row's estimate of some rank.
func ranked(rows [][]float64, rank int) []float64 {
	null := make([]float64, len(rows))
	for s, row := range rows {
		null[s] = slices.Max(row)
		if rank > 0 {
			null[s] = slices.Sorted(slices.Values(row))[len(row)-1-rank]
		}
	}
	return null
}

// Quantiles sums up the null of some rank, for figures, by its quantiles at
// (i + ½)/n. They can be drawn as if they were a sample.
func (t *Table) Quantiles(rank, n int) []float64 {
	quantiles := make([]float64, n)
	level := func(i int) float64 { return (float64(i) + 0.5) / float64(n) }
	if t.comparison.Exact == nil {
		null := slices.Sorted(slices.Values(ranked(t.Null, rank)))
		for i := range quantiles {
			quantiles[i] = stat.Quantile(level(i), stat.Empirical, null, nil)
		}
		return quantiles
	}
	// Walk up a geometric grid, and interpolate between its points.
	const ratio = 1.2
	value, below, before := 1e-14, 0.0, 0.0
	for i := range quantiles {
		for below <= level(i) && value < 1e3 {
			value *= ratio
			before, below = below, 1-t.exactRank(rank, value)
		}
		quantiles[i] = value * math.Pow(ratio, max(min((level(i)-below)/(below-before+Smallest), 0), -1))
	}
	return quantiles
}

// Adjust returns the p-values corrected for the false discovery rate: those at
// most alpha are the discoveries of Benjamini and Hochberg (1995).
func Adjust(ps []float64) []float64 {
	order := make([]int, len(ps))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(ps[a], ps[b]) })
	adjusted, least := make([]float64, len(ps)), 1.0
	for rank, i := range slices.Backward(order) {
		least = min(least, ps[i]*(float64(len(ps))/float64(rank+1)))
		adjusted[i] = least
	}
	return adjusted
}
