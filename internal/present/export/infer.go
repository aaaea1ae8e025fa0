package export

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

var inferKind = kind{
	title: func(r *analysis.Result) string { return "Network of " + inferMeasure(r) },
	graph: inferGraph, methods: inferMethods,
	views: []view{{"course", courseFigure, noWindows}, networkView, matrixView, {"tests", evidenceFigure, nil}, intervalsView, effectsView, spectrumView},
}

func inferMeasure(r *analysis.Result) string {
	s := r.Settings.(*analysis.Infer)
	return choose(s.Bivariate, "bivariate ", "multivariate ") + choose(s.Measure == "mi", "mutual information", "transfer entropy")
}

func inferGraph(r *analysis.Result) *graph {
	s := r.Settings.(*analysis.Infer)
	return (&graph{quantity: inferMeasure(r), unit: "nats", tested: among(s.Sources, s.Targets)}).lagLabels(r, "lag")
}

func inferMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Infer)
	p.sayf("We inferred a directed network from %s%s, in nats, with Headwater.", inferMeasure(r), when(s.Measure == "te", " ("+p.cite(schreiber2000)+")"))
	p.data(r)
	p.window(s.Window)
	if len(s.Regions) > 0 {
		p.sayf("Channels were joined into regions (%s), each of which was one node with all its channels as variables.", strings.Join(s.Regions, ", "))
	}
	if len(r.Windows) > 0 {
		first := r.Windows[0]
		p.sayf("The search was repeated in %s of %s%s.", count(len(r.Windows), "window"), samples(r, first.End-first.Start),
			when(len(r.Windows) > 1, ", in steps of "+samples(r, r.Windows[min(1, len(r.Windows)-1)].Start-first.Start)))
	}
	p.estimation(s.Estimation)
	p.sayf("For each %s, a greedy search (%s) %sselected among the past of %s at lags of %s%s.",
		choose(len(s.Targets) == len(r.Processes), "target process", "target ("+listed(s.Targets)+")"), p.cite(novelli2019),
		when(s.MaxTargetLag != nil && *s.MaxTargetLag > 0, fmt.Sprintf("first selected among its own past, up to %s, and then ", samples(r, deref(s.MaxTargetLag)))),
		choose(len(s.Sources) == len(r.Processes), "the other processes", listed(s.Sources)),
		fmt.Sprint(sampleRange(r, *s.MinLag, s.MaxLag), when(s.LagStep > 1, fmt.Sprint(" in steps of ", s.LagStep))),
		when(s.Bivariate, ", one source at a time"))
	if len(s.Given) > 0 {
		p.sayf("Every estimate was also conditioned on %s (process:lag).", listed(s.Given))
	}
	description := analysis.Describe(r)
	if description.Search == "" {
		p.greedyTests(s.Alpha)
	}
	p.say(description.Search)
	p.say(description.Null)
	p.correction(r, s.Alpha, !s.NoFDR)
	p.shortcuts(stoppedEarly(r))
	if render.HasSpectra(r) {
		p.sayf("Each link's linear part was decomposed by frequency, given its conditions (%s).", p.cite(geweke1984))
	}
}

func (p *prose) greedyTests(alpha float64) {
	p.byMaximum = true
	p.sayf("Variables were included by the maximum statistic, pruned by the minimum statistic, and confirmed by an omnibus test "+
		"and the sequential maximum statistic, each at α = %g.", alpha)
}

// correction describes the control over a network's targets.
func (p *prose) correction(r *analysis.Result, alpha float64, corrected bool) {
	over := count(len(r.Targets), "target")
	if len(r.Windows) > 0 {
		over = "targets and windows"
	}
	p.falseDiscoveries(alpha, !corrected, over)
	if corrected && p.byMaximum {
		p.sayf("A target's p-value was that of its first maximum-statistic test.")
	}
}

func stoppedEarly(r *analysis.Result) bool {
	return slices.ContainsFunc(r.Targets, func(t analysis.Target) bool {
		return t.Shortcut != nil || t.StorageShortcut != nil ||
			slices.ContainsFunc(t.Sources, func(e analysis.Evidence) bool { return e.Shortcut != nil || e.OmnibusShortcut != nil })
	})
}

var estimateKind = kind{
	title: func(r *analysis.Result) string { return "Estimate of " + formula(r) },
	graph: estimateGraph, methods: estimateMethods,
	views: []view{{"tests", singleFigure, nil}, networkView, matrixView},
}

func formula(r *analysis.Result) string {
	s := r.Settings.(*analysis.Estimate)
	return "I(" + strings.Join(s.Source, ", ") + "; " + s.Target + when(len(s.Given) > 0, " | "+strings.Join(s.Given, ", ")) + ")"
}

func estimateGraph(r *analysis.Result) *graph {
	return &graph{quantity: when(len(r.Settings.(*analysis.Estimate).Given) > 0, "conditional ") + "mutual information", unit: "nats"}
}

func singleFigure(r *analysis.Result, g *graph) *figure.Figure {
	e := r.Edges[0]
	row := againstQuantiles(arrow(e.Source, e.Target), e.Value, deref(e.P), deref(e.Significant), r.Null)
	if e.P == nil {
		row.Note = "not tested"
	}
	return testsFigure([]figure.Test{row}, capitalised(g.quantity)+" ("+g.unit+")", "the "+g.quantity, quantileBand(len(r.Null)))
}

func estimateMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Estimate)
	p.sayf("We estimated %s, in nats, with Headwater; name:n is a process n samples back.", formula(r))
	p.data(r)
	p.window(s.Window)
	p.estimation(s.Estimation)
	if r.Corrected != nil {
		p.sayf("The corrected value has the estimator's bias subtracted.")
	}
	if r.P == nil {
		p.sayf("The estimate was not tested.")
		return
	}
	p.say(analysis.Describe(r).Null)
	p.sayf("The significance level was %g.", s.Alpha)
}
