package simulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Synapse is three Poisson trains, of which a acts weakly on b.
type Synapse struct {
	Effect *float64 `json:"effect,omitempty" default:"0.02" min:"-1" max:"1" basic:"true" help:"if positive, the chance that a spike of a fires b 2 ms later; if negative, the share of b's spikes lost from 1 to 6 ms after one"`
	Rate   float64  `json:"rate,omitempty" default:"10" min:"0.001" max:"1000" help:"spikes per second of each unit"`
	Trains
}

// About implements System.
func (*Synapse) About() (name, summary string) {
	return "synapse", "Three spike trains with one weak synapse"
}

func (s *Synapse) generate(ctx context.Context) (*series.Data, []Link, error) {
	const latency, jitter, silentFrom, silentTo = 0.002, 0.0005, 0.001, 0.006
	effect := *s.Effect
	data, err := s.record(ctx, []string{"a", "b", "c"}, func(r *rand.Rand) [][]float64 {
		seconds := float64(s.Spikes) / s.Rate
		a, b, c := steady(r, s.Rate, seconds), steady(r, s.Rate, seconds), steady(r, s.Rate, seconds)
		for _, t := range a {
			if r.Float64() < effect {
				b = append(b, t+latency+jitter*r.NormFloat64())
			}
		}
		b = slices.DeleteFunc(b, func(t float64) bool {
			next, _ := slices.BinarySearch(a, t)
			return next > 0 && t-a[next-1] > silentFrom && t-a[next-1] < silentTo && r.Float64() < -effect
		})
		return [][]float64{a, b, c}
	})
	if effect == 0 {
		return data, nil, err
	}
	return data, []Link{{Source: "a", Target: "b", Lag: 1, Weight: effect}}, err
}

// steady is a Poisson train.
func steady(r *rand.Rand, rate, seconds float64) (times []float64) {
	for t := r.ExpFloat64() / rate; t < seconds; t += r.ExpFloat64() / rate {
		times = append(times, t)
	}
	return times
}

// Tide is a factor with mean 1 by which the rates of all units rise and fall together.
type Tide struct {
	Swing  *float64 `json:"swing,omitempty" default:"0.5" min:"0" max:"2" help:"standard deviation of the logarithm of the rate that the units share"`
	Memory float64  `json:"memory,omitempty" default:"0.5" min:"0.005" max:"10000" help:"seconds over which the shared rate changes"`
}

// flow returns a function that steps the tide on. Its logarithm is an Ornstein–Uhlenbeck process.
func (t Tide) flow(r *rand.Rand, step float64) func() float64 {
	kept, state, swing := math.Exp(-step/t.Memory), r.NormFloat64(), *t.Swing
	return func() float64 {
		state = kept*state + math.Sqrt(1-kept*kept)*r.NormFloat64()
		return math.Exp(swing*state - swing*swing/2)
	}
}

// Bursting is a set of unconnected units that fire in bursts, at a rate that they share.
type Bursting struct {
	Processes int     `json:"processes,omitempty" default:"3" min:"1" max:"10000" basic:"true" help:"number of units"`
	Burst     float64 `json:"burst,omitempty" default:"3" min:"1" max:"100" basic:"true" help:"mean number of spikes in a burst"`
	Tide
	Trains
}

// About implements System.
func (*Bursting) About() (name, summary string) {
	return "bursting", "Unconnected bursting units whose rates rise and fall together, to check for false links"
}

func (s *Bursting) generate(ctx context.Context) (*series.Data, []Link, error) {
	const rate, step, shortestGap, meanGap = 10, 0.001, 0.003, 0.006
	data, err := s.record(ctx, series.DefaultNames(s.Processes), func(r *rand.Rand) [][]float64 {
		trains, tide := make([][]float64, s.Processes), s.flow(r, step)
		for now := 0.0; now < float64(s.Spikes)/rate && ctx.Err() == nil; now += step {
			chance := tide() * rate / s.Burst * step
			for unit := range trains {
				for t, fires := now+step*r.Float64(), r.Float64() < chance; fires; fires = r.Float64() > 1/s.Burst {
					trains[unit] = append(trains[unit], t)
					t += shortestGap + (meanGap-shortestGap)*r.ExpFloat64()
				}
			}
		}
		return trains
	})
	return data, nil, err
}

