package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/shared/analysis"
)

var ensembleKind = kind{
	title: func(*analysis.Result) string { return "Ensemble transfer entropy" },
	graph: ensembleGraph, methods: ensembleMethods,
	views: []view{
		{"map", mapFigure, fewWindows}, {"course", courseFigure, fewWindows}, {"delays", delaysFigure, nil},
		networkView, matrixView,
	},
}

func fewWindows(r *analysis.Result) bool { return len(r.Windows) < 4 }

const transferEntropy = "Transfer entropy (nats)"

// windowKeys names the cells of a windowLayer.
var windowKeys = []string{"start", "end"}

func windowLayer(c clock, start, end int) layer {
	return layer{heading: windowHeading(c, start, end), cells: []any{start, end}}
}

func windowHeading(c clock, start, end int) string {
	if c.Rate == 0 {
		return fmt.Sprintf("samples %d to %d", start, end)
	}
	return figure.Exact(c.time(float64(start))) + " to " + figure.Exact(c.time(float64(end))) + " " + c.unit()
}

func ensembleGraph(r *analysis.Result) *graph {
	s, c := r.Settings.(*analysis.Ensemble), clock(r.Data)
	g := &graph{
		nodes: r.Processes, keys: append(slices.Clip(linkKeys), "indirect"), layerKeys: windowKeys, tested: among(s.Sources, s.Targets),
		quantity: "transfer entropy", unit: "nats", labels: "the delay in " + c.unit(), dashes: "are likely cascades or common drives",
	}
	for _, w := range r.Windows {
		l := windowLayer(c, w.Start, w.End)
		for _, link := range w.Links {
			e := linkEdge(c, link)
			if e.cells, e.dashed = append(e.cells, nil), link.Indirect != ""; e.dashed {
				e.cells[len(linkKeys)] = link.Indirect
			}
			l.edges = append(l.edges, e)
		}
		g.layers = append(g.layers, l)
	}
	return g
}

// prominence ranks significant scans first, and then by their lead on the threshold.
func prominence(s analysis.Scan) float64 {
	const significant = 1000
	if s.Significant {
		return significant + s.Value - s.Threshold
	}
	return s.Value - s.Threshold
}

// scansByPair has a pair's scan in each window, for the pairs that fit on a page.
func scansByPair(r *analysis.Result) (pairs [][]analysis.Scan, footnote string) {
	pairs = make([][]analysis.Scan, len(r.Windows[0].Scans))
	for _, w := range r.Windows {
		for i := range pairs {
			pairs[i] = append(pairs[i], w.Scans[i])
		}
	}
	return strongest(pairs, mostPanels-2, func(scans []analysis.Scan) float64 {
		best := prominence(scans[0])
		for _, s := range scans {
			best = max(best, prominence(s))
		}
		return best
	}, "pairs")
}

// onPage lays out curves or maps.
func onPage(panels []figure.Panel, columns int, footnote, caption string) *figure.Figure {
	var f *figure.Figure
	switch len(panels) {
	case 1:
		f = figure.Narrow(panels[0], footnote)
	case 4:
		f = figure.Wide(2, panels, footnote)
	default:
		f = figure.Wide(columns, panels, footnote)
	}
	f.Caption = caption
	return f
}

func delaysFigure(r *analysis.Result, _ *graph) *figure.Figure {
	c := clock(r.Data)
	var all []analysis.Scan
	for _, w := range r.Windows {
		all = append(all, w.Scans...)
	}
	scans, footnote := strongest(all, mostPanels, prominence, "scans")
	var cover []float64
	states := false
	for _, s := range scans {
		cover = append(slices.Concat(cover, s.Values, s.Single, s.Low, s.High), s.Threshold)
		states = states || !slices.Equal(s.Values, s.Single)
	}
	var panels []figure.Panel
	for _, s := range scans {
		curve := figure.Curve{
			Y: s.Values, Low: s.Low, High: s.High, Level: &s.Threshold, Cover: cover,
			XTitle: "Delay (" + c.unit() + ")", YTitle: transferEntropy,
		}
		for i, delay := range s.Delays {
			if curve.X = append(curve.X, c.span(float64(delay))); s.Significant && delay == s.Lag {
				curve.Marked = []int{i}
			}
		}
		if states {
			curve.Second = s.Single
		}
		panels = append(panels, figure.Panel{Heading: arrow(s.Source, s.Target) + ", " + windowHeading(c, s.Start, s.End), Chart: curve})
	}
	key := when(states, "Blue is with the source's state, and orange with one sample of it. ") +
		"The band holds 95% of the surrogates, the dashed line is the threshold for the largest value, and a ring marks the delay of a significant link. "
	return onPage(panels, 3, key+footnote, "Transfer entropy by delay. The threshold is that of one scan, before any correction over pairs and windows.")
}

// midway is the time at the middle of a scan's samples.
func midway(c clock, s analysis.Scan) float64 { return c.time(float64(s.Start+s.End) / 2) }

func inTimeOrder(c clock, scans []analysis.Scan) {
	slices.SortStableFunc(scans, func(a, b analysis.Scan) int { return cmp.Compare(midway(c, a), midway(c, b)) })
}

