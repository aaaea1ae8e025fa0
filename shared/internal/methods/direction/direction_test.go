package direction

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/series"
)

func mapped(values []float64, f func(i int, v float64) float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = f(i, v)
	}
	return out
}

func (o oscillators) signals(n, seed int) *series.Data {
	a, b := o.phases(n, seed)
	cos := func(_ int, v float64) float64 { return math.Cos(v) }
	return series.New([]string{"a", "b"}, mapped(a, cos), mapped(b, cos))
}

func plan(t *testing.T, data *series.Data, s Settings) (*Plan, error) {
	s.Method, s.Null, s.Alpha, s.Surrogates = cmp.Or(s.Method, "cmi"), cmp.Or(s.Null, "auto"), cmp.Or(s.Alpha, 0.05), cmp.Or(s.Surrogates, 79)
	s.Seed = 1
	return NewPlan(t.Context(), data, s, 1)
}

func run(t *testing.T, data *series.Data, s Settings) (*Plan, Pair) {
	t.Helper()
	p, err := plan(t, data, s)
	if err != nil {
		t.Fatal(err)
	}
	pair, _, err := p.Run(t.Context(), 0, 2, func(float64) {})
	if err != nil {
		t.Fatal(err)
	}
	return p, pair
}

func TestHilbertPhaseOfAFilteredTone(t *testing.T) {
	phase := func(i int) float64 { return 0.3*float64(i) + 0.5*math.Sin(0.01*float64(i)) }
	signal := mapped(make([]float64, 2003), func(i int, _ float64) float64 {
		return 100 + math.Cos(phase(i)) + 3*math.Cos(1.1*float64(i)) + 3*math.Cos(0.05*float64(i))
	})
	signal[1000] = math.NaN()
	r, err := newRhythm(series.New(nil, signal), 0, band{0.03, 0.07}, false)
	if err != nil {
		t.Fatal(err)
	}
	var worst, mean, kept float64
	for i, got := range r.phase {
		if miss := math.Abs(math.Remainder(got-phase(i), 2*math.Pi)); !math.IsNaN(got) {
			worst, mean, kept = max(worst, miss), mean+miss, kept+1
		}
	}
	if kept != float64(2002-4*r.edge) || worst > 0.2 || mean/kept > 0.01 || math.Abs(r.Period-2*math.Pi/0.3) > 0.1 {
		t.Errorf("%v samples with errors up to %.3f, mean %.4f; period %.2f", kept, worst, mean/kept, r.Period)
	}
}

func TestEveryMethodAndNullFindsTheDriver(t *testing.T) {
	data := oscillators{0.27, 0.47, 0.06, 0, 0.03}.signals(2000, 1)
	for _, s := range []Settings{{}, {Method: "knn", Points: 200}, {Method: "ema"}, {Null: "shift"}, {Null: "iaaft"}, {Rule: "paper", TauStep: 12}} {
		p, pair := run(t, data, s)
		// The driver's phase wanders by under a radian, so shifts keep nearly half of its influence, and warn.
		warnings := oneIf(s.Null == "shift")
		if pair.Verdict != "a->b" || *pair.RawIndex <= 0 || !strings.HasPrefix(pair.Summary, "a drives b") || len(p.Warnings) != warnings || pair.Synchronised {
			t.Errorf("%+v: %+v %v", s, pair, p.Warnings)
		}
	}
	if _, pair := run(t, data.Select([]int{1, 0}), Settings{}); pair.Verdict != "b->a" || *pair.Index != -1 {
		t.Errorf("swapped: %+v", pair)
	}
	if _, pair := run(t, oscillators{0.27, 0.37, 0.02, 0.02, 0.03}.signals(5000, 1), Settings{}); pair.Verdict != "both" {
		t.Errorf("equal coupling: %+v", pair)
	}
}

