package spectral

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/headwater-net/headwater/internal/base/random"
)

func noise(n int) []float64 {
	rng, values := random.Seed(n).Rand(), make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func TestAgreesWithGonumAndInverts(t *testing.T) {
	lengths := []int{997, 1000, 1024, 2 * 499, 3375}
	for n := 2; n <= 130; n++ {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		values, fft := noise(n), NewFFT(n).Clone()
		spectrum, back := make([]complex128, n/2+1), make([]float64, n)
		fft.Forward(spectrum, values)
		for k, want := range fourier.NewFFT(n).Coefficients(nil, values) {
			if !(cmplx.Abs(spectrum[k]-want) < 1e-8) {
				t.Fatalf("n = %d: coefficient %d is %v, want %v", n, k, spectrum[k], want)
			}
		}
		fft.Inverse(back, spectrum)
		for i, want := range values {
			if got := back[i] / float64(n); !(math.Abs(got-want) < 1e-11) {
				t.Fatalf("n = %d: sample %d comes back as %v, want %v", n, i, got, want)
			}
		}
	}
}

func BenchmarkForward(b *testing.B) {
	for _, n := range []int{10000, 10007} {
		values, spectrum := noise(n), make([]complex128, n/2+1)
		ours, theirs := NewFFT(n), fourier.NewFFT(n)
		b.Run(fmt.Sprint("headwater/", n), func(b *testing.B) {
			for b.Loop() {
				ours.Forward(spectrum, values)
			}
		})
		b.Run(fmt.Sprint("gonum/", n), func(b *testing.B) {
			for b.Loop() {
				theirs.Coefficients(spectrum, values)
			}
		})
	}
}