// Circuit is a random network with weak synapses of log-normal strength and a slow
// input that all neurons share. A neuron's rate is its own, from 3 to 30 Hz, times
// that input and the exponential of its synaptic input.
type Circuit struct {
	Processes  int      `json:"processes,omitempty" default:"30" min:"2" max:"10000" basic:"true" help:"number of neurons"`
	Inputs     *int     `json:"inputs,omitempty" min:"0" max:"100" basic:"true" help:"number of other neurons that act on each (default 4, or all if fewer)"`
	Inhibitory *float64 `json:"inhibitory,omitempty" default:"0.2" min:"0" max:"1" help:"share of the neurons that inhibit"`
	Weight     float64  `json:"weight,omitempty" default:"0.6" above:"0" max:"3" help:"median of the peak change in the logarithm of a target's rate"`
	Tide
	Trains
}

// About implements System.
func (*Circuit) About() (name, summary string) {
	return "circuit", "A network of neurons with weak synapses of widely spread strength, and a slow shared input"
}

// The time course of a Circuit, in steps.
const (
	circuitStep = 0.00025 // seconds
	// A synapse acts after 1 to 3 ms, and then decays with a time constant of 3 ms.
	shortestDelay, longestDelay, synapticDecay = 4, 12, 12.0
	deadSteps                                  = 8
)

type delayedSynapse struct {
	synapse
	delay int
}

func (s *Circuit) generate(ctx context.Context) (*series.Data, []Link, error) {
	if s.Inputs == nil {
		s.Inputs = new(min(4, s.Processes-1))
	}
	if *s.Inputs >= s.Processes {
		return nil, nil, fault.Inputf("--inputs %d needs at least %d neurons, and --processes is %d", *s.Inputs, *s.Inputs+1, s.Processes)
	}
	const spread, strongest = 0.7, 3
	names, wiring := series.DefaultNames(s.Processes), s.stream(0)
	excitatory := s.Processes - int(math.Round(*s.Inhibitory*float64(s.Processes)))
	outputs, rates := make([][]delayedSynapse, s.Processes), make([]float64, s.Processes)
	var links []Link
	for target := range s.Processes {
		rates[target] = 3 * math.Pow(10, wiring.Float64())
		for _, step := range wiring.Perm(s.Processes - 1)[:*s.Inputs] {
			source, weight := (target+1+step)%s.Processes, min(strongest, s.Weight*math.Exp(spread*wiring.NormFloat64()))
			if source >= excitatory {
				weight = -weight
			}
			outputs[source] = append(outputs[source], delayedSynapse{synapse{target, weight}, shortestDelay + wiring.IntN(longestDelay-shortestDelay+1)})
			links = append(links, Link{Source: names[source], Target: names[target], Lag: 1, Weight: weight})
		}
	}
	data, err := s.record(ctx, names, func(r *rand.Rand) [][]float64 { return s.run(ctx, r, rates, outputs) })
	return data, links, err
}

func (s *Circuit) run(ctx context.Context, r *rand.Rand, rates []float64, outputs [][]delayedSynapse) [][]float64 {
	trains, tide := make([][]float64, s.Processes), s.flow(r, circuitStep)
	// A neuron fires when it has used up an exponential store of its rate.
	input, store, readyAt := make([]float64, s.Processes), make([]float64, s.Processes), make([]int, s.Processes)
	for i := range store {
		store[i] = r.ExpFloat64()
	}
	var arriving [longestDelay + 1][]synapse
	for now, fired := 0, 0; fired < s.Spikes*s.Processes && (now%1024 != 0 || ctx.Err() == nil); now++ {
		due := &arriving[now%len(arriving)]
		for _, in := range *due {
			input[in.target] += in.weight
		}
		*due = (*due)[:0]
		shared := tide() * circuitStep
		for i, rate := range rates {
			// Input that has died away counts as none, which spares the exponential.
			if input[i] *= 1 - 1/synapticDecay; math.Abs(input[i]) < 1e-3 {
				input[i] = 0
			} else {
				rate *= math.Exp(input[i])
			}
			if now < readyAt[i] {
				continue
			}
			if store[i] -= rate * shared; store[i] > 0 {
				continue
			}
			trains[i] = append(trains[i], (float64(now)+r.Float64())*circuitStep)
			store[i], readyAt[i], fired = r.ExpFloat64(), now+deadSteps, fired+1
			for _, out := range outputs[i] {
				slot := &arriving[(now+out.delay)%len(arriving)]
				*slot = append(*slot, out.synapse)
			}
		}
	}
	return trains
}
