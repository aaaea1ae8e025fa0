package checks

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/series"
)

// Spectrum spreads value, the link's by the Gaussian estimator, over steps+1 frequencies from 0 to
// half the sampling rate, so that its mean over that range is the value.
//
// Geweke's (1984) measure at a frequency compares the power of what the conditions
// leave of the target with the part of it that the target's own innovation drives.
// That is −½ ln of the coherence of the residuals without and with the source, which
// one model of two series gives, however many the conditions. Its mean is the value
// that endless lags would give, so it is scaled to that of the selected ones.
func (l *Link) Spectrum(value float64, steps int) []float64 {
	values := make([]float64, steps+1)
	if model, found := l.residualModel(); found {
		for i := range values {
			values[i] = model.causality(math.Pi * float64(i) / float64(steps))
		}
	}
	area := Area(values, 0, 1)
	if !(area > 0) || math.IsInf(area, 1) {
		// Without a model, no frequency can be told from another.
		clear(values)
		floats.AddConst(1, values)
		area = 1
	}
	floats.Scale(value/area, values)
	return values
}

// Area integrates evenly spaced values between two shares of their range, joining them by straight lines.
func Area(values []float64, from, to float64) float64 {
	steps := float64(len(values) - 1)
	var area float64
	for i := range len(values) - 1 {
		low, high := max(from*steps-float64(i), 0), min(to*steps-float64(i), 1)
		if low < high {
			area += (high - low) * (values[i] + (values[i+1]-values[i])*(low+high)/2)
		}
	}
	return area / steps
}

// pairModel is an autoregressive model of two series: a target's innovation, and
// what the source adds to its prediction.
type pairModel struct {
	// weights has those for each series, of both series at lag 1, then at lag 2, and so on.
	weights [2][]float64
	noise   matrix
}

// residualModel takes its order from Akaike's criterion.
func (l *Link) residualModel() (model pairModel, found bool) {
	const mostLags, rowsPerLag = 30, 20
	t := l.target
	// Each run of rows becomes a trial, so that no lag reaches across a gap.
	runs, at := &series.Data{Names: []string{"after", "gain"}}, 0
	for _, run := range t.rows.Runs {
		runs.Trials = append(runs.Trials, series.Trial{Values: [][]float64{l.after[at : at+run.Len], l.gain[at : at+run.Len]}})
		at += run.Len
	}
	pair := lagged.Join(runs)
	h := history{signals: pair.Values}
	for h.order = mostLags; h.order > 0; h.order-- {
		if h.rows = pair.Rows([]lagged.Var{{Lag: h.order}}, lagged.Whole); h.rows.Len >= max(rowsPerLag*h.order, t.rows.Len/2) {
			break
		}
	}
	if h.order == 0 {
		return model, false
	}
	longest, present := newFit(h.products(), sequence(2, 2*h.order, 1)), []int{0, 1}
	least := math.Inf(1)
	for order := 1; order <= h.order; order++ {
		f := longest.first(2 * order)
		noise := f.remaining(present)
		determinant := noise[0][0]*noise[1][1] - noise[0][1]*noise[1][0]
		if criterion := math.Log(determinant) + 8*float64(order)/float64(h.rows.Len); criterion < least {
			least, model, found = criterion, pairModel{[2][]float64{f.weights(0), f.weights(1)}, noise}, true
		}
	}
	return model, found
}

// causality is Geweke's measure in nats, at an angle per sample.
func (m pairModel) causality(angle float64) float64 {
	a := [2][2]complex128{{1, 0}, {0, 1}}
	turn, phase := cmplx.Rect(1, -angle), complex(1, 0)
	for k := 0; k < len(m.weights[0]); k += 2 {
		phase *= turn
		for i := range a {
			for j := range a[i] {
				a[i][j] -= complex(m.weights[i][k+j], 0) * phase
			}
		}
	}
	// These are the responses to the two noises, but for a common factor that coherence ignores.
	after, gain := [2]complex128{a[1][1], -a[0][1]}, [2]complex128{-a[1][0], a[0][0]}
	before := [2]complex128{after[0] + gain[0], after[1] + gain[1]}
	power := func(u, v [2]complex128) (sum complex128) {
		for i := range u {
			for j := range v {
				sum += u[i] * complex(m.noise[i][j], 0) * cmplx.Conj(v[j])
			}
		}
		return sum
	}
	coherence := cmplx.Abs(power(before, after)) / math.Sqrt(real(power(before, before))*real(power(after, after)))
	return max(-math.Log(coherence), 0)
}
