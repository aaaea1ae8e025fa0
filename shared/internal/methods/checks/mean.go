package checks

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// blocks is the number of stretches whose means show how well a mean is known,
// when neighbouring rows are not independent.
const blocks = 20

// mean is that of a series, with its standard error.
type mean struct{ value, standardError float64 }

// blockSums adds up each of count consecutive stretches of x.
func blockSums(x []float64, count int) []float64 {
	sums := make([]float64, min(count, len(x)))
	for b := range sums {
		sums[b] = floats.Sum(x[b*len(x)/len(sums) : (b+1)*len(x)/len(sums)])
	}
	return sums
}

// blockMean takes the standard error from the scatter between blocks.
func blockMean(x []float64) mean {
	sums, n := blockSums(x, blocks), float64(len(x))
	value, count := floats.Sum(sums)/n, float64(len(sums))
	var squares float64
	for b, sum := range sums {
		rest := sum - value*float64((b+1)*len(x)/len(sums)-b*len(x)/len(sums))
		squares += rest * rest
	}
	return mean{value, math.Sqrt(squares*count/max(count-1, 1)) / n}
}

// rowMean takes the rows to be uncorrelated.
func rowMean(x []float64) mean {
	n := float64(len(x))
	value := floats.Sum(x) / n
	return mean{value, math.Sqrt(max(floats.Dot(x, x)/n-value*value, 0) / n)}
}

// meanOf takes the larger of the blocks' standard error and that of independent
// rows, since twenty blocks can agree by chance.
func meanOf(x []float64) mean {
	m := blockMean(x)
	m.standardError = max(m.standardError, rowMean(x).standardError)
	return m
}

// z is the mean in standard errors.
func (m mean) z() float64 {
	if !(m.standardError > 0) {
		return 0
	}
	return m.value / m.standardError
}

// normalP is the chance that a standard normal value lies further from 0 than z.
func normalP(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

// studentP is the same for Student's t.
func studentP(t, freedom float64) float64 {
	return mathext.RegIncBeta(freedom/2, 0.5, freedom/(freedom+t*t))
}

// correlationP is the chance of a correlation so far from 0 between unrelated, white, normal residuals.
func correlationP(r, freedom float64) float64 {
	return mathext.RegIncBeta(freedom/2, 0.5, max(1-r*r, 0))
}
