package residual

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestATailFollowsAGammaOfItsSkew(t *testing.T) {
	gamma := distuv.Gamma{Alpha: 50, Beta: 1}
	fitted := Tail{N: 1e7, Mean: gamma.Mean(), SD: gamma.StdDev(), Skew: 2 / math.Sqrt(gamma.Alpha)}
	for _, p := range []float64{0.9, 0.05, 1e-3, 1e-6} {
		value := gamma.Quantile(1 - p)
		if got := fitted.chance(value); math.Abs(got/p-1) > 0.1 {
			t.Errorf("got %g, want %g", got, p)
		}
		if got := fitted.value(fitted.distance(value)); math.Abs(got-value) > 1e-9 {
			t.Errorf("%g came back as %g", value, got)
		}
	}
}

func TestCorrectionsAreInverses(t *testing.T) {
	// The best of ten independent tests passes 0.01 with chance 1 − 0.99¹⁰.
	if got := corrected(0.01, 10, 0.5); math.Abs(got-2*(1-math.Pow(0.99, 10))) > 1e-12 || math.Abs(uncorrected(got, 10, 0.5)-0.01) > 1e-12 {
		t.Errorf("got %g", got)
	}
}
