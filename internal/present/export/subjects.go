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

// layerOf returns the layer of a window, which it adds if need be. Without a
// window, end is 0.
func (g *graph) layerOf(c clock, start, end int) *layer {
	i, known := g.byWindow[[2]int{start, end}]
	if !known {
		if g.byWindow == nil {
			g.byWindow = map[[2]int]int{}
		}
		i = len(g.layers)
		g.byWindow[[2]int{start, end}], g.layers = i, append(g.layers, layer{})
		if end > 0 {
			g.layers[i], g.layerKeys = windowLayer(c, start, end), windowKeys
		}
	}
	return &g.layers[i]
}

func groupGraph(r *analysis.Result) *graph {
	c := clock(r.Data)
	g := &graph{
		nodes: r.Processes, keys: append(slices.Clip(linkKeys), "q", "count", "subjects"),
		quantity: "mean value", unit: "nats", labels: "how many subjects show the link",
	}
	for _, w := range r.Windows {
		g.layerOf(c, w.Start, w.End)
	}
	if r.Windows == nil {
		g.layerOf(c, 0, 0)
	}
	for _, t := range r.Tallies {
		if t.Significant {
			e, l := linkEdge(c, t.Link), g.layerOf(c, t.Start, t.End)
			e.label, e.cells = fmt.Sprintf("%d/%d", t.Count, t.Subjects), append(e.cells, t.Q, t.Count, t.Subjects)
			l.edges = append(l.edges, e)
		}
	}
	return g
}

func placeName(c clock, source, target string, start, end int) string {
	return arrow(source, target) + when(end > 0, ", "+windowHeading(c, start, end))
}

func tallyFigure(r *analysis.Result, _ *graph) *figure.Figure {
	var rows []figure.Test
	for _, t := range r.Tallies {
		rows = append(rows, figure.Test{
			Name: placeName(clock(r.Data), t.Source, t.Target, t.Start, t.End), Note: pText(t.P),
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
	c, tested := clock(r.Data), map[[2]string]bool{}
	g := &graph{
		nodes: r.Processes, keys: []string{"p", "q", "a", "b"}, quantity: "difference A − B", unit: "nats",
		tested: func(source, target string) bool { return tested[[2]string{source, target}] },
	}
	for _, d := range r.Differences {
		tested[[2]string{d.Source, d.Target}] = true
		if l := g.layerOf(c, d.Start, d.End); d.Significant {
			l.edges = append(l.edges, edge{source: d.Source, target: d.Target, value: d.Difference, cells: []any{d.P, d.Q, d.A, d.B}})
		}
	}
	if g.layers == nil {
		g.layerOf(c, 0, 0)
	}
	return g
}

func differenceFigure(r *analysis.Result, _ *graph) *figure.Figure {
	var rows []figure.Test
	for _, d := range r.Differences {
		rows = append(rows, figure.Test{
			Name: placeName(clock(r.Data), d.Source, d.Target, d.Start, d.End), Note: pText(d.P),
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
	p.fittedTail(slices.ContainsFunc(r.Differences, func(d analysis.Difference) bool { return belowCounting(d.P, s.Surrogates) }))
	p.shortcuts(slices.ContainsFunc(r.Differences, func(d analysis.Difference) bool { return d.Shortcut != nil }))
}

func contrastMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Contrast)
	p.sayf("We tested with Headwater whether links among %s differ between A and B. The difference in each link's mean value was tested, two-sided, "+
		"against up to %d relabellings that exchanged %s.", count(len(r.Processes), "process"), s.Surrogates,
		choose(s.Paired, "the two conditions within subjects", "subjects between the two groups"))
	p.falseDiscoveries(s.Alpha, s.NoFDR, count(len(r.Differences), "test"))
}
