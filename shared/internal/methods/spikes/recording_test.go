package spikes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

func TestHistoriesStayInTheirTrial(t *testing.T) {
	var steady []float64 // shows the grid
	for i := range 100 {
		steady = append(steady, float64(i))
	}
	r := record(t, &series.Data{Names: []string{"a", "b"}, Trials: []series.Trial{
		{Values: [][]float64{{30, 10, math.NaN(), 17, 10}, steady}},
		{Values: [][]float64{nil, nil}},
		{Values: [][]float64{{25, 45}, steady[20:]}},
	}})
	if !r.OnGrid || r.Tick != 1 || len(r.Warnings) != 1 || r.Spikes(0) != 5 {
		t.Fatalf("got tick %v, %d spikes and %q", r.Tick, r.Spikes(0), r.Warnings)
	}
	s := usual
	s.Linear = true
	e := NewTarget(r, 1, s, 1).embed(append(History(0, 3), r.TrialTime()))
	const second = 100 - 20 // turns the last trial's times into ticks
	for now, want := range map[int64][]float32{
		5: {5, 0, 0, 5}, 17: {7, 10, 0, 17}, 18: {1, 7, 10, 18}, 99: {69, 13, 7, 99},
		second + 24: {4, 0, 0, 24}, second + 50: {5, 20, 5, 50},
	} {
		got := e.take([]int64{now}).values
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return a >= b && a < b+1 }) {
			t.Errorf("tick %d: got %v, want %v and less than a tick of noise", now, got, want)
		}
	}
	stretches, events := r.observe(0)
	if !slices.Equal(stretches, []span{{11, 98}, {second + 26, second + 98}}) || !slices.Equal(events, []int64{17, 30, second + 45}) {
		t.Errorf("observed %v and %v", stretches, events)
	}
}

func TestFindsTheClock(t *testing.T) {
	round := func(x, step float64) float64 { return math.Round(x/step) * step }
	for _, c := range []struct {
		name string
		gap  func(*rand.Rand) float64
		time func(float64) float64
		want float64 // 0 for no grid
	}{
		{"continuous", (*rand.Rand).ExpFloat64, func(x float64) float64 { return x }, 0},
		{"nearly regular", func(r *rand.Rand) float64 { return 1 + 0.02*r.NormFloat64() }, func(x float64) float64 { return x }, 0},
		{"fine grid", (*rand.Rand).ExpFloat64, func(x float64) float64 { return round(x, 0.001) }, 0.001},
		{"coarse grid", (*rand.Rand).ExpFloat64, func(x float64) float64 { return round(x, 0.5) }, 0.5},
		{"offset", (*rand.Rand).ExpFloat64, func(x float64) float64 { return round(x, 0.01) + 1.7e9 + 0.0037 }, 0.01},
		{"refractory", func(r *rand.Rand) float64 { return 0.2 + r.ExpFloat64() }, func(x float64) float64 { return round(x, 0.001) }, 0.001},
		{"30 kHz, printed", (*rand.Rand).ExpFloat64, func(x float64) float64 { return round(round(x/100, 1/30000.), 1e-6) }, 1 / 30000.},
	} {
		for seed := range uint64(10) {
			rng := rand.New(rand.NewPCG(seed, 0))
			times, now := make([]float64, 3000), 0.0
			for i := range times {
				now += c.gap(rng)
				times[i] = c.time(now)
			}
			r := record(t, series.New(nil, times))
			if r.OnGrid != (c.want > 0) || r.OnGrid && math.Abs(r.Tick/c.want-1) > 1e-3 {
				t.Errorf("%s, seed %d: got %v (on a grid: %v), want %v", c.name, seed, r.Tick, r.OnGrid, c.want)
			}
		}
	}
}

func TestRefusesTimesWithoutIntervals(t *testing.T) {
	for _, times := range [][]float64{nil, {1, 1}, {-1e308, 1e308}, {0, 1e-300}} {
		if _, err := NewRecording(series.New(nil, times), true); !fault.IsInput(err) {
			t.Errorf("%v: got %v", times, err)
		}
	}
}
