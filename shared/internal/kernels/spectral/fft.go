// Package spectral gives the Fourier transform of a real series of any length
// in O(n log n). It stands in for gonum's, which is several times slower at the
// best lengths and quadratic at prime ones; iAAFT spends its time here.
package spectral

import (
	"math"
	"math/cmplx"
)

// FFT transforms series of one length. It is not safe for concurrent use.
type FFT struct {
	n int
	// A series of even length is packed, two samples to a complex number.
	untangle []complex128
	complex  transform
	work     []complex128
}

// A transform replaces values by their discrete Fourier transform.
type transform interface {
	apply(values []complex128)
	// clone shares the tables, but not the scratch space.
	clone() transform
}

// NewFFT prepares transforms of n ≥ 1 samples.
func NewFFT(n int) *FFT {
	f, size := &FFT{n: n}, n
	if n%2 == 0 {
		size = n / 2
		f.untangle = make([]complex128, size+1)
		for k := range f.untangle {
			f.untangle[k] = -1i * root(k, n)
		}
	}
	f.work = make([]complex128, size)
	if FastLength(2*size) == 2*size {
		f.complex = newStockham(size)
	} else {
		f.complex = newBluestein(size)
	}
	return f
}

// Clone returns an FFT for another goroutine, without computing its tables again.
func (f *FFT) Clone() *FFT {
	return &FFT{f.n, f.untangle, f.complex.clone(), make([]complex128, len(f.work))}
}

// FastLength is the first even length from n that has no prime factor above 5.
func FastLength(n int) int {
	for n = max(n+n%2, 2); ; n += 2 {
		rest := n
		for _, p := range []int{2, 3, 5} {
			for rest%p == 0 {
				rest /= p
			}
		}
		if rest == 1 {
			return n
		}
	}
}

// root is exp(−2πi k/n).
func root(k, n int) complex128 { return cmplx.Rect(1, -2*math.Pi*float64(k)/float64(n)) }

func scaled(by float64, c complex128) complex128 { return complex(by*real(c), by*imag(c)) }

// Forward fills spectrum, of length n/2+1, with the coefficients of values.
func (f *FFT) Forward(spectrum []complex128, values []float64) {
	if f.untangle == nil {
		for j, v := range values {
			f.work[j] = complex(v, 0)
		}
		f.complex.apply(f.work)
		copy(spectrum, f.work)
		return
	}
	half := len(f.work)
	for j := range f.work {
		f.work[j] = complex(values[2*j], values[2*j+1])
	}
	f.complex.apply(f.work)
	even, odd := real(f.work[0]), imag(f.work[0])
	spectrum[0], spectrum[half] = complex(even+odd, 0), complex(even-odd, 0)
	for k := 1; k < half; k++ {
		a, b := f.work[k], cmplx.Conj(f.work[half-k])
		spectrum[k] = scaled(0.5, a+b+f.untangle[k]*(a-b))
	}
}

// Inverse undoes Forward, but leaves the values multiplied by n. It ignores the
// imaginary parts that a real series cannot have.
func (f *FFT) Inverse(values []float64, spectrum []complex128) {
	if f.untangle == nil {
		for k, c := range spectrum {
			f.work[(f.n-k)%f.n], f.work[k] = c, cmplx.Conj(c)
		}
		f.complex.apply(f.work)
		for j := range values {
			values[j] = real(f.work[j])
		}
		return
	}
	half := len(f.work)
	first, last := real(spectrum[0]), real(spectrum[half])
	f.work[0] = complex(first+last, last-first)
	for k := 1; k < half; k++ {
		a, b := cmplx.Conj(spectrum[k]), spectrum[half-k]
		f.work[k] = a + b + f.untangle[k]*(a-b)
	}
	f.complex.apply(f.work)
	for j, c := range f.work {
		values[2*j], values[2*j+1] = real(c), -imag(c)
	}
}

// bluestein transforms any length, as a convolution with a chirp.
type bluestein struct {
	padded              transform
	chirp, kernel, work []complex128
}

func newBluestein(n int) *bluestein {
	m := FastLength(2*n - 1)
	b := &bluestein{newStockham(m), make([]complex128, n), make([]complex128, m), make([]complex128, m)}
	for j := range n {
		b.chirp[j] = root(int(int64(j)*int64(j)%int64(2*n)), 2*n)
		b.kernel[j] = scaled(1/float64(m), cmplx.Conj(b.chirp[j]))
		b.kernel[(m-j)%m] = b.kernel[j]
	}
	b.padded.apply(b.kernel)
	return b
}

func (b *bluestein) clone() transform {
	return &bluestein{b.padded.clone(), b.chirp, b.kernel, make([]complex128, len(b.work))}
}

func (b *bluestein) apply(values []complex128) {
	for j, c := range b.chirp {
		b.work[j] = values[j] * c
	}
	clear(b.work[len(values):])
	b.padded.apply(b.work)
	for j, c := range b.kernel {
		b.work[j] = cmplx.Conj(b.work[j] * c)
	}
	b.padded.apply(b.work)
	for j, c := range b.chirp {
		values[j] = cmplx.Conj(b.work[j]) * c
	}
}
