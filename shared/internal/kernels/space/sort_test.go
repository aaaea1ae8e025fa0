package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

func TestShellsAreSortedHoweverTheyClump(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var scratch Scratch
	for name, draw := range map[string]func() float64{
		"even":          r.Float64,
		"equal":         func() float64 { return 0.5 },
		"three clumps":  func() float64 { return float64(r.IntN(3))/4 + 1e-6*r.Float64() },
		"at every size": func() float64 { return math.Pow(2, -40*r.Float64()) },
		"mostly zero":   func() float64 { return max(0, 20*r.Float64()-19) },
	} {
		for _, n := range []int{0, 1, 13, crowded, crowded + 1, 500, 40000} {
			for _, lo := range []float32{0, 1} {
				from := make([]kernel.Entry, n)
				for i, offset := range r.Perm(n) {
					from[i] = kernel.Entry(math.Float32bits(lo+float32(draw())))<<32 | kernel.Entry(offset)
				}
				want, got := slices.Sorted(slices.Values(from)), make([]kernel.Entry, n)
				sortShell(got, from, lo, lo+1.5, &scratch)
				if !slices.Equal(got, want) {
					t.Errorf("%s: %d entries from %g on are out of order", name, n, lo)
				}
			}
		}
	}
}
