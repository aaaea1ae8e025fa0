package direction

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/kernels/spectral"
)

// A band is a range of frequencies in cycles per sample. Its zero value passes all.
type band struct{ low, high float64 }

// gain is that of a fourth-order Butterworth band-pass run forwards and backwards.
func (b band) gain(frequency float64) float64 {
	if b == (band{}) {
		return 1
	}
	off := (frequency*frequency - b.low*b.high) / (frequency * (b.high - b.low))
	off *= off
	off *= off
	return 1 / (1 + off*off)
}

// ringing is how many samples the filter takes to settle.
func (b band) ringing() float64 {
	if b == (band{}) {
		return 0
	}
	return 1 / (b.high - b.low)
}

// stretches yields the start and end of each run of values between NaNs.
func stretches(values []float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for start := 0; start < len(values); start++ {
			end := start
			for end < len(values) && !math.IsNaN(values[end]) {
				end++
			}
			if end > start && !yield(start, end) {
				return
			}
			start = end
		}
	}
}

// A spectrum is that of one stretch, centred, faded at its ends, padded with
// zeros and filtered.
type spectrum struct {
	coefficients []complex128
	length       int // with the padding
	fft          *spectral.FFT
}

// newSpectrum fades the first and last edge samples, because a sudden end would
// distort the phase far into the stretch.
func newSpectrum(values []float64, pass band, edge int) spectrum {
	n := len(values)
	padded := make([]float64, spectral.FastLength(n+max(4*edge, n/8)))
	copy(padded, values)
	floats.AddConst(-stat.Mean(values, nil), padded[:n])
	for i := range edge {
		fade := 0.5 - 0.5*math.Cos(math.Pi*(float64(i)+0.5)/float64(edge))
		padded[i] *= fade
		padded[n-1-i] *= fade
	}
	s := spectrum{make([]complex128, len(padded)/2+1), len(padded), spectral.NewFFT(len(padded))}
	s.fft.Forward(s.coefficients, padded)
	s.coefficients[0] = 0
	for k := 1; k < len(s.coefficients); k++ {
		s.coefficients[k] *= complex(pass.gain(float64(k)/float64(s.length)), 0)
	}
	return s
}

// hilbertPhases returns the unwrapped angle of the analytic signal of each
// stretch. It is NaN in the gaps and for edge samples on either side of them.
func hilbertPhases(signal []float64, pass band, edge int) []float64 {
	phase := slices.Repeat([]float64{math.NaN()}, len(signal))
	for start, end := range stretches(signal) {
		if end-start <= 2*edge {
			continue
		}
		s := newSpectrum(signal[start:end], pass, edge)
		re, im := make([]float64, s.length), make([]float64, s.length)
		s.fft.Inverse(re, s.coefficients)
		for k := range s.coefficients {
			s.coefficients[k] *= -1i
		}
		s.fft.Inverse(im, s.coefficients)
		for i := edge; i < end-start-edge; i++ {
			phase[start+i] = math.Atan2(im[i], re[i])
		}
	}
	unwrap(phase)
	return phase
}

// unwrap adds whole turns, so that no step within a stretch exceeds π.
func unwrap(phase []float64) {
	for start, end := range stretches(phase) {
		for i := start + 1; i < end; i++ {
			phase[i] += 2 * math.Pi * math.Round((phase[i-1]-phase[i])/(2*math.Pi))
		}
	}
}

// meanPeriod is the number of samples per turn of an unwrapped phase.
func meanPeriod(phase []float64) float64 {
	var steps, angle float64
	for start, end := range stretches(phase) {
		steps += float64(end - start - 1)
		angle += phase[end-1] - phase[start]
	}
	return 2 * math.Pi * steps / math.Abs(angle)
}

// steadiness is 1 for a phase that keeps time like a clock through each stretch,
// and near 0 for one that drifts by many turns.
func steadiness(phase []float64) float64 {
	var length, samples float64
	for start, end := range stretches(phase) {
		speed := (phase[end-1] - phase[start]) / float64(max(end-start-1, 1))
		var re, im float64
		for t, angle := range phase[start:end] {
			sin, cos := math.Sincos(angle - speed*float64(t))
			re, im = re+cos, im+sin
		}
		length, samples = length+math.Hypot(re, im), samples+float64(end-start)
	}
	return length / samples
}

// concentration is the share of the filtered signal's power that lies in the
// octave around 1/period: about 0.35 for white noise, and 1 for a pure rhythm.
func concentration(signal []float64, pass band, period float64) float64 {
	var inside, all float64
	for start, end := range stretches(signal) {
		s := newSpectrum(signal[start:end], pass, 0)
		for k, c := range s.coefficients {
			power := (real(c)*real(c) + imag(c)*imag(c)) / float64(s.length)
			all += power
			if ratio := period * float64(k) / float64(s.length); ratio >= 1/math.Sqrt2 && ratio <= math.Sqrt2 {
				inside += power
			}
		}
	}
	return inside / all
}

// Locking is looked for at ratios of frequencies up to this.
const highestRatio = 6

// locking finds the n and m for which |⟨exp i(n φa − m φb)⟩| is largest, among
// the ratios near that of the periods. It also returns that value for 1:1.
func locking(a, b *rhythm, rows []int32) (plain, best float64, n, m int) {
	at := func(n, m int) float64 {
		var re, im float64
		for _, t := range rows {
			sin, cos := math.Sincos(float64(n)*a.phase[t] - float64(m)*b.phase[t])
			re, im = re+cos, im+sin
		}
		return min(math.Hypot(re, im)/float64(len(rows)), 1)
	}
	plain = at(1, 1)
	best, n, m = plain, 1, 1
	for i := 1; i <= highestRatio; i++ {
		j := int(math.Round(float64(i) * b.Period / a.Period))
		if j < 1 || j > highestRatio || i == j {
			continue
		}
		if value := at(i, j); value > best {
			best, n, m = value, i, j
		}
	}
	return plain, best, n, m
}
