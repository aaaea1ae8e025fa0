package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

var ensembleKind = kind{
	title: func(*analysis.Result) string { return "Ensemble transfer entropy" },
	graph: ensembleGraph, methods: ensembleMethods,
	views: []view{
		{"map", mapFigure, fewWindows}, {"course", courseFigure, fewWindows}, {"delays", delaysFigure, nil},
		networkView, matrixView, intervalsView, effectsView,
	},
}

func fewWindows(r *analysis.Result) bool { return len(r.Windows) < 4 }

const transferEntropy = "Transfer entropy (nats)"

func ensembleGraph(r *analysis.Result) *graph {
	s := r.Settings.(*analysis.Ensemble)
	return (&graph{quantity: "transfer entropy", unit: "nats", tested: among(s.Sources, s.Targets)}).lagLabels(r, "delay")
}

// doubtsOn returns a function that says whether a pair's link in a window is doubted.
func doubtsOn(r *analysis.Result) func(analysis.Scan) bool {
	edgeAt := render.EdgeFinder(r)
	return func(s analysis.Scan) bool { return doubted(deref(edgeAt(s.Source, s.Target, s.Start, s.End))) }
}

// mark rings a curve's point, or crosses it if the link there is doubted.
func mark(c *figure.Curve, point int, isDoubted bool) {
	if isDoubted {
		c.Crossed = append(c.Crossed, point)
	} else {
		c.Marked = append(c.Marked, point)
	}
}

func crossesKey(r *analysis.Result) string {
	return when(slices.ContainsFunc(r.Edges, doubted), "Crosses mark doubted links. ")
}

// prominence ranks the scans of sure links first, then those of doubted ones, and then by the lead on the threshold.
func prominence(r *analysis.Result) func(analysis.Scan) float64 {
	const step = 1000
	isDoubted := doubtsOn(r)
	return func(s analysis.Scan) float64 {
		switch lead := s.Value - s.Threshold; {
		case !s.Significant:
			return lead
		case isDoubted(s):
			return lead + step
		default:
			return lead + 2*step
		}
	}
}

// scansByPair has a pair's scan in each window, for the pairs that fit on a page.
func scansByPair(r *analysis.Result) (pairs [][]analysis.Scan, footnote string) {
	pairs = make([][]analysis.Scan, len(r.Windows[0].Scans))
	for _, w := range r.Windows {
		for i := range pairs {
			pairs[i] = append(pairs[i], w.Scans[i])
		}
	}
	standing := prominence(r)
	return strongest(pairs, mostPanels-2, func(scans []analysis.Scan) float64 {
		best := standing(scans[0])
		for _, s := range scans {
			best = max(best, standing(s))
		}
		return best
	}, "pairs")
}

func delaysFigure(r *analysis.Result, _ *graph) *figure.Figure {
	lags, isDoubted := clock(r.Data).Lags(), doubtsOn(r)
	var all []analysis.Scan
	for _, w := range r.Windows {
		all = append(all, w.Scans...)
	}
	scans, footnote := strongest(all, mostPanels, prominence(r), "scans")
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
			XTitle: "Delay (" + lags.Unit + ")", YTitle: transferEntropy,
		}
		for i, delay := range s.Delays {
			if curve.X = append(curve.X, lags.Span(float64(delay))); s.Significant && delay == s.Lag {
				mark(&curve, i, isDoubted(s))
			}
		}
		if states {
			curve.Second = s.Single
		}
		panels = append(panels, figure.Panel{Heading: nameOf(r, s.Source, s.Target, s.Start, s.End), Chart: curve})
	}
	key := when(states, "Blue is with the source's state, and orange with one sample of it. ") +
		"The band holds 95% of the null, the dashed line is the threshold for the largest value, and a ring marks the delay of a significant link. "
	return onPage(panels, 3, key+crossesKey(r)+footnote, "Transfer entropy by delay. The threshold is that of one scan, before any correction over pairs and windows.")
}

// midway is the time at the middle of a scan's samples.
func midway(c clock, s analysis.Scan) float64 { return c.Times().At(float64(s.Start+s.End) / 2) }

func inTimeOrder(c clock, scans []analysis.Scan) {
	slices.SortStableFunc(scans, func(a, b analysis.Scan) int { return cmp.Compare(midway(c, a), midway(c, b)) })
}

// A map has at most this many columns: more would be finer than print.
const mostColumns = 250

func mapFigure(r *analysis.Result, _ *graph) *figure.Figure {
	c, isDoubted := clock(r.Data), doubtsOn(r)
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
			RowTitle: "Delay (" + c.Lags().Unit + ")", ColumnTitle: "Middle of the window (" + c.Times().Unit + ")", High: high, ScaleTitle: "nats",
			Cell: func(row, column int) figure.Cell { return mapCell(columns[column], len(delays)-1-row, isDoubted) },
		}
		for _, delay := range slices.Backward(delays) {
			h.RowAt = append(h.RowAt, c.Lags().Span(float64(delay)))
		}
		for _, column := range columns {
			h.ColumnAt = append(h.ColumnAt, (midway(c, column[0])+midway(c, column[len(column)-1]))/2)
		}
		panels = append(panels, figure.Panel{Heading: arrow(scans[0].Source, scans[0].Target), Chart: h})
	}
	key := "Dots mark the delay of a significant link. " + when(together > 1, fmt.Sprintf("A column is the mean of %d windows. ", together))
	return onPage(panels, 2, key+crossesKey(r)+footnote, "Transfer entropy by window and delay. Values below zero are white.")
}

func mapCell(scans []analysis.Scan, delay int, isDoubted func(analysis.Scan) bool) (cell figure.Cell) {
	for _, s := range scans {
		cell.Value += s.Values[delay] / float64(len(scans))
		if s.Significant && s.Lag == s.Delays[delay] {
			cell.Marked = cell.Marked || !isDoubted(s)
			cell.Crossed = !cell.Marked
		}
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
	byRegression := slices.ContainsFunc(r.Windows, func(w analysis.Window) bool {
		return slices.ContainsFunc(w.Scans, func(s analysis.Scan) bool { return s.PFrom == "analytic" || s.Link != nil && s.Link.FoundBy != "" })
	})
	if byRegression {
		p.sayf("The best of the delays was tested on what the target's past left of source and target, allowing for the choice among them: "+
			"by the regression against its analytic null distribution and, unless that was decisive, by nearest neighbours against up to %d surrogates. "+
			"The delay was located with a single sample of the source.", s.Surrogates)
	} else {
		p.sayf("The largest value over the delays was tested against the largest of each of %d surrogates made by %s, "+
			"and the delay was located with a single sample of the source.", s.Surrogates, p.null("trials", 0))
	}
	p.falseDiscoveries(s.Alpha, s.NoFDR, "pairs and windows")
	if s.GraphTolerance != nil {
		p.sayf("A link was marked as a likely cascade or common drive where the delays of another path matched its own to within %s.", samples(r, *s.GraphTolerance))
	}
}
