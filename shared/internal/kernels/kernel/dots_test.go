package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The search loops are checked against brute force in package search.
func TestDots(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 3, 4, 7, 64, 1001} {
		var columns [6][]float64
		for c := range columns {
			for range n {
				columns[c] = append(columns[c], r.NormFloat64())
			}
		}
		a, b := (*[2][]float64)(columns[:2]), (*[4][]float64)(columns[2:])
		for i, got := range Dots(a, b) {
			var want float64
			for row := range n {
				want += a[i/4][row] * b[i%4][row]
			}
			if math.Abs(got-want) > 1e-12 {
				t.Errorf("%d rows, product %d: got %g, want %g", n, i, got, want)
			}
		}
		if n >= 4 {
			var fast, plain [8][4]float64
			partialDots(a, b, n&^3, &fast)
			if partialDotsPlain(a, b, n&^3, &plain); fast != plain {
				t.Errorf("%d rows: the twins differ", n)
			}
		}
	}
}
