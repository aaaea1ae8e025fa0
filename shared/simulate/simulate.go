// Package simulate makes recordings of systems whose true network is known.
package simulate

import (
	"context"
	"math/rand/v2"
	"reflect"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/series"
)

// System is the parameters of a simulation: a pointer to a struct such as VAR.
// Each field is the flag of the same name, and its zero value means the default.
type System interface {
	// About gives the system's name and a line about it.
	About() (name, summary string)
	// generate is called with all defaults filled in.
	generate(ctx context.Context) (*series.Data, []Link, error)
}

// Systems returns each system with its default parameters.
func Systems() []System {
	return []System{
		new(VAR),
		new(Logistic),
		new(Unrelated),
		new(AR),
		new(Lorenz),
		new(Rossler),
		new(Poisson),
		new(CoupledSpikes),
		new(Mother),
		new(Neuron),
		new(Neurons),
		new(Synapse),
		new(Bursting),
		new(Circuit),
		&short{recipe: weakBends},
		&short{recipe: volatility},
		&long{recipe: far},
		&short{recipe: chain},
		&short{recipe: squaredDriver},
		&short{recipe: henon},
		&short{recipe: sharedVariance},
		&short{recipe: saturatingChain},
		&short{recipe: diamond},
		&short{recipe: bursts},
		new(mixed),
		&long{recipe: mixedWithLink},
		&long{recipe: reference},
		&long{recipe: noisySource},
		&long{recipe: blinks},
		&short{recipe: withinASample},
		new(seasons),
		new(hum),
		new(trends),
		new(eegLike),
		new(calibration),
		new(physiology),
	}
}

// NewSystem returns the system with the given name, in which underscores may stand for dashes.
func NewSystem(name string) (System, error) {
	var names []string
	for _, s := range Systems() {
		n, _ := s.About()
		if n == strings.ReplaceAll(name, "_", "-") {
			return s, nil
		}
		names = append(names, n)
	}
	return nil, fault.Inputf("there is no system %q; the systems are %s", name, strings.Join(names, ", "))
}

// Truth is the network that made a simulation's data.
type Truth struct {
	Format    int      `json:"format"`
	System    string   `json:"system"`
	Processes []string `json:"processes"`
	// Settings has every parameter, defaults too.
	Settings any    `json:"settings"`
	Links    []Link `json:"links"`
}

// Link is a true link.
type Link struct {
	Source string  `json:"source"`
	Target string  `json:"target"`
	Lag    int     `json:"lag"`
	Weight float64 `json:"weight"`
	// Start and End bound the samples of a trial in which it acts, if it does not in all.
	Start int `json:"start,omitempty"`
	End   int `json:"end,omitempty"`
}

// Run simulates a system. The same parameters give the same data on one kind of processor.
func Run(ctx context.Context, s System) (*series.Data, *Truth, error) {
	if err := option.Check(s); err != nil {
		return nil, nil, err
	}
	filled := reflect.New(reflect.TypeOf(s).Elem())
	filled.Elem().Set(reflect.ValueOf(s).Elem())
	s = filled.Interface().(System)
	option.Fill(s)
	data, links, err := s.generate(ctx)
	if err != nil {
		return nil, nil, err
	}
	name, _ := s.About()
	return data, &Truth{Format: 1, System: name, Processes: data.Names, Settings: s, Links: append([]Link{}, links...)}, nil
}

// Seeded holds the seed of a simulation.
type Seeded struct {
	Seed *int `json:"seed,omitempty" default:"1" min:"0" max:"9007199254740991" help:"seed of all random choices"`
}

// stream returns a random stream that no analysis with the same seed shares.
func (s Seeded) stream(path ...int) *rand.Rand {
	return random.Seed(*s.Seed).Sub(-1).Sub(path...).Rand()
}

// mostValues bounds processes × samples × trials: 2 GiB of numbers.
const mostValues = 1 << 28

// trials fills a recording trial by trial, each from its own stream. fill gets
// zeroed values with warm extra samples in front, which are then dropped.
func (s Seeded) trials(ctx context.Context, processes, samples, trials, warm int, fill func(r *rand.Rand, values [][]float64)) (*series.Data, error) {
	if size := float64(processes) * float64(samples+warm) * float64(trials); size > mostValues {
		return nil, fault.Inputf("processes × samples × trials make %.3g values, and the limit is %d", size, mostValues)
	}
	d := &series.Data{Names: series.DefaultNames(processes)}
	for trial := range trials {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		values := make([][]float64, processes)
		for p := range values {
			values[p] = make([]float64, warm+samples)
		}
		fill(s.stream(1, trial), values)
		for p := range values {
			values[p] = values[p][warm:]
		}
		d.Trials = append(d.Trials, series.Trial{Values: values})
	}
	return d, nil
}

// Size is the size of a simulated network.
type Size struct {
	Processes int `json:"processes,omitempty" default:"5" min:"1" max:"10000" basic:"true" help:"number of processes"`
	Samples   int `json:"samples,omitempty" default:"1000" min:"1" basic:"true" help:"samples in each trial"`
	Trials    int `json:"trials,omitempty" default:"1" min:"1" help:"number of trials"`
}
