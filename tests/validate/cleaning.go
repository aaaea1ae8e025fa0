package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// A flaw is something wrong with a recording of four signals, which a rule should mend.
type flaw struct {
	name, rule      string
	samples, trials int
	spoil           func(r *rand.Rand, d *series.Data)
}

// clocked adds a clock of its own making to each process in each trial.
func clocked(clock func(r *rand.Rand) func(t float64) float64) func(*rand.Rand, *series.Data) {
	return func(r *rand.Rand, d *series.Data) {
		for _, trial := range d.Trials {
			for _, x := range trial.Values {
				at := clock(r)
				for t := range x {
					x[t] += at(float64(t))
				}
			}
		}
	}
}

func cycle(size, period float64) func(*rand.Rand, *series.Data) {
	return clocked(func(r *rand.Rand) func(float64) float64 {
		phase := r.Float64()
		return func(t float64) float64 { return size * math.Sin(2*math.Pi*(t/period+phase)) }
	})
}

var flaws = []flaw{
	{"None", "", 600, 1, func(*rand.Rand, *series.Data) {}},
	{"One wild sample", "wild_samples", 600, 1, func(r *rand.Rand, d *series.Data) { d.Trials[0].Values[0][r.IntN(600)] = 1e4 }},
	{"A trial twice", "copies", 300, 1, func(_ *rand.Rand, d *series.Data) { d.Trials = append(d.Trials, d.Trials[0]) }},
	{"20 epochs that overlap by half", "copies", 1050, 1, func(_ *rand.Rand, d *series.Data) {
		whole := d.Trials[0].Values
		d.Trials = make([]series.Trial, 20)
		for i := range d.Trials {
			for _, x := range whole {
				d.Trials[i].Values = append(d.Trials[i].Values, x[50*i:][:100])
			}
		}
	}},
	{"A season of 12 samples", "cycles", 600, 1, cycle(1.5, 12)},
	{"A cycle of 4.7 samples", "cycles", 600, 1, cycle(0.7, 4.7)},
	{"Straight trends", "trends", 600, 1, clocked(func(r *rand.Rand) func(float64) float64 {
		slope := float64(8*r.IntN(2)-4) / 600
		return func(t float64) float64 { return slope * t }
	})},
	{"Exponential growth", "trends", 600, 1, clocked(func(r *rand.Rand) func(float64) float64 {
		size := 0.5 + r.Float64()
		return func(t float64) float64 { return size * math.Exp(t/250) }
	})},
	{"30 people of different levels", "trends", 50, 30, func(r *rand.Rand, d *series.Data) {
		for i := range d.Trials {
			level := 1.5 * r.NormFloat64()
			clocked(func(r *rand.Rand) func(float64) float64 {
				own := level + 0.5*r.NormFloat64()
				return func(float64) float64 { return own }
			})(r, &series.Data{Trials: d.Trials[i : i+1]})
		}
	}},
}

// oneLink returns four AR(1) signals, of which x1 may drive x2 at lag 2.
func oneLink(r *trial, samples, trials int, weight float64) *series.Data {
	const memory = 0.5
	data, _ := r.simulate(&simulate.Unrelated{Kind: "ar", Memory: new(memory), Size: simulate.Size{Processes: 4, Samples: samples, Trials: trials}, Seeded: r.seeded()})
	for _, trial := range data.Trials {
		for passed, t := 0.0, 2; t < samples; t++ {
			passed = memory*passed + weight*trial.Values[0][t-2]
			trial.Values[1][t] += passed
		}
	}
	return data
}

func linked(result *analysis.Result, source, target string) float64 {
	return one(slices.ContainsFunc(result.Links, func(l analysis.Link) bool { return l.Source == source && l.Target == target }))
}

