// Package spikes estimates transfer entropy between spike trains in continuous
// time, and tests it against local permutations (Shorten, Spinney and Lizier 2021).
// Beside it, a point-process regression finds the effects that are too weak for that.
package spikes

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Recording holds spike trains in whole ticks, with the trials laid end to end.
type Recording struct {
	// Names has the units, and then a name for TrialTime.
	Names []string
	// Tick is the length of a tick in the data's unit of time.
	Tick float64
	// OnGrid says that Tick is the step of the clock that timed the spikes.
	OnGrid bool
	// Warnings say what was dropped, and what may mislead.
	Warnings []string

	trains []train
	trials []span
	// firing describes each unit when first asked.
	firing []func() *firing
	// lead is the number of ticks from the earliest spike of any trial to the first
	// of each, if the trials share a time axis, and else nil.
	lead []int64
}

// span runs from the first to the last spike of a trial, in any train.
type span struct{ first, last int64 }

// NewRecording sorts the trains of d, drops repeated times and finds the clock,
// if seekGrid lets it. It leaves d as it is.
func NewRecording(d *series.Data, seekGrid bool) (*Recording, error) {
	r := &Recording{Names: append(slices.Clone(d.Names), "trial time"), trains: make([]train, len(d.Names)+1)}
	trials := r.tidyAll(d)
	pooled := make([][]float64, len(trials))
	var gaps []float64
	var length float64
	for i, trains := range trials {
		pooled[i] = slices.Concat(trains...)
		slices.Sort(pooled[i])
		pooled[i] = slices.Compact(pooled[i])
		for j := 1; j < len(pooled[i]); j++ {
			gaps = append(gaps, pooled[i][j]-pooled[i][j-1])
			length += gaps[len(gaps)-1]
		}
	}
	if len(gaps) == 0 {
		return nil, fault.Inputf("no trial has spikes at two different times, so there are no intervals to analyse")
	}
	if math.IsInf(length, 0) || length < 1e-200 {
		return nil, fault.Inputf("the spike times span %g, which is out of range; rescale them", length)
	}
	r.Tick, r.OnGrid = findTick(gaps, length, seekGrid)
	for i, trains := range trials {
		if len(pooled[i]) > 0 {
			r.appendTrial(trains, pooled[i])
		}
	}
	r.align(slices.DeleteFunc(pooled, func(times []float64) bool { return len(times) == 0 }))
	for i := range r.trains {
		r.trains[i].seal(r.end())
		r.firing = append(r.firing, sync.OnceValue(func() *firing { return r.newFiring(i) }))
	}
	r.warnOfSilence(d.Names)
	return r, nil
}

// warnOfSilence names the units whose rate is plainly not steady.
func (r *Recording) warnOfSilence(names []string) {
	end := r.end()
	for unit, name := range names {
		var last, longest int64
		t := &r.trains[unit]
		for i, start := range t.start {
			if int(start) != i {
				last, longest = t.marks[i], max(longest, t.marks[i]-last)
			}
		}
		// A Poisson train has a pause of 15 mean intervals once in three million.
		if share := float64(max(longest, end-last)) / float64(end); share > max(0.25, 15/float64(t.spikes)) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("unit %q is silent for %.0f%% of the recording at a stretch, and the method "+
				"assumes steady rates; choose a part with --from and --to, or split it into trials", name, 100*share))
		}
	}
}

// tidy returns a sorted copy of a train. NaN pads a column that is shorter than the others.
func tidy(times []float64) (clean []float64, repeats int) {
	clean = slices.DeleteFunc(slices.Clone(times), math.IsNaN)
	slices.Sort(clean)
	n := len(clean)
	clean = slices.Compact(clean)
	return clean, n - len(clean)
}

// Count is the number of distinct spike times of a unit, over all trials.
func Count(d *series.Data, unit int) (n int) {
	for _, trial := range d.Trials {
		times, _ := tidy(trial.Values[unit])
		n += len(times)
	}
	return n
}

// HasSpikes reports whether a trial counts among a Recording's.
func HasSpikes(trial series.Trial) bool {
	return slices.ContainsFunc(trial.Values, func(times []float64) bool {
		return slices.ContainsFunc(times, func(t float64) bool { return !math.IsNaN(t) })
	})
}

// tidyAll returns the trains by trial.
func (r *Recording) tidyAll(d *series.Data) [][][]float64 {
	trials := make([][][]float64, len(d.Trials))
	for unit, name := range d.Names {
		dropped := 0
		for i, trial := range d.Trials {
			times, repeats := tidy(trial.Values[unit])
			trials[i] = append(trials[i], times)
			dropped += repeats
		}
		if dropped > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("unit %q: duplicate spike times dropped: %d", name, dropped))
		}
	}
	return trials
}

func (r *Recording) appendTrial(trains [][]float64, pooled []float64) {
	ticks := make([]int64, len(pooled))
	if len(r.trials) > 0 {
		ticks[0] = r.end() + 1
	}
	for j := 1; j < len(pooled); j++ {
		// On a grid, rounding each gap keeps an error in the step from adding up.
		from := 0
		if r.OnGrid {
			from = j - 1
		}
		ticks[j] = ticks[from] + int64(math.Round((pooled[j]-pooled[from])/r.Tick))
	}
	r.trials = append(r.trials, span{ticks[0], ticks[len(ticks)-1]})
	for unit, times := range append(trains, nil) {
		spikes := make([]int64, len(times))
		for i, t := range times {
			j, _ := slices.BinarySearch(pooled, t)
			spikes[i] = ticks[j]
		}
		r.trains[unit].appendTrial(ticks[0], spikes)
	}
}

// align takes the trials to share a time axis if their spans overlap more than not.
func (r *Recording) align(trials [][]float64) {
	earliest, latest, covered := math.Inf(1), math.Inf(-1), 0.0
	for _, times := range trials {
		first, last := times[0], times[len(times)-1]
		earliest, latest, covered = min(earliest, first), max(latest, last), covered+(last-first)
	}
	if covered <= 1.5*(latest-earliest) {
		return
	}
	for _, times := range trials {
		r.lead = append(r.lead, int64(math.Round((times[0]-earliest)/r.Tick)))
	}
}

// end is the last tick.
func (r *Recording) end() int64 { return r.trials[len(r.trials)-1].last }

// Trials returns the number of trials that have spikes, and whether they share a time axis.
func (r *Recording) Trials() (n int, aligned bool) { return len(r.trials), r.lead != nil }

// TrialTime is the time within the trial, to condition on. Without a shared
// axis it runs from the trial's first spike.
func (r *Recording) TrialTime() Interval { return Interval{Process: len(r.trains) - 1, Lag: 1} }

// Spikes is the number of spikes in a train.
func (r *Recording) Spikes(train int) int { return r.trains[train].spikes }

// observe returns the stretches of time in which a target is watched, and its
// spikes in them. A stretch lies strictly between the target's first spike and
// the trial's last: counting a spike that marks an end would bias short trials.
func (r *Recording) observe(target int) (stretches []span, events []int64) {
	marks := r.trains[target].marks
	for _, trial := range r.trials {
		n, _ := slices.BinarySearch(marks, trial.last+1)
		inside := marks[1:n]
		marks = marks[n:]
		if len(inside) == 0 || trial.last-inside[0] < 2 {
			continue
		}
		stretches = append(stretches, span{inside[0] + 1, trial.last - 1})
		for _, t := range inside {
			if t > inside[0] && t < trial.last {
				events = append(events, t)
			}
		}
	}
	return stretches, events
}
