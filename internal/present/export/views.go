package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/shared/analysis"
)

// The views that every graph has.
var (
	networkView = view{"network", networkFigure, nil}
	matrixView  = view{"matrix", matrixFigure, nil}
)

// A page holds this many panels, or rows of tests.
const mostPanels, mostRows = 12, 48

// strongest keeps at most most of items, in their order: those with the highest
// scores. Its footnote says so, calling them what.
func strongest[T any](items []T, most int, score func(T) float64, what string) (kept []T, footnote string) {
	if len(items) <= most {
		return items, ""
	}
	order, scores := make([]int, len(items)), make([]float64, len(items))
	for i, item := range items {
		order[i], scores[i] = i, score(item)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	for _, i := range slices.Sorted(slices.Values(order[:most])) {
		kept = append(kept, items[i])
	}
	return kept, fmt.Sprintf("The %d strongest of %d %s are shown.", most, len(items), what)
}

// byLayer draws a chart of each layer, over a key to what it shows. A crowded one takes the page's width.
func byLayer(g *graph, key string, crowded bool, chart func(layer) figure.Chart) *figure.Figure {
	columns, most := 3, mostPanels
	if len(g.nodes) > 12 || len(g.layers) == 4 {
		columns, most = 2, 6
	}
	layers, footnote := strongest(g.layers, most, func(l layer) (sum float64) {
		for _, e := range l.edges {
			sum += math.Abs(e.value)
		}
		return sum
	}, "windows")
	footnote = key + " " + footnote
	var panels []figure.Panel
	for _, l := range layers {
		panels = append(panels, figure.Panel{Heading: l.heading, Chart: chart(l)})
	}
	if len(panels) == 1 && len(g.nodes) <= 20 && !crowded {
		return figure.Narrow(panels[0], footnote)
	}
	return figure.Wide(columns, panels, footnote)
}

func networkFigure(_ *analysis.Result, g *graph) *figure.Figure {
	index := g.index()
	low, high := g.span()
	key := when(g.has(func(l layer, e edge) bool { return e.label != "" && len(l.edges) <= figure.MostLabels }), " Numbers give "+g.labels+".") +
		when(g.has(func(_ layer, e edge) bool { return e.dashed }), " Dashed links "+g.dashes+".") + when(low < 0, " Orange links are negative.")
	// A column has no room to tell which of many numbers belongs to which arrow.
	crowded := g.has(func(l layer, e edge) bool {
		return e.label != "" && len(l.edges) > figure.MostLabels/2 && len(l.edges) <= figure.MostLabels
	})
	f := byLayer(g, key, crowded, func(l layer) figure.Chart {
		n := figure.Network{Nodes: g.nodes, Largest: max(high, -low), Unit: g.unit}
		for _, e := range l.edges {
			n.Arrows = append(n.Arrows, figure.Arrow{From: index[e.source], To: index[e.target], Value: e.value, Label: e.label, Dashed: e.dashed})
		}
		return n
	})
	f.Caption = fmt.Sprintf("An arrow runs from source to target, and its width gives the %s.", g.quantity)
	return f
}

func matrixFigure(_ *analysis.Result, g *graph) *figure.Figure {
	low, high := g.span()
	labelled := len(g.nodes) <= 20 && g.has(func(_ layer, e edge) bool { return e.label != "" })
	f := byLayer(g, when(labelled, "Numbers give "+g.labels+".")+when(low == high, " No significant links."), false, func(l layer) figure.Chart {
		values, labels := g.matrix(l), map[[2]string]string{}
		for _, e := range l.edges {
			labels[[2]string{e.source, e.target}] = when(labelled, e.label)
		}
		return figure.Heatmap{
			Rows: g.nodes, Columns: g.nodes, RowTitle: "Source", ColumnTitle: "Target", Names: true,
			Low: low, High: high, ScaleTitle: g.unit,
			Cell: func(i, j int) figure.Cell {
				if i == j && values[i][j] == 0 {
					return figure.Cell{Value: math.NaN()}
				}
				return figure.Cell{Value: values[i][j], Text: labels[[2]string{g.nodes[i], g.nodes[j]}]}
			},
		}
	})
	f.Caption = fmt.Sprintf("Colour gives the %s of each link. White pairs have none, and grey ones were not tested.", g.quantity)
	return f
}

// testsFigure draws values against their nulls. band says what the range of a null is.
func testsFigure(rows []figure.Test, axis, dots, band string) *figure.Figure {
	rows, footnote := strongest(rows, mostRows, func(t figure.Test) float64 {
		if t.Significant {
			return math.Abs(t.Value)
		}
		return -1 / (1 + math.Abs(t.Value))
	}, "tests")
	if len(rows) == 0 {
		footnote = "No significant links."
	} else {
		footnote = "Filled dots are significant. " + when(band != "", "Grey bars span the null. ") + footnote
	}
	f := figure.Narrow(figure.Panel{Chart: figure.Tests{Rows: rows, Title: axis}}, footnote)
	f.Caption = "Dots give " + dots + ", and are filled where it is significant." + when(band != "", " Grey bars span "+band+".")
	return f
}

// againstQuantiles is a row whose null is given by evenly spaced quantiles.
func againstQuantiles(name string, value, p float64, significant bool, null []float64) figure.Test {
	t := figure.Test{Name: name, Note: pText(p), Value: value, Low: math.NaN(), Significant: significant}
	if len(null) > 0 {
		t.Low, t.High = null[0], null[len(null)-1]
	}
	return t
}

// quantileBand describes the range of n quantiles at (i + ½)/n.
func quantileBand(n int) string {
	return when(n > 0, fmt.Sprintf("the central %.0f%% of the null distribution", 100-100/float64(n)))
}

func pText(p float64) string { return "p = " + strconv.FormatFloat(p, 'g', 2, 64) }

func arrow(source, target string) string { return source + " → " + target }

// A clock turns samples into milliseconds, where the rate is known.
type clock analysis.Shape

func (c clock) unit() string {
	switch {
	case c.Rate == 0:
		return "samples"
	case c.Rate < 10:
		return "s"
	}
	return "ms"
}

// span is how long some samples last.
func (c clock) span(samples float64) float64 {
	switch c.unit() {
	case "s":
		return samples / c.Rate
	case "ms":
		return 1000 * samples / c.Rate
	}
	return samples
}

// time is when a sample of a trial was taken.
func (c clock) time(sample float64) float64 { return c.span(sample + c.Start*c.Rate) }

// milliseconds is the cell for a lag's length, if that is known.
func (c clock) milliseconds(lag int) any {
	if c.Rate == 0 {
		return nil
	}
	return 1000 * float64(lag) / c.Rate
}
