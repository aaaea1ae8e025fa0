package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// The views with a row or a panel for each link.
var (
	intervalsView   = view{"intervals", intervalsFigure, func(r *analysis.Result) bool { return !slices.ContainsFunc(r.Edges, hasInterval) }}
	effectsView     = view{"effects", effectsFigure, func(r *analysis.Result) bool { return len(findings(r, hasEffect)) == 0 }}
	spectrumView    = view{"spectrum", spectrumFigure, func(r *analysis.Result) bool { return !render.HasSpectra(r) }}
	correlogramView = view{"correlograms", correlogramsFigure, func(r *analysis.Result) bool { return len(findings(r, hasCorrelogram)) == 0 }}
)

// A finding is a significant link with its evidence, and its name in a figure.
type finding struct {
	analysis.Evidence
	name string
}

func hasInterval(e analysis.Edge) bool { return len(e.Interval) == 2 }
func hasEffect(f finding) bool         { return f.Effect != nil && len(f.Effect.Source) > 0 }
func hasCorrelogram(f finding) bool    { return f.Correlogram != nil && len(f.Correlogram.Lags) > 0 }

// findings joins each link to the evidence for it, and returns those that are wanted.
func findings(r *analysis.Result, wanted func(finding) bool) (all []finding) {
	for _, w := range append([]analysis.Window{{Links: r.Links, Targets: r.Targets}}, r.Windows...) {
		evidence := map[[2]string]analysis.Evidence{}
		for _, s := range w.Scans {
			evidence[[2]string{s.Source, s.Target}] = analysis.Evidence{Effect: s.Effect}
		}
		for _, t := range w.Targets {
			for _, e := range t.Sources {
				evidence[[2]string{e.Source, e.Target}] = e
			}
		}
		for _, l := range w.Links {
			f := finding{evidence[[2]string{l.Source, l.Target}], nameOf(r, l.Source, l.Target, w.Start, w.End)}
			if f.Link = l; wanted(f) {
				all = append(all, f)
			}
		}
	}
	return all
}

// evidenceFigure shows the test that each link of a network passed.
func evidenceFigure(r *analysis.Result, g *graph) *figure.Figure {
	var rows []figure.Test
	quantiles := 0
	for _, f := range findings(r, func(f finding) bool { return len(f.Variables) > 0 }) {
		row := againstQuantiles(f.name, f.Variables[0].Value, f.P, true, f.Null)
		row.Doubted = len(f.Doubts) > 0
		rows, quantiles = append(rows, row), max(quantiles, len(f.Null))
	}
	return testsFigure(rows, "Information ("+g.unit+")", "the information in each link's strongest variable", quantileBand(quantiles))
}

func intervalsFigure(r *analysis.Result, g *graph) *figure.Figure {
	if !slices.ContainsFunc(r.Edges, hasInterval) {
		return figure.Note("No link of this result has an interval.")
	}
	var rows []figure.Test
	for _, e := range r.Edges {
		row := figure.Test{
			Name: nameOf(r, e.Source, e.Target, e.Start, e.End), Value: e.Value, Low: math.NaN(), Interval: e.Interval, Significant: true, Doubted: doubted(e),
		}
		if e.Sign != nil {
			row.Note = map[int]string{1: "raises", -1: "lowers", 0: "no one sign"}[*e.Sign]
		}
		rows = append(rows, row)
	}
	standing := func(t figure.Test) float64 { return rank(t.Value, t.Doubted) }
	slices.SortStableFunc(rows, func(a, b figure.Test) int { return cmp.Compare(standing(b), standing(a)) })
	rows, footnote := strongest(rows, mostRows, standing, "links"+when(slices.ContainsFunc(r.Edges, doubted), sureFirst))
	chart := figure.Tests{Rows: rows, Title: capitalised(g.quantity) + " (" + g.unit + ")"}
	f := figure.Narrow(figure.Panel{Chart: chart}, "Lines are 95% intervals. "+crossesKey(r)+footnote)
	f.Caption = "The size of each link, with its 95% interval and the way in which it pushes its target."
	return f
}

const sureFirst = ", taking the sure before the doubted,"

