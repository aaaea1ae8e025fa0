package main

import (
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// inferOn runs infer on a system as the command would name it, such as "var --processes 2".
func (r *trial) inferOn(line, estimatorName string) (*analysis.Result, []simulate.Link) {
	words := strings.Fields(line)
	system, err := simulate.NewSystem(words[0])
	for flag := range slices.Chunk(append(words[1:], "--seed", number(float64(r.seed), 0)), 2) {
		if err == nil {
			err = option.Set(system, strings.TrimPrefix(flag[0], "--"), flag[1])
		}
	}
	if err != nil {
		r.err = err
		return &analysis.Result{}, nil
	}
	data, truth := r.simulate(system)
	return r.analyse(&analysis.Infer{Estimation: estimator(estimatorName)}, data), truth
}

func tallyDoubts(result *analysis.Result, truth []simulate.Link) tally {
	t := tally{}
	for _, l := range result.Links {
		if sure := one(len(l.Doubts) == 0); indexOf(truth, l.Source, l.Target) >= 0 {
			t.add(tally{"true found": 1, "true sure": sure})
		} else {
			t["false shown"], t["false sure"] = 1, max(t["false sure"], sure)
		}
	}
	return t
}

// A doubtCase bounds the runs with an undoubted false link from above, and the true links left undoubted from below.
type doubtCase struct {
	system               string
	runs                 int
	mostFalse, leastTrue float64
}

// A bound of 1 on false links leaves those to the studies of the search.
var doubtCases = []doubtCase{
	{"mixed", 40, 0.1, 0},
	{"reference", 40, 0.1, 0},
	{"blinks", 40, 0.1, 0},
	{"noisy-source", 40, 0.1, 0.9},
	{"mixed-with-link", 40, 1, 0.9},
	{"var --processes 2 --links x1-x2:2,x2-x1:3", 40, 1, 0.95},
	{"var --processes 10", 40, 1, 0.95},
	{"logistic --processes 10", 40, 1, 0.95},
}

// bothEstimators makes an experiment for the default and one for the Gaussian estimator.
func bothEstimators(name string, runs int, run func(r *trial, estimatorName string) tally) []*experiment {
	var both []*experiment
	for _, e := range []string{"auto", "gaussian"} {
		both = append(both, &experiment{"checks " + e + " " + name, runs, func(r *trial) tally { return run(r, e) }})
	}
	return both
}

var estimatorLabels = []string{"default", "gaussian"}

func doubtSection() section {
	var cases [][]*experiment
	for _, c := range doubtCases {
		cases = append(cases, bothEstimators(c.system, c.runs, func(r *trial, e string) tally { return tallyDoubts(r.inferOn(c.system, e)) }))
	}
	ties := bothEstimators("same time", 40, func(r *trial, e string) tally {
		result, truth := r.inferOn("within-a-sample", e)
		var right float64
		for _, d := range result.SameTime {
			right += one(indexOf(truth, d.A, d.B) >= 0)
		}
		return tally{"both": one(right == 2), "other": float64(len(result.SameTime)) - right}
	})
	weights := []float64{0.15, 0.4, 1}
	var intervals [][]*experiment
	for _, w := range weights {
		system := "var --processes 2 --links x1-x2:2 --self 0 --coupling " + number(w, 2)
		intervals = append(intervals, bothEstimators("interval "+number(w, 2), 200, func(r *trial, e string) tally {
			result, _ := r.inferOn(system, e)
			t, value := tally{}, 0.5*math.Log(1+w*w)
			for _, l := range result.Links {
				if l.Source == "x1" {
					t.add(tally{"found": 1, "held": one(l.Interval[0] <= value && value <= l.Interval[1])})
				}
			}
			return t
		}))
	}
	return section{slices.Concat(slices.Concat(cases...), ties, slices.Concat(intervals...)), func(p *page) {
		writeDoubts(p, cases)
		p.text("On ´within-a-sample´, a chain of three that acts faster than it is sampled:")
		p.table("Estimator", "Runs", "Both neighbouring pairs in ´same_time´", "The third pair too")
		for i, e := range ties {
			t, runs := p.of(e).Tally, float64(p.of(e).Runs)
			p.row(estimatorLabels[i], p.runs(e), p.judge(outOf(t["both"], runs), t["both"] == runs), outOf(t["other"], runs))
		}
		p.text("White noise that drives another with the weight w transfers ½ ln(1 + w²) nats. With 1,000 samples:")
		p.table("w", "Estimator", "Runs", "Links found whose 95% interval holds that value")
		for i, both := range intervals {
			for j, e := range both {
				t := p.of(e).Tally
				p.row(number(weights[i], 2), estimatorLabels[j], p.runs(e), p.judge(outOf(t["held"], t["found"]), t["held"] >= 0.9*t["found"]))
			}
		}
	}}
}

func writeDoubts(p *page, cases [][]*experiment) {
	p.text(`## Doubts, ties and intervals

Sensors that share a source give links that are significant and false. The [checks](believing.md) should
doubt those, and leave true links alone. Each system is that of ´headwater simulate´.`)
	p.table("System", "Estimator", "Runs", "Runs with a false link", "Runs with an undoubted false link", "True links found that are undoubted")
	for i, c := range doubtCases {
		for j, e := range cases[i] {
			t, runs := p.of(e).Tally, float64(p.of(e).Runs)
			p.row("´"+c.system+"´", estimatorLabels[j], p.runs(e), outOf(t["false shown"], runs),
				p.judge(outOf(t["false sure"], runs), t["false sure"] <= c.mostFalse*runs),
				p.judge(outOf(t["true sure"], t["true found"]), t["true sure"] >= c.leastTrue*t["true found"]))
		}
	}
}
