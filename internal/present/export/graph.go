package export

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/spreadsheet"
	"github.com/headwater-net/headwater/internal/present/render"
)

// A graph is a result's links, in the form that every export starts from.
type graph struct {
	nodes []string
	// layers has one network, or one for each window of time.
	layers   []layer
	byWindow map[[2]int]int // see layerOf
	// layerKeys names the cells that tell layers apart, and keys those of an edge.
	layerKeys, keys []string
	// tested says whether a link was looked for. Nil means between all processes.
	tested func(source, target string) bool

	// quantity names an edge's value, which is in unit.
	quantity, unit string
	// labels and dashes finish the sentences "Numbers give" and "Dashed links", or are empty.
	labels, dashes string
}

type layer struct {
	heading string
	cells   []any
	edges   []edge
}

type edge struct {
	source, target string
	value          float64
	label          string
	dashed         bool
	// cells are its other attributes, as in a render.Table.
	cells []any
}

func (g *graph) index() map[string]int {
	index := make(map[string]int, len(g.nodes))
	for i, name := range g.nodes {
		index[name] = i
	}
	return index
}

// matrix has a row per source and a column per target: the value of a link, 0
// for none, and NaN where none was looked for.
func (g *graph) matrix(l layer) [][]float64 {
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
		rows[index[e.source]][index[e.target]] = e.value
	}
	return rows
}

// matrixTable stacks the layers' matrices.
func (g *graph) matrixTable() render.Table {
	header := append(slices.Clone(g.layerKeys), "source")
	for _, name := range g.nodes {
		header = append(header, spreadsheet.Inert(name))
	}
	return render.Table{Header: header, Rows: func(yield func([]any) bool) {
		for _, l := range g.layers {
			for i, values := range g.matrix(l) {
				row := append(slices.Clone(l.cells), g.nodes[i])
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

func (g *graph) has(match func(layer, edge) bool) bool {
	return slices.ContainsFunc(g.layers, func(l layer) bool {
		return slices.ContainsFunc(l.edges, func(e edge) bool { return match(l, e) })
	})
}

// span is the range of the edges' values, and 0.
func (g *graph) span() (low, high float64) {
	for _, l := range g.layers {
		for _, e := range l.edges {
			low, high = min(low, e.value), max(high, e.value)
		}
	}
	return low, high
}

// attributes names the values that layer.attributes gives.
func (g *graph) attributes() []string { return slices.Concat([]string{"value"}, g.keys, g.layerKeys) }

func (l layer) attributes(e edge) []any { return slices.Concat([]any{e.value}, e.cells, l.cells) }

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
