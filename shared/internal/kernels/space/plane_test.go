package space

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

func countPlainly(z, x []float32, points, rows []int32, i int, eps uint32) (nz, nxz int32) {
	for other := range points {
		if other != i && kernel.Distance(z[points[i]], z[points[other]]) < eps {
			if nz++; kernel.Distance(x[rows[i]], x[rows[other]]) < eps {
				nxz++
			}
		}
	}
	return nz, nxz
}

// The sizes straddle a strip, a word of the table and the largest table. Skewed
// and tied values spoil the grid's guesses.
func TestPlaneCountsMatchBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draws := []func() float64{r.NormFloat64, func() float64 { return math.Round(math.Exp(3*r.NormFloat64())*8) / 8 }}
	for i, n := range []int{7, 31, 32, 33, 96, 127, 128, 1000, 1001, mostTabled, mostTabled + 1, mostTabled} {
		x, z := make([]float32, n), make([]float32, n)
		points, rows, eps := make([]int32, n), make([]int32, n), make([]uint32, n)
		for j, point := range r.Perm(n) {
			x[j], z[j], points[j], rows[j] = float32(draws[i%2]()), float32(draws[i%2]()), int32(point), int32((point+3)%n)
		}
		for j := range eps {
			// A distance that occurs, so that points lie on the very edge.
			eps[j] = kernel.Distance(z[points[j]], z[r.IntN(n)])
		}
		for _, k := range kernel.Available() {
			nz, nxz := make([]int32, n), make([]int32, n)
			var alongZ, alongX Ranked
			alongZ.Set(newLine(k, z), points)
			alongX.Set(newLine(k, x), rows)
			new(Plane).Count(&alongZ, &alongX, eps, nz, nxz)
			for j := 0; j < n; j += 1 + n/200 {
				if wantZ, wantXZ := countPlainly(z, x, points, rows, j, eps[j]); nz[j] != wantZ || nxz[j] != wantXZ {
					t.Fatalf("%s, point %d of %d: got %d and %d, want %d and %d", k.Name, j, n, nz[j], nxz[j], wantZ, wantXZ)
				}
			}
		}
	}
}
