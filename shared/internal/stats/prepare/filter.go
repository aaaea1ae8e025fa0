package prepare

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/kernels/spectral"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// frequency reads one that a flag gives in Hz, or in cycles per sample without a rate, as cycles per sample.
func frequency(flag, text string, rate float64) (float64, error) {
	number, hertz := strings.CutSuffix(strings.ToLower(strings.TrimSpace(text)), "hz")
	f, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	switch {
	case err != nil || !(f > 0):
		return 0, fault.Inputf("--%s: %q is not a frequency above zero", flag, text)
	case rate == 0 && (f > 0.5 || hertz):
		return 0, fault.Inputf("--%s: %s needs the sampling rate; give --rate, or cycles per sample up to 0.5", flag, text)
	case rate == 0:
		return f, nil
	case f > rate/2:
		return 0, fault.Inputf("--%s: %s lies above %g Hz, half the sampling rate, so the data cannot hold it", flag, text, rate/2)
	}
	return f / rate, nil
}

// mapColumns returns d with f applied to each process, and a note.
func mapColumns(ctx context.Context, d *series.Data, note string, f func(waveform.Column) waveform.Column) (*series.Data, error) {
	columns := map[int]waveform.Column{}
	for p := range d.Names {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		before := waveform.Of(d, p)
		columns[p] = f(before)
		// What remains of a constant or of a pure wave is rounding, which must not pass for a signal.
		mean, was, _ := before.Moments()
		if level, is, _ := columns[p].Moments(); is < 1e-16*was+1e-28*mean*mean {
			for _, values := range columns[p] {
				for t, v := range values {
					values[t] = level + 0*v
				}
			}
		}
	}
	out := waveform.With(d, columns)
	out.Notes = append(slices.Clip(d.Notes), note)
	return out, nil
}

func wavesOf(d *series.Data, frequency float64) (waves []waveform.Wave) {
	for _, f := range waveform.Harmonics(frequency) {
		waves = append(waves, waveform.NewWave(f, waveform.Of(d, 0).Longest()))
	}
	return waves
}

// notchCycles is how many cycles a notch takes to follow its line. It halves what lies 1.2% away.
const notchCycles = 25

