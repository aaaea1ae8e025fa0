package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// A noise is a kind of unrelated signals: a simulated one, perhaps distorted.
type noise struct {
	name, kind string
	memory     *float64
	// distort changes one process of one trial, which has unit variance.
	distort func(x []float64)
}

var (
	white   = noise{name: "white", kind: "white"}
	ar      = noise{name: "AR(1) 0.5", kind: "ar", memory: new(0.5)}
	slow    = noise{name: "AR(1) 0.98", kind: "ar", memory: new(0.98)}
	lowpass = noise{name: "low-passed", kind: "lowpass"}
	rhythm  = noise{name: "rhythm", kind: "rhythm"}
	walk    = noise{name: "random walk", kind: "walk"}
	// The first two values, being random, give each process a drift of its own.
	drift = noise{"slow drift", "white", nil, func(x []float64) {
		phase, cycles := 10*x[0], 0.5+math.Abs(x[1])
		for t := range x {
			x[t] += 1.5 * math.Sin(phase+2*math.Pi*cycles*float64(t)/float64(len(x)))
		}
	}}
	heavy  = noise{"heavy tails", "ar", new(0.5), each(func(v float64) float64 { return v * v * v })}
	coarse = noise{"coarse steps", "ar", new(0.9), each(math.Round)}
	binary = noise{"two symbols", "ar", new(0.9), each(func(v float64) float64 { return one(v > 0) })}
	rare   = noise{"rare events", "white", nil, each(func(v float64) float64 { return one(v > 2) })}
)

func each(f func(float64) float64) func([]float64) {
	return func(x []float64) {
		for t, v := range x {
			x[t] = f(v)
		}
	}
}

func (n noise) data(r *trial, size simulate.Size) *series.Data {
	data, _ := r.simulate(&simulate.Unrelated{Kind: n.kind, Memory: n.memory, Size: size, Seeded: r.seeded()})
	if n.distort == nil {
		return data
	}
	scale := 1.0
	if n.memory != nil {
		scale = math.Sqrt(1 - *n.memory**n.memory)
	}
	for _, trial := range data.Trials {
		for _, x := range trial.Values {
			floats.Scale(scale, x)
			n.distort(x)
		}
	}
	return data
}

// An empty is one analysis of unrelated signals.
type empty struct {
	method, estimator string
	noise             noise
	size              simulate.Size
	runs              int
}

func (c empty) shape() string {
	if c.size.Trials > 1 {
		return fmt.Sprintf("%d × %d × %d trials", c.size.Processes, c.size.Samples, c.size.Trials)
	}
	return fmt.Sprintf("%d × %d", c.size.Processes, c.size.Samples)
}

func (c empty) request() analysis.Request {
	pairwise := analysis.Pairwise{Delays: "1:3", MaxEmbedding: "2:1", Estimation: estimator(c.estimator)}
	switch c.method {
	case "estimate":
		return &analysis.Estimate{
			Source: []string{"x1:1"}, Target: "x2", Given: []string{"x2:1"}, Estimation: estimator(c.estimator), Common: analysis.Common{Surrogates: 200},
		}
	case "ensemble":
		return &analysis.Ensemble{Pairwise: pairwise}
	case "compare":
		return &analysis.Compare{Pairwise: pairwise, FirstTrials: c.size.Trials / 2}
	}
	return &analysis.Infer{Estimation: estimator(c.estimator)}
}

func (c empty) experiment() *experiment {
	name := fmt.Sprintf("empty %s %s %dx%dx%d %s", c.method, c.estimator, c.size.Processes, c.size.Samples, max(c.size.Trials, 1), c.noise.name)
	return &experiment{name, c.runs, func(r *trial) tally { return falseLinks(r.analyse(c.request(), c.noise.data(r, c.size))) }}
}

// falseLinks counts a target that has sources before the correction, which is
// when it has them with --no-fdr.
func falseLinks(result *analysis.Result) tally {
	linked := len(result.Links) > 0 || result.P != nil && *result.P <= 0.05 ||
		slices.ContainsFunc(result.Windows, func(w analysis.Window) bool { return len(w.Links) > 0 }) ||
		slices.ContainsFunc(result.Differences, func(d analysis.Difference) bool { return d.Significant })
	t := tally{"linked": one(linked), "warned": one(len(result.Warnings) > 0)}
	for _, target := range result.Targets {
		t.add(tally{"targets": 1, "sourced": one(len(target.Sources) > 0)})
	}
	return t
}

