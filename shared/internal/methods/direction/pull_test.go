package direction

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/series"
)

// vanDerPol is two noisy oscillators, each under a force of its constant times what link makes of the other.
func vanDerPol(omega, constant [2]float64, link func(x, v float64) float64) [][]float64 {
	const samples, steps, h = 8000, 20, 1.0 / 20
	rng, out := random.Seed(1).Rand(), columns(2, samples)
	x, v := [2]float64{2, 0}, [2]float64{0, 2 * omega[1]}
	for t := range samples {
		for range steps {
			for i := range x {
				v[i] += h * (0.03*(1-x[i]*x[i])*v[i] - omega[i]*omega[i]*x[i] + constant[1-i]*link(x[1-i], v[1-i]))
			}
			x[0], x[1] = x[0]+h*v[0], x[1]+h*v[1]
		}
		for i := range x {
			out[i][t] = x[i]
			v[i] += 0.01 * rng.NormFloat64()
		}
	}
	return out
}

func friction(_, v float64) float64 { return v }

func filtered(signal []float64, pass band) []float64 {
	s := newSpectrum(signal, pass, 100)
	out := make([]float64, s.length)
	s.fft.Inverse(out, s.coefficients)
	floats.Scale(stat.StdDev(signal, nil)/stat.StdDev(out[:len(signal)], nil), out)
	return out[:len(signal)]
}

func pullOf(t *testing.T, signals [][]float64, s Settings, units ...string) *Pull {
	t.Helper()
	data := series.New(nil, signals...)
	data.Units = units
	p, err := plan(t, data, s)
	if err != nil {
		t.Fatal(err)
	}
	l, err := p.layOut(0)
	if err != nil {
		t.Fatal(err)
	}
	pull, err := l.pull(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	return pull
}

func TestPullRecoversTheConstants(t *testing.T) {
	omega := [2]float64{0.25, 0.36}
	spring := func(x, _ float64) float64 { return x * math.Sqrt(omega[0]*omega[1]) }
	for name, link := range map[string]func(x, v float64) float64{"friction": friction, "spring": spring} {
		for _, c := range [][2]float64{{0.02, 0.01}, {0.01, 0.02}, {0.015, 0.015}} {
			signals := vanDerPol(omega, c, link)
			signals[0][3000], signals[1][5000] = math.NaN(), math.NaN()
			got, want := pullOf(t, signals, Settings{MaxTau: 1}), (c[0]-c[1])/(c[0]+c[1])
			if got == nil || math.Abs(got.Forward/c[0]-1) > 0.2 || math.Abs(got.Backward/c[1]-1) > 0.2 || got.Interval[0] > want || got.Interval[1] < want {
				t.Errorf("%s %v: got %+v", name, c, got)
			}
		}
	}
}

func TestPullTakesTheUnitsAsGiven(t *testing.T) {
	signals := vanDerPol([2]float64{0.25, 0.36}, [2]float64{0.015, 0.015}, friction)
	want := pullOf(t, signals, Settings{})
	for _, unit := range [][2]float64{{1e-200, 1e-200}, {1e200, 1e200}, {1, -1.5}} {
		scaled := make([][]float64, 2)
		for i := range scaled {
			scaled[i] = mapped(signals[i], func(_ int, v float64) float64 { return unit[i] * (v + 5) })
		}
		got, gain := pullOf(t, scaled, Settings{}), math.Abs(unit[1]/unit[0])
		if got == nil || math.Abs(got.Forward/want.Forward/gain-1) > 1e-6 || math.Abs(got.Backward/want.Backward*gain-1) > 1e-6 {
			t.Errorf("%v: got %+v, from %+v", unit, got, want)
		}
	}
}

func TestNoPullWhereConstantsCannotBeCompared(t *testing.T) {
	omega, constant, rng := [2]float64{0.25, 0.36}, [2]float64{0.02, 0.01}, random.Seed(2).Rand()
	x := vanDerPol(omega, constant, friction)
	for name, signals := range map[string][][]float64{
		"unlike sizes":   {x[0], mapped(x[1], func(_ int, v float64) float64 { return 3 * v })},
		"noisy":          {x[0], mapped(x[1], func(_ int, v float64) float64 { return v + 0.3*rng.NormFloat64() })},
		"low-passed":     {x[0], filtered(x[1], band{0.001, 0.08})},
		"high-passed":    {x[0], filtered(x[1], band{0.03, 0.49})},
		"unlike periods": vanDerPol([2]float64{0.2, 0.45}, constant, friction),
		"no linear part": vanDerPol(omega, [2]float64{0.002, 0.001}, func(x, _ float64) float64 { return x * x }),
	} {
		if got := pullOf(t, signals, Settings{}); got != nil {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	if pullOf(t, x, Settings{}, "mV", "mV") == nil || pullOf(t, x, Settings{}, "mV", "kPa") != nil {
		t.Error("the stated units do not decide")
	}
	if got := pullOf(t, x, Settings{Band: []string{"0.03:0.07"}}); got != nil {
		t.Errorf("with a band: got %+v", got)
	}
}

func TestAPullGoesWithAWithdrawnDirection(t *testing.T) {
	for want, p := range map[string]float64{"b->a": 0.01, "a->b": 0.2} {
		pairs := []Pair{{
			Forward: Coupling{Corrected: 2, P: 0.01}, Backward: Coupling{Corrected: 1, P: p}, Interval: []float64{0.1, 0.6},
			Pull: &Pull{Forward: 1, Backward: 3, Index: -0.5, Interval: []float64{-0.7, -0.3}},
		}}
		if Conclude(pairs, 0.05, true); pairs[0].Verdict != want || (pairs[0].Pull == nil) != (want == "a->b") {
			t.Errorf("p = %g: got %+v", p, pairs[0])
		}
	}
}
