// Command spikes reruns the experiments of Shorten et al. (2021), infers whole
// networks, and fails if a target is missed. Arguments name the studies to run.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// The defaults were chosen on other simulations than these.
const firstSeed = 2_000_000

var studies = []struct {
	name string
	run  func()
}{{"rates", rates}, {"mother", mother}, {"null", null}, {"neuron", neuron}, {"network", networks}}

var missed bool

func main() {
	ran := false
	for _, s := range studies {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], s.name) {
			fmt.Printf("\n%s\n", s.name)
			s.run()
			ran = true
		}
	}
	if !ran {
		log.Fatal("the studies are rates, mother, null, neuron and network")
	}
	if missed {
		log.Fatal("a target was missed")
	}
}

func report(met bool, format string, args ...any) {
	if !met {
		format, missed = format+" MISSED", true
	}
	fmt.Printf("  "+format+"\n", args...)
}

func trains(spikes, run int) simulate.Trains {
	return simulate.Trains{Spikes: spikes, Seeded: simulate.Seeded{Seed: new(firstSeed + run)}}
}

func analyse(system simulate.System, request analysis.Spikes) (*analysis.Result, *simulate.Truth) {
	data, truth, err := simulate.Run(context.Background(), system)
	if err != nil {
		log.Fatal(err)
	}
	result, err := analysis.Run(context.Background(), &request, data, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	return result, truth
}

// detections counts the runs in which a pair's test, of 100 surrogates, passes at 0.05.
func detections(runs int, system func(run int) simulate.System, request analysis.Spikes) (n int) {
	request.Surrogates = 100
	for run := range runs {
		if r, _ := analyse(system(run), request); *r.P <= 0.05 {
			n++
		}
	}
	return n
}

func rates() {
	const runs, tolerance = 10, 0.02
	for _, c := range []struct {
		name, source, target string
		truth                float64
		system               func(simulate.Trains) simulate.System
	}{
		{"coupled", "source", "target", 0.5076, func(t simulate.Trains) simulate.System { return &simulate.CoupledSpikes{Trains: t} }},
		{"independent", "x1", "x2", 0, func(t simulate.Trains) simulate.System { return &simulate.Poisson{Trains: t} }},
	} {
		var values []float64
		var worst, moved float64
		for run := range runs {
			value := func(grid float64) float64 {
				size := trains(50000, run)
				size.Grid = grid
				// The value does not depend on the surrogates, so ask for the fewest.
				r, _ := analyse(c.system(size), analysis.Spikes{
					Source: c.source, Target: c.target, SurrogateRatio: 0.5, KPerm: 2, Common: analysis.Common{Alpha: 0.5, Surrogates: 2},
				})
				return *r.Value
			}
			v := value(0)
			values, worst, moved = append(values, v), max(worst, math.Abs(v-c.truth)), max(moved, math.Abs(value(0.001)-v))
		}
		mean, sd := stat.MeanStdDev(values, nil)
		report(worst <= tolerance, "%s, %d runs of 50,000 spikes: %.4f ± %.4f, at worst %.4f from %v (target: %v)", c.name, runs, mean, sd, worst, c.truth, tolerance)
		report(moved <= tolerance, "%s: a grid of 0.001 moves it by at most %.4f (target: %v)", c.name, moved, tolerance)
	}
}

func mother() {
	const runs, spikes = 100, 1000
	system := func(run int) simulate.System { return &simulate.Mother{Trains: trains(spikes, run)} }
	for _, k := range []int{10, 4} {
		n := detections(runs, system, analysis.Spikes{Source: "daughter1", Target: "daughter2", Given: []string{"mother"}, K: k})
		report(n <= 10, "%d spikes, k = %d, daughter1 -> daughter2 given mother: %d of %d (target: at most 10)", spikes, k, n, runs)
		n = detections(runs, system, analysis.Spikes{Source: "mother", Target: "daughter2", Given: []string{"daughter1"}, K: k})
		report(n >= 95, "%d spikes, k = %d, mother -> daughter2 given daughter1: %d of %d (target: at least 95)", spikes, k, n, runs)
	}
}

func null() {
	const runs = 200
	n := detections(runs, func(run int) simulate.System { return &simulate.Poisson{Trains: trains(1000, run)} }, analysis.Spikes{Source: "x1", Target: "x2"})
	report(n <= runs/10, "independent Poisson trains of 1,000 spikes: %d of %d (5%% expected; target: at most 10%%)", n, runs)
}

// neuron has the paper's settings, but for the scale and fewer spikes.
func neuron() {
	const runs, spikes = 10, 2000
	paper := map[int]string{6: "all three told apart", 12: "all three told apart", 18: "inhibitory found in under half"}
	for _, inputs := range []int{6, 12, 18} {
		request := analysis.Spikes{Source: "source", Target: "target", K: 5, TargetHistory: 1}
		for i := range inputs {
			request.Given = append(request.Given, fmt.Sprint("input", i+1))
		}
		found := map[string]int{}
		for _, synapse := range []string{"excitatory", "inhibitory", "absent"} {
			found[synapse] = detections(runs, func(run int) simulate.System {
				return &simulate.Neuron{Inputs: inputs, Synapse: synapse, Trains: trains(spikes, 100*inputs+run)}
			}, request)
		}
		report(true, "%d inputs, %d spikes, found in %d runs: excitatory %d, inhibitory %d, absent %d (paper, at 10,000 spikes: %s)",
			inputs, spikes, runs, found["excitatory"], found["inhibitory"], found["absent"], paper[inputs])
	}
}

func networks() {
	for run := range 3 {
		r, truth := analyse(&simulate.Neurons{Trains: trains(5000, run)}, analysis.Spikes{})
		right := 0
		for _, l := range r.Links {
			if slices.ContainsFunc(truth.Links, func(t simulate.Link) bool { return t.Source == l.Source && t.Target == l.Target }) {
				right++
			}
		}
		precision, recall := float64(right)/float64(len(r.Links)), float64(right)/float64(len(truth.Links))
		report(precision >= 0.9 && recall >= 0.9, "10 neurons of 5,000 spikes: %d links found, %d of the %d true; precision %.2f, recall %.2f (target: 0.9 each)",
			len(r.Links), right, len(truth.Links), precision, recall)
	}
}