func TestUncoupledPairsAreSeldomCalledCoupled(t *testing.T) {
	found := 0
	for seed := range 100 {
		_, pair := run(t, oscillators{0.27, 0.37, 0, 0, 0.05}.signals(1500, seed), Settings{TauStep: 6})
		if (pair.Verdict == "none") != (pair.Index == nil) {
			t.Fatalf("%+v", pair)
		}
		found += oneIf(pair.Verdict != "none")
	}
	// A test at 5% exceeds this once in 200 such sets of seeds.
	if found > 11 {
		t.Errorf("%d of 100 uncoupled pairs are called coupled", found)
	}
}

func TestUnitsThreadsAndWrappingChangeNothing(t *testing.T) {
	data := oneWay.signals(1500, 1)
	p, want := run(t, data, Settings{})
	if got, _, _ := p.Run(t.Context(), 0, 1, func(float64) {}); !reflect.DeepEqual(got, want) {
		t.Errorf("one thread: %+v, want %+v", got, want)
	}
	for i, unit := range []float64{1e-200, 1e200} {
		data.Trials[0].Values[i] = mapped(data.Trials[0].Values[i], func(_ int, v float64) float64 { return unit * (v + 5) })
	}
	if _, got := run(t, data, Settings{}); got.Forward != want.Forward || got.Backward != want.Backward {
		t.Errorf("other units: %+v, want %+v", got, want)
	}
	a, b := oneWay.phases(1500, 1)
	wrap := func(_ int, v float64) float64 { return math.Remainder(v, 2*math.Pi) }
	_, want = run(t, series.New(nil, a, b), Settings{Phases: true})
	if _, got := run(t, series.New(nil, mapped(a, wrap), mapped(b, wrap)), Settings{Phases: true}); got.Forward != want.Forward || got.Verdict != "a->b" {
		t.Errorf("wrapped: %+v, want %+v", got, want)
	}
}

// A stimulus that resets both phases and then speeds one up is no coupling.
func TestTrialsAreExchangedAndNeverJoined(t *testing.T) {
	data, rng := &series.Data{Names: []string{"a", "b"}}, random.Seed(1).Rand()
	for range 30 {
		values := columns(2, 150)
		for i := range 149 {
			values[0][i+1] = values[0][i] + 0.27 + 0.02*rng.NormFloat64()
			values[1][i+1] = values[1][i] + 0.37 + 0.1*math.Sin(0.1*float64(i)) + 0.02*rng.NormFloat64()
		}
		data.Trials = append(data.Trials, series.Trial{Values: values})
	}
	_, pair := run(t, data, Settings{Phases: true, MaxTau: 10})
	if pair.Null != "trials" || pair.Verdict != "none" || pair.Samples != 30*140 {
		t.Errorf("%+v", pair)
	}
	if _, pair = run(t, data, Settings{Phases: true, MaxTau: 10, Null: "splice"}); pair.Verdict == "none" {
		t.Error("this data does not tell the nulls apart")
	}
}

func TestWarnings(t *testing.T) {
	if _, pair := run(t, oscillators{0.3, 0.32, 0.1, 0, 0.03}.signals(2000, 1), Settings{}); len(pair.warnings()) != 1 {
		t.Errorf("locked 1:1: %+v", pair)
	}
	a, _ := oneWay.phases(2000, 1)
	triple := series.New(nil, a, mapped(a, func(_ int, v float64) float64 { return 3 * v }))
	if _, pair := run(t, triple, Settings{Phases: true, Method: "ema"}); pair.LockingRatio != "1:3" || !pair.Synchronised || pair.Locking11 > 0.1 {
		t.Errorf("locked 1:3: %+v", pair)
	}
	data, rng := oneWay.signals(2000, 1), random.Seed(1).Rand()
	data.Trials[0].Values[1] = mapped(a, func(int, float64) float64 { return rng.NormFloat64() })
	if p, _ := run(t, data, Settings{}); len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], `"b" is too broadband`) {
		t.Errorf("white noise: %v", p.Warnings)
	}
	clock := oscillators{0.27, 0.37, 0, 0, 0.001}.signals(2000, 1)
	if p, _ := run(t, clock, Settings{Null: "shift"}); len(p.Warnings) != 2 || !strings.Contains(p.Warnings[0], "clock") {
		t.Errorf("shifted clocks: %v", p.Warnings)
	}
	if p, _ := run(t, oscillators{0.27, 0.37, 0, 0, 0.08}.signals(4000, 1), Settings{Null: "shift"}); len(p.Warnings) > 0 {
		t.Errorf("shifted wandering phases: %v", p.Warnings)
	}
	data.Rate = 100
	if p, pair := run(t, data, Settings{Band: []string{"b=8:12"}}); len(p.Warnings) > 0 || math.Abs(pair.Rhythms[1].Frequency-10) > 0.5 || pair.Rhythms[0].Frequency > 5 {
		t.Errorf("filtered noise: %+v %v", pair.Rhythms, p.Warnings)
	}
	if p, _ := run(t, oneWay.signals(600, 1), Settings{}); len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], "periods") {
		t.Errorf("short: %v", p.Warnings)
	}
}

