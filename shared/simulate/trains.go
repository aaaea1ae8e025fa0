package simulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Trains holds what all simulations of spike trains share. Times are in seconds.
type Trains struct {
	Spikes int     `json:"spikes,omitempty" default:"5000" min:"1" basic:"true" help:"spikes of the target in each trial; where there is no one target, the mean per unit"`
	Trials int     `json:"trials,omitempty" default:"1" min:"1" help:"number of trials"`
	Grid   float64 `json:"grid,omitempty" min:"0.000000001" max:"1" help:"round times to this step, as a recording's clock does"`
	Seeded
}

// record runs each trial on its own stream.
func (s Trains) record(ctx context.Context, names []string, trial func(r *rand.Rand) [][]float64) (*series.Data, error) {
	const most = mostValues / 4
	if size := float64(len(names)) * float64(s.Spikes) * float64(s.Trials); size > most {
		return nil, fault.Inputf("units × spikes × trials make %.3g spikes, and the limit is %d", size, most)
	}
	d := &series.Data{Names: names, Events: true}
	for i := range s.Trials {
		trains := trial(s.stream(1, i))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for unit, train := range trains {
			slices.Sort(train)
			for j := 0; s.Grid > 0 && j < len(train); j++ {
				// Dividing gives 0.007 where multiplying gives 0.007000000000000001.
				train[j] = math.Round(train[j]/s.Grid) / (1 / s.Grid)
			}
			trains[unit] = slices.Compact(train)
		}
		d.Trials = append(d.Trials, series.Trial{Values: trains})
	}
	return d, nil
}

// Poisson is a set of independent spike trains, in which every link found is false.
type Poisson struct {
	Processes int     `json:"processes,omitempty" default:"2" min:"1" max:"10000" basic:"true" help:"number of units"`
	Rate      float64 `json:"rate,omitempty" default:"1" min:"0.001" max:"1000000" help:"spikes per second of each unit"`
	Trains
}

// About implements System.
func (*Poisson) About() (name, summary string) {
	return "poisson", "Independent Poisson spike trains, to check for false links"
}

func (s *Poisson) generate(ctx context.Context) (*series.Data, []Link, error) {
	data, err := s.record(ctx, series.DefaultNames(s.Processes), func(r *rand.Rand) [][]float64 {
		trains := make([][]float64, s.Processes)
		for unit := range trains {
			for t := r.ExpFloat64(); t < float64(s.Spikes); t += r.ExpFloat64() {
				trains[unit] = append(trains[unit], t/s.Rate)
			}
		}
		return trains
	})
	return data, nil, err
}

// CoupledSpikes is a Poisson source of rate 1, and a target whose rate peaks
// half a second after each of its spikes. The transfer entropy is 0.5076 ± 0.001
// nats per second (Shorten et al. 2021, after Spinney et al. 2017).
type CoupledSpikes struct{ Trains }

// About implements System.
func (*CoupledSpikes) About() (name, summary string) {
	return "coupled-spikes", "Two spike trains with a known transfer entropy of 0.5076 nats per second"
}

func (s *CoupledSpikes) generate(ctx context.Context) (*series.Data, []Link, error) {
	const base, peak = 0.5, 5.0
	data, err := s.record(ctx, []string{"source", "target"}, func(r *rand.Rand) [][]float64 {
		var source, target []float64
		last, next := math.Inf(-1), r.ExpFloat64()
		// The target is a faster train, thinned.
		for t := 0.0; len(target) < s.Spikes; {
			t += r.ExpFloat64() / (base + peak)
			for ; next < t; next += r.ExpFloat64() {
				source, last = append(source, next), next
			}
			rate := base
			if since := t - last; since <= 1 {
				rate += peak * (math.Exp(-50*(since-0.5)*(since-0.5)) - math.Exp(-12.5))
			}
			if r.Float64()*(base+peak) < rate {
				target = append(target, t)
			}
		}
		return [][]float64{source, target}
	})
	return data, []Link{{Source: "source", Target: "target", Lag: 1, Weight: peak}}, err
}

// Mother fires at intervals of 1 ± 0.05 s, and two daughters copy her after 0.25
// and 0.5 s. The first daughter foretells the second but does not drive her.
type Mother struct {
	Noise float64 `json:"noise,omitempty" default:"0.05" above:"0" max:"1" basic:"true" help:"standard deviation of the daughters' delays, in seconds"`
	Trains
}

// About implements System.
func (*Mother) About() (name, summary string) {
	return "mother", "A spike train and two noisy copies, which only seem to be linked"
}

func (s *Mother) generate(ctx context.Context) (*series.Data, []Link, error) {
	names := []string{"mother", "daughter1", "daughter2"}
	data, err := s.record(ctx, names, func(r *rand.Rand) [][]float64 {
		trains := make([][]float64, 3)
		t := 0.0
		for range s.Spikes {
			t += max(1e-6, 1+0.05*r.NormFloat64())
			trains[0] = append(trains[0], t)
			trains[1] = append(trains[1], t+0.25+s.Noise*r.NormFloat64())
			trains[2] = append(trains[2], t+0.5+s.Noise*r.NormFloat64())
		}
		return trains
	})
	return data, []Link{{Source: names[0], Target: names[1], Lag: 1, Weight: 1}, {Source: names[0], Target: names[2], Lag: 1, Weight: 1}}, err
}
