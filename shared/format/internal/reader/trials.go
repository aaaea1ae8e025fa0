package reader

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/series"
)

// Gaps returns n missing samples.
func Gaps(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// Align gives d's trials, which begin at the given times, one common start.
// Trials whose times overlap are locked to an event, so late ones are padded
// with gaps. Trials that follow each other on one clock each count from zero.
func (f *File) Align(d *series.Data, starts []float64) {
	if len(starts) == 0 || !(d.Rate > 0) {
		return
	}
	first, last := slices.Min(starts), slices.Max(starts)
	if math.IsNaN(first) || math.IsInf(first, 0) {
		return
	}
	padding, samples := 0.0, float64(d.Samples())
	for i, t := range d.Trials {
		late := math.Round((starts[i] - first) * d.Rate)
		if padding += late; math.Round((last-starts[i])*d.Rate) >= float64(t.Len()) || padding > samples {
			return
		}
	}
	d.Start = first
	padded := 0
	for i, t := range d.Trials {
		if late := int(math.Round((starts[i] - first) * d.Rate)); late > 0 {
			padded++
			for p, v := range t.Values {
				t.Values[p] = append(Gaps(late), v...)
			}
		}
	}
	if padded > 0 {
		f.Notef("padded the start of %s with gaps, so that all begin at %g s", Count(padded, "trial"), first)
	}
}

// TidyEvents sorts each train, and drops its gaps and repeated times.
func (f *File) TidyEvents(d *series.Data) {
	unsorted, repeats := 0, 0
	for _, t := range d.Trials {
		for p, times := range t.Values {
			times = slices.DeleteFunc(times, math.IsNaN)
			if !slices.IsSorted(times) {
				slices.Sort(times)
				unsorted++
			}
			t.Values[p] = slices.Compact(times)
			repeats += len(times) - len(t.Values[p])
		}
	}
	if unsorted > 0 {
		f.Notef("sorted the spike times of %s", Count(unsorted, "train"))
	}
	if repeats > 0 {
		f.Warnf("dropped %s", Count(repeats, "duplicate spike time"))
	}
}

// CheckTrains doubts columns that were to be spike times but look like samples.
func (f *File) CheckTrains(d *series.Data) error {
	for p, times := range d.Trials[0].Values {
		falls, flat, negative := 0, 0, 0
		for i := 1; i < len(times); i++ {
			if times[i] < times[i-1] {
				falls++
			} else if times[i] == times[i-1] {
				flat++
			}
			if times[i] < 0 {
				negative++
			}
		}
		if len(times) > 20 && 4*flat > len(times) && falls > 0 && slices.Max(times) <= 20 {
			return f.Errorf("%s holds counts or samples, not spike times; spike times are rows of unit,time, a column per unit, or a file per unit", d.Names[p])
		}
		if len(times) > 20 && 4*falls > len(times) && 4*negative > len(times) {
			f.Warnf("%s is in no order and often negative, so it may be a sampled signal rather than spike times", d.Names[p])
			return nil
		}
	}
	return nil
}
