package checks

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/series"
)

// made fills trials with unit noise, and lets step change each sample in turn.
func made(seed uint64, processes, samples, trials int, step func(v [][]float64, t int)) *lagged.Recording {
	r, d := rand.New(rand.NewPCG(seed, 7)), &series.Data{Names: series.DefaultNames(processes)}
	for range trials {
		values := newMatrix(processes, samples)
		for t := range samples {
			for p := range values {
				values[p][t] = r.NormFloat64()
			}
			if t >= 10 {
				step(values, t)
			}
		}
		d.Trials = append(d.Trials, series.Trial{Values: values})
	}
	return lagged.Join(d)
}

func all(r *lagged.Recording) *Recording { return New(r, sequence(0, len(r.Values), 1), nil) }

// firstIntoSecond is the link from some lags of process 0 into process 1, given its last value.
func firstIntoSecond(r *lagged.Recording, lags ...int) *Link {
	target, given := lagged.Var{Process: 1}, []lagged.Var{{Process: 1, Lag: 1}}
	var source []lagged.Var
	for _, lag := range lags {
		source = append(source, lagged.Var{Lag: lag})
	}
	rows := r.Rows(slices.Concat(source, given, []lagged.Var{target}), lagged.Whole)
	return all(r).Target(target, rows, lagged.Whole).Link(source, given)
}

func TestLaggedProductsAreThoseOfTheColumns(t *testing.T) {
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 1))
		processes, order := 1+r.IntN(5), 1+r.IntN(6)
		raw := made(seed, processes, 60+r.IntN(2500), 1+r.IntN(3), func(v [][]float64, t int) {
			if v[0][t] += 3; r.IntN(400) == 0 {
				v[r.IntN(processes)][t] = math.NaN()
			}
		})
		h := all(raw).history(alone(sequence(0, processes, 1)...), order, lagged.Window{Start: r.IntN(20), End: 2400})
		column := func(v int) []float64 { return lagged.Column(h.rows, h.signals[v%processes], v/processes, nil) }
		for i, row := range h.products() {
			for j, got := range row {
				if want := stat.Covariance(column(i), column(j), nil) * float64(h.rows.Len-1); !(math.Abs(got-want) < 1e-8) {
					t.Fatalf("seed %d: product %d, %d is %g, want %g", seed, i, j, got, want)
				}
			}
		}
	}
}

func TestAFitIsLeastSquaresAndPassesOverACopy(t *testing.T) {
	v := made(1, 4, 200, 1, func(v [][]float64, t int) { v[3][t] += 2*v[0][t] - v[2][t] + 5 }).Values
	design := mat.NewDense(200, 4, nil)
	for i, column := range [][]float64{v[0], v[1], v[2], slices.Repeat([]float64{1}, 200)} {
		design.SetCol(i, column)
	}
	var want mat.VecDense
	if err := want.SolveVec(design, mat.NewVecDense(200, v[3])); err != nil {
		t.Fatal(err)
	}
	got := newFit(products(v), []int{0, 1, 0, 2}).weights(3)
	if !floats.EqualApprox(got, []float64{want.AtVec(0), want.AtVec(1), 0, want.AtVec(2)}, 1e-10) {
		t.Errorf("the weights are %v, want %v", got, want.RawVector().Data)
	}
}

func TestIntervalsHoldTheClosedFormValue(t *testing.T) {
	const runs = 300
	for _, weight := range []float64{0.12, 0.4, 3} {
		for _, lags := range [][]int{{2}, {2, 3, 4, 5}} {
			want, held := 0.5*math.Log(1+weight*weight), 0
			for seed := range uint64(runs) {
				l := firstIntoSecond(made(seed, 2, 1000, 1, func(v [][]float64, t int) { v[1][t] += 0.5*v[1][t-1] + weight*v[0][t-2] }), lags...)
				if low, high := l.GaussianInterval(l.Gaussian()); low <= want && want <= high {
					held++
				}
			}
			if held < runs*92/100 || held == runs {
				t.Errorf("weight %g at lags %v: %d of %d intervals hold the value", weight, lags, held, runs)
			}
		}
	}
}

