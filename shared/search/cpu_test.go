package search_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"pgregory.net/rapid"

	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

// everyCPU forces each kernel down each way of counting, with whole and split batches.
func everyCPU(t *testing.T) map[string]*search.CPU {
	all := map[string]*search.CPU{}
	for _, name := range search.Kernels() {
		for _, ranked := range []bool{false, true} {
			cpu, err := search.NewCPU(search.CPUSettings{Kernel: name, Threads: 3})
			if err != nil {
				t.Fatal(err)
			}
			cpu.Force(ranked, ranked)
			all[fmt.Sprintf("%s/ranked=%v", name, ranked)] = cpu
		}
	}
	return all
}

func TestConformance(t *testing.T) {
	for name, cpu := range everyCPU(t) {
		t.Run(name, func(t *testing.T) {
			if err := searchtest.Check(t.Context(), cpu); err != nil {
				t.Error(err)
			}
		})
	}
}

type offByOne struct{ search.Backend }

func (o offByOne) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	sums, err := o.Backend.Sums(ctx, b)
	if err == nil {
		sums[len(sums)-1]++
	}
	return sums, err
}

func TestSuiteCatchesTheSmallestError(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	if searchtest.Check(t.Context(), offByOne{cpu}) == nil || searchtest.Probe(t.Context(), offByOne{cpu}) == nil {
		t.Error("a wrong sum passed")
	}
}

func randomBatch(r *rand.Rand, n, x, z, sources, maps int, draw func() float64) *search.Batch {
	columns := func(count int) (all [][]float32) {
		for range count {
			column := make([]float32, n)
			for i := range column {
				column[i] = float32(draw())
			}
			all = append(all, column)
		}
		return all
	}
	b := &search.Batch{Y: columns(1), Z: columns(z), K: 4, Maps: make([][]int32, maps)}
	for range sources {
		b.Sources = append(b.Sources, columns(x))
	}
	for m := 1; m < maps; m++ {
		for _, row := range r.Perm(n) {
			b.Maps[m] = append(b.Maps[m], int32(row))
		}
	}
	return b
}

func TestRandomBatchesMatchBruteForce(t *testing.T) {
	cpus := everyCPU(t)
	for seed := range 150 {
		b := rapid.Custom(func(t *rapid.T) *search.Batch {
			number := func(lo, hi int) int { return rapid.IntRange(lo, hi).Draw(t, "") }
			r := rand.New(rand.NewPCG(uint64(seed), 0))
			scale, step := math.Pow(10, float64(number(-12, 12))), math.Pow(10, float64(number(-7, 0)))
			b := randomBatch(r, number(20, 140), number(1, 3), number(0, 3), number(1, 4), number(1, 9),
				func() float64 { return scale * step * math.Round(r.NormFloat64()/step) })
			b.K, b.Theiler = number(1, 9), number(0, 5)
			for i := range b.Points() {
				b.Times = append(b.Times, int32(i+i/7))
			}
			if len(b.Z) > 0 {
				b.Carried = number(0, len(b.Sources[0])-1)
			}
			return b
		}).Example(seed)
		want := searchtest.BruteForce(b)
		for name, cpu := range cpus {
			if got, err := cpu.Sums(t.Context(), b); err != nil || !slices.Equal(got, want) {
				t.Fatalf("seed %d, %s: got %v, %v; want %v", seed, name, got, err, want)
			}
		}
	}
}

// Only blocks after the first take their points in turns. A far value in a late
// lane makes its list grow then.
func TestManyLanesMatchBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := range 24 {
		step := []float64{1e-6, 0.25}[i/12]
		b := randomBatch(r, 150+i, 1+i%3/2, i%4, 1, 40+i, func() float64 { return step * math.Round(r.NormFloat64()*r.ExpFloat64()/step) })
		b.K, b.Theiler = 4-i%5%4, i%7/5
		for j := range b.Points() {
			b.Times = append(b.Times, int32(j))
		}
		want := searchtest.BruteForce(b)
		for _, name := range search.Kernels() {
			cpu, _ := search.NewCPU(search.CPUSettings{Kernel: name, Threads: 1})
			cpu.Force(i%8 < 4, false)
			if got, err := cpu.Sums(t.Context(), b); err != nil || !slices.Equal(got, want) {
				t.Fatalf("case %d, %s: got %v, %v; want %v", i, name, got, err, want)
			}
		}
	}
}

func TestTermsAreEachPointsOwn(t *testing.T) {
	for z := range 3 {
		r := rand.New(rand.NewPCG(1, 2))
		b := randomBatch(r, 200, 1, z, 1, 1, r.NormFloat64)
		cpu, _ := search.NewCPU(search.CPUSettings{})
		terms, err := cpu.Terms(t.Context(), b)
		if err != nil {
			t.Fatal(err)
		}
		var sum int64
		for _, term := range terms {
			sum += term
		}
		if want := searchtest.BruteForce(b)[0]; sum != want {
			t.Errorf("%d in Z: terms add to %d, not %d", z, sum, want)
		}
		for _, column := range slices.Concat(b.Y, b.Z, b.Sources[0]) {
			slices.Reverse(column)
		}
		reversed, _ := cpu.Terms(t.Context(), b)
		if slices.Reverse(reversed); !slices.Equal(terms, reversed) {
			t.Errorf("%d in Z: terms did not follow their points", z)
		}
	}
}

func TestHarmonicsMatchDigamma(t *testing.T) {
	h := search.Harmonics(1_000_001)
	for _, n := range []int{0, 1, 2, 10, 999, 1_000_000} {
		want := mathext.Digamma(float64(n+1)) - mathext.Digamma(1)
		if got := search.Nats(h[n], 1, 1); math.Abs(got-want) > 1e-9 {
			t.Errorf("H[%d] = %.12f, want %.12f", n, got, want)
		}
	}
}

func BenchmarkSums(b *testing.B) {
	for _, name := range search.Kernels() {
		for _, c := range [][4]int{
			{1000, 1, 0, 1000}, {1000, 1, 1, 1000}, {1000, 1, 3, 1000}, {1000, 1, 5, 1000}, {1000, 1, 3, 200},
			{5000, 1, 1, 500}, {10000, 1, 1, 500}, {10000, 1, 3, 500}, {10000, 1, 5, 500}, {100000, 1, 1, 1},
		} {
			b.Run(fmt.Sprintf("%s/n=%d/x=%d/z=%d/lanes=%d", name, c[0], c[1], c[2], c[3]), func(b *testing.B) {
				r := rand.New(rand.NewPCG(1, 2))
				batch := randomBatch(r, c[0], c[1], c[2], 1, c[3], r.NormFloat64)
				cpu, _ := search.NewCPU(search.CPUSettings{Kernel: name, Threads: 1})
				for b.Loop() {
					if _, err := cpu.Sums(b.Context(), batch); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*c[3]), "ms/estimate")
			})
		}
	}
}