// rank puts what is sure before what is doubted, and then the large before the small.
func rank(value float64, unsure bool) float64 {
	if unsure {
		return -1 / (1 + math.Abs(value))
	}
	return math.Abs(value)
}

// byLink gives the strongest links a panel each. draw returns a link's curve, and what to add to its heading.
func byLink(all []finding, absent, key, caption string, draw func(finding) (figure.Curve, string)) *figure.Figure {
	if len(all) == 0 {
		return figure.Note(absent)
	}
	what := "links" + when(slices.ContainsFunc(all, func(f finding) bool { return len(f.Doubts) > 0 }), sureFirst)
	shown, footnote := strongest(all, mostPanels, func(f finding) float64 { return rank(f.Value, len(f.Doubts) > 0) }, what)
	var panels []figure.Panel
	for _, f := range shown {
		curve, more := draw(f)
		curve.Faint = len(f.Doubts) > 0
		panels = append(panels, figure.Panel{Heading: f.name + more + when(curve.Faint, " (doubted)"), Chart: curve})
	}
	return onPage(panels, 3, key+" "+footnote, caption)
}

func effectsFigure(r *analysis.Result, _ *graph) *figure.Figure {
	lags := clock(r.Data).Lags()
	return byLink(findings(r, hasEffect), "No link of this result has the shape of its effect.",
		"The conditions are taken out of source and target. Bands are 95% intervals of the mean.",
		"The shape of each effect: the target against the source, in standard deviations, with the conditions taken out of both.",
		func(f finding) (figure.Curve, string) {
			e := f.Effect
			return figure.Curve{X: e.Source, Y: e.Target, Low: e.Low, High: e.High, XTitle: "Source, " + lags.Length(e.Lag) + " earlier (SD)", YTitle: "Target (SD)"}, ""
		})
}

func spectrumFigure(r *analysis.Result, _ *graph) *figure.Figure {
	unit, factor := clock(r.Data).Frequencies()
	all := findings(r, func(f finding) bool { return f.Spectrum != nil })
	var bands []string
	var rules []float64
	if len(all) > 0 {
		for _, b := range all[0].Spectrum.Bands {
			bands = append(bands, fmt.Sprintf("%s (%s to %s)", b.Name, figure.Number(b.Low*factor), figure.Number(b.High*factor)))
			rules = append(rules, b.Low*factor, b.High*factor)
		}
	}
	return byLink(all, choose(len(r.Edges) == 0, "No significant links.", "This result has no spectra; infer --spectrum gives them."),
		"A spectrum shows the linear part of its link only. A ring marks the peak."+when(bands != nil, " Lines bound the bands "+strings.Join(bands, ", ")+"."),
		"The linear part of each link by frequency, given the link's conditions (Geweke's decomposition). Its mean over frequencies is the Gaussian value.",
		func(f finding) (figure.Curve, string) {
			s := f.Spectrum
			curve := figure.Curve{Y: s.Values, Marked: []int{slices.Index(s.Values, slices.Max(s.Values))}, Rules: rules, XTitle: "Frequency (" + unit + ")", YTitle: "Linear part (nats)"}
			for _, frequency := range s.Frequencies {
				curve.X = append(curve.X, frequency*factor)
			}
			return curve, ", peak at " + figure.Number(s.Peak*factor) + when(unit == "Hz", " Hz")
		})
}

func correlogramsFigure(r *analysis.Result, _ *graph) *figure.Figure {
	return byLink(findings(r, hasCorrelogram), "No link of this result has a correlogram.",
		"The band holds 95% of the counts expected without a link. Lines mark 0 and the latency. Times are in the data's own unit.",
		"Cross-correlograms: the target's spikes by their time after a spike of the source, against the null.",
		func(f finding) (figure.Curve, string) {
			c := f.Correlogram
			curve := figure.Curve{X: c.Lags, Y: c.Counts, Low: c.Low, High: c.High, Steps: true, Rules: []float64{0}, XTitle: "Time after the source's spike", YTitle: "Spikes of the target"}
			if f.Latency == nil {
				return curve, ""
			}
			curve.Rules = append(curve.Rules, *f.Latency)
			return curve, ", latency " + figure.Number(*f.Latency)
		})
}
