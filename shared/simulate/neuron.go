package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// The leaky integrate-and-fire neuron of Shorten et al. (2021), in mV and seconds.
const (
	restVolts      = -65.0
	resetVolts     = -75.0
	thresholdVolts = -45.0
	leakTime       = 0.010
	refractoryTime = 0.005
	synapseDelay   = 0.002
)

// cell is simulated exactly: it rests below its threshold, so it can only fire
// when an input arrives.
type cell struct {
	above  float64 // the potential, above rest
	since  float64 // when that held; in the future while refractory
	spikes []float64
}

// receive adds an input at time t, and reports whether the cell fires.
func (c *cell) receive(t, weight float64) bool {
	if t < c.since {
		return false
	}
	c.above, c.since = c.above*math.Exp((c.since-t)/leakTime)+weight, t
	if c.above < thresholdVolts-restVolts {
		return false
	}
	c.above, c.since, c.spikes = resetVolts-restVolts, t+refractoryTime, append(c.spikes, t)
	return true
}

// Neuron is the integrate-and-fire study of Shorten et al. (2021): a target with
// background inputs, a third of them inhibitory, and one more input, the source.
// All inputs share a rate that is drawn anew from 0–40 Hz every half second, so
// a source that is not connected still correlates with the target.
type Neuron struct {
	Inputs  int    `json:"inputs,omitempty" default:"6" min:"3" max:"30" basic:"true" help:"number of background inputs; the paper has 6, 12 and 18"`
	Synapse string `json:"synapse,omitempty" default:"excitatory" enum:"excitatory,inhibitory,absent" basic:"true" help:"how the source acts on the target"`
	Trains
}

// About implements System.
func (*Neuron) About() (name, summary string) {
	return "lif", "A leaky integrate-and-fire neuron with correlated inputs"
}

func (s *Neuron) generate(ctx context.Context) (*series.Data, []Link, error) {
	// Other numbers of inputs follow the curve through the paper's strengths.
	strength := cmp.Or(map[int]float64{6: 18, 12: 13, 18: 10}[s.Inputs], min(19, 44/math.Sqrt(float64(s.Inputs))))
	names, weights := []string{"source"}, []float64{strength * map[string]float64{"excitatory": 1, "inhibitory": -1}[s.Synapse]}
	for i := range s.Inputs {
		names, weights = append(names, fmt.Sprint("input", i+1)), append(weights, strength*[]float64{1, 1, -1}[i%3])
	}
	var links []Link
	for i, weight := range weights {
		if weight != 0 {
			links = append(links, Link{Source: names[i], Target: "target", Lag: 1, Weight: weight})
		}
	}
	data, err := s.record(ctx, append(names, "target"), func(r *rand.Rand) [][]float64 {
		const topRate, hold = 40.0, 0.5
		trains := make([][]float64, len(weights))
		var target cell
		var t, rate, until float64
		for len(target.spikes) < s.Spikes && ctx.Err() == nil {
			t += r.ExpFloat64() / (topRate * float64(len(trains)))
			for ; t >= until; until += hold {
				rate = topRate * r.Float64()
			}
			i := r.IntN(len(trains))
			if n := len(trains[i]); r.Float64()*topRate < rate && (n == 0 || t-trains[i][n-1] >= refractoryTime) {
				trains[i] = append(trains[i], t)
				target.receive(t+synapseDelay, weights[i])
			}
		}
		return append(trains, target.spikes)
	})
	return data, links, err
}

// Neurons is a random network of the neurons of Neuron. Each also has an
// unrecorded Poisson input of its own, which alone makes it fire at about 18 Hz.
type Neurons struct {
	Processes  int      `json:"processes,omitempty" default:"10" min:"2" max:"10000" basic:"true" help:"number of neurons"`
	Inputs     *int     `json:"inputs,omitempty" min:"0" max:"100" basic:"true" help:"number of other neurons that act on each (default 2, or all if fewer)"`
	Inhibitory *float64 `json:"inhibitory,omitempty" default:"0.2" min:"0" max:"1" help:"share of the neurons that inhibit"`
	Weight     float64  `json:"weight,omitempty" default:"6" above:"0" max:"19" help:"strength of a synapse in mV; the threshold is 20 above rest"`
	Trains
}

// About implements System.
func (*Neurons) About() (name, summary string) {
	return "lif-network", "A random network of leaky integrate-and-fire neurons"
}

type synapse struct {
	target int
	weight float64
}

func (s *Neurons) generate(ctx context.Context) (*series.Data, []Link, error) {
	if s.Inputs = cmp.Or(s.Inputs, new(min(2, s.Processes-1))); *s.Inputs >= s.Processes {
		return nil, nil, fault.Inputf("--inputs %d needs at least %d neurons, and --processes is %d", *s.Inputs, *s.Inputs+1, s.Processes)
	}
	names, wiring := series.DefaultNames(s.Processes), s.stream(0)
	excitatory := s.Processes - int(math.Round(*s.Inhibitory*float64(s.Processes)))
	outputs := make([][]synapse, s.Processes)
	var links []Link
	for target := range s.Processes {
		for _, step := range wiring.Perm(s.Processes - 1)[:*s.Inputs] {
			source, weight := (target+1+step)%s.Processes, s.Weight
			if source >= excitatory {
				weight = -weight
			}
			outputs[source] = append(outputs[source], synapse{target, weight})
			links = append(links, Link{Source: names[source], Target: names[target], Lag: 1, Weight: weight})
		}
	}
	data, err := s.record(ctx, names, func(r *rand.Rand) [][]float64 { return s.run(ctx, r, outputs) })
	return data, links, err
}

func (s *Neurons) run(ctx context.Context, r *rand.Rand, outputs [][]synapse) [][]float64 {
	const driveRate, driveWeight = 400, 3.8
	type arrival struct {
		time float64
		synapse
	}
	var queue []arrival // in order of time, since all delays are equal
	cells := make([]cell, s.Processes)
	for drive, fired := 0.0, 0; fired < s.Spikes*s.Processes && ctx.Err() == nil; {
		var next arrival
		if len(queue) > 0 && queue[0].time <= drive {
			next, queue = queue[0], queue[1:]
		} else {
			next = arrival{drive, synapse{r.IntN(s.Processes), driveWeight}}
			drive += r.ExpFloat64() / (driveRate * float64(s.Processes))
		}
		if cells[next.target].receive(next.time, next.weight) {
			fired++
			for _, out := range outputs[next.target] {
				queue = append(queue, arrival{next.time + synapseDelay, out})
			}
		}
	}
	trains := make([][]float64, s.Processes)
	for i, c := range cells {
		trains[i] = c.spikes
	}
	return trains
}
