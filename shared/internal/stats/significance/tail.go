package significance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// Tail estimates the chance that the largest estimate of a surrogate reaches
// value, from the surrogates' rows. It returns NaN where it cannot.
type Tail func(null [][]float64, value float64) float64

// Gumbel fits an extreme-value distribution to maxima by their moments, and
// returns its chance of reaching value; NaN if the maxima are all alike.
func Gumbel(maxima []float64, value float64) float64 {
	return -math.Expm1(-math.Exp(-reduced(maxima, value)))
}

// gumbelBound is Gumbel with room for the error of a fit to few maxima. An
// exponential tail whose scale is known from ν values is a power of ν; the
// spread of n maxima is worth nearly n, and half of that is cautious.
func gumbelBound(maxima []float64, value float64) float64 {
	freedom := float64(len(maxima)) / 2
	return math.Pow(1+max(reduced(maxima, value), 0)/freedom, -freedom)
}

const eulerGamma = 0.5772156649015329

// reduced puts value on the scale of a standard Gumbel.
func reduced(maxima []float64, value float64) float64 {
	mean, sd := stat.MeanStdDev(maxima, nil)
	if !(sd > 1e-9*math.Abs(mean)) {
		return math.NaN()
	}
	return (value-mean)/(sd*math.Sqrt(6)/math.Pi) + eulerGamma
}

// checked is a fit's chance of reaching value, unless the largest surrogate
// refutes the fit, as with heavy tails or rare events. A power law through the
// largest surrogates (Hill 1975) then takes over where it is more cautious.
func checked(fit func(value float64) float64, maxima []float64, value float64) float64 {
	const top, level = 10, 0.05
	p, n := fit(value), len(maxima)
	sorted := slices.Sorted(slices.Values(maxima))
	if n < 4*top || !(fit(sorted[n-1])*float64(n) < level) {
		return p
	}
	median := sorted[n/2]
	base := sorted[n-1-top] - median
	if !(base > 0) {
		return math.NaN()
	}
	var heaviness float64
	for _, v := range sorted[n-top:] {
		heaviness += math.Log((v-median)/base) / top
	}
	return max(p, top/float64(n)*math.Pow(max((value-median)/base, 1), -1/heaviness))
}

// ScaledChiSquare is the tail for Gaussian estimates of some degrees of freedom.
// Each is a χ² times a scale of its own, which memory in the signals raises. The
// surrogates' mean gives the scale, and F in place of χ² allows for its error.
func ScaledChiSquare(freedom int) Tail {
	return func(null [][]float64, value float64) float64 {
		maxima := make([]float64, len(null))
		for s, row := range null {
			maxima[s] = slices.Max(row)
		}
		slices.Sort(maxima)
		anchor := stat.Quantile(0.9, stat.Empirical, maxima, nil)

		// These are the logarithms of the chance that no estimate reaches each value.
		var noneAtValue, noneAtAnchor float64
		column := make([]float64, len(null))
		for c := range null[0] {
			for s, row := range null {
				column[s] = row[c]
			}
			mean, variance := stat.MeanVariance(column, nil)
			if !(variance > 0) {
				continue
			}
			// A response that all trials share lifts the null without widening it,
			// as more degrees of freedom do. A third of those that fit is cautious.
			d1 := min(max(float64(freedom), 2*mean*mean/variance/3), 1e6)
			d2 := d1 * float64(len(null)) / 2
			below := func(v float64) float64 { return math.Log1p(-mathext.RegIncBeta(d2/2, d1/2, d2/(d2+d1*max(v, 0)/mean))) }
			noneAtValue, noneAtAnchor = noneAtValue+below(value), noneAtAnchor+below(anchor)
		}
		if noneAtAnchor == 0 {
			return math.NaN()
		}
		// Lags of one source are alike, and so count as fewer tests. How many fewer
		// shows at a value that a tenth of the surrogates reach.
		share := min(math.Log(0.9)/noneAtAnchor, 1)
		return -math.Expm1(share * noneAtValue)
	}
}
