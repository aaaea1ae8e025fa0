package direction

import (
	"math"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/rank"
)

// An estimator measures how much a driver's phase tells of one driven
// oscillator's phase increments. It is built once for the driven oscillator and
// then serves every surrogate of the driver, concurrently.
type estimator interface {
	// encode turns the driver's wrapped phase at each row into what coupling
	// reads. The code of reordered rows is the reordered code.
	encode(key random.Key, phases []float64) []int32
	coupling(driver []int32) float64
}

// driven is the oscillator whose future is to be explained.
type driven struct {
	phase []float64 // unwrapped, for the whole recording
	rows  []int32   // the samples t to use; t + τ is in the same stretch
	taus  []int
}

// increments returns φ(t+τ) − φ(t) at each row (eq. 9).
func (d driven) increments(tau int) []float64 {
	out := make([]float64, len(d.rows))
	for i, t := range d.rows {
		out[i] = d.phase[int(t)+tau] - d.phase[t]
	}
	return out
}

// wrapped returns the phase at each row, in [0, 2π].
func wrapped(phase []float64, rows []int32) []float64 {
	out := make([]float64, len(rows))
	for i, t := range rows {
		out[i] = phase[t] - 2*math.Pi*math.Floor(phase[t]/(2*math.Pi))
	}
	return out
}

// ranked holds what cmi and knn share: they see only ranks, and visit the rows
// in the order of the driven phase.
type ranked struct {
	place []int32 // each row's rank by the driven phase
}

func newRanked(key random.Key, d driven) ranked {
	return ranked{new(rank.Sorter).Ranks(key, wrapped(d.phase, d.rows))}
}

// byPlace reorders one value per row by the driven phase.
func (r ranked) byPlace(values []int32) []int32 {
	out := make([]int32, len(values))
	for row, v := range values {
		out[r.place[row]] = v
	}
	return out
}
