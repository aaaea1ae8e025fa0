// Package iaaft makes iterative amplitude-adjusted Fourier transform surrogates
// (Schreiber and Schmitz 1996): reorderings of a series that keep its spectrum.
package iaaft

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/rank"
	"github.com/headwater-net/headwater/shared/internal/kernels/spectral"
)

// The iteration ends when a round takes less than leastGain off the error in
// the spectrum, or when that error is below a thousandth of the spectrum.
const (
	mostRounds = 100
	leastGain  = 0.02
	goodEnough = 1e-3
)

// Series draws surrogates of one process. It is safe for concurrent use.
type Series struct {
	length    int
	stretches []*stretch
}

// New prepares surrogates of values. A sample stays within its stretch, which
// ends at a NaN and before each index in the rising list breaks.
func New(values []float64, breaks []int) *Series {
	s, ffts := &Series{length: len(values)}, map[int]*spectral.FFT{}
	start := 0
	for at := range len(values) + 1 {
		gap := at == len(values) || math.IsNaN(values[at])
		if _, isBreak := slices.BinarySearch(breaks, at); !gap && !isBreak {
			continue
		}
		if n := at - start; n > 1 {
			if ffts[n] == nil {
				ffts[n] = spectral.NewFFT(n)
			}
			s.stretches = append(s.stretches, newStretch(values[start:at], start, ffts[n]))
		}
		if start = at; gap {
			start++
		}
	}
	return s
}

// Draw returns the surrogate that key names, as a permutation: its sample i is
// sample from[i] of the original.
func (s *Series) Draw(key random.Key) (from []int32) {
	from = make([]int32, s.length)
	for i := range from {
		from[i] = int32(i)
	}
	var sorter rank.Sorter
	for i, part := range s.stretches {
		for place, at := range part.draw(key.Sub(i), &sorter) {
			from[part.start+at] = part.start + part.rising[place]
		}
	}
	return from
}

type stretch struct {
	start      int32
	rising     []int32   // the samples' indices, by value
	sorted     []float64 // their values, centred and scaled to at most 1
	amplitudes []float64
	fft        *spectral.FFT
}

func newStretch(values []float64, start int, fft *spectral.FFT) *stretch {
	n := len(values)
	s := &stretch{int32(start), make([]int32, n), make([]float64, n), make([]float64, n/2+1), fft}
	mean, scale := 0.0, slices.Max(values)-slices.Min(values)
	for _, v := range values {
		mean += v / float64(n)
	}
	centred := make([]float64, n)
	for i, v := range values {
		s.rising[i] = int32(i)
		if scale > 0 {
			centred[i] = (v - mean) / scale
		}
	}
	new(rank.Sorter).Sort(s.rising, centred)
	for place, at := range s.rising {
		s.sorted[place] = centred[at]
	}
	spectrum := make([]complex128, n/2+1)
	s.fft.Forward(spectrum, centred)
	for k, c := range spectrum {
		s.amplitudes[k] = modulus(c)
	}
	return s
}

// draw returns where each of the sorted values goes.
func (s *stretch) draw(key random.Key, sorter *rank.Sorter) []int32 {
	n := len(s.sorted)
	order := slices.Clone(s.rising)
	random.Shuffle(key, order)
	fft, values, spectrum := s.fft.Clone(), make([]float64, n), make([]complex128, n/2+1)
	last := math.Inf(1)
	for range mostRounds {
		for place, at := range order {
			values[at] = s.sorted[place]
		}
		fft.Forward(spectrum, values)
		miss := s.imposeAmplitudes(spectrum)
		if !(miss > goodEnough && miss < last*(1-leastGain)) {
			break
		}
		last = miss
		fft.Inverse(values, spectrum)
		sorter.Sort(order, values)
	}
	return order
}

// imposeAmplitudes keeps only the phases of spectrum, and returns the relative
// error that its amplitudes had.
func (s *stretch) imposeAmplitudes(spectrum []complex128) float64 {
	var miss, power float64
	for k, c := range spectrum {
		has, want := modulus(c), s.amplitudes[k]
		miss += (has - want) * (has - want)
		power += want * want
		if has == 0 {
			c, has = 1, 1
		}
		spectrum[k] = complex(real(c)*(want/has), imag(c)*(want/has))
	}
	return math.Sqrt(miss / power)
}

// modulus skips cmplx.Abs's care for overflow, which scaled values do not need.
func modulus(c complex128) float64 { return math.Sqrt(real(c)*real(c) + imag(c)*imag(c)) }
