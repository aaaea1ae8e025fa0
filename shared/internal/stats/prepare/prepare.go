// Package prepare does the small preparation that analyses need, and notices
// data that needs it.
package prepare

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// Preparation is what to do to the data before it is analysed, in the order of its fields.
// Lists are text with commas, which keeps it comparable.
type Preparation struct {
	Span           string `json:"span,omitempty" help:"keep only this start:end of the data, in samples or times such as 10s:2min"`
	Bin            string `json:"bin,omitempty" help:"count spikes, or average samples, in bins this wide, such as 5ms"`
	Reference      string `json:"reference,omitempty" help:"subtract a new reference: average, a process, or the average of several such as M1,M2"`
	Bipolar        string `json:"bipolar,omitempty" help:"analyse the differences of these pairs in place of the processes, such as F3-C3,F4-C4"`
	Log            string `json:"log,omitempty" help:"take the natural logarithm of these processes, such as a,b, or of all"`
	Notch          string `json:"notch,omitempty" help:"remove the line at this frequency and its harmonics, such as 50 for mains hum, in Hz (cycles per sample if the rate is unknown)"`
	BandPass       string `json:"band_pass,omitempty" help:"keep only the frequencies LOW:HIGH, such as 1:40, or 1: or :40 for one side; filtering can create or hide links"`
	Decimate       int    `json:"decimate,omitempty" min:"1" max:"10000" help:"keep one sample in this many, after an anti-alias filter"`
	Season         string `json:"season,omitempty" help:"subtract a cycle of this length: year, week, day, a number of samples or a time"`
	Detrend        bool   `json:"detrend,omitempty" help:"subtract a straight line from each process in each trial"`
	Difference     bool   `json:"difference,omitempty" help:"use each sample's change from the one before"`
	DifferenceOnly string `json:"difference_only,omitempty" help:"use the changes of these processes only, such as a,b"`
	Standardise    bool   `json:"standardise,omitempty" help:"give each process mean 0 and variance 1 in each trial"`
	Levels         int    `json:"levels,omitempty" min:"2" max:"256" help:"turn each process into this many equally likely levels, for the discrete estimator"`
}

// Apply returns the prepared data, with a note for each step. It leaves d as it is.
func (p Preparation) Apply(ctx context.Context, d *series.Data) (*series.Data, error) {
	steps := []struct {
		flag   string
		wanted bool
		run    func(*series.Data) (*series.Data, error)
	}{
		{"span", p.Span != "", p.crop},
		{"bin", p.Bin != "", p.bin},
		{"reference", p.Reference != "", p.rereference},
		{"bipolar", p.Bipolar != "", p.bipolar},
		{"log", p.Log != "", p.logarithm},
		{"notch", p.Notch != "", func(d *series.Data) (*series.Data, error) { return p.notch(ctx, d) }},
		{"band-pass", p.BandPass != "", func(d *series.Data) (*series.Data, error) { return p.bandPass(ctx, d) }},
		{"decimate", p.Decimate > 1, func(d *series.Data) (*series.Data, error) { return decimate(ctx, d, p.Decimate) }},
		{"season", p.Season != "", func(d *series.Data) (*series.Data, error) { return p.deseason(ctx, d) }},
		{"detrend", p.Detrend, detrend},
		{"difference", p.Difference, func(d *series.Data) (*series.Data, error) { return difference(d, waveform.Every(d)), nil }},
		{"difference-only", p.DifferenceOnly != "", p.differenceSome},
		{"standardise", p.Standardise, standardise},
		{"levels", p.Levels > 0, p.quantise},
	}
	for _, step := range steps {
		if !step.wanted {
			continue
		}
		if d.Events && step.flag != "span" && step.flag != "bin" {
			return nil, fault.Inputf("--%s does not apply to spike times; --bin turns them into counts", step.flag)
		}
		if !slices.Contains([]string{"span", "log", "difference-only", "levels"}, step.flag) {
			if err := refuseCategories(d, step.flag, waveform.Every(d)); err != nil {
				return nil, err
			}
		}
		var err error
		if d, err = step.run(d); err != nil {
			return nil, err
		}
		if !d.Events && d.Samples() == 0 {
			return nil, fault.Inputf("--%s leaves no samples; the trials are too short for it", step.flag)
		}
	}
	return d, ctx.Err()
}

func (p Preparation) crop(d *series.Data) (*series.Data, error) {
	s, err := span.ParseSpan("span", p.Span)
	if err != nil {
		return nil, err
	}
	return s.Crop(d)
}

