package direction

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"
)

// agreeAtOnce reports whether two signals share a part that is in phase, or in antiphase,
// beyond chance and over twice as large as one a quarter turn apart. Mixing has no delay,
// and so gives only the first. Each oscillator's frequencies are judged apart, since the
// delays of two directions would otherwise cancel.
func (l *layout) agreeAtOnce() bool {
	slow, fast := 1/max(l.a.Period, l.b.Period), 1/min(l.a.Period, l.b.Period)
	var along, across [2][blocks]float64
	for i := range blocks {
		from, to := block(l.rows, i)
		a, b := l.a.spectrumAt(l.rows[from:to]), l.b.spectrumAt(l.rows[from:to])
		var cross [2]complex128
		var powerA, powerB [2]float64
		for k, x := range a.coefficients {
			if f := float64(k) / float64(a.length); f >= slow/math.Sqrt2 && f <= fast*math.Sqrt2 {
				side, y := oneIf(f > (slow+fast)/2), b.coefficients[k]
				cross[side] += x * cmplx.Conj(y)
				powerA[side], powerB[side] = powerA[side]+real(x*cmplx.Conj(x)), powerB[side]+real(y*cmplx.Conj(y))
			}
		}
		for side, c := range cross {
			if scale := math.Sqrt(powerA[side] * powerB[side]); scale > 0 {
				along[side][i], across[side][i] = real(c)/scale, imag(c)/scale
			}
		}
	}
	// One oscillator's pull also leaves a weak part in phase, but only at its own frequencies.
	const strong = 0.5 // of coherency, which coupled Rössler pairs seldom reach
	faint := 0
	for side := range along {
		mean, sd := stat.MeanStdDev(along[side][:], nil)
		size, standardError := math.Abs(mean), sd/math.Sqrt(blocks)
		if size <= max(2*math.Abs(stat.Mean(across[side][:], nil)), student(0.1)*standardError) {
			continue
		}
		if size > strong {
			return true
		}
		faint++
	}
	return faint == len(along)
}

func (r *rhythm) spectrumAt(rows []int32) spectrum {
	values := make([]float64, len(rows))
	for i, t := range rows {
		values[i] = r.signal[t]
	}
	return newSpectrum(values, r.pass, len(rows)/2)
}
