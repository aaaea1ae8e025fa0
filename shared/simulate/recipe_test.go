package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/option"
)

func TestARhythmHasVarianceOne(t *testing.T) {
	x := make([]float64, 200000)
	rhythm(rand.New(rand.NewPCG(1, 2)), x, 0.08, 0.9)
	if v := stat.Variance(x, nil); math.Abs(v-1) > 0.05 {
		t.Errorf("the variance is %g", v)
	}
}

func TestASourceFadesWithDistance(t *testing.T) {
	x := make([][]float64, 5)
	for p := range x {
		x[p] = make([]float64, 4000)
	}
	x[1] = slices.Repeat([]float64{1}, 4000)
	record(rand.New(rand.NewPCG(1, 2)), x, 0.5)
	for p, want := range []float64{0.5, 1, 0.5, 0.25, 0.125} {
		if got := stat.Mean(x[p], nil); math.Abs(got-want) > 0.02 {
			t.Errorf("sensor %d hears %g of source 1, want %g", p, got, want)
		}
	}
}

// In each of these the target, or its size, follows the source or its size most closely at the stated lag.
func TestStatedLagsAreInTheData(t *testing.T) {
	for _, name := range []string{"volatility", "far", "squared_driver", "shared_variance", "saturating_chain", "weak_bends", "hum"} {
		system, err := NewSystem(name)
		if err != nil {
			t.Fatal(err)
		}
		if err := option.Set(system, "samples", "20000"); err != nil {
			t.Fatal(err)
		}
		if planted, ok := system.(*hum); ok {
			planted.Coupling = 0.4
		}
		data, truth, err := Run(t.Context(), system)
		if err != nil || truth.System != strings.ReplaceAll(name, "_", "-") || len(truth.Links) == 0 {
			t.Fatalf("%s: %v with the truth %v", name, err, truth)
		}
		for _, l := range truth.Links {
			values := data.Trials[0].Values
			x, y := values[slices.Index(data.Names, l.Source)], whitened(values[slices.Index(data.Names, l.Target)])
			if got := closestLag(x, y); got != l.Lag {
				t.Errorf("%s: %s follows %s at lag %d, want %d", name, l.Target, l.Source, got, l.Lag)
			}
		}
	}
}

// whitened is what its last value leaves unexplained of x.
func whitened(x []float64) []float64 {
	_, memory := stat.LinearRegression(x[:len(x)-1], x[1:], nil, false)
	rest := slices.Clone(x)
	addScaled(rest[1:], -memory, x)
	return rest
}

func closestLag(x, y []float64) (best int) {
	sizes := func(x []float64) []float64 {
		s := make([]float64, len(x))
		for t, v := range x {
			s[t] = math.Abs(v)
		}
		return s
	}
	var most float64
	for _, pair := range [][2][]float64{{x, y}, {sizes(x), y}, {x, sizes(y)}, {sizes(x), sizes(y)}} {
		for lag := range 25 {
			if r := math.Abs(stat.Correlation(pair[0][:len(x)-lag], pair[1][lag:], nil)); r > most {
				best, most = lag, r
			}
		}
	}
	return best
}
