package regress

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/shared/internal/kernels/spectral"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Score is the test of one set of variables in one view.
type Score struct {
	Gain
	P float64
	// Widening is how many times wider the null is than for white, steady noise.
	Widening float64
}

// Test correlates what the conditions leave of a set with a probe.
//
// For white and steady residuals this is the usual F test. Its null is widened where
// the two swell together (White 1980), and to the variance that the correlation has over
// all shifts in time (Bartlett 1946), of the residual or of the variable itself,
// whichever is more. A target's own past is not shifted.
func (m *Model) Test(view View, set []lagged.Var, own bool) Score {
	s := m.refitted(m.columnsOf(set, view.Form))
	freedom := s.freedom()
	sources, columns := s.basis(len(set))
	probes := m.vectors(view.Probe)
	var plain, widened float64
	for i, x := range sources {
		memory := m.memory(view.Probe, x, columns[i], own)
		for j, w := range probes {
			r := floats.Dot(x, w)
			plain, widened = plain+r*r, widened+r*r/(m.swelling(x, w, r)*memory[j])
		}
	}
	// This is Pillai's trace, which for one source or one probe is exactly Beta.
	dx, dy := float64(len(sources)), float64(len(probes))
	least := min(dx, dy)
	rest := least * (freedom - dx - dy + least)
	if rest <= 0 || widened <= 0 {
		return Score{P: 1, Widening: 1}
	}
	return Score{
		Gain:     Gain{-0.5 * least * math.Log(max(1-plain/least, collinear)), len(sources) * len(probes)},
		P:        mathext.RegIncBeta(rest/2, dx*dy/2, max(1-widened/least, 0)),
		Widening: plain / widened,
	}
}

// swelling is the variance of the products of two unit vectors, over what normal
// variables with their correlation r would have. A standard error is taken off, so
// that its own noise costs steady signals no power.
func (f *Frame) swelling(x, w []float64, r float64) float64 {
	products := floats.MulTo(f.buffer(0), x, w)
	n := float64(f.Rows.Len)
	ratio := n * floats.Dot(products, products) / (1 + 2*r*r)
	return max(1, ratio-math.Sqrt(8/n))
}

// memory returns, for each vector of a probe, how much memory widens its correlation with x, the residual of c.
func (m *Model) memory(kind Probe, x []float64, c *column, own bool) []float64 {
	p := m.probe(kind)
	factors := make([]float64, len(p.vectors))
	floats.AddConst(1, factors)
	if own {
		return factors
	}
	if p.powers == nil {
		for _, vector := range p.vectors {
			p.powers = append(p.powers, m.power(vector))
		}
	}
	for _, source := range [][]float64{m.power(x), m.ownPower(c)} {
		// As in swelling, but a slow signal's large standard error is no reason to trust it more.
		noise := min(math.Sqrt(floats.Dot(source, source)), 0.2)
		for j, target := range p.powers {
			factors[j] = max(factors[j], float64(len(target))*floats.Dot(source, target)-noise)
		}
	}
	floats.Scale(m.wandering(c), factors)
	return factors
}

// wandering allows for a target so slow that its own past is fitted with a bias (Dickey
// and Fuller 1979), of which a source takes a part as far as it happens to follow the target.
// Both grow with the share of the power that lies in a few frequencies. The factor is
// about 1.5 for two random walks, and 1.02 for 1,000 samples with a memory of 50.
func (f *Frame) wandering(source *column) (factor float64) {
	for _, y := range f.columnsOf(f.Target, Plain) {
		own := f.ownPower(y)
		factor = max(factor, 1+2.5*floats.Dot(own, own)*floats.Dot(own, f.ownPower(source)))
	}
	return factor
}

func (f *Frame) ownPower(c *column) []float64 {
	if c.power == nil {
		c.power = f.power(f.centred(c, 0))
	}
	return c.power
}

// power returns a vector's periodogram, scaled to add up to 1.
func (f *Frame) power(vector []float64) []float64 {
	n := spectral.FastLength(f.length)
	if f.fft == nil {
		f.fft, f.padded, f.spectrum = spectral.NewFFT(n), make([]float64, n), make([]complex128, n/2+1)
	}
	copy(f.padded, vector)
	f.fft.Forward(f.spectrum, f.padded)
	power := make([]float64, n/2)
	for i, c := range f.spectrum[1:] {
		power[i] = real(c)*real(c) + imag(c)*imag(c)
	}
	floats.Scale(1/max(floats.Sum(power), math.SmallestNonzeroFloat64*1e20), power)
	return power
}
