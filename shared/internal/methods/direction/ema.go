package direction

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/headwater-net/headwater/internal/base/random"
)

const (
	// A driver's phase is coded in this many steps per radian.
	stepsPerRadian = 1 << 28
	// The ridge keeps the fit defined when locked phases leave the torus uncovered.
	ridge    = 1e-9
	tileRows = 512
)

// evolutionMap fits the increments with a Fourier series F in the driver's phase
// x and the driven phase z (eq. 4), and measures the cross-dependence
// c = √∬(∂F/∂x)² (eq. 5), averaged over τ.
type evolutionMap struct {
	order, lags int
	// fixed has the harmonics of z up to twice the order, and then, for each τ,
	// those up to the order times the increment.
	fixed [][]float64
	terms []fourierTerm
}

// A fourierTerm is cos(m x + l z − quarters π/2): a cosine for 0, a sine for 1.
type fourierTerm struct{ m, l, quarters int }

func newEvolutionMap(d driven, order int) *evolutionMap {
	e := &evolutionMap{order: order, lags: len(d.taus), terms: []fourierTerm{{}}}
	e.fixed = columns(4*order+1, len(d.rows))
	harmonics(e.fixed, wrapped(d.phase, d.rows))
	for _, tau := range d.taus {
		y := d.increments(tau)
		floats.AddConst(-floats.Sum(y)/float64(len(y)), y)
		for _, h := range e.fixed[:2*order+1] {
			e.fixed = append(e.fixed, floats.MulTo(make([]float64, len(y)), h, y))
		}
	}
	for m := 0; m <= order; m++ {
		for l := -order; l <= order; l++ {
			if m > 0 || l > 0 {
				e.terms = append(e.terms, fourierTerm{m, l, 0}, fourierTerm{m, l, 1})
			}
		}
	}
	return e
}

func columns(count, length int) [][]float64 {
	out := make([][]float64, count)
	for i := range out {
		out[i] = make([]float64, length)
	}
	return out
}

// harmonics fills out with 1, sin φ, cos φ, sin 2φ, cos 2φ, ….
func harmonics(out [][]float64, phases []float64) {
	for i, phase := range phases {
		out[0][i] = 1
		out[1][i], out[2][i] = math.Sincos(phase)
	}
	n := len(phases)
	sin, cos := out[1][:n], out[2][:n]
	for h := 3; h < len(out); h += 2 {
		lastSin, lastCos, nextSin, nextCos := out[h-2][:n], out[h-1][:n], out[h][:n], out[h+1][:n]
		for i := range n {
			nextSin[i], nextCos[i] = lastSin[i]*cos[i]+lastCos[i]*sin[i], lastCos[i]*cos[i]-lastSin[i]*sin[i]
		}
	}
}

func (*evolutionMap) encode(_ random.Key, phases []float64) []int32 {
	code := make([]int32, len(phases))
	for i, phase := range phases {
		code[i] = int32(phase * stepsPerRadian)
	}
	return code
}

func (e *evolutionMap) coupling(driver []int32) float64 {
	sums := e.productSums(driver)
	// A product of two terms is a sum of two, so the normal equations need only
	// the sums of single terms of up to twice the order.
	size := len(e.terms)
	gram, right := mat.NewSymDense(size, nil), mat.NewDense(size, e.lags, nil)
	for i, a := range e.terms {
		for j, b := range e.terms[:i+1] {
			difference := fourierTerm{a.m - b.m, a.l - b.l, a.quarters - b.quarters}
			total := fourierTerm{a.m + b.m, a.l + b.l, a.quarters + b.quarters}
			gram.SetSym(i, j, (difference.sum(sums, 0)+total.sum(sums, 0))/2)
		}
		gram.SetSym(i, i, gram.At(i, i)+ridge*float64(len(driver)))
		for lag := range e.lags {
			right.Set(i, lag, a.sum(sums, 4*e.order+1+lag*(2*e.order+1)))
		}
	}
	var cholesky mat.Cholesky
	var fit mat.Dense
	if !cholesky.Factorize(gram) || cholesky.SolveTo(&fit, right) != nil {
		return math.NaN()
	}
	mean := 0.0
	for lag := range e.lags {
		square := 0.0
		for i, t := range e.terms {
			slope := float64(t.m) * fit.At(i, lag)
			square += 2 * math.Pi * math.Pi * slope * slope
		}
		mean += math.Sqrt(square) / float64(e.lags)
	}
	return mean
}

// productSums sums each harmonic of the driver times each fixed column over the rows.
func (e *evolutionMap) productSums(driver []int32) [][]float64 {
	width := 4*e.order + 1
	sums, tile, phases := columns(width, len(e.fixed)), columns(width, tileRows), make([]float64, tileRows)
	for start := 0; start < len(driver); start += tileRows {
		n := min(tileRows, len(driver)-start)
		for i, code := range driver[start : start+n] {
			phases[i] = float64(code) / stepsPerRadian
		}
		harmonics(tile, phases[:n])
		for j, column := range e.fixed {
			needed := width
			if j >= width {
				needed = 2*e.order + 1
			}
			for i := range needed {
				sums[i][j] += floats.Dot(tile[i][:n], column[start:start+n])
			}
		}
	}
	return sums
}

// sum adds up the term over the rows, from the product sums whose harmonics of z
// start at column first. Its m is not negative.
func (t fourierTerm) sum(sums [][]float64, first int) float64 {
	l, sign := t.l, 1.0
	if l < 0 {
		l, sign = -l, -1
	}
	cosCos := sums[2*t.m][first+2*l]
	var sinCos, cosSin, sinSin float64
	if t.m > 0 {
		sinCos = sums[2*t.m-1][first+2*l]
	}
	if l > 0 {
		cosSin = sign * sums[2*t.m][first+2*l-1]
	}
	if t.m > 0 && l > 0 {
		sinSin = sign * sums[2*t.m-1][first+2*l-1]
	}
	cos, sin := cosCos-sinSin, sinCos+cosSin
	return [4]float64{cos, sin, -cos, -sin}[t.quarters&3]
}
