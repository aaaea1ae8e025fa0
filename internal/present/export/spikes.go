package export

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

var spikesKind = kind{
	title: func(*analysis.Result) string { return "Transfer entropy between spike trains" },
	graph: spikesGraph, methods: spikesMethods,
	views: []view{{"network", networkFigure, isSingle}, {"matrix", matrixFigure, isSingle}, {"tests", spikeTestsFigure, nil}, correlogramView, intervalsView},
}

func isSingle(r *analysis.Result) bool { return r.Value != nil }

func spikesGraph(r *analysis.Result) *graph {
	s := r.Settings.(*analysis.Spikes)
	g := &graph{quantity: "transfer entropy", unit: render.SpikeUnit, tested: among(s.Sources, s.Targets)}
	if slices.ContainsFunc(r.Edges, func(e analysis.Edge) bool { return e.Latency != nil }) {
		g.labels = "the latency, in the data's unit of time"
		g.label = func(e analysis.Edge) string { return when(e.Latency != nil, figure.Number(deref(e.Latency))) }
	}
	return g
}

func spikeTestsFigure(r *analysis.Result, g *graph) *figure.Figure {
	if isSingle(r) {
		return singleFigure(r, g)
	}
	return evidenceFigure(r, g)
}

func spikesMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Spikes)
	// Release 0.1.0 had only the paper's test, and does not name it.
	paper := s.Method == "" || s.Method == "paper"
	p.sayf("We estimated transfer entropy %s in continuous time (%s), in nats per unit of time, with Headwater.",
		choose(isSingle(r), "from "+s.Source+" to "+s.Target, "between spike trains"), p.cite(shorten2021))
	p.data(r)
	p.sayf("Histories held %s%s of the target and %s of %s, compared %s.", when(!isSingle(r) && paper, "up to "), count(s.TargetHistory, "interval"),
		when(!isSingle(r), "up to ")+fmt.Sprint(s.SourceHistory), choose(isSingle(r), "the source", "each source"),
		choose(s.Scale == "linear", "on a linear scale", "on a scale that stresses short intervals"))
	var given []string
	if len(s.Given) > 0 {
		given = append(given, fmt.Sprintf("%s (%s each, unless a number follows the name)", strings.Join(s.Given, ", "), count(s.GivenHistory, "interval")))
	}
	if s.TrialTime == "given" {
		given = append(given, "the time within the trial")
	}
	if given != nil {
		p.sayf("Estimates were conditioned on %s.", listed(given))
	}
	p.sayf("The estimator used at least k = %d neighbours, and sample times at a ratio of %g to the target's spikes.", s.K, s.SampleRatio)
	p.sayf("%s %d local-permutation surrogates (k_perm = %d, sample ratio %g), and corrected values have their mean subtracted.",
		choose(s.Method == "regression", "It had up to", "Its tests used"), s.Surrogates, s.KPerm, s.SurrogateRatio)
	if !paper {
		p.sayf("Links were %stested by a point-process regression: the target's rate was modelled as a product of step functions of the times since "+
			"the last spikes of the target and of each conditioning unit, and a source's cross-correlogram was compared with that model's.", when(s.Method == "both", "also "))
	}
	if isSingle(r) {
		p.sayf("The significance level was %g.", s.Alpha)
		return
	}
	p.sayf("For each target%s, a greedy search (%s) selected among the intervals of %s; units with fewer than %d spikes were left out.",
		when(len(s.Targets) < len(r.Processes), " ("+listed(s.Targets)+")"), p.cite(novelli2019),
		choose(len(s.Sources) < len(r.Processes), listed(s.Sources), "the other units"), s.MinSpikes)
	if paper {
		p.greedyTests(s.Alpha)
	} else {
		p.sayf("Each step was tested at %g with Bonferroni's correction over candidates and lags, and each selected source was tested again given all the others.", s.Alpha)
	}
	p.correction(r, s.Alpha, !s.NoFDR)
	p.shortcuts(stoppedEarly(r))
}
