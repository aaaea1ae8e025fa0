// Command network measures how often infer is right: precision and recall on
// known networks, and false links among unrelated signals.
//
//	go run ./tests/study/network [-seed N] [-scale F] [NAME...]
//
// runs the studies whose names contain every NAME.
package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
	"github.com/headwater-net/headwater/tests/study/internal/study"
)

func main() {
	all := []study.Study{
		recovery("var gaussian", 40, 0.98, 0.98, &analysis.Infer{Estimation: estimator("gaussian")}, func(seed int) simulate.System {
			return &simulate.VAR{Network: network(20, 10000, seed)}
		}),
		recovery("logistic ksg", 20, 0.95, 0.90, &analysis.Infer{NoFDR: true}, func(seed int) simulate.System {
			return &simulate.Logistic{Network: network(10, 1000, seed)}
		}),
	}
	for _, name := range []string{"gaussian", "ksg"} {
		all = append(all,
			unrelated(name, "white", nil, 4, 1000, 500),
			unrelated(name, "ar", new(0.5), 4, 1000, 500),
			unrelated(name, "ar", new(0.98), 4, 1000, 500),
			unrelated(name, "lowpass", nil, 4, 1000, 500),
			unrelated(name, "rhythm", nil, 4, 1000, 500),
			unrelated(name, "walk", nil, 4, 1000, 500),
			unrelated(name, "lowpass", nil, 30, 500, 100),
			loneLink(name),
		)
	}
	study.Main(append(all, theiler()))
}

func estimator(name string) analysis.Estimation { return analysis.Estimation{Estimator: name} }

func network(processes, samples, seed int) simulate.Network {
	return simulate.Network{Size: simulate.Size{Processes: processes, Samples: samples}, Seeded: simulate.Seeded{Seed: &seed}}
}

func recovery(name string, runs int, precision, recall float64, request *analysis.Infer, system func(seed int) simulate.System) study.Study {
	return study.Study{Name: "recovery " + name, Runs: runs, Run: func(ctx context.Context, seeds []int) (string, bool) {
		var precise, recalled, lags, hits float64
		for _, seed := range seeds {
			result, truth := study.Analyse(ctx, system(seed), request)
			var right float64
			for _, l := range result.Links {
				if i := slices.IndexFunc(truth.Links, func(t simulate.Link) bool { return t.Source == l.Source && t.Target == l.Target }); i >= 0 {
					right++
					lags += study.One(truth.Links[i].Lag == l.Lag)
				}
			}
			hits += right
			precise += right / float64(max(len(result.Links), 1)) / float64(len(seeds))
			recalled += right / float64(len(truth.Links)) / float64(len(seeds))
		}
		return fmt.Sprintf("precision %.3f (target %.2f), recall %.3f (target %.2f), right lags %.3f", precise, precision, recalled, recall, lags/hits),
			precise >= precision && recalled >= recall && lags/hits >= 0.98
	}}
}

// unrelated runs each network once. A target gets a source without the correction
// exactly when its first test passes and its sources stand, as they do in Sources.
func unrelated(name, kind string, memory *float64, processes, samples, runs int) study.Study {
	label := fmt.Sprintf("unrelated %s %s %dx%d", name, kind, processes, samples)
	if memory != nil {
		label += fmt.Sprint(" memory ", *memory)
	}
	return study.Study{Name: label, Runs: runs, Run: func(ctx context.Context, seeds []int) (string, bool) {
		var targets, networks, warned float64
		for _, seed := range seeds {
			n := network(processes, samples, seed)
			system := &simulate.Unrelated{Kind: kind, Memory: memory, Size: n.Size, Seeded: n.Seeded}
			result, _ := study.Analyse(ctx, system, &analysis.Infer{Estimation: estimator(name)})
			networks += study.One(len(result.Links) > 0) / float64(len(seeds))
			warned += study.One(len(result.Warnings) > 0) / float64(len(seeds))
			for _, t := range result.Targets {
				targets += study.One(len(t.Sources) > 0) / float64(len(seeds)*processes)
			}
		}
		text := fmt.Sprintf("%.1f%% of targets before the correction, %.1f%% of networks after it, %.0f%% warned", 100*targets, 100*networks, 100*warned)
		if name == "gaussian" && kind == "walk" {
			return text + " (target: a warning)", warned > 0.95
		}
		return text + " (target: about 5%, at most 9%)", targets <= 0.09 && networks <= 0.09
	}}
}

func loneLink(name string) study.Study {
	return study.Study{Name: "lone link " + name, Runs: 3, Run: func(ctx context.Context, seeds []int) (string, bool) {
		found := 0.0
		for _, seed := range seeds {
			n := network(50, 1000, seed)
			n.Links = []string{"x7-x23:3"}
			result, _ := study.Analyse(ctx, &simulate.VAR{Network: n}, &analysis.Infer{Estimation: estimator(name)})
			found += study.One(slices.ContainsFunc(result.Links, func(l analysis.Link) bool { return l.Source == "x7" && l.Target == "x23" }))
		}
		return fmt.Sprintf("found among 50 processes in %.0f runs (target: all)", found), int(found) == len(seeds)
	}}
}

// theiler measures what infer's automatic Theiler window gains, on a weak link
// from white noise into a slow target, beside an unrelated slow process.
func theiler() study.Study {
	return study.Study{Name: "theiler power", Runs: 100, Run: func(ctx context.Context, seeds []int) (string, bool) {
		var found [2]float64
		for _, seed := range seeds {
			n := network(3, 1000, seed)
			data, _, err := simulate.Run(ctx, &simulate.Unrelated{Kind: "white", Size: n.Size, Seeded: n.Seeded})
			study.Must(err)
			v := data.Trials[0].Values
			for t := 3; t < n.Samples; t++ {
				v[1][t] += 0.98*v[1][t-1] + 0.35*v[0][t-3]
				v[2][t] += 0.98 * v[2][t-1]
			}
			for i, window := range []*int{new(0), nil} {
				result, err := analysis.Run(ctx, &analysis.Infer{Targets: []string{"x2"}, Estimation: analysis.Estimation{Theiler: window}}, data, nil, nil)
				study.Must(err)
				found[i] += study.One(len(result.Links) > 0 && result.Links[0].Source == "x1") / float64(len(seeds))
			}
		}
		return fmt.Sprintf("found in %.0f%% of runs without a window, and %.0f%% by default (target: more)", 100*found[0], 100*found[1]), found[1] > found[0]
	}}
}
