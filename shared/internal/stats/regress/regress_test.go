package regress

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/series"
)

// recording has three processes of unit noise, which step then changes sample by sample.
func recording(seed uint64, trials, samples int, step func(v [][]float64, t int)) *lagged.Recording {
	r, d := rand.New(rand.NewPCG(seed, 7)), &series.Data{Names: series.DefaultNames(3)}
	for range trials {
		v := make([][]float64, 3)
		for p := range v {
			for range samples {
				v[p] = append(v[p], r.NormFloat64())
			}
		}
		for t := 3; t < samples; t++ {
			step(v, t)
		}
		d.Trials = append(d.Trials, series.Trial{Values: v})
	}
	return lagged.Join(d)
}

var (
	target = []lagged.Var{{Process: 0}}
	past   = lagged.Lags(0, 1, 2, 1)
	source = []lagged.Var{{Process: 1, Lag: 2}}
)

func frameOf(r *lagged.Recording, s Settings) *Frame {
	s.Rows, s.Horizon = r.Rows(slices.Concat(past, source, s.Target), lagged.Whole), 9
	return NewFrame(NewSignals(r.Values), s)
}

func driven(v [][]float64, t int) {
	v[1][t] += 0.7 * v[1][t-1]
	v[0][t] += 0.5*v[0][t-1] + 0.15*v[1][t-2]
	v[2][t] += 0.3*v[0][t] - 0.2*v[1][t-2]
}

// logVolume is the log determinant of what least squares on columns leaves of others.
func logVolume(t *testing.T, ys, columns [][]float64) float64 {
	n := len(ys[0])
	x, y := mat.NewDense(len(columns), n, slices.Concat(columns...)).T(), mat.NewDense(len(ys), n, slices.Concat(ys...)).T()
	var weights, rest, squares mat.Dense
	if err := weights.Solve(x, y); err != nil {
		t.Fatal(err)
	}
	rest.Mul(x, &weights)
	rest.Sub(y, &rest)
	squares.Mul(rest.T(), &rest)
	return math.Log(mat.Det(&squares))
}

func TestGainsAreThoseOfLeastSquares(t *testing.T) {
	for seed := range uint64(12) {
		trials, byTime, targets := []int{1, 5, 5}[seed%3], seed%3 == 2, [][]lagged.Var{target, {{Process: 0}, {Process: 2}}}[seed%2]
		r := recording(seed, trials, 40, driven)
		f := frameOf(r, Settings{Target: targets, ByTime: byTime})
		conditions := append(lagged.Columns(f.Rows, r.Values, past), slices.Repeat([]float64{1}, f.Rows.Len))
		for time := 1; byTime && time < 38; time++ {
			dummy := make([]float64, 38)
			dummy[time] = 1
			conditions = append(conditions, slices.Repeat(dummy, trials))
		}
		sets, m := [][]lagged.Var{source, lagged.Lags(1, 1, 2, 1)}, f.Fit(past)
		ys := lagged.Columns(f.Rows, r.Values, targets)
		for i, set := range sets {
			want := (logVolume(t, ys, conditions) - logVolume(t, ys, slices.Concat(conditions, lagged.Columns(f.Rows, r.Values, set)))) / 2
			fuller := m.With(set)
			for _, got := range []float64{m.Screen([]View{Straight}, sets)[0][i].Nats, fuller.Gain(m), stat.Mean(fuller.Local(m), nil)} {
				if math.Abs(got-want) > 1e-9 {
					t.Errorf("seed %d, set %d: got %g, want %g", seed, i, got, want)
				}
			}
		}
		if want := float64(f.Rows.Len - len(conditions)); m.Freedom() != want {
			t.Errorf("seed %d: %g degrees of freedom, want %g", seed, m.Freedom(), want)
		}
	}
}

