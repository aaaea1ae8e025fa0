package direction

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/random"
)

// oscillators is a pair of noisy phase oscillators; ab is how hard a pulls b.
type oscillators struct{ omegaA, omegaB, ab, ba, noise float64 }

var oneWay = oscillators{0.27, 0.37, 0.03, 0, 0.03}

func (o oscillators) phases(n, seed int) (a, b []float64) {
	rng := random.Seed(seed).Rand()
	a, b = make([]float64, n), make([]float64, n)
	a[0], b[0] = 7*rng.Float64(), 7*rng.Float64()
	for t := range n - 1 {
		a[t+1] = a[t] + o.omegaA + o.ba*math.Sin(b[t]-a[t]) + o.noise*rng.NormFloat64()
		b[t+1] = b[t] + o.omegaB + o.ab*math.Sin(a[t]-b[t]) + o.noise*rng.NormFloat64()
	}
	return a, b
}

func drivenBy(b []float64, taus ...int) driven {
	d := driven{phase: b, taus: taus}
	for t := range len(b) - slices.Max(taus) {
		d.rows = append(d.rows, int32(t))
	}
	return d
}

func estimate(e estimator, a []float64, d driven) float64 {
	return e.coupling(e.encode(1, wrapped(a, d.rows)))
}

func plainRanks(values []float64) []int {
	sorted, ranks := slices.Sorted(slices.Values(values)), make([]int, len(values))
	for i, v := range values {
		ranks[i], _ = slices.BinarySearch(sorted, v)
	}
	return ranks
}

func TestBinnedIsTheSumOfEntropies(t *testing.T) {
	a, b := oneWay.phases(1004, 1)
	d := drivenBy(b, 1, 3, 5)
	n := len(d.rows)
	for _, q := range []int{2, 7, 16} {
		want := 0.0
		for _, tau := range d.taus {
			x, y, z := plainRanks(wrapped(a, d.rows)), plainRanks(d.increments(tau)), plainRanks(wrapped(b, d.rows))
			entropy := func(useX, useY int) (h float64) {
				counts := map[[3]int]float64{}
				for i := range n {
					counts[[3]int{useX * (x[i] * q / n), useY * (y[i] * q / n), z[i] * q / n}]++
				}
				for _, c := range counts {
					h -= c / float64(n) * math.Log(c/float64(n))
				}
				return h
			}
			want += (entropy(1, 0) + entropy(0, 1) - entropy(0, 0) - entropy(1, 1)) / 3
		}
		if got := estimate(newBinned(0, d, q), a, d); !(math.Abs(got-want) < 1e-10) {
			t.Errorf("%d bins: got %v, want %v", q, got, want)
		}
	}
}

// bruteNeighbours is eq. 13, pair of points by pair of points.
func bruteNeighbours(x, y, z []int, k int) float64 {
	n, sum := len(x), 0.0
	line := func(a, b int) int { return max(a-b, b-a) }
	circle := func(a, b int) int { return min(line(a, b), n-line(a, b)) }
	for i := range n {
		var others [][4]int
		for j := range n {
			if j != i {
				others = append(others, [4]int{circle(x[i], x[j]), line(y[i], y[j]), circle(z[i], z[j]), z[j]})
			}
		}
		slices.SortFunc(others, func(a, b [4]int) int { return cmp.Or(max(a[0], a[1], a[2])-max(b[0], b[1], b[2]), a[3]-b[3]) })
		var rx, ry, rz int
		for _, o := range others[:k] {
			rx, ry, rz = max(rx, o[0]), max(ry, o[1]), max(rz, o[2])
		}
		var nxz, nyz, nz float64
		for _, o := range others {
			if o[2] <= rz {
				nz, nxz, nyz = nz+1, nxz+float64(oneIf(o[0] <= rx)), nyz+float64(oneIf(o[1] <= ry))
			}
		}
		sum += mathext.Digamma(nz) - mathext.Digamma(nxz) - mathext.Digamma(nyz) + 1/nxz + 1/nyz
	}
	return mathext.Digamma(float64(k)) - 2/float64(k) + sum/float64(n)
}

