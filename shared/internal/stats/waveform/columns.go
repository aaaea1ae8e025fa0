// Package waveform has what preparing and cleaning share: one process through all
// its trials, the sinusoids in it, and words for its places.
package waveform

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/series"
)

// A Column is one process, by trial and sample.
type Column [][]float64

// Of shares its values with d.
func Of(d *series.Data, process int) Column {
	c := make(Column, len(d.Trials))
	for i, t := range d.Trials {
		c[i] = t.Values[process]
	}
	return c
}

// Clone copies the values.
func (c Column) Clone() Column {
	out := make(Column, len(c))
	for i, values := range c {
		out[i] = slices.Clone(values)
	}
	return out
}

// With returns d with some processes replaced. It shares the others with d.
func With(d *series.Data, columns map[int]Column) *series.Data {
	out := *d
	out.Trials = slices.Clone(d.Trials)
	for i := range out.Trials {
		out.Trials[i].Values = slices.Clone(out.Trials[i].Values)
		for process, c := range columns {
			out.Trials[i].Values[process] = c[i]
		}
	}
	return &out
}

// A Place is one sample of one trial.
type Place struct{ Trial, Sample int }

// At is NaN outside the trial.
func (c Column) At(p Place) float64 {
	if p.Sample < 0 || p.Sample >= len(c[p.Trial]) {
		return math.NaN()
	}
	return c[p.Trial][p.Sample]
}

// Samples counts those of all trials.
func (c Column) Samples() (n int) {
	for _, values := range c {
		n += len(values)
	}
	return n
}

// Longest is the length of the longest trial.
func (c Column) Longest() (n int) {
	for _, values := range c {
		n = max(n, len(values))
	}
	return n
}

// Moments are the mean and variance of all trials together, and the number of values.
func (c Column) Moments() (mean, variance, n float64) {
	for _, values := range c {
		for _, v := range values {
			if !math.IsNaN(v) {
				mean, n = mean+v, n+1
			}
		}
	}
	mean /= n
	for _, values := range c {
		for _, v := range values {
			if !math.IsNaN(v) {
				variance += float64((v - mean) * (v - mean))
			}
		}
	}
	return mean, variance / n, n
}

// Bulk returns the median, and the spread that a normal signal with the same
// interquartile range would have, from a sample of the values.
func (c Column) Bulk() (median, spread float64) {
	const enough, quartiles = 1000, 1.349
	var some []float64
	stride, next := c.Samples()/enough|1, 0
	for _, values := range c {
		for ; next < len(values); next += stride {
			if !math.IsNaN(values[next]) {
				some = append(some, values[next])
			}
		}
		next -= len(values)
	}
	if len(some) == 0 {
		return math.NaN(), math.NaN()
	}
	slices.Sort(some)
	return some[len(some)/2], (some[3*len(some)/4] - some[len(some)/4]) / quartiles
}

// HoldsCategories reports whether a process's values stand for words.
func HoldsCategories(d *series.Data, process int) bool {
	return d.Symbols != nil && d.Symbols[process] != nil
}

// Every lists the indices of all processes.
func Every(d *series.Data) []int {
	all := make([]int, len(d.Names))
	for p := range all {
		all[p] = p
	}
	return all
}

// Where lists the samples of which something holds.
func (c Column) Where(holds func(at Place, v float64) bool) (places []Place) {
	for trial, values := range c {
		for sample, v := range values {
			if holds(Place{Trial: trial, Sample: sample}, v) {
				places = append(places, Place{Trial: trial, Sample: sample})
			}
		}
	}
	return places
}

// Extremes are the least and the largest value strictly between two bounds.
func (c Column) Extremes(above, below float64) (least, largest float64) {
	least, largest = math.Inf(1), math.Inf(-1)
	for _, values := range c {
		for _, v := range values {
			if v > above && v < least {
				least = v
			}
			if v < below && v > largest {
				largest = v
			}
		}
	}
	return least, largest
}

// Minus returns the difference from a column of the same shape.
func (c Column) Minus(other Column) Column {
	out := c.Clone()
	for trial, values := range out {
		for t := range values {
			values[t] -= other[trial][t]
		}
	}
	return out
}

// Blank turns values into gaps.
func Blank(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}