func empties() (all []empty) {
	add := func(method, estimator string, size simulate.Size, runs int, noises ...noise) {
		for _, n := range noises {
			all = append(all, empty{method, estimator, n, size, runs})
		}
	}
	usual, pair := simulate.Size{Processes: 4, Samples: 1000}, simulate.Size{Processes: 2, Samples: 1000}
	for _, c := range []struct {
		name string
		runs int
	}{{"auto", 300}, {"gaussian", 500}, {"ksg", 40}} {
		add("infer", c.name, usual, c.runs, white, ar, slow, lowpass, rhythm, walk)
		add("infer", c.name, simulate.Size{Processes: 4, Samples: 500}, c.runs, drift, heavy, coarse)
		add("infer", c.name, simulate.Size{Processes: 4, Samples: 120, Trials: 3}, c.runs, slow)
	}
	add("infer", "auto", simulate.Size{Processes: 30, Samples: 500}, 10, lowpass)
	add("infer", "gaussian", simulate.Size{Processes: 30, Samples: 500}, 100, lowpass)
	add("infer", "discrete", usual, 100, binary, coarse, rare)
	add("estimate", "gaussian", pair, 2000, slow, rhythm)
	add("estimate", "ksg", pair, 200, slow, rhythm)
	add("estimate", "discrete", pair, 300, binary)
	trials, few := simulate.Size{Processes: 2, Samples: 30, Trials: 20}, simulate.Size{Processes: 2, Samples: 80, Trials: 6}
	for _, name := range []string{"auto", "gaussian"} {
		add("ensemble", name, trials, 300, slow, rhythm, drift, heavy, coarse)
		add("ensemble", name, few, 300, slow)
		add("compare", name, trials, 100, ar)
	}
	add("ensemble", "discrete", trials, 300, binary)
	return all
}

func emptySection() section {
	var s section
	cases := empties()
	for _, c := range cases {
		s.experiments = append(s.experiments, c.experiment())
	}
	s.write = func(p *page) {
		p.text(`## False positives

Unrelated signals, at alpha 0.05. "Targets" is the share that get a source with ´--no-fdr´, and "Analyses"
the share that show any link or difference by default. A figure is bold if its interval lies above 5%.
Sizes are processes × samples. The rhythm has a period of ten samples; heavy tails are an AR(1) cubed;
coarse steps are one standard deviation. ´ensemble´ and ´compare´ scan delays 1 to 3 with states of up to
two samples. Spike trains and oscillators have their own rows below.`)
		p.table("Method", "Signals", "Size", "Runs", "Targets", "Analyses", "Warned")
		for i, c := range cases {
			r := p.of(s.experiments[i])
			p.row(c.method+", "+c.estimator, c.noise.name, c.shape(), p.runs(s.experiments[i]),
				p.falseRate(r.Tally["sourced"], r.Tally["targets"]), p.falseRate(r.Tally["linked"], float64(r.Runs)), percent(r.mean("warned"), 0))
		}
	}
	return s
}

// shortcutSection analyses the same data with and without shortcuts.
func shortcutSection() section {
	compare := func(name string, runs int, alpha float64, data func(r *trial) *series.Data) *experiment {
		return &experiment{"shortcuts " + name, runs, func(r *trial) tally {
			d, t := data(r), tally{}
			with := r.analyse(&analysis.Infer{NoFDR: true, Common: analysis.Common{Alpha: alpha}}, d)
			without := r.analyse(&analysis.Infer{NoFDR: true, Common: analysis.Common{Alpha: alpha}, Shortcuts: analysis.Shortcuts{NoShortcuts: true}}, d)
			t["with"], t["without"] = float64(len(with.Links)), float64(len(without.Links))
			for _, l := range with.Links {
				t["both"] += one(slices.ContainsFunc(without.Links, func(m analysis.Link) bool { return m.Source == l.Source && m.Target == l.Target }))
			}
			return t
		}}
	}
	size := simulate.Size{Processes: 3, Samples: 300}
	logistic := func(processes, samples int) func(r *trial) *series.Data {
		return func(r *trial) *series.Data {
			data, _ := r.simulate(&simulate.Logistic{Network: r.network(processes, samples)})
			return data
		}
	}
	labels := []string{"Unrelated, white, 3 × 300", "Unrelated, low-passed, 3 × 300", "Logistic maps, 5 × 300", "Logistic maps, 4 × 10,000"}
	s := section{experiments: []*experiment{
		compare("white", 100, 0.05, func(r *trial) *series.Data { return white.data(r, size) }),
		compare("lowpass", 100, 0.05, func(r *trial) *series.Data { return lowpass.data(r, size) }),
		compare("logistic", 30, 0.05, logistic(5, 300)),
		compare("long", 2, 0.05, logistic(4, 10000)),
	}}
	s.write = func(p *page) {
		p.text(`### Shortcuts

All figures on this page are with [shortcuts](inference.md#shortcuts). Here the same data are analysed
with and without them, with ´--no-fdr´. The table counts links.`)
		p.table("Data", "Runs", "Found both ways", "Only with shortcuts", "Only without")
		for i, e := range s.experiments {
			if r := p.of(e); r.Runs > 0 {
				both := r.Tally["both"]
				p.row(labels[i], p.runs(e), number(both, 0), number(r.Tally["with"]-both, 0), number(r.Tally["without"]-both, 0))
			} else {
				p.row(labels[i], p.runs(e), none, none, none)
			}
		}
	}
	return s
}
