//go:build js && wasmsimd

package kernel_test

import (
	"math/rand/v2"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

func TestSIMDConforms(t *testing.T) {
	cpu, err := search.NewCPU(search.CPUSettings{Kernel: "simd128"})
	if err != nil {
		t.Fatal(err)
	}
	if err := searchtest.Check(t.Context(), cpu); err != nil {
		t.Error(err)
	}
}

func TestSIMDDotsAreExactOnIntegers(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 40 {
		column := func() []float64 {
			values := make([]float64, n)
			for i := range values {
				values[i] = float64(r.IntN(2001) - 1000)
			}
			return values
		}
		a, b := [2][]float64{column(), column()}, [4][]float64{column(), column(), column(), column()}
		for i, got := range kernel.Dots(&a, &b) {
			want := 0.0
			for s := range n {
				want += a[i/4][s] * b[i%4][s]
			}
			if got != want {
				t.Errorf("product %d of %d values is %g, want %g", i, n, got, want)
			}
		}
	}
}
