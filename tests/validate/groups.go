package main

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

const studySubjects = 24

// studied analyses each of a study's subjects, who have a link
// x1 → x2 of some weight, and counts the studies in which each test shows that or another.
func studied(r *trial, weight float64, size simulate.Size, request analysis.Request) tally {
	var subjects []analysis.Subject
	t, study := tally{}, r.seed
	for i := range studySubjects {
		r.seed = study*studySubjects + i
		system := &simulate.VAR{Network: simulate.Network{Size: size, Seeded: r.seeded(), Links: []string{"x1-x2:2"}, Coupling: &weight}}
		data, _ := r.simulate(system)
		result := r.analyse(request, data)
		subjects = append(subjects, analysis.Subject{Name: fmt.Sprint(i), Result: result})
		t.add(tally{"subjects": 1, "alone": one(slices.ContainsFunc(result.Edges, planted))})
	}
	for _, test := range []string{"scores", "binomial"} {
		if r.err != nil {
			break
		}
		var group *analysis.Result
		if group, r.err = (&analysis.Group{Test: test, Seed: &study}).RunContext(r.ctx, subjects); r.err == nil {
			t[test+" found"] = one(slices.ContainsFunc(group.Edges, planted))
			t[test+" false"] = one(slices.ContainsFunc(group.Edges, func(e analysis.Edge) bool { return weight == 0 || !planted(e) }))
		}
	}
	return t
}

func planted(e analysis.Edge) bool { return e.Source == "x1" && e.Target == "x2" }

func groupSection() section {
	short := simulate.Size{Processes: 3, Samples: 300}
	weak := &experiment{"group weak link", 40, func(r *trial) tally { return studied(r, 0.12, short, new(analysis.Infer)) }}
	empty := &experiment{"group no link", 50, func(r *trial) tally { return studied(r, 0, short, new(analysis.Infer)) }}
	windows := &experiment{"group no link in 20 windows", 40, func(r *trial) tally {
		settings := pairwise("gaussian", "1:3", "10:210")
		settings.Width, settings.Embedding, settings.Surrogates = "10", []string{"1:1"}, 40
		return studied(r, 0, simulate.Size{Processes: 2, Samples: 210, Trials: 20}, &analysis.Ensemble{Pairwise: settings})
	}}
	return section{[]*experiment{weak, empty, windows}, func(p *page) {
		p.text(fmt.Sprintf(`## Groups

A study has %d subjects with autoregressive processes: three of 300 samples for `+"`infer`"+` with
its defaults, or two in 20 trials and 20 windows for a Gaussian `+"`ensemble`"+`. A false link is any in the whole study.`, studySubjects))
		p.table("Study", "Runs", "Subjects that show x1 → x2 alone", "Scores: found", "Scores: a false link", "Binomial: found", "Binomial: a false link")
		for i, e := range []*experiment{weak, empty, windows} {
			t, runs := p.of(e).Tally, float64(p.of(e).Runs)
			found, counted := none, none
			if e == weak {
				found, counted = p.judge(outOf(t["scores found"], runs), t["scores found"] >= 0.9*runs), outOf(t["binomial found"], runs)
			}
			p.row([]string{"A link of weight 0.12", "No link", "No link, 20 windows"}[i], p.runs(e), percent(t["alone"]/t["subjects"], 0),
				found, p.falseRate(t["scores false"], runs), counted, rate(t["binomial false"], runs))
		}
	}}
}
