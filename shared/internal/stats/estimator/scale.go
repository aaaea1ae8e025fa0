package estimator

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/random"
)

// Standardise returns values with mean 0 and variance 1, or all 0 if they are
// constant. Gaps stay. The conversions stop fused multiply-adds, which would
// make the result differ between processors.
func Standardise(values []float64) []float64 {
	var largest, n, sum, squares float64
	for _, v := range values {
		if a := math.Abs(v); a > largest {
			largest = a
		}
	}
	// A power of two brings any unit near 1 without rounding.
	_, exponent := math.Frexp(largest)
	unit := math.Ldexp(1, min(max(-exponent, -1022), 1023))
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = v * unit
		if !math.IsNaN(v) {
			n, sum = n+1, sum+out[i]
		}
	}
	for i := range out {
		out[i] -= sum / n
		if !math.IsNaN(out[i]) {
			squares += float64(out[i] * out[i])
		}
	}
	if sd := math.Sqrt(squares / n); sd > 0 {
		for i := range out {
			out[i] /= sd
		}
	}
	return out
}

// Levels returns the distinct values in rising order, and how many values are not gaps.
func Levels(values []float64) (levels []float64, present int) {
	levels = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(levels)
	return slices.Compact(levels), len(levels)
}

// tieNoise is nil unless values repeat. It is then uniform noise of ± share × the
// typical step between them, but no less than float32 can keep.
func tieNoise(values []float64, share float64, key random.Key) []float64 {
	if share == 0 {
		return nil
	}
	size := share * step(values)
	if size == 0 {
		return nil
	}
	r := key.Rand()
	noise := make([]float64, len(values))
	for i, v := range values {
		const least = 256.0 / (1 << 23) // 256 roundings or more, relative to the value
		noise[i] = float64(max(size, least*math.Abs(v)) * (float64(2*r.Float64()) - 1))
	}
	return noise
}

// untie adds any noise, and rounds to float32.
func untie(values, noise []float64) []float32 {
	out := make([]float32, len(values))
	for i, v := range values {
		if noise != nil {
			v += noise[i]
		}
		out[i] = float32(v)
	}
	return out
}

// step is the median distance between neighbouring levels, or 0 where values
// repeat no more than by chance.
func step(values []float64) float64 {
	levels, present := Levels(values)
	if len(levels) < 2 || len(levels) >= present-present/1000 {
		return 0
	}
	for i := range levels[1:] {
		levels[i] = levels[i+1] - levels[i]
	}
	steps := levels[:len(levels)-1]
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

// symbolise numbers the distinct values from 0. A gap, which no row touches, gets 0.
func symbolise(values []float64) []int32 {
	numbers := map[float64]int32{}
	out := make([]int32, len(values))
	for i, v := range values {
		if !math.IsNaN(v) {
			out[i] = number(numbers, v)
		}
	}
	return out
}

func number[K comparable](numbers map[K]int32, key K) int32 {
	n, ok := numbers[key]
	if !ok {
		n = int32(len(numbers))
		numbers[key] = n
	}
	return n
}
