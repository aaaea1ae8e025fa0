package spikes

import (
	"math"
	"math/bits"
	"slices"
	"sync"
)

// firing is a unit's spikes, with how they cluster.
type firing struct {
	ticks []int64
	// overlaps[i] is overlap for a width of 2^i ticks.
	overlaps []float64
	// median is that of its intervals, in ticks.
	median int64
	// following keeps the outcomes of followers, by width.
	following sync.Map
}

func (r *Recording) newFiring(unit int) *firing {
	f, t := &firing{}, &r.trains[unit]
	intervals := []int64{0}
	for i, start := range t.start {
		if int(start) < i {
			f.ticks = append(f.ticks, t.marks[i])
		}
		if int(start) < i-1 {
			intervals = append(intervals, t.marks[i]-t.marks[i-1])
		}
	}
	slices.Sort(intervals)
	f.median = intervals[len(intervals)/2]
	for i := range bits.Len64(uint64(r.end())) + 1 {
		f.overlaps = append(f.overlaps, overlap(f.ticks, 1<<i))
	}
	return f
}

// overlap gives each spike a window of some width, and returns the mean number of
// other windows that cover a tick of one.
func overlap(ticks []int64, width int64) float64 {
	// behind is the sum of the distances back to the spikes from first on.
	var sum, behind float64
	first := 0
	for i := 1; i < len(ticks); i++ {
		behind += float64(float64(i-first) * float64(ticks[i]-ticks[i-1]))
		for ; ticks[i]-ticks[first] >= width; first++ {
			behind -= float64(ticks[i] - ticks[first])
		}
		sum += float64(i-first) - behind/float64(width)
	}
	return 2 * sum / float64(max(1, len(ticks)))
}

// bursts is the factor by which bursts raise the variance of a count in a range of
// lags of some width: a spike of the target is counted once for each spike of the
// burst. Clustering on a much longer scale moves the background alike, and cancels.
func (f *firing) bursts(width int64) float64 {
	at := func(width int64) float64 {
		i := min(bits.Len64(uint64(width)), len(f.overlaps)-1) - 1
		beyond := min(1, math.Ldexp(float64(width), -i)-1)
		return f.overlaps[i] + float64(beyond*(f.overlaps[i+1]-f.overlaps[i]))
	}
	const longer = 8
	return 1 + max(0, at(width)-at(longer*width)/longer)
}
