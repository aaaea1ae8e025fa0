package spikes

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

var usual = Settings{K: 4, KPerm: 10, SampleRatio: 1, SurrogateRatio: 10, Surrogates: 19, Threads: 1, Paced: true}

func trains(spikes, trials int, grid float64, seed int) simulate.Trains {
	return simulate.Trains{Spikes: spikes, Trials: trials, Grid: grid, Seeded: simulate.Seeded{Seed: &seed}}
}

func record(t testing.TB, d *series.Data) *Recording {
	t.Helper()
	r, err := NewRecording(d, true)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func simulated(t testing.TB, system simulate.System) *Recording {
	t.Helper()
	d, _, err := simulate.Run(context.Background(), system)
	if err != nil {
		t.Fatal(err)
	}
	return record(t, d)
}

// point is a history in J, with the windows that it carries.
type point struct {
	given, source []float32
	windows       []window
}

// slowPoint takes the source's history at another tick than the rest.
func slowPoint(t *Target, source, given []Interval, now, donor int64) point {
	joint := t.embed(slices.Concat(given, source))
	h := joint.take([]int64{now, donor})
	return point{h.at(0)[:len(given)], h.at(1)[len(given):], h.windows}
}

// slowDistances is sorted, and leaves out the points that overlap p.
func slowDistances(p point, set []point, joint bool) (all []float32) {
	for _, q := range set {
		if slices.ContainsFunc(p.windows, func(w window) bool { return slices.ContainsFunc(q.windows, w.overlaps) }) {
			continue
		}
		var d float32
		for i := range p.given {
			d += abs(p.given[i] - q.given[i])
		}
		for i := 0; joint && i < len(p.source); i++ {
			d += abs(p.source[i] - q.source[i])
		}
		all = append(all, d)
	}
	slices.Sort(all)
	return all
}

// slowEstimate is Box 1 of the paper, with every pair compared.
func slowEstimate(t *Target, x, u []point) (e estimate) {
	term := func(p point, joint bool, dims int) float64 {
		inX, inU := slowDistances(p, x, joint), slowDistances(p, u, joint)
		if min(len(inX), len(inU)) < t.K {
			return math.NaN()
		}
		radius := max(inX[t.K-1], inU[t.K-1])
		outside := func(d float32) bool { return d > radius }
		inX, inU = slices.DeleteFunc(inX, outside), slices.DeleteFunc(inU, outside)
		return mathext.Digamma(float64(len(inX))) - mathext.Digamma(float64(len(inU))) +
			float64(dims)*math.Log(float64(slices.Max(inU))/float64(slices.Max(inX)))
	}
	for _, p := range x {
		if v := term(p, true, len(p.given)+len(p.source)) - term(p, false, len(p.given)); math.IsNaN(v) {
			e.Lonely++
		} else {
			e.Rate += v * t.Rate / float64(len(x))
		}
	}
	return e
}

type shape struct {
	name          string
	system        simulate.System
	source, given []Interval
	change        func(*Settings)
}

var shapes = []shape{
	{"one interval each", &simulate.CoupledSpikes{Trains: trains(300, 1, 0, 1)}, History(0, 1), History(1, 1), func(*Settings) {}},
	{"linear, long histories", &simulate.CoupledSpikes{Trains: trains(280, 1, 0, 2)}, History(0, 3), History(1, 2), func(s *Settings) { s.Linear, s.K = true, 10 }},
	{"coarse grid", &simulate.Poisson{Trains: trains(200, 1, 0.25, 3)}, History(0, 2), History(1, 1), func(s *Settings) { s.K, s.SampleRatio = 1, 2.5 }},
	{"short trials", &simulate.Mother{Trains: trains(6, 40, 0, 4)}, History(2, 1), slices.Concat(History(1, 2), History(0, 3), History(3, 1)), func(s *Settings) { s.K, s.KPerm = 5, 40 }},
	{"scattered intervals", &simulate.Neurons{Processes: 4, Trains: trains(200, 1, 0, 5)}, []Interval{{Process: 0, Lag: 2}, {Process: 3, Lag: 1}}, []Interval{{Process: 1, Lag: 1}, {Process: 2, Lag: 3}}, func(s *Settings) { s.SurrogateRatio = 1 }},
	{"few neighbours", &simulate.Poisson{Trains: trains(40, 1, 0, 6)}, History(0, 9), History(1, 9), func(s *Settings) { s.K, s.SampleRatio = 11, 0.5 }},
}

func (c shape) space(t testing.TB) *space {
	s := usual
	c.change(&s)
	return NewTarget(simulated(t, c.system), 1, s, random.Seed(1)).newSpace(c.given)
}

func TestEstimatesMatchBruteForce(t *testing.T) {
	lonely := 0
	for _, c := range shapes {
		s := c.space(t)
		got, err := s.estimates(t.Context(), [][]Interval{c.source}, 0, 20)
		if err != nil {
			t.Fatal(err)
		}
		groups, _ := s.drawGroups(t.Context(), 0, 20)
		var u []point
		for _, now := range s.samples {
			u = append(u, slowPoint(s.Target, c.source, c.given, now, now))
		}
		for _, version := range []int{0, 1, 15, 19} {
			var x []point
			for i, now := range s.trees[atEvents].times {
				donor := groups[version/lanes].donors[i].time[version%lanes]
				if version == 0 {
					donor = now
				}
				p := slowPoint(s.Target, c.source, c.given, now, donor)
				// A donor's window in C is that of the pool's time, before it slid.
				e := s.embed(c.source)
				p.windows[1].first = min(e.take([]int64{donor}).windows[0].first, groups[version/lanes].donors[i].since[version%lanes])
				x = append(x, p)
			}
			want := slowEstimate(s.Target, x, u)
			if e := got[0][version]; math.Abs(e.Rate-want.Rate) > 1e-5*s.Rate || e.Lonely != want.Lonely {
				t.Errorf("%s, version %d: got %v, want %v", c.name, version, e, want)
			}
			lonely += want.Lonely
		}
	}
	if lonely == 0 {
		t.Error("no shape has an event that lacks neighbours")
	}
}

func TestEstimatesIgnoreThreadsAndBatching(t *testing.T) {
	r := simulated(t, &simulate.Poisson{Processes: 3, Trains: trains(700, 1, 0, 1)})
	candidates, given := [][]Interval{History(0, 1), History(2, 1)}, History(1, 2)
	whole, _ := NewTarget(r, 1, usual, 1).newSpace(given).estimates(t.Context(), candidates, 0, 40)
	many := usual
	many.Threads = 3
	s := NewTarget(r, 1, many, 1).newSpace(given)
	var pieces []estimate
	for _, cut := range [][2]int{{0, 1}, {1, 7}, {7, 32}, {32, 40}} {
		piece, _ := s.estimates(t.Context(), candidates[1:], cut[0], cut[1])
		pieces = append(pieces, piece[0]...)
	}
	if !slices.Equal(pieces, whole[1]) {
		t.Errorf("in pieces:\n%v\nat once:\n%v", pieces, whole[1])
	}
}

func TestKnownRates(t *testing.T) {
	for _, linear := range []bool{false, true} {
		for want, system := range map[float64]simulate.System{
			0.5076: &simulate.CoupledSpikes{Trains: trains(50000, 1, 0.001, 1)},
			0:      &simulate.Poisson{Trains: trains(50000, 1, 0, 1)},
		} {
			s := usual
			s.Surrogates, s.Linear, s.Threads = 0, linear, 0
			test, err := NewTarget(simulated(t, system), 1, s, 1).Test(t.Context(), History(0, 1), History(1, 2))
			if err != nil {
				t.Fatal(err)
			}
			if got := test.Observed[0]; math.Abs(got-want) > 0.02 {
				t.Errorf("linear %v: got %.4f, want %v", linear, got, want)
			}
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := usual
	s.Progress = func(float64) { cancel() }
	target := NewTarget(simulated(t, &simulate.Poisson{Trains: trains(1000, 1, 0, 1)}), 1, s, 1)
	if _, err := target.Test(ctx, History(0, 1), History(1, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkTest(b *testing.B) {
	r, s := simulated(b, &simulate.CoupledSpikes{Trains: trains(10000, 1, 0, 1)}), usual
	s.Surrogates = 100
	for b.Loop() {
		if _, err := NewTarget(r, 1, s, 1).Test(b.Context(), History(0, 1), History(1, 2)); err != nil {
			b.Fatal(err)
		}
	}
}
