package reader

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/headwater-net/headwater/shared/series"
)

// Interval is a start and an end, in seconds.
type Interval [2]float64

// Observe cuts one trial of spike trains into a trial for each interval in which
// all the wanted units were observed, since elsewhere a unit's silence means nothing.
// A unit without intervals was always observed. No time within invalid counts.
func (f *File) Observe(d *series.Data, observed [][]Interval, invalid []Interval) (*series.Data, error) {
	if f.Marks == "ignore" {
		return d, nil
	}
	if invalid == nil && !slices.ContainsFunc(observed, func(own []Interval) bool { return len(own) > 0 }) {
		return d, nil
	}
	wanted, err := f.Wanted(d.Names)
	if err != nil {
		return nil, err
	}
	unseen := slices.Clone(invalid)
	for _, unit := range wanted {
		if unit < len(observed) && len(observed[unit]) > 0 {
			unseen = append(unseen, outside(observed[unit])...)
		}
	}
	if unseen == nil {
		return d, nil
	}
	d = d.Select(wanted)
	trials, all, kept, err := f.within(d.Trials[0].Values, outside(unseen))
	if err != nil {
		return nil, err
	}
	if kept == 0 && all > 0 {
		return nil, f.Errorf("no spike lies in a time in which all the units were observed; choose units that were observed together with --processes, or give --marks ignore")
	}
	if kept == all && len(trials) <= 1 {
		return d, nil
	}
	d.Trials = nil
	for _, i := range slices.Sorted(maps.Keys(trials)) {
		trial := trials[i]
		if len(trials) > 1 {
			trial.Name = strconv.Itoa(len(d.Trials) + 1)
		}
		d.Trials = append(d.Trials, trial)
	}
	say := f.Notef
	if 2*kept < all {
		say = f.Warnf
	}
	say("kept %d of %d spikes, from the %s in which all the units were observed, each as a trial; --marks ignore keeps all", kept, all, Count(len(trials), "interval"))
	return d, nil
}

// within sorts spikes into a trial for each interval that has any, and counts them all and those that it kept.
func (f *File) within(trains [][]float64, intervals []Interval) (trials map[int]series.Trial, all, kept int, err error) {
	trials = map[int]series.Trial{}
	for p, times := range trains {
		for _, t := range times {
			all++
			i := sort.Search(len(intervals), func(i int) bool { return intervals[i][1] >= t })
			if i == len(intervals) || t < intervals[i][0] {
				continue
			}
			if trials[i].Values == nil {
				if err := f.Reserve(3*float64(len(trains)), "choose fewer units with --processes"); err != nil {
					return nil, 0, 0, err
				}
				trials[i] = series.Trial{Values: make([][]float64, len(trains))}
			}
			trials[i].Values[p] = append(trials[i].Values[p], t)
			kept++
		}
	}
	return trials, all, kept, nil
}

// outside returns, in order, the stretches of time that no interval covers.
func outside(intervals []Interval) (rest []Interval) {
	end := math.Inf(-1)
	for _, v := range slices.SortedFunc(slices.Values(intervals), func(a, b Interval) int { return cmp.Compare(a[0], b[0]) }) {
		if !(v[0] <= v[1]) {
			continue
		}
		if v[0] > end {
			rest = append(rest, Interval{end, v[0]})
		}
		end = max(end, v[1])
	}
	if !math.IsInf(end, 1) {
		rest = append(rest, Interval{end, math.Inf(1)})
	}
	return rest
}
