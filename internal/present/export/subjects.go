package export

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/shared/analysis"
)

var groupKind = kind{
	title: func(*analysis.Result) string { return "Links that hold across subjects" },
	graph: groupGraph, methods: groupMethods,
	views: []view{networkView, matrixView, {"tests", tallyFigure, nil}},
}

func groupGraph(*analysis.Result) *graph {
	return &graph{
		quantity: "mean value", unit: "nats", labels: "how many subjects show the link",
		label: func(e analysis.Edge) string { return fmt.Sprintf("%d/%d", deref(e.Count), e.Subjects) },
	}
}

func tallyFigure(r *analysis.Result, _ *graph) *figure.Figure {
	var rows []figure.Test
	for _, t := range r.Tallies {
		rows = append(rows, figure.Test{
			Name: nameOf(r, t.Source, t.Target, t.Start, t.End), Note: pText(t.P),
			Value: 100 * float64(t.Count) / float64(t.Subjects), Low: math.NaN(), Significant: t.Significant,
		})
	}
	return testsFigure(rows, "Subjects that show the link (%)", "the share of subjects that show a link", "")
}

func groupMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Group)
	p.sayf("We tested with Headwater which links among %s hold across subjects. The number of subjects that showed each link, of those that tested it, "+
		"was compared with a binomial distribution with a chance of %g per subject (%s).", count(len(r.Processes), "process"), s.Chance, p.cite(wollstadt2014))
	p.falseDiscoveries(s.Alpha, s.NoFDR, "links"+when(r.Windows != nil, " and windows"))
	p.sayf("A link's value is the mean, and its lag the median, among the subjects that showed it.")
}

func differenceKind(title string, methods func(*prose, *analysis.Result)) kind {
	return kind{
		title: func(*analysis.Result) string { return title }, graph: differenceGraph, methods: methods,
		views: []view{{"tests", differenceFigure, nil}, networkView, matrixView},
	}
}

var (
	compareKind  = differenceKind("Differences between two conditions", compareMethods)
	contrastKind = differenceKind("Differences between two sets of subjects", contrastMethods)
)

func differenceGraph(r *analysis.Result) *graph {
	tested := map[[2]string]bool{}
	for _, d := range r.Differences {
		tested[[2]string{d.Source, d.Target}] = true
	}
	return &graph{quantity: "difference A − B", unit: "nats", tested: func(source, target string) bool { return tested[[2]string{source, target}] }}
}

func differenceFigure(r *analysis.Result, _ *graph) *figure.Figure {
	var rows []figure.Test
	for _, d := range r.Differences {
		rows = append(rows, figure.Test{
			Name: nameOf(r, d.Source, d.Target, d.Start, d.End), Note: pText(d.P),
			Value: d.Difference, Low: math.NaN(), Significant: d.Significant,
		})
	}
	return testsFigure(rows, "A − B (nats)", "the difference in each link between A and B", "")
}

func compareMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Compare)
	p.sayf("We compared transfer entropy (%s), in nats, between conditions A (%s) and B (%s) by the ensemble method (%s), with Headwater.",
		p.cite(schreiber2000), count(s.FirstTrials, "trial"), count(r.Data.Trials-s.FirstTrials, "trial"), p.cite(wollstadt2014))
	p.pairwise(r, &s.Pairwise)
	p.sayf("The difference between the conditions' largest values over the delays was tested, two-sided, against up to %d exchanges of trials between them.", s.Surrogates)
	p.falseDiscoveries(s.Alpha, s.NoFDR, "pairs and windows")
	p.shortcuts(slices.ContainsFunc(r.Differences, func(d analysis.Difference) bool { return d.Shortcut != nil }))
}

func contrastMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Contrast)
	p.sayf("We tested with Headwater whether links among %s differ between A and B. The difference in each link's mean value was tested, two-sided, "+
		"against up to %d relabellings that exchanged %s.", count(len(r.Processes), "process"), s.Surrogates,
		choose(s.Paired, "the two conditions within subjects", "subjects between the two groups"))
	p.falseDiscoveries(s.Alpha, s.NoFDR, count(len(r.Differences), "test"))
}
