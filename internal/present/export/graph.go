package export

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/spreadsheet"
	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// A graph is a result's edges, laid out as every export needs them.
type graph struct {
	// An analysis's kind says what its edges mean. quantity names their value, which is in unit.
	quantity, unit string
	// tested says whether a link was looked for. Nil means between all processes.
	tested func(source, target string) bool
	// label, unless nil, gives the number on an arrow, and labels finishes the sentence "Numbers give".
	label  func(analysis.Edge) string
	labels string

	// graphOf fills in the rest. layers has one network, or one for each window of time.
	nodes  []string
	layers []layer
}

type layer struct {
	heading string
	// end is 0 without windows.
	start, end int
	edges      []analysis.Edge
}

func graphOf(r *analysis.Result) *graph {
	g := kinds[r.Analysis].graph(r)
	if g.nodes = r.Processes; r.Value != nil {
		g.nodes = []string{r.Edges[0].Source, r.Edges[0].Target}
		g.tested = among(g.nodes[:1], g.nodes[1:])
	}
	if g.label == nil {
		g.label = func(analysis.Edge) string { return "" }
	}
	places := map[[2]int]int{}
	layerOf := func(start, end int) *layer {
		i, known := places[[2]int{start, end}]
		if !known {
			i, places[[2]int{start, end}] = len(g.layers), len(g.layers)
			g.layers = append(g.layers, layer{heading: when(end > 0, windowHeading(clock(r.Data), start, end)), start: start, end: end})
		}
		return &g.layers[i]
	}
	for _, w := range r.Windows {
		layerOf(w.Start, w.End)
	}
	for _, d := range r.Differences {
		layerOf(d.Start, d.End)
	}
	for _, e := range r.Edges {
		l := layerOf(e.Start, e.End)
		l.edges = append(l.edges, e)
	}
	if g.layers == nil {
		layerOf(0, 0)
	}
	return g
}

// lagLabels puts each link's lag on its arrow.
func (g *graph) lagLabels(r *analysis.Result, word string) *graph {
	lags := clock(r.Data).Lags()
	g.labels, g.label = "the "+word+" in "+lags.Unit, func(e analysis.Edge) string {
		// A link whose strongest lag is 0 has its direction from another.
		if later := slices.IndexFunc(e.Lags, func(lag int) bool { return lag > 0 }); deref(e.Lag) == 0 && later >= 0 {
			return "0, " + figure.Number(lags.Span(float64(e.Lags[later])))
		}
		return figure.Number(lags.Span(float64(deref(e.Lag))))
	}
	return g
}

func (g *graph) index() map[string]int {
	index := make(map[string]int, len(g.nodes))
	for i, name := range g.nodes {
		index[name] = i
	}
	return index
}

// matrix has a row per source and a column per target: what value gives for a link, 0
// for none, and NaN where none was looked for.
func (g *graph) matrix(l layer, value func(analysis.Edge) float64) [][]float64 {
	rows := make([][]float64, len(g.nodes))
	for i, source := range g.nodes {
		rows[i] = make([]float64, len(g.nodes))
		for j, target := range g.nodes {
			if i != j && g.tested != nil && !g.tested(source, target) {
				rows[i][j] = math.NaN()
			}
		}
	}
	index := g.index()
	for _, e := range l.edges {
		rows[index[e.Source]][index[e.Target]] = value(e)
	}
	return rows
}

func valueOf(e analysis.Edge) float64 { return e.Value }

// sureValue counts a doubted link as none.
func sureValue(e analysis.Edge) float64 {
	if doubted(e) {
		return 0
	}
	return e.Value
}

func doubted(e analysis.Edge) bool { return len(e.Doubts) > 0 }

// matrixTable stacks the layers' matrices.
func (g *graph) matrixTable(value func(analysis.Edge) float64) render.Table {
	header := []string{"source"}
	if g.layers[0].end > 0 {
		header = []string{"start", "end", "source"}
	}
	front := len(header)
	for _, name := range g.nodes {
		header = append(header, spreadsheet.Inert(name))
	}
	return render.Table{Header: header, Rows: func(yield func([]any) bool) {
		for _, l := range g.layers {
			for i, values := range g.matrix(l, value) {
				row := []any{l.start, l.end, g.nodes[i]}[3-front:]
				for _, v := range values {
					if row = append(row, v); math.IsNaN(v) {
						row[len(row)-1] = nil
					}
				}
				if !yield(row) {
					return
				}
			}
		}
	}}
}

// span is the range of the edges' values, and 0.
func span(edges []analysis.Edge) (low, high float64) {
	for _, e := range edges {
		low, high = min(low, e.Value), max(high, e.Value)
	}
	return low, high
}

// lookOf is how an edge is drawn, in figures and in DOT alike.
func lookOf(e analysis.Edge, amongDoubted bool) figure.Look {
	look := figure.Look{Headless: e.Undirected, Meaning: when(amongDoubted, "sure")}
	switch {
	case doubted(e):
		return figure.Look{Tone: figure.Grey, Dashed: true, Headless: e.Undirected, Meaning: "doubted"}
	case e.Undirected:
		look.Tone, look.Meaning = sameTimeLook.Tone, sameTimeLook.Meaning
	case e.Value < 0:
		look.Tone, look.Meaning = figure.Orange, "negative"
	case e.Sign == nil:
	case *e.Sign < 0:
		look.Tone, look.Meaning = figure.Orange, "lowers its target"
	case *e.Sign == 0:
		look.Tone, look.Meaning = figure.Purple, "no one sign"
	default:
		look.Meaning = "raises its target"
	}
	switch {
	case e.Indirect != "":
		look.Dashed, look.Meaning = true, "likely a cascade or common drive"
	case e.Unreliable:
		look.Dashed, look.Meaning = true, "too synchronised or broadband to judge"
	case e.Significant != nil && !*e.Significant:
		look.Dashed, look.Meaning = true, "not significant"
	}
	return look
}

var sameTimeLook = figure.Look{Tone: figure.Green, Headless: true, Meaning: "same time, no direction"}

func nameOf(r *analysis.Result, source, target string, start, end int) string {
	return arrow(source, target) + when(end > 0, ", "+windowHeading(clock(r.Data), start, end))
}

// among returns a tested function for links from any of sources to any of targets.
// An empty list stands for all processes.
func among(sources, targets []string) func(source, target string) bool {
	member := func(names []string) func(string) bool {
		set := map[string]bool{}
		for _, name := range names {
			set[name] = true
		}
		return func(name string) bool { return len(set) == 0 || set[name] }
	}
	isSource, isTarget := member(sources), member(targets)
	return func(source, target string) bool { return isSource(source) && isTarget(target) }
}
