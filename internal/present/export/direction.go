package export

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/shared/analysis"
)

var directionKind = kind{
	title: func(*analysis.Result) string { return "Direction of coupling between oscillators" },
	graph: directionGraph, methods: directionMethods,
	views: []view{{"tests", couplingFigure, nil}, networkView, matrixView},
}

func directionGraph(r *analysis.Result) *graph {
	return &graph{quantity: "corrected coupling", unit: choose(r.Settings.(*analysis.Direction).Method == "ema", "radians", "nats")}
}

func couplingFigure(r *analysis.Result, g *graph) *figure.Figure {
	var rows []figure.Test
	for _, p := range r.Pairs {
		for _, c := range []analysis.Coupling{p.Forward, p.Backward} {
			rows = append(rows, figure.Test{
				Name: arrow(c.Source, c.Target), Note: pText(c.P),
				Value: c.Value, Low: c.SurrogateLow, High: c.SurrogateHigh, Significant: c.Significant, Doubted: c.Significant && len(p.Doubts) > 0,
			})
		}
	}
	return testsFigure(rows, "Coupling ("+g.unit+")", "the coupling in each direction",
		fmt.Sprintf("the central %.6g%% of its surrogates", 100-100*r.Settings.Base().Alpha))
}

// byPair lists a setting's values over the pairs, as one number or as a range.
func byPair(r *analysis.Result, setting func(analysis.Pair) int) string {
	var values []int
	for _, p := range r.Pairs {
		values = append(values, setting(p))
	}
	low, high := slices.Min(values), slices.Max(values)
	return choose(low == high, fmt.Sprint(low), fmt.Sprintf("%d–%d (by pair)", low, high))
}

func directionMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Direction)
	p.sayf("We measured the direction of coupling between oscillators by a surrogate-corrected directionality index (%s), with Headwater.", p.cite(jelfs2017))
	p.data(r)
	if len(s.Band) > 0 {
		p.sayf("Signals were band-passed (%s %s; fourth-order Butterworth, zero phase).", listed(s.Band), choose(r.Data.Rate > 0, "Hz", "cycles per sample"))
	}
	p.sayf("%s", choose(s.Phases, "The data were taken as phases.",
		"Phases came from the Hilbert transform, with at least one period dropped at each end of a stretch of data."))
	const information = "the mutual information between its phase and the other's phase increment, given the other's phase"
	var measure string
	switch s.Method {
	case "cmi":
		measure = fmt.Sprintf("%s (%s), estimated with %d equally filled bins", information, p.cite(palus2003), s.Bins)
	case "knn":
		measure = fmt.Sprintf("%s (%s), estimated on ranks from rectangles around the %d nearest neighbours (%s) of at most %d points",
			information, p.cite(palus2003), s.K, p.cite(kraskov2004), s.Points)
	default:
		measure = fmt.Sprintf("the dependence on its phase of a Fourier series of order %d fitted to the other's phase increments (%s)", s.Order, p.cite(rosenblum2001))
	}
	p.sayf("An oscillator's influence was %s, and averaged over increments of up to %s samples in steps of %s.", measure,
		byPair(r, func(p analysis.Pair) int { return p.MaxTau }), byPair(r, func(p analysis.Pair) int { return p.TauStep }))
	surrogates := byPair(r, func(p analysis.Pair) int { return p.Surrogates })
	if s.Rule == "paper" {
		p.sayf("Each direction was tested, two-sided at α = %g, against a normal distribution fitted to %s iAAFT surrogates (%s) of the driven signal, "+
			"and set to zero unless significant.", s.Alpha, surrogates, p.cite(schreiber1996))
	} else {
		p.sayf("Each direction was tested, one-sided at α/2 = %g, against %s surrogates made by %s.", s.Alpha/2, surrogates,
			choose(s.Null == "auto", p.null("trials", 0)+" or, where too few were alike, by "+p.null("splice", 0), p.null(s.Null, 0)))
		p.sayf("It was set to zero unless significant, and otherwise the surrogates' mean was subtracted%s.", when(s.Method == "ema", " in quadrature"))
	}
	decided := func(rule string) bool {
		return slices.ContainsFunc(r.Decisions, func(d analysis.Decision) bool { return d.Rule == rule })
	}
	p.sayf("The index is the difference of the two directions over their sum%s.%s",
		when(!decided("leader_interval"), "; within ±0.25 it was read as equal coupling"),
		when(len(r.Pairs) > 1 && !decided("pair_correction"), fmt.Sprintf(" No correction was made over the %d pairs.", len(r.Pairs))))
}
