package clean

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// A flat stretch has at least shortestFlat samples, and is flatRatio times as long
// as any other straight run. Ties by rounding, clipping or dry weather come
// in every length, and so leave no such step.
const shortestFlat, flatRatio = 16, 4

// A sample is on a straight run if the signal bends there by under this share of its mean
// bend. That takes in a held value, a gap filled by a line, and the hiss of a dead sensor.
const straight = 0.1

// A stretch is some consecutive samples of a trial.
type stretch struct {
	waveform.Place
	length int
}

// MendFlat returns d with gaps where all its signals stand still, or with each,
// where any one does.
func MendFlat(d *series.Data, each bool, log *rules.Log) *series.Data {
	signals := continuousProcesses(d)
	if !log.On(rules.FlatStretches) || len(signals) == 0 {
		return d
	}
	groups := slices.Collect(slices.Chunk(signals, 1))
	if !each {
		groups = [][]int{signals}
	}
	mended := map[int]waveform.Column{}
	var first []stretch
	var affected []int
	for _, group := range groups {
		flat := flatStretches(d, group)
		if flat == nil || !each && len(group) == 1 {
			continue
		}
		if first == nil {
			first = flat
		}
		affected = append(affected, group...)
		for _, p := range group {
			mended[p] = waveform.Of(d, p).Clone()
			for _, s := range flat {
				waveform.Blank(mended[p][s.Trial][s.Sample:][:s.length])
			}
		}
	}
	if first == nil {
		return d
	}
	var where []string
	for _, s := range first {
		where = append(where, fmt.Sprintf("%d:%d%s", s.Sample, s.Sample+s.length, waveform.InTrial(d, s.Trial)))
	}
	log.Warnf("%s: the signal is flat for a stretch (%q in samples %s), which is treated as a gap; if it is true, keep it with --off %s",
		waveform.Names(d, affected), d.Names[affected[0]], waveform.FirstFew(where), rules.FlatStretches.Name)
	log.Decide(rules.FlatStretches, "", "Stretches in which the signal stood still or ran straight were treated as gaps in %s.", waveform.Names(d, affected))
	return waveform.With(d, mended)
}

// flatStretches finds where a group of processes all run straight for longer than
// their ties explain, and for longer than a cycle, as night does not.
func flatStretches(d *series.Data, group []int) []stretch {
	runs, total := straightRuns(d, group), 0
	for _, run := range runs {
		if run.length >= shortestFlat {
			total += run.length
		}
	}
	// A signal that is mostly still is one of rare events.
	if total == 0 || 2*total > d.Samples() {
		return nil
	}
	slices.SortStableFunc(runs, func(a, b stretch) int { return b.length - a.length })
	shortest := max(shortestFlat, cycleLength(waveform.Of(d, group[0])))
	var flat []stretch
	for i, run := range runs {
		if run.length >= shortest && (i == len(runs)-1 || run.length >= flatRatio*runs[i+1].length) {
			flat = runs[:i+1]
		}
	}
	return flat
}

// straightRuns lists the stretches in which no process of a group bends.
func straightRuns(d *series.Data, group []int) (runs []stretch) {
	bend := func(values []float64, i int) float64 { return math.Abs(values[i-1] - 2*values[i] + values[i+1]) }
	limits, samples := make([]float64, len(d.Names)), float64(d.Samples())
	for _, p := range group {
		for _, values := range waveform.Of(d, p) {
			for i := 1; i < len(values)-1; i++ {
				if size := bend(values, i); size > 0 {
					limits[p] += straight * size / samples
				}
			}
		}
	}
	for trial, t := range d.Trials {
		start := 0
		for i := 1; i < t.Len(); i++ {
			if i < t.Len()-1 && !slices.ContainsFunc(group, func(p int) bool { return !(bend(t.Values[p], i) <= limits[p]) }) {
				continue
			}
			if i-start > 1 {
				runs = append(runs, stretch{waveform.Place{Trial: trial, Sample: start}, i + 1 - start})
			}
			start = i
		}
	}
	return runs
}

// cycleLength is the mean number of samples in which a signal rises from well below its median to well above it.
func cycleLength(c waveform.Column) int {
	median, spread := c.Bulk()
	margin, rises, low := spread/2, 0, false
	for _, values := range c {
		for _, v := range values {
			if low && v > median+margin {
				rises, low = rises+1, false
			}
			low = low || v < median-margin
		}
	}
	return c.Samples() / max(rises, 1)
}
