package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

func (r *trial) trains(spikes int) simulate.Trains {
	return simulate.Trains{Spikes: spikes, Seeded: r.seeded()}
}

// detects tests a pair with the paper's 100 surrogates.
func (r *trial) detects(system simulate.System, request analysis.Spikes) float64 {
	request.Surrogates = 100
	data, _ := r.simulate(system)
	return falseLinks(r.analyse(&request, data))["linked"]
}

func knownRate(name, source, target string, truth float64, system func(simulate.Trains) simulate.System) *experiment {
	return &experiment{"spikes rate " + name, 10, func(r *trial) tally {
		value := func(grid float64) float64 {
			size := r.trains(50000)
			size.Grid = grid
			data, _ := r.simulate(system(size))
			// The value does not depend on the surrogates, so ask for the fewest.
			return *r.analyse(&analysis.Spikes{
				Source: source, Target: target, Method: "paper", SurrogateRatio: 0.5, KPerm: 2, Common: analysis.Common{Alpha: 0.5, Surrogates: 2},
			}, data).Value
		}
		v := value(0)
		return tally{"value": v, "worst error": math.Abs(v - truth), "worst move": math.Abs(value(0.001) - v)}
	}}
}

func mother(k int) *experiment {
	return &experiment{fmt.Sprint("spikes mother k ", k), 100, func(r *trial) tally {
		system := &simulate.Mother{Trains: r.trains(1000)}
		return tally{
			"false": r.detects(system, analysis.Spikes{Source: "daughter1", Target: "daughter2", Given: []string{"mother"}, K: k}),
			"true":  r.detects(system, analysis.Spikes{Source: "mother", Target: "daughter2", Given: []string{"daughter1"}, K: k}),
		}
	}}
}

var synapses = []string{"excitatory", "inhibitory", "absent"}

func neuronRequest(inputs int) analysis.Spikes {
	request := analysis.Spikes{Source: "source", Target: "target", K: 5, TargetHistory: 1}
	for i := range inputs {
		request.Given = append(request.Given, fmt.Sprint("input", i+1))
	}
	return request
}

func neuron(inputs, spikes int) *experiment {
	return &experiment{fmt.Sprintf("spikes neuron %d x %d", spikes, inputs), 30, func(r *trial) tally {
		request, t := neuronRequest(inputs), tally{}
		for _, synapse := range synapses {
			t[synapse] = r.detects(&simulate.Neuron{Inputs: inputs, Synapse: synapse, Trains: r.trains(spikes)}, request)
		}
		return t
	}}
}

func spikeSection() section {
	rates := []*experiment{
		knownRate("coupled", "source", "target", 0.5076, func(t simulate.Trains) simulate.System { return &simulate.CoupledSpikes{Trains: t} }),
		knownRate("independent", "x1", "x2", 0, func(t simulate.Trains) simulate.System { return &simulate.Poisson{Trains: t} }),
	}
	mothers := []*experiment{mother(10), mother(4)}
	var neurons []*experiment
	inputs, lengths := []int{6, 12, 18}, []int{2000, 10000}
	for i := range len(inputs) * len(lengths) {
		neurons = append(neurons, neuron(inputs[i%len(inputs)], lengths[i/len(inputs)]))
	}
	pair := &experiment{"spikes empty pair", 60, func(r *trial) tally {
		return tally{"linked": r.detects(&simulate.Poisson{Trains: r.trains(1000)}, analysis.Spikes{Source: "x1", Target: "x2"})}
	}}
	unwired := &experiment{"spikes empty network", 60, func(r *trial) tally {
		data, _ := r.simulate(&simulate.Poisson{Processes: 3, Trains: r.trains(300)})
		return falseLinks(r.analyse(&analysis.Spikes{}, data))
	}}
	wired := &experiment{"spikes network", 3, func(r *trial) tally {
		data, truth := r.simulate(&simulate.Neurons{Trains: r.trains(5000)})
		return score(r.analyse(&analysis.Spikes{}, data), truth)
	}}
	weak := synapseSection()
	return section{slices.Concat(rates, mothers, neurons, []*experiment{pair, unwired, wired}, weak.experiments), func(p *page) {
		p.text(`## Spike trains

The experiments of Shorten et al. (2021), with its test alone (´--method paper´) and its 100 surrogates. Its
pyloric circuit is not rerun. Rates are in nats per second, from 50,000 target spikes, and the target for both errors is 0.02.`)
		p.table("Trains", "Runs", "Truth", "Mean", "Largest error", "Largest change on a clock of 0.001")
		for i, e := range rates {
			r := p.of(e)
			worst := func(key string) string {
				if r.Runs == 0 {
					return none
				}
				return p.judge(number(r.Tally[key], 4), r.Tally[key] <= 0.02)
			}
			p.row([]string{"Coupled", "Independent"}[i], p.runs(e), []string{"0.5076", "0"}[i], number(r.mean("value"), 4), worst("worst error"), worst("worst move"))
		}
		p.text("A mother and two daughters, with 1,000 spikes each. The targets are at most 10% and at least 95%.")
		p.table("k", "Runs", "Daughter → daughter, given the mother (false)", "Mother → daughter, given the other")
		for i, e := range mothers {
			r := p.of(e)
			p.row([]string{"10, the paper's", "4, the default"}[i], p.runs(e),
				p.judge(percent(r.mean("false"), 0), r.mean("false") <= 0.1), p.judge(percent(r.mean("true"), 0), r.mean("true") >= 0.95))
		}
		p.text(`The share of runs that find a source of an integrate-and-fire neuron, given its other inputs, with
´--k 5 --target-history 1´. With 10,000 spikes, the paper tells all three kinds of source apart given 6 or
12 inputs; given 18, it finds under half of the inhibitory ones.`)
		p.table("Target spikes", "Other inputs", "Runs", "Excitatory", "Inhibitory", "Absent (false)")
		var absent, runs float64
		for i, e := range neurons {
			absent, runs = absent+p.of(e).Tally["absent"], runs+float64(p.of(e).Runs)
			cells := []string{fmt.Sprint(lengths[i/len(inputs)]), fmt.Sprint(inputs[i%len(inputs)]), p.runs(e)}
			for _, synapse := range synapses {
				cells = append(cells, percent(p.of(e).mean(synapse), 0))
			}
			p.row(cells...)
		}
		p.text("Over all rows, an absent source is found in " + p.falseRate(absent, runs) + ". The paper stays at 5%.")
		p.text("A whole network with that test, and unrelated trains with the default:")
		p.table("Trains", "Runs", "Outcome")
		r := p.of(wired)
		p.row("10 integrate-and-fire neurons × 5,000 spikes", p.runs(wired), fmt.Sprintf("precision %s, recall %s",
			p.judge(number(r.mean("precision"), 2), r.mean("precision") >= 0.9), p.judge(number(r.mean("recall"), 2), r.mean("recall") >= 0.9)))
		for i, e := range []*experiment{pair, unwired} {
			p.row([]string{"A pair of Poisson trains × 1,000 spikes", "A network of 3 Poisson trains × 300 spikes"}[i], p.runs(e),
				"a link in "+p.falseRate(p.of(e).Tally["linked"], float64(p.of(e).Runs)))
		}
		weak.write(p)
	}}
}