func TestTheSignIsThatOfTheResponse(t *testing.T) {
	for name, c := range map[string]struct {
		effect    func(x []float64, t int) float64
		lags      []int
		sign, lag int
	}{
		"rising":             {func(x []float64, t int) float64 { return 0.3 * x[t-2] }, []int{2}, 1, 2},
		"falling to a limit": {func(x []float64, t int) float64 { return -math.Tanh(2 * x[t-2]) }, []int{2}, -1, 2},
		"a bowl":             {func(x []float64, t int) float64 { return 0.5*x[t-2]*x[t-2] + 0.2*x[t-2] }, []int{2}, 0, 2},
		"an echo cancelled":  {func(x []float64, t int) float64 { return x[t-2] - 1.1*x[t-3] }, []int{3, 2}, 1, 2},
		"up and then down":   {func(x []float64, t int) float64 { return x[t-2] - 1.7*x[t-3] }, []int{3, 2}, 0, 2},
	} {
		e := firstIntoSecond(made(1, 2, 3000, 1, func(v [][]float64, t int) { v[1][t] += 0.8*v[1][t-1] + c.effect(v[0], t) }), c.lags...).Effect()
		if e.Sign != c.sign || e.Lag != c.lag {
			t.Errorf("%s: sign %d at lag %d, want %d at %d", name, e.Sign, e.Lag, c.sign, c.lag)
		}
	}
}

func TestTheShapeIsTheCurveThatMadeTheData(t *testing.T) {
	e := firstIntoSecond(made(1, 2, 20000, 1, func(v [][]float64, t int) { v[1][t] += 0.6*v[1][t-1] + math.Abs(v[0][t-2]) }), 2).Effect()
	if len(e.Shape) != 10 {
		t.Fatalf("the shape is %v", e.Shape)
	}
	for _, p := range e.Shape {
		// |x| has the mean √(2/π) and the variance 1 − 2/π.
		want := (math.Abs(p.Source) - math.Sqrt(2/math.Pi)) / math.Sqrt(2-2/math.Pi)
		if math.Abs(p.Target-want) > p.High-p.Low || p.High-p.Low > 0.1 {
			t.Errorf("got %+v, want %g", p, want)
		}
	}
}

// With y = 0.5·y₋₁ + w·x₋₂ + e, Geweke's measure is ½ ln(1 + w²·Sₓ), where Sₓ is the spectrum of x.
func TestTheSpectrumIsGewekes(t *testing.T) {
	const weight, last, before = 0.3, 0.9, -0.7
	l := firstIntoSecond(made(1, 2, 20000, 3, func(v [][]float64, t int) {
		v[0][t] += last*v[0][t-1] + before*v[0][t-2]
		v[1][t] += 0.5*v[1][t-1] + weight*v[0][t-2]
	}), 2)
	l = l.target.recording.Target(l.target.variable, l.target.recording.raw.Rows([]lagged.Var{{Lag: 20}}, lagged.Whole), lagged.Whole).
		Link(l.source, lagged.Lags(1, 1, 20, 1))
	values := l.Spectrum(l.Gaussian(), 64)
	for i, got := range values {
		angle := math.Pi * float64(i) / 64
		inverse := math.Hypot(1-last*math.Cos(angle)-before*math.Cos(2*angle), last*math.Sin(angle)+before*math.Sin(2*angle))
		if want := 0.5 * math.Log(1+weight*weight/inverse/inverse); math.Abs(got-want) > 0.005+0.08*want {
			t.Errorf("at step %d the measure is %g, want %g", i, got, want)
		}
	}
	if area := Area(values, 0, 0.3) + Area(values, 0.3, 1); math.Abs(area-l.Gaussian()) > 1e-12 {
		t.Errorf("the spectrum's mean is %g, and the value %g", area, l.Gaussian())
	}
}

