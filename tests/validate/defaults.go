package main

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// conduction measures what conditioning on the source's present prevents and costs.
func conduction(name string) *experiment {
	return &experiment{"defaults conduction " + name, 30, func(r *trial) tally {
		t := tally{}
		for coupled, label := range []string{"copy", "weak"} {
			data := noise{kind: "ar", memory: new(0.9)}.data(r, simulate.Size{Processes: 2, Samples: 70, Trials: 20})
			for _, trial := range data.Trials {
				x, y := trial.Values[0], trial.Values[1]
				for t := len(y) - 1; t >= 2; t-- {
					// Undoing y's memory leaves its white noise.
					y[t] = 1.5*(y[t]-0.9*y[t-1]) + []float64{x[t], 0.25 * x[t-2]}[coupled]
				}
			}
			for _, option := range []bool{false, true} {
				t[fmt.Sprint(label, " ", option)] = falseLinks(r.analyse(&analysis.Ensemble{Pairwise: analysis.Pairwise{
					Windows: []string{"20:70"}, Delays: "1:5", Sources: []string{"x1"}, VolumeConduction: option, Estimation: estimator(name),
				}}, data))["linked"]
			}
		}
		return t
	}}
}

// marks measures the graph step on random networks.
func marks(tolerance int) *experiment {
	return &experiment{fmt.Sprint("defaults graph ", tolerance), 10, func(r *trial) tally {
		n, t := r.network(6, 300), tally{}
		n.Trials, n.Degree = 20, new(1.5)
		data, truth := r.simulate(&simulate.VAR{Network: n})
		result := r.analyse(&analysis.Ensemble{
			GraphTolerance: &tolerance, Pairwise: analysis.Pairwise{Delays: "1:12", Embedding: []string{"1"}, Estimation: estimator("gaussian")},
		}, data)
		for _, w := range result.Windows {
			for _, l := range w.Links {
				kind := "direct"
				if indexOf(truth, l.Source, l.Target) < 0 {
					kind = "indirect"
				}
				t.add(tally{kind: 1, "marked " + kind: one(l.Indirect != "")})
			}
		}
		return t
	}}
}

// theiler measures what infer's automatic window gains on a weak link from white
// noise into a slow target, beside an unrelated slow process.
func theiler(r *trial) tally {
	data, t := white.data(r, simulate.Size{Processes: 3, Samples: 1000}), tally{}
	for _, trial := range data.Trials {
		for v, t := trial.Values, 3; t < len(v[0]); t++ {
			v[1][t] += 0.98*v[1][t-1] + 0.35*v[0][t-3]
			v[2][t] += 0.98 * v[2][t-1]
		}
	}
	for key, window := range map[string]*int{"none": new(0), "default": nil} {
		result := r.analyse(&analysis.Infer{Targets: []string{"x2"}, Estimation: analysis.Estimation{Estimator: "ksg", Theiler: window}}, data)
		t[key] = one(len(result.Links) > 0 && result.Links[0].Source == "x1")
	}
	return t
}

func defaultSection() section {
	names := []string{"auto", "gaussian"}
	mixed, graphs := []*experiment{conduction(names[0]), conduction(names[1])}, []*experiment{marks(0), marks(1), marks(2)}
	window := &experiment{"defaults theiler", 50, theiler}
	return section{slices.Concat(mixed, graphs, []*experiment{window}), func(p *page) {
		p.text(`## Measurements behind defaults

### Volume conduction

The share of runs with a link from an AR(1) source of memory 0.9, in 20 trials of 50 samples: without
´--volume-conduction´, and with it.`)
		p.table("Estimator", "Runs", "Into a noisy copy (false)", "A weak true link")
		for i, e := range mixed {
			both := func(label string) string {
				return percent(p.of(e).mean(label+" false"), 0) + " → " + percent(p.of(e).mean(label+" true"), 0)
			}
			p.row(names[i], p.runs(e), both("copy"), both("weak"))
		}
		p.text("### Marks on indirect links\n\nVAR networks of 6 processes in 20 trials, by the Gaussian estimator.")
		p.table("´--graph-tolerance´", "Runs", "Indirect links marked", "Direct links marked")
		for tolerance, e := range graphs {
			r := p.of(e)
			p.row(fmt.Sprint(tolerance), p.runs(e), percent(r.ratio("marked indirect", "indirect"), 0), percent(r.ratio("marked direct", "direct"), 1))
		}
		p.text("### The Theiler window for slow signals\n\nThe share of runs in which KSG finds a weak link into a slow target, beside an unrelated slow process.")
		p.table("Runs", "´--theiler 0´", "Default")
		p.row(p.runs(window), percent(p.of(window).mean("none"), 0), percent(p.of(window).mean("default"), 0))
	}}
}