func courseFigure(r *analysis.Result, _ *graph) *figure.Figure {
	c := clock(r.Data)
	pairs, footnote := scansByPair(r)
	var curves []figure.Curve
	var cover []float64
	for _, scans := range pairs {
		inTimeOrder(c, scans)
		curve := figure.Curve{XTitle: "Middle of the window (" + c.unit() + ")", YTitle: transferEntropy}
		for i, s := range scans {
			curve.X, curve.Y = append(curve.X, midway(c, s)), append(curve.Y, s.Value)
			curve.Low, curve.High = append(curve.Low, slices.Min(s.Middle)), append(curve.High, s.Threshold)
			if s.Significant {
				curve.Marked = append(curve.Marked, i)
			}
		}
		curves, cover = append(curves, curve), slices.Concat(cover, curve.Y, curve.Low, curve.High)
	}
	var panels []figure.Panel
	for i, curve := range curves {
		curve.Cover = cover
		panels = append(panels, figure.Panel{Heading: arrow(pairs[i][0].Source, pairs[i][0].Target), Chart: curve})
	}
	return onPage(panels, 2, "The band runs from the surrogates' median to the threshold, and rings mark significant links. "+footnote,
		"The largest transfer entropy over the delays, window by window.")
}

// A map has at most this many columns: more would be finer than print.
const mostColumns = 250

func mapFigure(r *analysis.Result, _ *graph) *figure.Figure {
	c := clock(r.Data)
	pairs, footnote := scansByPair(r)
	together, high := (len(r.Windows)-1)/mostColumns+1, 0.0
	for _, scans := range pairs {
		for _, s := range scans {
			high = max(high, s.Value)
		}
	}
	var panels []figure.Panel
	for _, scans := range pairs {
		inTimeOrder(c, scans)
		columns, delays := slices.Collect(slices.Chunk(scans, together)), scans[0].Delays
		h := figure.Heatmap{
			RowTitle: "Delay (" + c.unit() + ")", ColumnTitle: "Middle of the window (" + c.unit() + ")", High: high, ScaleTitle: "nats",
			Cell: func(row, column int) figure.Cell { return mapCell(columns[column], len(delays)-1-row) },
		}
		for _, delay := range slices.Backward(delays) {
			h.Rows = append(h.Rows, figure.Exact(c.span(float64(delay))))
		}
		for _, column := range columns {
			h.Columns = append(h.Columns, figure.Exact((midway(c, column[0])+midway(c, column[len(column)-1]))/2))
		}
		panels = append(panels, figure.Panel{Heading: arrow(scans[0].Source, scans[0].Target), Chart: h})
	}
	key := "Dots mark the delay of a significant link. " + when(together > 1, fmt.Sprintf("A column is the mean of %d windows. ", together))
	return onPage(panels, 2, key+footnote, "Transfer entropy by window and delay. Values below zero are white.")
}

func mapCell(scans []analysis.Scan, delay int) (cell figure.Cell) {
	for _, s := range scans {
		cell.Value += s.Values[delay] / float64(len(scans))
		cell.Marked = cell.Marked || s.Significant && s.Lag == s.Delays[delay]
	}
	return cell
}

// pairwise describes the scan that ensemble and compare share.
func (p *prose) pairwise(r *analysis.Result, s *analysis.Pairwise) {
	p.data(r)
	windows := listed(s.Windows)
	if len(s.Windows) > 6 {
		windows = "from " + s.Windows[0] + " to " + s.Windows[len(s.Windows)-1]
	}
	var first, last, step int
	_, _ = fmt.Sscanf(s.Delays, "%d:%d:%d", &first, &last, &step) // the step may be absent
	p.sayf("Samples were pooled over trials in %s (%s, in samples from the start of a trial), and delays of %s%s were scanned%s.",
		count(len(s.Windows), "window"), windows, sampleRange(r, first, last), when(step > 1, fmt.Sprint(" in steps of ", step)),
		choose(len(s.Sources) == len(r.Processes) && len(s.Targets) == len(r.Processes), " for every ordered pair",
			" from "+listed(s.Sources)+" to "+listed(s.Targets)))
	p.sayf("States were delay embeddings (dimension:step %s%s), chosen by the least local prediction error (%s) unless given.",
		strings.Join(s.Embedding, ", "), when(len(s.SourceEmbedding) > 0, "; as sources "+strings.Join(s.SourceEmbedding, ", ")), p.cite(ragwitz2002))
	p.estimation(s.Estimation)
	if s.VolumeConduction {
		p.sayf("Estimates were conditioned on the source's present, against volume conduction.")
	}
}

// falseDiscoveries describes the correction over a number of tests.
func (p *prose) falseDiscoveries(alpha float64, noFDR bool, over string) {
	if noFDR {
		p.sayf("Each test was made at α = %g, with no correction over %s.", alpha, over)
		return
	}
	p.sayf("The false discovery rate over %s was controlled at %g (%s).", over, alpha, p.cite(benjamini1995))
}

func ensembleMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Ensemble)
	p.sayf("We estimated transfer entropy (%s), in nats, by the ensemble method (%s), with Headwater.", p.cite(schreiber2000), p.cite(wollstadt2014))
	p.pairwise(r, &s.Pairwise)
	p.sayf("The largest value over the delays was tested against the largest of each of %d surrogates made by %s, "+
		"and the delay was located with a single sample of the source.", s.Surrogates, p.null("trials", 0))
	p.falseDiscoveries(s.Alpha, s.NoFDR, "pairs and windows")
	p.fittedTail(slices.ContainsFunc(r.Windows, func(w analysis.Window) bool {
		return slices.ContainsFunc(w.Scans, func(s analysis.Scan) bool { return belowCounting(s.P, s.Surrogates) })
	}))
	if s.GraphTolerance != nil {
		p.sayf("A link was marked as a likely cascade or common drive where the delays of another path matched its own to within %s.", samples(r, *s.GraphTolerance))
	}
}