func TestALinkWithANarrowBaseIsDoubted(t *testing.T) {
	for want, step := range map[string]func(v [][]float64, t int){
		"": func(v [][]float64, t int) { v[1][t] += 0.15 * v[0][t-2] },
		"one_stretch": func(v [][]float64, t int) {
			if t > 900 && t < 1300 {
				v[1][t] += 0.8 * v[0][t-2]
			}
		},
		"few_samples": func(v [][]float64, t int) {
			if t%110 == 0 {
				v[0][t-2], v[1][t] = 3, 12
			}
		},
		"shared_artefact": func(v [][]float64, t int) {
			if t%250 == 0 {
				v[0][t-2], v[1][t] = 12, 12
			}
		},
	} {
		right := 0
		for seed := range uint64(20) {
			got := firstIntoSecond(made(seed, 2, 2000, 1, step), 2).Doubts()
			if len(got) == 0 && want == "" || slices.Equal(got, []string{want}) {
				right++
			}
		}
		if right < 17 {
			t.Errorf("the doubts are just [%s] in %d of 20 runs", want, right)
		}
	}
}

// The second recording has too many processes for one model of all.
func TestATieHasTheValueOfItsCorrelation(t *testing.T) {
	for _, processes := range []int{3, 330} {
		r := made(1, processes, 4000, 1, func(v [][]float64, t int) { v[1][t] += 0.75 * v[0][t] })
		target := lagged.Var{Process: 1}
		ties := all(r).Target(target, r.Rows([]lagged.Var{target}, lagged.Whole), lagged.Whole).Ties(nil, 1e-5)
		if want := math.Log(1.25); len(ties) != 1 || ties[0].Process != 0 || math.Abs(ties[0].Value-want) > 0.03 {
			t.Errorf("among %d: got %v, want process 0 with %g nats", processes, ties, want)
		}
	}
}

func TestAnEvokedResponseTouchesNothing(t *testing.T) {
	r := made(1, 2, 100, 40, func(v [][]float64, t int) {
		for p := range v {
			v[p][t] += 3 * math.Sin(float64(t*t))
		}
	})
	if all(r).survey(lagged.Window{Start: 20, End: 80}).touched(0) {
		t.Error("the response counts as a shared source")
	}
}

func TestAnEvokedResponseDoesNotTurnTheSign(t *testing.T) {
	r := made(1, 2, 100, 40, func(v [][]float64, t int) {
		v[0][t] += 3 * math.Sin(float64(t*t))
		v[1][t] += 3*math.Sin(float64((t-2)*(t-2))) - 0.3*v[0][t-2]
	})
	if sign := firstIntoSecond(r, 2).Effect().Sign; sign != -1 {
		t.Errorf("the sign is %d, want -1", sign)
	}
}

func TestDegenerateDataGiveFiniteAnswers(t *testing.T) {
	for name, step := range map[string]func(v [][]float64, t int){
		"a delayed copy":       func(v [][]float64, t int) { v[1][t] = v[0][t-2] },
		"a copy":               func(v [][]float64, t int) { v[1][t] = v[0][t] },
		"an average reference": func(v [][]float64, t int) { v[2][t] = -v[0][t] - v[1][t] },
		"a flat target":        func(v [][]float64, _ int) { clear(v[1]) },
		"a flat source":        func(v [][]float64, _ int) { clear(v[0]) },
		"symbols":              func(v [][]float64, t int) { v[0][t], v[1][t] = math.Copysign(1, v[0][t]), v[0][t-2]*v[1][t-1] },
		"gaps":                 func(v [][]float64, t int) { v[2][t-t%3] = math.NaN() },
	} {
		for _, size := range [][2]int{{12, 1}, {25, 1}, {11, 30}, {500, 1}} {
			l := firstIntoSecond(made(1, 3, size[0], size[1], step), 2, 1)
			l.Doubts()
			low, high := l.GaussianInterval(l.Gaussian())
			numbers := append(l.Spectrum(l.Gaussian(), 16), low, high)
			for _, p := range l.Effect().Shape {
				numbers = append(numbers, p.Source, p.Target, p.Low, p.High)
			}
			for _, tie := range l.target.Ties(l.given, 1) {
				numbers = append(numbers, tie.Value, tie.P)
			}
			if sum := floats.Sum(numbers); math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Errorf("%s, %v: got %v", name, size, numbers)
			}
		}
	}
}