func (p Preparation) notch(ctx context.Context, d *series.Data) (*series.Data, error) {
	for text := range strings.SplitSeq(p.Notch, ",") {
		f, err := frequency("notch", text, d.Rate)
		if err != nil {
			return nil, err
		}
		if longest := waveform.Of(d, 0).Longest(); f*float64(longest) < 2 {
			return nil, fault.Inputf("--notch %s needs two cycles, or %.0f samples, and the longest trial has %d", text, math.Ceil(2/f), longest)
		}
		waves := wavesOf(d, f)
		d, err = mapColumns(ctx, d, fmt.Sprintf("removed the line at %s and its harmonics", withUnit(text, d.Rate)), func(c waveform.Column) waveform.Column {
			w := waveform.Whiten(c)
			for _, wv := range waves {
				w.Subtract(wv, int(notchCycles/f))
			}
			return w.Raw
		})
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (p Preparation) deseason(ctx context.Context, d *series.Data) (*series.Data, error) {
	for text := range strings.SplitSeq(p.Season, ",") {
		period, err := seasonLength(strings.TrimSpace(text), d)
		if err != nil {
			return nil, err
		}
		if longest := waveform.Of(d, 0).Longest(); period < 2 || 2*period > float64(longest) {
			return nil, fault.Inputf("--season %s is %.6g samples; a season needs at least 2, and must come twice in a trial, of which the longest has %d", text, period, longest)
		}
		waves := wavesOf(d, 1/period)
		d, err = mapColumns(ctx, d, fmt.Sprintf("subtracted a season of %.6g samples from each process in each trial", period), func(c waveform.Column) waveform.Column {
			w := waveform.Whiten(c)
			w.SubtractAll(waves)
			return w.Raw
		})
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

// seasonLength is in samples, and need not be whole.
func seasonLength(text string, d *series.Data) (float64, error) {
	for _, c := range waveform.Calendar(d) {
		if c.Name == text {
			return 1 / c.Frequency, nil
		}
	}
	t, err := span.Parse("season", text)
	switch {
	case d.Rate == 0 && (t.Seconds || text == "year" || text == "week" || text == "day"):
		return 0, fault.Inputf("--season %s needs dates or the sampling rate; give the season as a number of samples, such as 12", text)
	case err != nil:
		return 0, fault.Inputf("--season: %q is not year, week, day, a number of samples, or a time such as 90min", text)
	case t.Seconds:
		return t.Value * d.Rate, nil
	}
	return t.Value, nil
}

// A passBand is in cycles per sample. An end that is zero is open.
type passBand struct{ low, high float64 }

// gain is that of fourth-order Butterworth filters run forwards and backwards.
func (b passBand) gain(f float64) float64 {
	eighth := func(x float64) float64 { x *= x; x *= x; return x * x }
	gain := 1.0
	if b.low > 0 {
		gain /= 1 + eighth(b.low/f)
	}
	if b.high > 0 {
		gain /= 1 + eighth(f/b.high)
	}
	return gain
}

func (p Preparation) bandPass(ctx context.Context, d *series.Data) (*series.Data, error) {
	low, high, isRange := strings.Cut(p.BandPass, ":")
	var ends [2]float64
	for i, text := range []string{low, high} {
		if text == "" || i == 0 && text == "0" {
			continue
		}
		var err error
		if ends[i], err = frequency("band-pass", text, d.Rate); err != nil {
			return nil, err
		}
	}
	band := passBand{ends[0], ends[1]}
	if !isRange || band == (passBand{}) || band.high > 0 && band.low >= band.high {
		return nil, fault.Inputf("--band-pass: %q is not LOW:HIGH with LOW below HIGH, such as 1:40, or 1: or :40 for one side", p.BandPass)
	}
	ffts := map[int]*spectral.FFT{}
	out, err := mapColumns(ctx, d, "kept the "+bandText(p.BandPass, d.Rate)+", by a filter without delay", func(c waveform.Column) waveform.Column {
		c = c.Clone()
		for _, values := range c {
			band.filterTrial(values, ffts)
		}
		return c
	})
	if err != nil {
		return nil, err
	}
	out.Warnings = slices.Concat(d.Warnings, band.warnings(p.BandPass, waveform.Of(d, 0).Longest()))
	return out, nil
}

func (b passBand) warnings(text string, longest int) (warnings []string) {
	// In the validation a high-pass at 0.004 cycles per sample reverses no link, and one at 0.05 most.
	const harmless = 0.005
	if b.high > 0 || b.low > harmless {
		warnings = append(warnings, fmt.Sprintf("--band-pass %s mixes each sample with its past and future, so a true link often shows in reverse too, "+
			"or at the wrong lag, and a narrow band hides it; trust only what holds without the filter, and use --notch for hum or --decimate for slow links", text))
	}
	if b.low > 0 && b.low*float64(longest) < 0.5 {
		warnings = append(warnings, fmt.Sprintf(
			"--band-pass %s: trials of %d samples hold under half a cycle of the lower edge, so it removes little more than their means and slopes", text, longest))
	}
	return warnings
}

// filterTrial bridges short gaps, and filters the stretches between long ones alone. No gap grows.
func (b passBand) filterTrial(values []float64, ffts map[int]*spectral.FFT) {
	const longestBridge = 8
	var bridged []int
	start, last := 0, -1
	for t, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if last < 0 || t-last-1 > longestBridge {
			b.filter(values[start:last+1], ffts)
			start, last = t, t
		}
		for i := last + 1; i < t; i++ {
			values[i], bridged = values[last]+(v-values[last])*float64(i-last)/float64(t-last), append(bridged, i)
		}
		last = t
	}
	b.filter(values[start:last+1], ffts)
	for _, t := range bridged {
		values[t] = math.NaN()
	}
}

// filter works on the values joined to their mirror image, which has no ends at which to ring.
// A straight line would gain corners there, so it is set aside.
func (b passBand) filter(values []float64, ffts map[int]*spectral.FFT) {
	n := len(values)
	if n == 0 {
		return
	}
	if ffts[n] == nil {
		const mostPlans = 16
		if len(ffts) == mostPlans {
			clear(ffts)
		}
		ffts[n] = spectral.NewFFT(2 * n)
	}
	middle, mean, slope := line(values)
	ring, spectrum := make([]float64, 2*n), make([]complex128, n+1)
	for t, v := range values {
		values[t] = mean + slope*(float64(t)-middle)
		ring[t], ring[2*n-1-t] = v-values[t], v-values[t]
	}
	ffts[n].Forward(spectrum, ring)
	for k := range spectrum {
		spectrum[k] *= complex(b.gain(float64(k)/float64(2*n))/float64(2*n), 0)
	}
	ffts[n].Inverse(ring, spectrum)
	for t := range values {
		values[t] = b.gain(0)*values[t] + ring[t]
	}
}