func (f flaw) experiment(name string) *experiment {
	runs := 40
	if name == "auto" {
		runs = 10
		if f.rule == "copies" {
			runs = 2 // with the rule off, KSG selects nearly every variable
		}
	}
	return &experiment{fmt.Sprint("cleaning ", name, " ", f.name), runs, func(r *trial) tally {
		infer := func(weight float64, off ...string) *analysis.Result {
			data := oneLink(r, f.samples, f.trials, weight)
			if r.err == nil {
				f.spoil(rand.New(rand.NewPCG(uint64(r.seed), 0)), data)
			}
			return r.analyse(&analysis.Infer{Estimation: estimator(name), Common: analysis.Common{Off: off}}, data)
		}
		t := tally{"false": one(len(infer(0).Links) > 0), "found": linked(infer(0.4), "x1", "x2")}
		if f.rule != "" {
			t["false without"], t["found without"] = one(len(infer(0, f.rule, "drifts").Links) > 0), linked(infer(0.4, f.rule, "drifts"), "x1", "x2")
		}
		return t
	}}
}

var filters = []struct {
	flag string
	analysis.Preparation
}{
	{"no filter", analysis.Preparation{}},
	{"--notch 0.2", analysis.Preparation{Notch: "0.2"}},
	{"--band-pass 0.004:", analysis.Preparation{BandPass: "0.004:"}},
	{"--band-pass 0.05:", analysis.Preparation{BandPass: "0.05:"}},
	{"--band-pass :0.16", analysis.Preparation{BandPass: ":0.16"}},
	{"--band-pass 0.03:0.05", analysis.Preparation{BandPass: "0.03:0.05"}},
	{"--decimate 2", analysis.Preparation{Decimate: 2}},
}

func filterExperiment(flag string, p analysis.Preparation) *experiment {
	return &experiment{"filters " + flag, 20, func(r *trial) tally {
		result := r.analyse(&analysis.Infer{Estimation: estimator("gaussian"), Common: analysis.Common{Preparation: p}}, oneLink(r, 2000, 1, 0.4))
		t := tally{"found": linked(result, "x1", "x2"), "reversed": linked(result, "x2", "x1")}
		t["other"] = one(float64(len(result.Links)) > t["found"]+t["reversed"])
		t["lag"] = one(slices.ContainsFunc(result.Links, func(l analysis.Link) bool {
			return l.Source == "x1" && l.Target == "x2" && l.Lag*max(1, p.Decimate) == 2
		}))
		return t
	}}
}

func cleaningSection() section {
	estimators := []string{"auto", "gaussian"}
	var mended, filtered []*experiment
	for _, f := range flaws {
		for _, name := range estimators {
			mended = append(mended, f.experiment(name))
		}
	}
	for _, f := range filters {
		filtered = append(filtered, filterExperiment(f.flag, f.Preparation))
	}
	return section{slices.Concat(mended, filtered), func(p *page) {
		count := func(e *experiment, key string) string { return outOf(p.of(e).Tally[key], float64(p.of(e).Runs)) }
		p.text(`## Glitches, copies and clocks

Four AR(1) signals of memory 0.5 with one flaw, analysed by ´infer´. "False" counts the runs in which unrelated
signals show any link, doubted or not. "Found" counts those in which a planted link of weight 0.4 shows. The last two
columns are with the [rule](preparation.md) turned off.`)
		p.table("Flaw", "Estimator", "False", "Found", "False without", "Found without")
		for i, e := range mended {
			f, r := flaws[i/len(estimators)], p.of(e)
			cells := []string{f.name, estimators[i%len(estimators)], p.falseRate(r.Tally["false"], float64(r.Runs)), count(e, "found"), "", ""}
			if f.rule != "" {
				cells[4], cells[5] = count(e, "false without"), count(e, "found without")
			}
			p.row(cells...)
		}
		p.text(`### Filters

The same signals with the planted link and 2,000 samples, by the Gaussian estimator. Frequencies are in cycles per
sample: at 250 Hz, the filters are a notch at 50 Hz, high-passes at 1 and 12.5 Hz, a low-pass at 40 Hz, and the alpha band.`)
		p.table("Filter", "Link found", "At its lag", "Its reverse found", "Another link")
		for i, e := range filtered {
			p.row("´"+filters[i].flag+"´", count(e, "found"), count(e, "lag"), count(e, "reversed"), count(e, "other"))
		}
	}}
}
