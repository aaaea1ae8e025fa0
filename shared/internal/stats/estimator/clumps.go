package estimator

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// A clump is a value that many samples share, such as the zero of a signal that is mostly
// at rest. In a condition, jitter leaves it far denser than all else. Lists of neighbours
// then hold the whole clump, and they come so close that the small error of a fit, which
// two residuals have in common, looks like a link.

// ClumpShare is the share of the samples above which a value is a clump. A smaller one adds
// at most 40 entries to a list, among the 4,096 rows of a test.
const ClumpShare = 0.01

// Spread is a column of Points with each clump spread at random over a gap of its own, as many
// standard deviations wide as its share of the samples. Different values keep their order, so it
// tells all that the variable does. It is nil for a process without clumps, or without jitter.
func (d *Data) Spread(rows *lagged.Rows, v lagged.Var) []float32 {
	values := d.spread[v.Process]()
	if values == nil {
		return nil
	}
	return lagged.Column(rows, values, v.Lag, nil)
}

func spreadClumps(values, jitter []float64, key random.Key) []float32 {
	if jitter == nil {
		return nil
	}
	levels, below := findClumps(values)
	if levels == nil {
		return nil
	}
	r, spread := key.Rand(), make([]float64, len(values))
	for t, v := range values {
		i, within := slices.BinarySearch(levels, v)
		offset := jitter[t]
		if within {
			offset = float64((below[i+1] - below[i]) * r.Float64())
		}
		spread[t] = v + below[i] + offset
	}
	return untie(Standardise(spread), nil)
}

// findClumps returns their values in rising order, and the share of the samples in those below each and in all.
func findClumps(values []float64) (levels, below []float64) {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	below = []float64{0}
	for first, end := 0, 0; first < len(sorted); first = end {
		for end < len(sorted) && sorted[end] == sorted[first] {
			end++
		}
		if share := float64(end-first-1) / float64(len(sorted)); share > ClumpShare {
			levels, below = append(levels, sorted[first]), append(below, below[len(levels)]+share)
		}
	}
	return levels, below
}
