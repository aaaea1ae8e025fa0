package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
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

func TestSubtractKernelsAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{4, 8, 12, tile} {
		var columns [6][]float64
		for c := range columns {
			for range n + 4 {
				columns[c] = append(columns[c], r.NormFloat64())
			}
		}
		four, weights, fast, plain := (*[4][]float64)(columns[:4]), (*[4]float64)(columns[4]), columns[5], slices.Clone(columns[5])
		subtractFour(fast[1:][:n], four, weights)
		subtractFourPlain(plain[1:][:n], four, weights)
		if !slices.Equal(fast, plain) {
			t.Errorf("%d rows: the twins differ", n)
		}
	}
}

// On small integers every order of adding is exact, so the sums must be those of the definition.
func TestBlockedSumsAreExactOnIntegers(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	columns := func(count, n int) (all [][]float64) {
		for range count {
			column := make([]float64, n)
			for row := range column {
				column[row] = float64(r.IntN(19) - 9)
			}
			all = append(all, column)
		}
		return all
	}
	for _, n := range []int{1, 2, 5, tile, 2*tile + 3} {
		a, b := columns(3, n), columns(7, n+7)
		m, rest := columns(3, 7), slices.Clone(a[0])
		before, weights := slices.Concat(m...), columns(1, 7)[0]
		AddDots(m, a, b, false)
		for i, got := range slices.Concat(m...) {
			if want := before[i] + floats.Dot(a[i/7], b[i%7][:n]); got != want {
				t.Errorf("%d rows, product %d: got %g, want %g", n, i, got, want)
			}
		}
		for i, got := range Slides(a[0], b[0]) {
			if want := floats.Dot(a[0], b[0][i:][:n]); got != want {
				t.Errorf("%d rows, slide %d: got %g, want %g", n, i, got, want)
			}
		}
		Subtract(rest, weights, b)
		for i, weight := range weights {
			floats.AddScaled(rest, weight, b[i][:n])
		}
		if !slices.Equal(rest, a[0]) {
			t.Errorf("%d rows: adding the columns back does not undo Subtract", n)
		}
	}
}
