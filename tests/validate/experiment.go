package main

import (
	"context"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// An experiment is repeated on fresh simulations, and its runs' tallies are summed.
type experiment struct {
	name string
	runs int
	run  func(r *trial) tally
}

// recipes are the starts of the names of the papers' own experiments. They run with
// the rules of the first release, whose results a test keeps frozen.
var recipes = []string{
	"novelli ", "ensemble ar ksg", "ensemble ar gaussian", "ensemble lorenz", "shrinking ",
	"spikes rate", "spikes mother", "spikes neuron", "spikes network",
}

// version is the release whose methods the experiment runs.
func (e *experiment) version() string {
	if slices.ContainsFunc(recipes, func(start string) bool { return strings.HasPrefix(e.name, start) }) {
		return release.First
	}
	return release.Version
}

// key names its tally, so that one made by other methods is never taken for it.
func (e *experiment) key() string { return e.version() + " " + e.name }

// A tally's keys that start with "worst" keep their maximum, not their sum.
type tally map[string]float64

func (t tally) add(other tally) {
	for key, v := range other {
		if strings.HasPrefix(key, "worst") {
			t[key] = max(t[key], v)
		} else {
			t[key] += v
		}
	}
}

// A trial is one run of an experiment. After a failure its methods give empty
// values, and the run is not counted.
type trial struct {
	ctx     context.Context
	seed    int
	version string
	err     error
}

// newTrial gives each experiment seeds of its own, far from those on which defaults were chosen.
func newTrial(ctx context.Context, e *experiment, run int) *trial {
	hash := fnv.New32a()
	hash.Write([]byte(e.name))
	return &trial{ctx: ctx, seed: int(hash.Sum32())<<16 + run, version: e.version()}
}

func (r *trial) seeded() simulate.Seeded { return simulate.Seeded{Seed: &r.seed} }

func (r *trial) simulate(system simulate.System) (*series.Data, []simulate.Link) {
	data, truth, err := simulate.Run(r.ctx, system)
	if err != nil {
		r.err = err
		return &series.Data{}, nil
	}
	return data, truth.Links
}

func (r *trial) analyse(request analysis.Request, data *series.Data) *analysis.Result {
	if r.err == nil {
		var result *analysis.Result
		request.Base().Threads, request.Base().Seed = 1, &r.seed
		if r.version != release.Version {
			request.Base().Defaults = r.version
		}
		if result, r.err = analysis.Run(r.ctx, request, data, nil, nil); r.err == nil {
			return result
		}
	}
	return &analysis.Result{Value: new(0.0), P: new(1.0)}
}

func (r *trial) network(processes, samples int) simulate.Network {
	return simulate.Network{Size: simulate.Size{Processes: processes, Samples: samples}, Seeded: r.seeded()}
}

// score sets a network's links against the true ones.
func score(result *analysis.Result, truth []simulate.Link) tally {
	found, pairs := float64(len(result.Links)), float64(len(result.Processes)*(len(result.Processes)-1))
	t := tally{"found": found, "true": float64(len(truth)), "precision": 1, "recall": 1}
	for _, l := range result.Links {
		if i := indexOf(truth, l.Source, l.Target); i >= 0 {
			t.add(tally{"right": 1, "right lags": one(l.Lag == truth[i].Lag), "lag error": float64(max(l.Lag-truth[i].Lag, truth[i].Lag-l.Lag))})
		}
	}
	if t["specificity"] = 1 - (found-t["right"])/max(pairs-t["true"], 1); found > 0 {
		t["precision"] = t["right"] / found
	}
	if len(truth) > 0 {
		t["recall"] = t["right"] / t["true"]
	}
	return t
}

func indexOf(truth []simulate.Link, source, target string) int {
	return slices.IndexFunc(truth, func(l simulate.Link) bool { return l.Source == source && l.Target == target })
}

func estimator(name string) analysis.Estimation { return analysis.Estimation{Estimator: name} }

func one(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
