package export

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// The views that every graph has.
var (
	networkView = view{"network", networkFigure, nil}
	matrixView  = view{"matrix", matrixFigure, nil}
)

// byLayer draws a chart of each layer, over a key to what it shows. A crowded one takes the page's width.
func byLayer(g *graph, key string, crowded bool, chart func(layer) figure.Chart) *figure.Figure {
	columns, most := 3, mostPanels
	if len(g.nodes) > 12 || len(g.layers) == 4 {
		columns, most = 2, 4
	}
	layers, footnote := strongest(g.layers, most, func(l layer) (sum float64) {
		for _, e := range l.edges {
			// The doubted links only decide between windows whose sure links are alike.
			sum += math.Abs(sureValue(e)) + 1e-6*math.Abs(e.Value)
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

// A sketcher makes networks that share their nodes and their scale.
type sketcher struct {
	*graph
	blank        figure.Network
	index        map[string]int
	amongDoubted bool
}

func newSketcher(r *analysis.Result, g *graph) sketcher {
	low, high := span(r.Edges)
	s := sketcher{g, figure.Network{Nodes: g.nodes, Largest: max(high, -low), Unit: g.unit, Empty: "no significant links"}, g.index(), slices.ContainsFunc(r.Edges, doubted)}
	if render.OnlySure(r) {
		s.blank.Empty = "no sure links"
	}
	places := map[int]figure.Place{}
	for i, name := range g.nodes {
		if p, placed := r.Positions[name]; placed {
			places[i] = figure.Place(p)
		}
	}
	if 2*len(places) > len(g.nodes) {
		s.blank.Places = places
	}
	return s
}

// network draws edges to scale. Ties within a sample are often far larger, so among edges they have one width.
func (s sketcher) network(edges []analysis.Edge, ties []analysis.Dependence) figure.Network {
	n := s.blank
	for _, e := range edges {
		// A head has little room between its sensors.
		label := when(n.Places == nil || !doubted(e), s.label(e))
		n.Arrows = append(n.Arrows, figure.Arrow{From: s.index[e.Source], To: s.index[e.Target], Value: e.Value, Label: label, Look: lookOf(e, s.amongDoubted)})
	}
	if len(edges) == 0 && len(ties) > 0 {
		n.Largest = 0
	}
	for _, d := range ties {
		a := figure.Arrow{From: s.index[d.A], To: s.index[d.B], Value: n.Largest / 4, Look: sameTimeLook}
		if len(edges) == 0 {
			a.Value, n.Largest = d.Value, max(n.Largest, d.Value)
		}
		n.Arrows = append(n.Arrows, a)
	}
	return n
}

// key explains the numbers on the arrows, if a network of so many has any.
func (s sketcher) key(arrows int) string {
	return when(s.labels != "" && arrows > 0 && arrows <= figure.MostLabels, "Numbers give "+s.labels+". ")
}

func networkFigure(r *analysis.Result, g *graph) (f *figure.Figure) {
	s := newSketcher(r, g)
	if len(g.layers) == 1 && len(r.Edges)+len(r.SameTime) > figure.MostLabels/2 && (s.amongDoubted || len(r.SameTime) > 0) {
		f = s.apart(r)
	} else {
		var ties []analysis.Dependence
		if len(g.layers) == 1 {
			ties = r.SameTime
		}
		key, crowded := "", false
		for _, l := range g.layers {
			key = max(key, s.key(len(l.edges)))
			// A column has no room to tell which of many numbers belongs to which arrow.
			crowded = crowded || s.key(len(l.edges)) != "" && len(l.edges) > figure.MostLabels/2
		}
		f = byLayer(g, key, crowded, func(l layer) figure.Chart { return s.network(l.edges, ties) })
	}
	f.Caption = fmt.Sprintf("An arrow runs from source to target, and its width gives the %s.", g.quantity) +
		when(s.blank.Places != nil, " Sensors are seen from above, nose up.") +
		when(s.amongDoubted, " Grey dashed links are significant but doubted.") +
		when(len(r.SameTime) > 0 && len(g.layers) == 1, " Green lines join signals that depend on each other at the same time, which has no direction.")
	return f
}

// apart gives the sure links, the doubted ones and the ties within a sample a panel each, lest the many hide the few.
func (s sketcher) apart(r *analysis.Result) *figure.Figure {
	sure, doubtful := render.Doubted(r.Edges, false), render.Doubted(r.Edges, true)
	first := s.network(sure, nil)
	heading := count(len(sure), "link")
	if s.amongDoubted {
		heading, first.Empty = count(len(sure), "sure link"), "no sure links"
	}
	panels := []figure.Panel{{Heading: heading, Chart: first}}
	// More than a few lines for each node make a grey blur.
	most := max(figure.MostLabels, 3*len(s.nodes))
	shown, ofDoubted := strongest(doubtful, most, valueOf, "doubted links")
	if len(shown) > 0 {
		panels = append(panels, figure.Panel{Heading: count(len(doubtful), "doubted link"), Chart: s.network(shown, nil)})
	}
	ties, ofTies := strongest(r.SameTime, most, func(d analysis.Dependence) float64 { return d.Value }, "same-time pairs")
	if len(ties) > 0 {
		panels = append(panels, figure.Panel{Heading: render.SameTimeName(r), Chart: s.network(nil, ties)})
	}
	columns := 3
	if len(s.nodes) > 10 {
		columns, panels[0].Whole = 2, len(panels) == 3
	}
	return figure.Wide(columns, panels, max(s.key(len(sure)), s.key(len(shown)))+ofDoubted+" "+ofTies)
}

func matrixFigure(r *analysis.Result, g *graph) *figure.Figure {
	sure := render.Doubted(r.Edges, false)
	low, high := span(sure)
	labelled := len(g.nodes) <= 20 && len(sure) > 0 && g.labels != ""
	key := when(labelled, "Numbers give "+g.labels+". ") + crossesKey(r) + when(len(r.Edges) == 0, render.Summary(r))
	index := g.index()
	f := byLayer(g, key, false, func(l layer) figure.Chart {
		values, marks := g.matrix(l, sureValue), map[[2]int]figure.Cell{}
		for _, e := range l.edges {
			marks[[2]int{index[e.Source], index[e.Target]}] = figure.Cell{Text: when(labelled && !doubted(e), g.label(e)), Crossed: doubted(e)}
		}
		return figure.Heatmap{
			Rows: g.nodes, Columns: g.nodes, RowTitle: "Source", ColumnTitle: "Target", Names: true,
			Low: low, High: high, ScaleTitle: g.unit,
			Cell: func(i, j int) figure.Cell {
				cell := marks[[2]int{i, j}]
				if cell.Value = values[i][j]; i == j && cell.Value == 0 {
					cell.Value = math.NaN()
				}
				return cell
			},
		}
	})
	f.Caption = fmt.Sprintf("Colour gives the %s of each link. White pairs have none, and grey ones were not tested.", g.quantity) +
		when(len(sure) < len(r.Edges), " A doubted link has a cross in place of a colour.")
	return f
}
