package main

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// oscillators are the Rössler pairs of Jelfs and Chan (2017) by number, and then noisy rhythms.
var oscillators = []struct {
	label, truth string
	// target is the least share of right verdicts with the defaults.
	target float64
	paper  string
}{
	{"0: uncoupled", "none", 0.9, ""},
	{"1: ω 0.85, 1.15; pull 0.05, 0", "a->b", 0.98, "100%"},
	{"2: ω 0.5, 2.515; pull 0.1, 0", "a->b", 0.98, "100%"},
	{"3: ω 0.5, 2.515; pull 0, 0.1", "b->a", 0.98, "100%"},
	{"4: as 1; pull 0.02, 0.01", "a->b", 0.85, "89–92%"},
	{"5: as 1; pull 0.005, 0.01", "b->a", 0.85, "82–85%"},
	{"6: as 1; pull 0.01, 0.01", "both", 0.75, "10–17%"},
	{"Unrelated noisy rhythms, band-passed", "none", 0, ""},
}

var directionSettings = []struct {
	label         string
	request       analysis.Direction
	runs, systems int
}{
	{"defaults", analysis.Direction{}, 30, 8},
	{"--null shift", analysis.Direction{Null: "shift"}, 8, 8},
	{"--method ema", analysis.Direction{Method: "ema"}, 4, 8},
	{"--method knn", analysis.Direction{Method: "knn", Common: analysis.Common{Surrogates: 40}}, 2, 8},
	{"--null iaaft", analysis.Direction{Null: "iaaft", Common: analysis.Common{Surrogates: 40}}, 3, 4},
	{"--rule paper", analysis.Direction{Rule: "paper", Bins: 16, Common: analysis.Common{Surrogates: 40}}, 5, 1},
}

func verdicts(r *trial, number int, request analysis.Direction) tally {
	var system simulate.System = &simulate.Rossler{System: &number, Seeded: r.seeded()}
	if number == len(oscillators)-1 {
		system = &simulate.Unrelated{Kind: "rhythm", Size: simulate.Size{Processes: 2, Samples: 3000}, Seeded: r.seeded()}
		request.Band = []string{"0.08:0.12"}
	}
	data, _ := r.simulate(system)
	t := tally{}
	for _, pair := range r.analyse(&request, data).Pairs {
		t[pair.Verdict]++
	}
	return t
}

var unseenRosslers = []struct{ omega1, omega2, pull12, pull21, heard float64 }{
	{0.9, 1.1, 0.03, 0.01, 0}, {0.9, 1.1, 0.01, 0.03, 0}, {0.9, 1.1, 0.015, 0.015, 0}, {0.9, 1.1, 0, 0, 0},
	{0.8, 1.05, 0.03, 0.015, 0}, {0.8, 1.05, 0.015, 0.03, 0}, {0.8, 1.05, 0.02, 0.02, 0}, {0.9, 1.1, 0, 0, 0.2},
	{1.2, 0.95, 0.04, 0.04, 0}, {1.2, 0.95, 0.02, 0.04, 0}, {0.9, 1.1, 0.07, 0.07, 0},
}

func otherRosslers() (all []*experiment) {
	for _, o := range unseenRosslers {
		all = append(all, &experiment{fmt.Sprint("direction unseen ", o), 10, func(r *trial) tally {
			data, _ := r.simulate(&simulate.Rossler{Omega1: o.omega1, Omega2: o.omega2, Coupling12: &o.pull12, Coupling21: &o.pull21, Seeded: r.seeded()})
			for _, trial := range data.Trials {
				for a, b, t := trial.Values[0], trial.Values[1], 0; t < len(a); t++ {
					a[t], b[t] = a[t]+o.heard*b[t], b[t]+o.heard*a[t]
				}
			}
			t := tally{}
			for _, pair := range r.analyse(&analysis.Direction{}, data).Pairs {
				t.add(tally{pair.Verdict: 1, "doubted": one(pair.Doubts != nil)})
			}
			return t
		}})
	}
	return all
}

func directionSection() section {
	columns := make([][]*experiment, len(directionSettings))
	for i, s := range directionSettings {
		for number := range s.systems {
			columns[i] = append(columns[i], &experiment{fmt.Sprint("direction ", s.label, " ", number), s.runs, func(r *trial) tally {
				return verdicts(r, number, s.request)
			}})
		}
	}
	others := otherRosslers()
	return section{append(slices.Concat(columns...), others...), func(p *page) {
		p.text(`## Oscillators

Right verdicts on the Rössler pairs of Jelfs and Chan (2017), with 10,000 samples. Pulls are 1→2, 2→1.
The paper's figures are for its binned estimator, with 16, 4, 4, 64, 64 and 64 bins. The defaults were
chosen on these same systems, with other seeds. [direction.md](direction.md#accuracy) says what the verdicts
on systems 4 to 6 assume.
The last three columns have 40 surrogates, and ´--rule paper´ has 16 bins.`)
		headings := []string{"System", "Truth", "Paper", "Defaults", "Their other verdicts"}
		for _, s := range directionSettings[1:] {
			headings = append(headings, "´"+s.label+"´")
		}
		p.table(headings...)
		for system, o := range oscillators {
			right := func(e *experiment) string { return outOf(p.of(e).Tally[o.truth], float64(p.of(e).Runs)) }
			r, wrong := p.of(columns[0][system]), ""
			for _, verdict := range []string{"a->b", "b->a", "both", "none"} {
				if verdict != o.truth && r.Tally[verdict] > 0 {
					wrong += fmt.Sprintf("%.0f ´%s´ ", r.Tally[verdict], verdict)
				}
			}
			cells := []string{o.label, "´" + o.truth + "´", o.paper, p.judge(right(columns[0][system]), r.mean(o.truth) >= o.target), wrong}
			for _, column := range columns[1:] {
				if cells = append(cells, ""); system < len(column) {
					cells[len(cells)-1] = right(column[system])
				}
			}
			p.row(cells...)
		}
		p.text("The defaults on pairs that had no part in choosing them, and on uncoupled pairs whose sensors each hear a share of the other.")
		p.table("ω", "Pulls", "Share heard", "Runs", "´a->b´", "´b->a´", "´both´", "´none´", "Doubted")
		for i, o := range unseenRosslers {
			cells := []string{fmt.Sprint(o.omega1, ", ", o.omega2), fmt.Sprint(o.pull12, ", ", o.pull21), fmt.Sprint(o.heard), p.runs(others[i])}
			for _, key := range []string{"a->b", "b->a", "both", "none", "doubted"} {
				cells = append(cells, number(p.of(others[i]).Tally[key], 0))
			}
			p.row(cells...)
		}
	}}
}
