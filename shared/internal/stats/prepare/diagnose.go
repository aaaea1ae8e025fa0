package prepare

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// Diagnosis says what a process needs before it is analysed.
type Diagnosis struct {
	// Trends: it follows a straight line. Drifts: it wanders, even without the line.
	Trends, Drifts bool
	// Swells: its spread differs many times over between parts of the recording.
	Swells bool
	// Decimate is 0, or a factor that would let it change within the lags.
	Decimate int
}

// Diagnose looks for strong non-stationarity in a process, and for oversampling
// relative to lags of up to maxLag. With a maxLag of 0 it looks only for the first.
func Diagnose(d *series.Data, process, maxLag int) Diagnosis {
	one := d.Select([]int{process})
	one.Notes = nil
	v := variogramOf(waveform.Of(one, 0))
	if !(v.variance > 0) {
		return Diagnosis{}
	}
	var found Diagnosis
	if found.Drifts = v.drifts(); found.Drifts {
		straight, _ := detrend(one)
		// A line through a random walk leaves a wandering rest, which would decorrelate only a little faster.
		if rest := variogramOf(waveform.Of(straight, 0)); rest.variance < v.variance/2 && !(rest.correlation(v.longest) > 0.2) {
			found.Trends, found.Drifts = true, false
		}
	} else {
		found.Swells = len(d.Trials) == 1 && swells(one.Trials[0].Values[0])
	}
	if maxLag > 0 {
		found.Decimate = v.oversampling(max(maxLag, 3), found.Drifts || found.Trends)
	}
	return found
}

// DriftsUnderNoise reports whether a process drifts, but changes mostly by noise:
// over two samples hardly more than over one. Its own past then tracks the drift poorly.
func DriftsUnderNoise(d *series.Data, process int) bool {
	v := variogramOf(waveform.Of(d, process))
	return v.drifts() && v.change(2) < 1.7*v.change(1)
}

// Drifts reports whether a signal wanders like a random walk, or follows a strong trend.
func Drifts(c waveform.Column) bool { return variogramOf(c).drifts() }

// Remembers reports whether a process keeps over 1/e of its autocorrelation up to a lag.
func Remembers(d *series.Data, process, lag int) bool {
	return variogramOf(waveform.Of(d, process)).stays(1/math.E, lag)
}

// variogram measures how much a process changes over a lag.
type variogram struct {
	trials   [][]float64
	variance float64
	// length is that of the average trial, and longest a fiftieth of it.
	length, longest int
}

func variogramOf(c waveform.Column) variogram {
	v := variogram{trials: c, length: c.Samples() / len(c)}
	v.longest = v.length / 50
	var n, mean float64
	for _, values := range c {
		for _, x := range values {
			if !math.IsNaN(x) {
				n++
				step := x - mean
				mean += step / n
				v.variance += float64(step * (x - mean))
			}
		}
	}
	v.variance /= n
	return v
}

// change is the mean square of the differences over a lag, or NaN if there are none.
func (v variogram) change(lag int) float64 {
	var squares, pairs float64
	for _, values := range v.trials {
		for i := lag; i < len(values); i++ {
			if d := values[i] - values[i-lag]; !math.IsNaN(d) {
				squares, pairs = squares+float64(d*d), pairs+1
			}
		}
	}
	return squares / pairs
}

func (v variogram) correlation(lag int) float64 { return 1 - v.change(lag)/(2*v.variance) }

// stays reports whether the autocorrelation is above level at each lag tried up to longest.
func (v variogram) stays(level float64, longest int) bool {
	for lag := longest; lag > 0; lag = lag * 2 / 3 {
		if !(v.correlation(lag) > level) {
			return false
		}
	}
	return longest > 0
}

// drifts reports whether a process keeps over 3/4 of its autocorrelation up to
// a fiftieth of the recording, as about 19 random walks in 20 do. Noise can hide
// a drift, so in a long recording the first lag is the measure.
func (v variogram) drifts() bool {
	const keeps, least, fewestLags = 0.75, 0.25, 8
	if first := v.correlation(1); first > least && v.longest >= fewestLags {
		return v.stays(keeps*first, v.longest)
	}
	return v.stays(keeps, v.longest)
}

// oversampling returns a factor that brings the autocorrelation at maxLag down to about a half, or 0.
func (v variogram) oversampling(maxLag int, drifting bool) int {
	// Over twice the lag a smooth signal changes twice as much, and a rough one √2 times.
	level := 0.9
	if smooth := v.change(2) > 3*v.change(1); !smooth && drifting {
		return 0
	} else if !smooth {
		level = 0.97
	}
	if !v.stays(level, maxLag) {
		return 0
	}
	// Stop short of a factor that would leave too few samples to test.
	factor, most := 2, len(v.trials)*v.length/200
	for next := 3; next <= min(most, v.length/(4*maxLag)) && v.correlation(next*maxLag) > 0.5; next += next / 2 {
		factor = next
	}
	return factor
}

// swells compares the interquartile ranges of a recording's quarters, which brief artefacts do not move.
func swells(values []float64) bool { return swellsAmong(values, 4, 5, 100) }

// swellsAmong reports whether the spread differs so many times between those parts that have the fewest samples or more.
func swellsAmong(values []float64, parts int, times float64, fewest int) bool {
	var spreads []float64
	for k := range parts {
		part := values[k*len(values)/parts : (k+1)*len(values)/parts]
		var sample []float64
		for i := 0; i < len(part); i += 1 + len(part)/2000 {
			if !math.IsNaN(part[i]) {
				sample = append(sample, part[i])
			}
		}
		if slices.Sort(sample); len(sample) >= fewest {
			spreads = append(spreads, sample[3*len(sample)/4]-sample[len(sample)/4])
		}
	}
	return len(spreads) > 1 && slices.Min(spreads) > 0 && slices.Max(spreads) > times*slices.Min(spreads)
}

// SteadySpan returns the longest span, in eighths of a lone trial, in which none of the processes swells.
func SteadySpan(d *series.Data, processes []int) (from, to int) {
	const parts = 8
	n := d.Samples()
	for length := parts - 1; length > 1; length-- {
		for first := 0; first+length <= parts; first++ {
			from, to = first*n/parts, (first+length)*n/parts
			// Stricter than swells, so that the span passes that with room to spare.
			if !slices.ContainsFunc(processes, func(p int) bool { return swellsAmong(d.Trials[0].Values[p][from:to], length, 3, 25) }) {
				return from, to
			}
		}
	}
	return 0, 0
}

// BearsDecimation reports whether a factor keeps the greater part of a process's power:
// it still resembles itself from one new sample to the next.
func BearsDecimation(d *series.Data, process, factor int) bool {
	return variogramOf(waveform.Of(d, process)).stays(0.5, factor)
}
