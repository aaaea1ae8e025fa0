package subjects

import (
	"math"

	"github.com/headwater-net/headwater/internal/base/random"
)

// Relabellings are the ways to weight subjects that a null hypothesis makes equally
// likely. Number 0 is the data's own, and 1 … Count are the others.
type Relabellings struct {
	Count int
	// centred says that a shift of all values changes nothing.
	centred bool
	weights func(number int) []float64
}

// Signs tests whether the mean of n subjects is 0, by flipping their signs.
func Signs(n, wanted int, key random.Key) Relabellings {
	others := math.Ldexp(1, n) - 1
	all := others <= float64(wanted)
	return Relabellings{Count: int(min(others, float64(wanted))), weights: func(number int) []float64 {
		weights := make([]float64, n)
		for i := range weights {
			flipped := uint64(number) >> i
			if !all && number > 0 {
				flipped = uint64(key.Sub(number, i))
			}
			weights[i] = 1 - 2*float64(flipped&1)
		}
		return weights
	}}
}

// Exchanges tests whether the first of n subjects differ from the rest.
func Exchanges(n, first, wanted int, key random.Key) Relabellings {
	splits := NewSplits(n, first, wanted, key)
	return Relabellings{Count: splits.Count, centred: true, weights: func(number int) []float64 {
		weights := make([]float64, n)
		for i, in := range splits.First(number) {
			if in {
				weights[i] = 1
			}
		}
		return weights
	}}
}

// Shuffles tests whether values go with a number for each subject.
func Shuffles(numbers []float64, wanted int, key random.Key) Relabellings {
	return Relabellings{Count: wanted, centred: true, weights: func(number int) []float64 {
		weights := append([]float64{}, numbers...)
		if number > 0 {
			random.Shuffle(key.Sub(number), weights)
		}
		return weights
	}}
}
