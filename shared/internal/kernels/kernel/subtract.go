package kernel

// Subtract takes weighted columns from rest, a tile of rows at a time. Four share a pass over it.
// The result is the same on every processor.
func Subtract(rest, weights []float64, columns [][]float64) {
	var four [4][]float64
	for from := 0; from < len(rest); from += tile {
		to := min(from+tile, len(rest))
		whole := (to - from) &^ 3
		for first := 0; first < len(weights); first += len(four) {
			var factors [4]float64
			copy(factors[:], weights[first:])
			for k := range four {
				four[k] = columns[min(first+k, len(weights)-1)][from:to]
			}
			if whole > 0 {
				subtractFour(rest[from:from+whole], &four, &factors)
			}
			if from+whole < to {
				subtractFourPlain(rest[from+whole:to], &[4][]float64{four[0][whole:], four[1][whole:], four[2][whole:], four[3][whole:]}, &factors)
			}
		}
	}
}

// subtractFourPlain has conversions that keep the compiler from fusing multiply and add. Its
// vector twins need a positive multiple of four rows.
func subtractFourPlain(rest []float64, columns *[4][]float64, weights *[4]float64) {
	a, b, c, d := columns[0][:len(rest)], columns[1][:len(rest)], columns[2][:len(rest)], columns[3][:len(rest)]
	wa, wb, wc, wd := weights[0], weights[1], weights[2], weights[3]
	for t := range rest {
		rest[t] -= (float64(wa*a[t]) + float64(wb*b[t])) + (float64(wc*c[t]) + float64(wd*d[t]))
	}
}
