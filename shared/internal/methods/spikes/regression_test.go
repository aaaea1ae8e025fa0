package spikes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/simulate"
)

// slowRate gives the model's rate at every tick, from its factors' definitions.
func slowRate(m *model, target int) []float64 {
	rate := make([]float64, m.end()+1)
	stretches, _ := m.observe(target)
	for _, s := range stretches {
		trial := m.trials[slices.IndexFunc(m.trials, func(t span) bool { return t.last >= s.last })]
		for now := s.first; now <= s.last; now++ {
			rate[now] = m.rate.mean
			for _, f := range m.factors {
				ticks, since := m.firing[f.Process]().ticks, now+m.end()
				if past, _ := slices.BinarySearch(ticks, now); past >= f.Lag && ticks[past-f.Lag] >= trial.first {
					since = now - ticks[past-f.Lag]
				}
				rate[now] *= f.levels[binOf(f.edges, since)]
			}
		}
	}
	return rate
}

func TestCorrelogramMatchesASumOverEveryTick(t *testing.T) {
	const source, other, target = 0, 1, 2
	r := simulated(t, &simulate.Mother{Trains: trains(60, 4, 0.01, 3)})
	full := newModel(r, target, span{0, r.end()})
	full.add(slices.Concat(History(target, 2), History(source, 3), History(other, 1))...)
	full.settle()
	if full.gain(source) < 20 {
		t.Fatalf("the mother adds %g nats, so the model is too flat to test", full.gain(source))
	}
	lags := []int64{-300, -40, -1, 0, 1, 20, 51, 130}
	for _, m := range []*model{full, full.without(source)} {
		rate, ticks := slowRate(m, target), r.firing[other]().ticks
		sums := m.rate.correlate(r.trials, ticks, lags)
		for i := range len(lags) - 1 {
			var want counts
			for _, tick := range ticks {
				trial := r.trials[slices.IndexFunc(r.trials, func(t span) bool { return t.last >= tick })]
				for now := max(trial.first, tick+lags[i]); now < min(trial.last, tick+lags[i+1]); now++ {
					if want.expected += rate[now]; slices.Contains(m.events, now) {
						want.seen++
					}
				}
			}
			if got := sums[i+1].minus(sums[i]); got.seen != want.seen || math.Abs(got.expected-want.expected) > 1e-6*(1+want.expected) {
				t.Errorf("lags %d to %d: got %v, want %v", lags[i], lags[i+1], got, want)
			}
		}
	}
}

func TestStepsAreTheBestOfAllPartitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		bins := make([]counts, 7)
		for i := range bins {
			bins[i] = counts{float64(rng.IntN(30)), 5 + 15*rng.Float64()}
		}
		var want []float64
		best := math.Inf(-1)
		for cuts := range 1 << (len(bins) - 1) {
			var levels []float64
			var sum counts
			var score float64
			for i, b := range bins {
				if sum = sum.plus(b); cuts>>i&1 == 1 || i == len(bins)-1 {
					levels = append(levels, slices.Repeat([]float64{sum.level()}, i+1-len(levels))...)
					score, sum = score+sum.gain()-stepPrice, counts{}
				}
			}
			if score > best {
				best, want = score, levels
			}
		}
		if got := bestSteps(bins); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Fatalf("%v: got %v, want %v", bins, got, want)
		}
	}
}

func TestAFactorRecoversAKnownInhibition(t *testing.T) {
	r := simulated(t, &simulate.Synapse{Effect: new(-0.5), Trains: trains(20000, 1, 0, 1)})
	m := newModel(r, 1, span{0, r.end()})
	m.add(History(0, 1)...)
	f := m.factors[0]
	level := func(seconds float64) float64 { return f.levels[binOf(f.edges, int64(seconds/r.Tick))] }
	// About 480 spikes remain between 1 and 6 ms, so the ratio has a spread of 0.025.
	if got := level(0.003) / level(0.05); math.Abs(got-0.5) > 0.08 {
		t.Errorf("the rate falls to %.3f, want 0.5", got)
	}
}

func TestOverlapMatchesEveryPair(t *testing.T) {
	ticks := simulated(t, &simulate.Bursting{Trains: trains(300, 1, 0.001, 1)}).firing[0]().ticks
	for _, width := range []int64{1, 7, 64, 5000} {
		var want float64
		for i, a := range ticks {
			for _, b := range ticks[:i] {
				want += 2 * max(0, 1-float64(a-b)/float64(width)) / float64(len(ticks))
			}
		}
		if got := overlap(ticks, width); math.Abs(got-want) > 1e-9 {
			t.Errorf("width %d: got %v, want %v", width, got, want)
		}
	}
}

func TestLearntWeightsAddUpToOneAndFavourTheSynapses(t *testing.T) {
	r := simulated(t, &simulate.Circuit{Processes: 8, Weight: 1.5, Trains: trains(2000, 1, 0, 1)})
	l := NewLadder(r)
	if links, err := l.Learn(t.Context(), r); err != nil || links < 5 {
		t.Fatalf("%d clear links", links)
	}
	var all, synaptic float64
	for _, lags := range l.ranges {
		if all += lags.weight; float64(l.rungs[lags.from])*r.Tick > 0.0005 && float64(l.rungs[lags.to])*r.Tick < 0.02 {
			synaptic += lags.weight
		}
	}
	if math.Abs(all-1) > 1e-9 || synaptic < 0.7 {
		t.Errorf("the weights add up to %v, with %v between 0.5 and 20 ms", all, synaptic)
	}
}

func TestThinningKeepsTheRate(t *testing.T) {
	r := simulated(t, &simulate.Poisson{Rate: 5, Trains: trains(500, 20, 0, 1)})
	s := usual
	s.MostSpikes = 2000
	// The rate from 2,000 spikes has a spread of 2%.
	if thinned := NewTarget(r, 0, s, 1); !thinned.Thinned || math.Abs(float64(thinned.Events())-2000) > 50 || math.Abs(thinned.Rate-5) > 0.4 {
		t.Errorf("%d spikes at a rate of %v", thinned.Events(), thinned.Rate)
	}
}