func TestNeighboursAgreeWithBruteForce(t *testing.T) {
	locked := oscillators{0.3, 0.31, 0.2, 0, 0.02}
	for seed, c := range []struct {
		system oscillators
		n, k   int
	}{{oneWay, 400, 4}, {oneWay, 258, 32}, {oneWay, 66, 32}, {oneWay, 301, 1}, {locked, 300, 8}} {
		a, b := c.system.phases(c.n, seed)
		d := drivenBy(b, 2)
		want := bruteNeighbours(plainRanks(wrapped(a, d.rows)), plainRanks(d.increments(2)), plainRanks(wrapped(b, d.rows)), c.k)
		if got := estimate(newNeighbours(0, d, c.k, c.n), a, d); !(math.Abs(got-want) < 1e-10) {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
	}
}

// With τ = 1, the increment is ε sin(x − z) plus Gaussian noise, whose
// information about x is H(sine + noise) − H(noise).
func TestNeighboursReachTheTrueInformation(t *testing.T) {
	o := oscillators{0.27, 0.97, 0.3, 0, 0.2}
	rng := random.Seed(1).Rand()
	a, b := make([]float64, 20000), make([]float64, 20000)
	for i := range len(a) - 1 {
		a[i] = 2 * math.Pi * rng.Float64()
		b[i+1] = b[i] + o.omegaB + o.ab*math.Sin(a[i]-b[i]) + o.noise*rng.NormFloat64()
	}
	want := -0.5 * math.Log(2*math.Pi*math.E*o.noise*o.noise)
	for y := -2.0; y < 2; y += 0.01 {
		density := 0.0
		for i := range 100 {
			off := (y - o.ab*math.Sin(2*math.Pi*float64(i)/100)) / o.noise
			density += math.Exp(-off*off/2) / (100 * o.noise * math.Sqrt(2*math.Pi))
		}
		want -= 0.01 * density * math.Log(density)
	}
	d := drivenBy(b, 1)
	if got := estimate(newNeighbours(0, d, 16, 10000), a, d); !(math.Abs(got-want) < 0.02) {
		t.Errorf("got %.4f nats, want %.4f", got, want)
	}
}

func TestEvolutionMapRecoversAKnownMap(t *testing.T) {
	a, b := make([]float64, 3000), make([]float64, 3000)
	for i := range len(a) - 1 {
		x, z := a[i], b[i]
		a[i+1] = x + 0.2718
		b[i+1] = z + 0.9 + 0.05*math.Sin(x-z) + 0.02*math.Cos(2*x+3*z+1) + 0.01*math.Sin(3*x) + 0.1*math.Sin(z)
	}
	// Each term adds 2π² (m × amplitude)² to c², and the last has m = 0.
	want := math.Pi * math.Sqrt(2*(0.05*0.05+0.04*0.04+0.03*0.03))
	d := drivenBy(b, 1)
	for _, order := range []int{3, 5} {
		if got := estimate(newEvolutionMap(d, order), a, d); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("order %d: got %v, want %v", order, got, want)
		}
	}
	// A second τ must be fitted as it would be alone.
	both := drivenBy(b, 1, 4)
	alone := both
	alone.taus = []int{4}
	want = (want + estimate(newEvolutionMap(alone, 3), a, alone)) / 2
	if got := estimate(newEvolutionMap(both, 3), a, both); !(math.Abs(got-want) < 1e-6) {
		t.Errorf("two lags: got %v, want %v", got, want)
	}
}

func TestSpliceIsAPermutationInFewPieces(t *testing.T) {
	rows := drivenBy(make([]float64, 101), 1).rows
	for seed := range 50 {
		out, joins := splice(random.Seed(seed), rows), 0
		for i := range out[1:] {
			joins += oneIf(out[i+1] != (out[i]+1)%100)
		}
		if slices.Sort(out); !slices.Equal(out, rows) || joins >= pieces {
			t.Fatalf("seed %d: %d joins in %v", seed, joins, out)
		}
	}
}
