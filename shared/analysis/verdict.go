package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
)

// nothingFound says what a search without links could have found.
func (r *Infer) nothingFound(targets []Target) string {
	var sizes []float64
	samples := 0
	for _, t := range targets {
		if t.Detectable > 0 {
			sizes, samples = append(sizes, t.Detectable), max(samples, t.Samples)
		}
	}
	if sizes == nil {
		return ""
	}
	return fmt.Sprintf("With %d samples, %s at lags up to %d would show in four recordings of five, and weaker ones may be there. "+
		"Twice the data would halve that size; naming --sources and --targets would lower it a little.", samples, r.linkOfSize(median(sizes)), r.MaxLag)
}

func (e *Estimation) linkOfSize(nats float64) string {
	kind, err := estimator.Named(e.Estimator)
	if err != nil || kind.Tests.Linear == 0 {
		return fmt.Sprintf("a link of about %.2g nats", nats)
	}
	return fmt.Sprintf("a linear link of about %.2g nats (a partial correlation of %.2g)", nats, math.Sqrt(-math.Expm1(-2*nats)))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// noteMargins names the links that only just fail.
func (r *Infer) noteMargins(result *Result) {
	var missed []string
	for _, t := range result.Targets {
		p := t.Q
		if r.NoFDR {
			p = t.P
		}
		if !t.Significant && t.Nearest != "" && p > r.Alpha && network.Marginal(p, r.Alpha) {
			missed = append(missed, t.Nearest+" → "+t.Name)
		}
	}
	if missed != nil {
		result.Notes = append(result.Notes, fmt.Sprintf("%s only just failed, so more data or another seed might show a link there", quoted(slices.Compact(missed))))
	}
}

// remarkOnScans warns of delays that the scans may have cut off, and says what a result without links could have shown.
func (r *Ensemble) remarkOnScans(result *Result, scans []Scan) {
	var thresholds []float64
	var edge, beyond []string
	longest := 0
	for _, s := range scans {
		pair, last := s.Source+" → "+s.Target, len(s.Delays)-1
		if s.Significant && last > 0 && (s.Lag == s.Delays[last] || s.Lag == s.Delays[0] && s.Lag > 1) {
			edge = append(edge, pair)
		}
		if s.Beyond > 0 {
			beyond, longest = append(beyond, pair), max(longest, s.Beyond)
		}
		thresholds = append(thresholds, s.Threshold)
	}
	distinct := func(pairs []string) string { return quoted(slices.Compact(slices.Sorted(slices.Values(pairs)))) }
	if edge != nil {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%s: the delay is at the edge of --delays %s, so the true one may lie outside; widen the scan", distinct(edge), r.Delays))
	}
	if beyond != nil {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%s: there is evidence beyond the delays that were scanned, up to %d; extend --delays", distinct(beyond), longest))
	}
	if !slices.ContainsFunc(scans, func(s Scan) bool { return s.Significant }) && median(thresholds) > 0 {
		result.Verdict = fmt.Sprintf("To show in these windows, %s or more was needed, and weaker ones may be there. "+
			"Twice the trials, or windows twice as wide, would halve that size.", r.linkOfSize(median(thresholds)))
	}
}