func TestBadInputNamesTheCause(t *testing.T) {
	good := oneWay.signals(1000, 1)
	with := func(f func(i int, v float64) float64) *series.Data {
		a, b := oneWay.phases(1000, 1)
		return series.New([]string{"a", "b"}, a, mapped(b, f))
	}
	timed := *good
	timed.Rate = 100
	for _, c := range []struct {
		data *series.Data
		s    Settings
		want string
	}{
		{&timed, Settings{Band: []string{"40:60"}}, "Nyquist range, which is above 0 and below 50 Hz"},
		{good, Settings{Band: []string{"8:12"}}, "--rate"},
		{good, Settings{Band: []string{"0:0.1"}}, "Nyquist"},
		{good, Settings{Band: []string{"0.2:0.1"}}, "LOW below HIGH"},
		{good, Settings{Band: []string{"0.1:0.2", "0.2:0.3"}}, "second band"},
		{good, Settings{Band: []string{"c=0.1:0.2"}}, `no process named "c"`},
		{good, Settings{Band: []string{"0.04:0.0400001"}}, "too few periods"},
		{good, Settings{Band: []string{"0.1:0.2"}, Phases: true}, "--phases"},
		{good, Settings{Null: "iaaft", Phases: true}, "--phases"},
		{good, Settings{Rule: "paper", Null: "shift"}, "--rule paper"},
		{good, Settings{Null: "trials"}, "--null trials"},
		{good, Settings{K: 4}, "--k belongs to --method knn"},
		{good, Settings{Bins: 64}, "lower --bins"},
		{good, Settings{MaxTau: math.MaxInt}, "too few periods"},
		{good, Settings{MaxTau: 5, TauStep: 6}, "--tau-step"},
		{good, Settings{Phases: true}, "too few periods"},
		{good, Settings{Surrogates: 38}, "at least 39"},
		{good, Settings{Alpha: 1e-12}, "limit"},
		{oneWay.signals(200, 1), Settings{}, "too few periods"},
		{oneWay.signals(2, 1), Settings{}, "too few periods"},
		{with(func(int, float64) float64 { return 3 }), Settings{Phases: true}, `"b" is constant`},
		{with(func(int, float64) float64 { return math.NaN() }), Settings{Phases: true}, `"b" is constant or empty`},
		{with(func(_ int, v float64) float64 { return math.Mod(v*180/math.Pi, 360) }), Settings{Phases: true}, "degrees"},
	} {
		if _, err := plan(t, c.data, c.s); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want an input error with %q", c.s, err, c.want)
		}
	}
}

func TestPairsAreInOrderAndCanBeCancelled(t *testing.T) {
	data := oneWay.signals(1500, 1)
	p, _ := run(t, series.New(nil, append(data.Trials[0].Values, oneWay.signals(1500, 2).Trials[0].Values[0])...), Settings{})
	if !slices.Equal(p.pairs, [][2]int{{0, 1}, {0, 2}, {1, 2}}) {
		t.Errorf("pairs %v", p.pairs)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := p.Run(ctx, 2, 1, func(float64) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
