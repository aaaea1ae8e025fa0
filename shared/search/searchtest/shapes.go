package searchtest

import (
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/search"
)

// shape describes a seeded batch.
type shape struct {
	name                string
	n, x, y, z          int // points, and columns
	sources, maps       int
	k, theiler, carried int
	draw                func(*rand.Rand) float64
}

func normal(r *rand.Rand) float64 { return r.NormFloat64() }
func tied(r *rand.Rand) float64   { return float64(r.IntN(3)) }
func grid(r *rand.Rand) float64   { return math.Round(8*r.NormFloat64()) / 10 }
func spiky(r *rand.Rand) float64  { return math.Pow(r.NormFloat64()/r.NormFloat64(), 3) }
func flat(*rand.Rand) float64     { return 1 }

func clustered(r *rand.Rand) float64 { return float64(r.IntN(2)) + 1e-5*r.Float64() }

func resting(r *rand.Rand) float64 { return max(r.NormFloat64()-1.5, 0) + 1e-6*r.Float64() }

var probe = shape{"probe", 100, 1, 1, 2, 3, 6, 4, 0, 0, normal}

var shapes = []shape{
	{"no Z", 300, 1, 1, 0, 3, 7, 4, 0, 0, normal},
	{"no Z, wide X and Y", 200, 3, 2, 0, 1, 5, 4, 0, 0, normal},
	{"a lone estimate, no Z, wide X", 200, 3, 1, 0, 1, 1, 4, 5, 0, normal},
	{"one Z", 333, 1, 1, 1, 5, 7, 4, 0, 0, normal},
	{"one Z, wide X", 257, 2, 1, 1, 2, 9, 4, 0, 0, normal},
	{"three Z", 400, 1, 1, 3, 2, 9, 4, 0, 0, normal},
	{"17 dimensions", 150, 8, 1, 8, 1, 17, 4, 0, 0, normal},
	{"one lane, many points", 2500, 1, 1, 1, 1, 1, 4, 0, 0, normal},
	{"two lanes, many points", 1500, 1, 1, 2, 1, 2, 4, 0, 0, normal},
	{"many lanes", 40, 1, 1, 2, 7, 43, 4, 0, 0, normal},
	{"k = 1", 128, 1, 1, 1, 4, 4, 1, 0, 0, normal},
	{"k = 3", 129, 2, 1, 2, 1, 3, 3, 0, 0, normal},
	{"k = 10", 200, 1, 1, 2, 3, 6, 10, 0, 0, normal},
	{"the largest k", 180, 2, 1, 1, 1, 3, search.MaxK, 0, 0, normal},
	{"the fewest points", 5, 1, 1, 1, 2, 9, 4, 0, 0, normal},
	{"Theiler, no Z", 200, 1, 1, 0, 2, 3, 4, 7, 0, normal},
	{"Theiler, no Z, wide X", 150, 2, 1, 0, 1, 3, 4, 3, 0, normal},
	{"Theiler, one Z", 200, 1, 1, 1, 2, 9, 4, 15, 0, normal},
	{"Theiler, three Z", 200, 2, 1, 3, 2, 3, 5, 40, 0, normal},
	{"a carried column", 200, 2, 1, 1, 3, 6, 4, 0, 1, normal},
	{"two carried columns", 150, 4, 1, 2, 1, 4, 4, 2, 2, normal},
	{"ties, no Z", 200, 1, 1, 0, 2, 2, 4, 0, 0, tied},
	{"ties, one Z", 200, 1, 1, 1, 3, 6, 4, 0, 0, tied},
	{"ties, three Z", 200, 2, 1, 3, 1, 3, 4, 2, 0, tied},
	{"equal distances", 300, 1, 1, 1, 3, 6, 4, 1, 0, grid},
	{"all points equal", 70, 1, 1, 2, 1, 2, 4, 0, 0, flat},
	{"tight clusters", 500, 1, 1, 1, 1, 3, 4, 0, 0, clustered},
	{"mostly at rest", 400, 1, 1, 2, 2, 9, 4, 3, 0, resting},
	{"outliers, one Z", 300, 1, 1, 1, 3, 6, 4, 0, 0, spiky},
	{"outliers, two Z", 600, 1, 1, 2, 1, 5, 4, 0, 0, spiky},
}

func (s shape) batch() *search.Batch {
	key := random.Seed(s.n).Sub(s.x, s.z, s.k)
	r := key.Rand()
	// Every other column leans on a shared one, so that the estimates are not all near 0.
	common := make([]float64, s.n)
	for i := range common {
		common[i] = s.draw(r)
	}
	columns := func(count int) [][]float32 {
		all := make([][]float32, count)
		for c := range all {
			for _, v := range common {
				all[c] = append(all[c], float32(s.draw(r)+v*float64(1-c%2)))
			}
		}
		return all
	}
	b := &search.Batch{Y: columns(s.y), Z: columns(s.z), K: s.k, Theiler: s.theiler, Carried: s.carried, Maps: make([][]int32, s.maps)}
	for range s.sources {
		b.Sources = append(b.Sources, columns(s.x))
	}
	for m := 1; m < s.maps; m++ {
		for _, row := range r.Perm(s.n) {
			b.Maps[m] = append(b.Maps[m], int32(row))
		}
	}
	// Times jump now and then, as at gaps and between trials.
	for i := 0; s.theiler > 0 && i < s.n; i++ {
		b.Times = append(b.Times, int32(i+i/23*2+i/71*100))
	}
	return b
}