func TestItIsStudentsTestOfTheWidenedCorrelation(t *testing.T) {
	compared := 0
	for seed := range uint64(10) {
		m := frameOf(recording(seed, 1, 200, driven), Settings{Target: target}).Fit(past)
		score, freedom := m.Test(Straight, source, false), m.Freedom()-1
		squared := -math.Expm1(-2*score.Nats) / score.Widening
		want := 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(math.Sqrt(freedom*squared/(1-squared)))
		// The allowance for a slow target is never quite nothing.
		if score.Widening < 1.01 {
			compared++
		}
		if score.Widening < 1 || math.Abs(score.P/want-1) > 1e-6 {
			t.Errorf("seed %d: got %+v, want p = %g", seed, score, want)
		}
	}
	if compared < 5 {
		t.Errorf("only %d of 10 tests of steady white noise were left unwidened", compared)
	}
}

func TestMemoryWidensTheNullAsAllShiftsDo(t *testing.T) {
	r := recording(1, 1, 1026, func(v [][]float64, t int) {
		v[0][t] += 0.9 * v[0][t-1]
		v[1][t] += 0.9 * v[1][t-1]
	})
	f := frameOf(r, Settings{Target: target})
	x, y := f.Centred(source[0]).Values, f.Centred(target[0]).Values
	var want float64
	for shift := range x {
		want += math.Pow(floats.Dot(y, slices.Concat(x[shift:], x[:shift]))/float64(len(x)), 2)
	}
	if got := f.Fit(nil).Test(Straight, source, false).Widening; want < 5 || math.Abs(got/want-1) > 0.1 {
		t.Errorf("got %g, and the shifts give %g", got, want)
	}
}

func TestOneWildCoincidenceIsNoLink(t *testing.T) {
	r := recording(1, 1, 500, func([][]float64, int) {})
	r.Values[0][300], r.Values[1][298] = 40, 40
	if score := frameOf(r, Settings{Target: target}).Fit(past).Test(Straight, source, false); score.Nats < 0.3 || score.P < 0.05 {
		t.Errorf("got %+v", score)
	}
}

func TestCurvedTermsEarnTheirPlace(t *testing.T) {
	given := slices.Concat(past, source)
	fit := func(step func(v [][]float64, t int)) *Model {
		return frameOf(recording(2, 1, 2000, step), Settings{Target: target, Curved: true}).Fit(given)
	}
	if m := fit(driven); m.Bends(source[0]) {
		t.Error("a linear source has a curved term")
	}
	exact := fit(func(v [][]float64, t int) { v[0][t] = v[1][t-2]*v[1][t-2] + 0.2*v[1][t-2]*v[0][t-1] })
	if !exact.Bends(source[0]) || exact.fit.left[0] > 1e-3*exact.fit.columns[0].size {
		t.Errorf("a polynomial leaves %g of %g", exact.fit.left[0], exact.fit.columns[0].size)
	}
}

func TestAWrappedTargetShowsItsSourceWhenReshaped(t *testing.T) {
	r := recording(3, 1, 1000, func(v [][]float64, t int) {
		angle := 1 + 0.06*v[1][t-2] + 0.06*v[2][t-1] + 0.1*v[0][t]
		v[0][t] = angle - math.Floor(angle)
	})
	m := frameOf(r, Settings{Target: target, Curved: true}).Fit([]lagged.Var{{Process: 2, Lag: 1}})
	// The angle before the wrap has a gain of ½ ln(1 + 0.6²) = 0.154.
	if plain, reshaped := m.Test(Straight, source, false), m.Test(View{Plain, Reshaped}, source, false); plain.Nats > 0.1 || math.Abs(reshaped.Nats-0.154) > 0.04 {
		t.Errorf("got %+v as it is, and %+v reshaped", plain, reshaped)
	}
}

func TestStandardisingRemovesTheSpreadThatConditionsGive(t *testing.T) {
	r := recording(4, 1, 3000, func(v [][]float64, t int) { v[0][t] *= 0.3 + math.Abs(v[1][t-2]) })
	f := frameOf(r, Settings{Target: target, Curved: true})
	size := absolute(f.Centred(source[0]).Values)
	before := stat.Correlation(size, absolute(f.Centred(target[0]).Values), nil)
	after := stat.Correlation(size, absolute(f.Fit(source).Standardised(target[0]).Values), nil)
	if before < 0.4 || math.Abs(after) > 0.08 {
		t.Errorf("the sizes correlate by %g before and %g after", before, after)
	}
}
