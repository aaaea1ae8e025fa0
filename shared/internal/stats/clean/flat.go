package clean

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// A flat stretch has at least shortestFlat samples, and is flatRatio times as long
// as any other run of equal values. Ties by rounding, clipping or dry weather come
// in every length, and so leave no such step.
const shortestFlat, flatRatio = 16, 4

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
	log.Decide(rules.FlatStretches, "", "Stretches in which the signal did not change were treated as gaps in %s.", waveform.Names(d, affected))
	return waveform.With(d, mended)
}

// flatStretches finds where a group of processes all stand still for longer than
// their ties explain, and for longer than a cycle, as night does not.
func flatStretches(d *series.Data, group []int) []stretch {
	var runs []stretch
	for trial, t := range d.Trials {
		start := 0
		for i := 1; i <= t.Len(); i++ {
			if i < t.Len() && !slices.ContainsFunc(group, func(p int) bool { return t.Values[p][i] != t.Values[p][start] }) {
				continue
			}
			if i-start > 1 {
				runs = append(runs, stretch{waveform.Place{Trial: trial, Sample: start}, i - start})
			}
			start = i
		}
	}
	slices.SortStableFunc(runs, func(a, b stretch) int { return b.length - a.length })
	if len(runs) == 0 || runs[0].length < shortestFlat {
		return nil
	}
	shortest := max(shortestFlat, cycleLength(waveform.Of(d, group[0])))
	var flat []stretch
	total := 0
	for i, run := range runs {
		total += run.length
		if run.length < shortest || 2*total > d.Samples() {
			break
		}
		if i == len(runs)-1 || run.length >= flatRatio*runs[i+1].length {
			flat = runs[:i+1]
		}
	}
	return flat
}

// cycleLength is the mean number of samples between a signal's rises through its mean.
func cycleLength(c waveform.Column) int {
	mean, _, n := c.Moments()
	rises := c.Where(func(at waveform.Place, v float64) bool {
		return v > mean && c.At(waveform.Place{Trial: at.Trial, Sample: at.Sample - 1}) <= mean
	})
	return int(n) / max(len(rises), 1)
}
