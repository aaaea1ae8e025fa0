package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

func weakSynapse(effect float64) *experiment {
	return &experiment{fmt.Sprint("spikes synapse ", effect), 10, func(r *trial) tally {
		data, _ := r.simulate(&simulate.Synapse{Effect: &effect, Trains: r.trains(3000)})
		t := tally{}
		for _, l := range r.analyse(&analysis.Spikes{}, data).Links {
			if l.Source != "a" || l.Target != "b" {
				t["false"] = 1
				continue
			}
			t["found"] = one(float64(*l.Sign)*effect > 0 && (effect < 0 || math.Abs(*l.Latency-0.002) <= 0.001))
		}
		return t
	}}
}

// jitterScore is the normal score of b's spikes from 0.8 to 4.8 ms after a's,
// were each moved at random within 25 ms of a's.
func jitterScore(a, b []float64) float64 {
	const from, to, jitter = 0.0008, 0.0048, 0.025
	count := func(first, last float64) (n float64) {
		for _, t := range a {
			i, _ := slices.BinarySearch(b, t+first)
			j, _ := slices.BinarySearch(b, t+last)
			n += float64(j - i)
		}
		return n
	}
	all, share := count(-jitter, jitter), (to-from)/(2*jitter)
	return (count(from, to) - all*share) / math.Sqrt(max(1, all)*share*(1-share))
}

// jitterLinks has the pairs whose two-sided p-value is within a level.
func jitterLinks(data *series.Data, level float64) *analysis.Result {
	result := &analysis.Result{Processes: data.Names}
	for i, a := range data.Trials[0].Values {
		for j, b := range data.Trials[0].Values {
			if i != j && math.Erfc(math.Abs(jitterScore(a, b))/math.Sqrt2) <= level {
				result.Links = append(result.Links, analysis.Link{Source: data.Names[i], Target: data.Names[j]})
			}
		}
	}
	return result
}

func matthews(result *analysis.Result, truth []simulate.Link) float64 {
	t, pairs := score(result, truth), float64(len(result.Processes)*(len(result.Processes)-1))
	spread := math.Sqrt(t["found"] * t["true"] * (pairs - t["found"]) * (pairs - t["true"]))
	return (pairs*t["right"] - t["found"]*t["true"]) / max(spread, 1)
}

var jitterLevels = []float64{0.01, 0.001, 0.0001}

func synapseSection() section {
	effects := []float64{0.02, 0.05, -0.5}
	var weak []*experiment
	for _, effect := range effects {
		weak = append(weak, weakSynapse(effect))
	}
	bursting := &experiment{"spikes bursting", 10, func(r *trial) tally {
		data, _ := r.simulate(&simulate.Bursting{Tide: simulate.Tide{Swing: new(1.0)}, Trains: r.trains(2000)})
		return falseLinks(r.analyse(&analysis.Spikes{}, data))
	}}
	daughters := &experiment{"spikes both daughters", 40, func(r *trial) tally {
		request := analysis.Spikes{Source: "daughter1", Target: "daughter2", Given: []string{"mother"}}
		return tally{"linked": r.detects(&simulate.Mother{Trains: r.trains(1000)}, request)}
	}}
	absent := &experiment{"spikes both absent", 20, func(r *trial) tally {
		return tally{"linked": r.detects(&simulate.Neuron{Synapse: "absent", Trains: r.trains(2000)}, neuronRequest(6))}
	}}
	unlinked := []*experiment{bursting, daughters, absent}
	circuit := &experiment{"spikes circuit", 1, func(r *trial) tally {
		data, truth := r.simulate(&simulate.Circuit{Trains: r.trains(5000)})
		t := tally{"matthews": matthews(r.analyse(&analysis.Spikes{}, data), truth)}
		for _, level := range jitterLevels {
			t[fmt.Sprint("jitter ", level)] = matthews(jitterLinks(data, level), truth)
		}
		return t
	}}
	return section{slices.Concat(weak, unlinked, []*experiment{circuit}), func(p *page) {
		p.text(`## Synapses

These use the default of ´spikes´, the regression and the nearest-neighbour test together.
´synapse´ has three units of 3,000 spikes. Its link counts as found if it has
the right sign and, when it excites, a latency within 1 ms.`)
		p.table("Effect", "Runs", "Found", "Runs with a false link")
		for i, e := range weak {
			r := p.of(e)
			p.row(fmt.Sprint(effects[i]), p.runs(e), p.judge(percent(r.mean("found"), 0), r.mean("found") >= 0.9), p.falseRate(r.Tally["false"], float64(r.Runs)))
		}
		p.table("Trains without a link", "Runs", "Runs with a link")
		for i, name := range []string{
			"3 bursting units × 2,000 spikes, whose rates rise and fall together",
			"Daughter → daughter given the mother, with 1,000 spikes",
			"An absent source of an integrate-and-fire neuron, given 6 inputs, with 2,000 spikes",
		} {
			r := p.of(unlinked[i])
			p.row(name, p.runs(unlinked[i]), p.falseRate(r.Tally["linked"], float64(r.Runs)))
		}
		p.text(`The Matthews correlation on ´circuit´: 30 neurons of 5,000 spikes on average. The peer is a jitter-corrected
correlogram, which counts from 0.8 to 4.8 ms against ±25 ms. It is shown at three levels.`)
		r := p.of(circuit)
		header, cells, best := []string{"Runs", "Headwater"}, []string{}, 0.0
		for _, level := range jitterLevels {
			peer := r.mean(fmt.Sprint("jitter ", level))
			header, cells, best = append(header, fmt.Sprint("Correlogram, p ≤ ", level)), append(cells, number(peer, 3)), max(best, peer)
		}
		p.table(header...)
		p.row(append([]string{p.runs(circuit), p.judge(number(r.mean("matthews"), 3), r.mean("matthews") > best)}, cells...)...)
	}}
}