// transform returns d with f applied to each process in each trial, and a note.
func transform(d *series.Data, note string, f func(process int, values []float64) []float64) *series.Data {
	out := *d
	out.Notes = append(slices.Clip(d.Notes), note)
	out.Trials = make([]series.Trial, len(d.Trials))
	for i, t := range d.Trials {
		out.Trials[i] = series.Trial{Name: t.Name, Values: make([][]float64, len(t.Values))}
		for p, values := range t.Values {
			out.Trials[i].Values[p] = f(p, values)
		}
	}
	return &out
}

// slower is the end of a note about a step that divides the rate.
func slower(d *series.Data, factor int) string {
	if d.Rate > 0 {
		return fmt.Sprintf("; lags now count samples at %.6g Hz", d.Rate/float64(factor))
	}
	return "; lags count the new samples"
}

func detrend(d *series.Data) (*series.Data, error) {
	return transform(d, "subtracted a straight line from each process in each trial", func(_ int, values []float64) []float64 {
		middle, mean, slope := line(values)
		out := make([]float64, len(values))
		size, left := 0.0, 0.0
		for i, v := range values {
			if out[i] = v - mean - float64(slope*(float64(i)-middle)); !math.IsNaN(v) {
				size, left = max(size, math.Abs(v)), max(left, math.Abs(out[i]))
			}
		}
		// What remains of a straight line is rounding, which must not pass for a signal.
		if left < 1e-14*size {
			for i := range out {
				out[i] -= out[i]
			}
		}
		return out
	}), nil
}

// line fits values against their index by least squares, passing over gaps.
func line(values []float64) (middle, mean, slope float64) {
	var n, across, squares float64
	for i, v := range values {
		if !math.IsNaN(v) {
			n++
			middle, mean = middle+(float64(i)-middle)/n, mean+(v-mean)/n
		}
	}
	for i, v := range values {
		if t := float64(i) - middle; !math.IsNaN(v) {
			across, squares = across+float64(t*(v-mean)), squares+float64(t*t)
		}
	}
	if squares > 0 {
		slope = across / squares
	}
	return middle, mean, slope
}

func (p Preparation) differenceSome(d *series.Data) (*series.Data, error) {
	if p.Difference {
		return nil, fault.Inputf("--difference takes the changes of all processes, and --difference-only of some; give one of them")
	}
	chosen, err := numbersNamed(d, "difference-only", p.DifferenceOnly)
	if err != nil {
		return nil, err
	}
	return difference(d, chosen), nil
}

func difference(d *series.Data, chosen []int) *series.Data {
	note := "took differences"
	if len(chosen) < len(d.Names) {
		note += " of " + waveform.Names(d, chosen)
	}
	out := transform(d, note+", which drops each trial's first sample", func(process int, values []float64) []float64 {
		if !slices.Contains(chosen, process) {
			return values[min(1, len(values)):]
		}
		changes := make([]float64, max(0, len(values)-1))
		for i := range changes {
			changes[i] = values[i+1] - values[i]
		}
		return changes
	})
	if d.Rate > 0 {
		out.Start += 1 / d.Rate
	}
	return out
}

// quantise cuts each process at its quantiles over all trials. Equal values share a level.
func (p Preparation) quantise(d *series.Data) (*series.Data, error) {
	cuts := make([][]float64, len(d.Names))
	var fewer []string
	for process, name := range d.Names {
		if d.Symbols != nil && d.Symbols[process] != nil {
			continue
		}
		var all []float64
		for _, t := range d.Trials {
			all = append(all, t.Values[process]...)
		}
		all = slices.DeleteFunc(all, math.IsNaN)
		slices.Sort(all)
		if cuts[process] = quantiles(all, p.Levels); len(cuts[process]) < p.Levels-1 {
			fewer = append(fewer, name)
		}
	}
	note := fmt.Sprintf("cut each process into %d equally likely levels", p.Levels)
	if fewer != nil {
		note += "; equal values leave fewer in " + strings.Join(fewer[:min(len(fewer), 8)], ", ")
	}
	out := transform(d, note, func(process int, values []float64) []float64 {
		if cuts[process] == nil {
			return values
		}
		levels := slices.Clone(values)
		for i, v := range values {
			if level, _ := slices.BinarySearch(cuts[process], v); !math.IsNaN(v) {
				levels[i] = float64(level)
			}
		}
		return levels
	})
	out.Units = nil
	return out, nil
}

// quantiles returns the highest value of each level but the last.
func quantiles(sorted []float64, levels int) []float64 {
	cuts := []float64{}
	if len(sorted) == 0 {
		return cuts
	}
	top, _ := slices.BinarySearch(sorted, sorted[len(sorted)-1])
	for level := 1; level < levels && top > 0; level++ {
		cuts = append(cuts, sorted[min(top-1, (level*len(sorted)-1)/levels)])
	}
	return slices.Compact(cuts)
}
