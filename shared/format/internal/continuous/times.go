package continuous

import (
	"math"
	"slices"
)

// Timed finds the rate of samples from their times in seconds, and splits them where they
// pause. The rate is 0, and there is one segment, if the times are not evenly spaced.
func Timed(times []float64) (rate float64, segments []Segment) {
	whole := Split(len(times), nil)
	if len(times) < 2 {
		return 0, whole
	}
	var steps []float64
	for i := 1; i < len(times); i += 1 + len(times)/4096 {
		steps = append(steps, times[i]-times[i-1])
	}
	slices.Sort(steps)
	usual := steps[(len(steps)-1)/2]
	var breaks []int
	rough, elapsed := 0, 0.0
	for i := 1; i < len(times); i++ {
		switch step := times[i] - times[i-1]; {
		case !(step > 0):
			return 0, whole
		case step > 1.6*usual:
			breaks = append(breaks, i)
		case math.Abs(step-usual) > 0.4*usual:
			rough++
			fallthrough
		default:
			elapsed += step
		}
	}
	rate = float64(len(times)-1-len(breaks)) / elapsed
	if 10*(rough+len(breaks)) > len(times) || !(rate > 1e-12 && rate < 1e12 && (times[len(times)-1]-times[0])*rate < 1e15) {
		return 0, whole
	}
	if round := math.Round(rate); math.Abs(round/rate-1) < 1e-6 {
		rate = round
	}
	segments = Split(len(times), breaks)
	for i := 1; i < len(segments); i++ {
		before := segments[i-1]
		segments[i].Clock = max(before.Clock+before.Length, int(math.Round((times[segments[i].Stored]-times[0])*rate)))
	}
	return rate, segments
}
