package spikes

import (
	"math"
	"slices"
)

const (
	// ticksPerGap is the resolution, per median gap between spikes, of a
	// recording whose times lie on no coarser grid.
	ticksPerGap = 4096
	// mostTicks keeps a whole recording exact in float64.
	mostTicks = 1 << 50
	// slack is how far, in ticks, a gap may be from the grid, as when times
	// from a 30 kHz clock are printed to the microsecond.
	slack = 0.08
)

// findTick returns the step in which times are counted, and whether it is the
// recording's own clock. gaps holds the positive gaps between successive spikes
// of all trains together, and span their sum. Counting in ticks makes every
// later step blind to the unit of time.
func findTick(gaps []float64, span float64, seekGrid bool) (tick float64, onGrid bool) {
	slices.Sort(gaps)
	fine := max(gaps[len(gaps)/2]/ticksPerGap, span/mostTicks)
	// Gaps far below the finest tick are rounding errors between equal times.
	first, _ := slices.BinarySearch(gaps, min(fine/16, gaps[len(gaps)-1]))
	gaps = gaps[first:]
	for parts := 1.0; seekGrid && gaps[0]/parts > fine; parts++ {
		if step, ok := fitGrid(gaps, gaps[0]/parts); ok {
			return step, true
		}
	}
	return fine, false
}

// fitGrid refines a rough step over ever longer gaps, and reports whether all
// are multiples of it.
func fitGrid(gaps []float64, step float64) (float64, bool) {
	allowed := slack
	if gaps[len(gaps)/2] < 8*step {
		// Nearly regular trains must not pass for a very coarse grid.
		allowed /= 16
	}
	const convincing = 32
	var length, ticks float64
	for i, gap := range gaps {
		n := math.Round(gap / step)
		// A long pause says little about the grid: the step's error adds up over it.
		if i >= convincing && n > ticks {
			break
		}
		if math.Abs(gap/step-n) > allowed {
			return 0, false
		}
		length, ticks = length+gap, ticks+n
		step = length / ticks
	}
	return step, len(gaps) >= convincing
}
