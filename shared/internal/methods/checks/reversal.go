package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// direction says whether reversing time shows a flow from source to target or the
// opposite one, with the one-sided p-value of that. A delayed influence turns round,
// while a mixture of unrelated sources looks the same both ways (Haufe et al. 2013;
// Winkler et al. 2016). The pair is taken alone, as conditions let more mixtures pass.
func (s *survey) direction(source lagged.Var, target int) (forwards bool, p float64) {
	// The model's time grows as the cube of its lags.
	const margin, longest = 2, 250
	if source.Lag > longest {
		return false, 1
	}
	h, found := s.longestHistory([][]int{s.region(source.Process), s.region(target)}, source.Lag, max(usualOrder, source.Lag+margin), s.window)
	if !found {
		return false, 1
	}
	m := blockMean(asymmetry(h))
	return m.value > 0, studentP(m.z(), blocks-1) / 2
}

// asymmetry returns each row's share of the net Granger causality from the first
// signal to the second, less the same in reversed time.
func asymmetry(h history) []float64 {
	products := h.products()
	forward := netFlow(h, products, 0, 2)
	backward := netFlow(h, products, 2*h.order, -2)
	// A row predicts its oldest sample backwards. Moving that to the sample's own
	// row keeps the two views of one event in one block, where they cancel.
	at := 0
	for _, run := range h.rows.Runs {
		own, by := backward[at:at+run.Len], h.order%run.Len
		copy(own, slices.Concat(own[by:], own[:by]))
		at += run.Len
	}
	floats.Sub(forward, backward)
	return forward
}

// netFlow returns the local Granger causality from the first signal to the second,
// less that back. The present is the variables now and now+1, and step leads into their past.
func netFlow(h history, products matrix, now, step int) []float64 {
	pasts := [2][]int{sequence(now+step, h.order, step), sequence(now+step+1, h.order, step)}
	both := newFit(products, slices.Concat(pasts[0], pasts[1]))
	flow := make([]float64, h.rows.Len)
	for signal, weight := range []float64{-1, 1} {
		addSurprise(flow, weight, h.residuals(newFit(products, pasts[signal]), now+signal))
		addSurprise(flow, -weight, h.residuals(both, now+signal))
	}
	return flow
}

// addSurprise adds each residual's negative log likelihood under a normal fit, but for a constant.
func addSurprise(sum []float64, weight float64, residuals []float64) {
	variance := max(floats.Dot(residuals, residuals)/float64(len(residuals)), explained*explained)
	offset, scale := weight*(math.Log(variance)-1)/2, weight/variance/2
	for i, r := range residuals {
		sum[i] += offset + scale*r*r
	}
}
