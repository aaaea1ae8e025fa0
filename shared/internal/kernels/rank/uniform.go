package rank

import (
	"cmp"
	"math"
	"slices"
)

// Uniform returns each value's rank as a number between 0 and 1. Equal values share
// their mean rank, and NaN stays.
func Uniform(values []float64) []float64 {
	ranks := slices.Clone(values)
	order := make([]int32, 0, len(values))
	for i, v := range values {
		if !math.IsNaN(v) {
			order = append(order, int32(i))
		}
	}
	// The first sort sees only float32, and leaves the second little to do.
	new(Sorter).Sort(order, values)
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
	for first, end := 0, 0; first < len(order); first = end {
		for end < len(order) && values[order[end]] == values[order[first]] {
			end++
		}
		for _, at := range order[first:end] {
			ranks[at] = float64(first+end) / float64(2*len(order))
		}
	}
	return ranks
}
