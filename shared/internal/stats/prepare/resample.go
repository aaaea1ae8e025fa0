package prepare

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// reach is how far the anti-alias filter extends each way, in new samples.
const reach = 10

// lowPass returns a Hamming-windowed sinc with unit gain, cut off at the new Nyquist frequency.
func lowPass(factor int) []float64 {
	half := reach * factor
	taps := make([]float64, 2*half+1)
	for i := range taps {
		x := math.Pi * float64(i-half) / float64(factor)
		if taps[i] = 0.54 + float64(0.46*math.Cos(x/reach)); x != 0 {
			taps[i] *= math.Sin(x) / x
		}
		// Processors differ in the last bit of a sine, and results must not.
		taps[i] = float64(float32(math.Round(taps[i]*0x1p30) * 0x1p-30))
	}
	sum := 0.0
	for _, tap := range taps {
		sum += tap
	}
	for i := range taps {
		taps[i] /= sum
	}
	return taps
}

// decimate filters without delay and keeps samples 0, factor, 2·factor, ….
func decimate(ctx context.Context, d *series.Data, factor int) (*series.Data, error) {
	taps := lowPass(factor)
	note := fmt.Sprintf("low-passed the data and kept one sample in %d%s", factor, slower(d, factor))
	out := transform(d, note, func(_ int, values []float64) []float64 {
		kept := make([]float64, (len(values)+factor-1)/factor)
		// Each stretch between gaps is filtered alone, so that a gap does not spread.
		lo, hi := 0, 0
		for i := 0; i < len(kept) && (i%1024 != 0 || ctx.Err() == nil); i++ {
			at := i * factor
			if kept[i] = values[at]; math.IsNaN(values[at]) {
				continue
			}
			if at >= hi {
				for lo = at; lo > 0 && !math.IsNaN(values[lo-1]); {
					lo--
				}
				for hi = at; hi < len(values) && !math.IsNaN(values[hi]); {
					hi++
				}
			}
			kept[i] = filterAt(values[lo:hi], at-lo, taps)
		}
		return kept
	})
	out.Rate, out.Step = d.Rate/float64(factor), longerStep(d.Step, factor)
	return out, ctx.Err()
}

func longerStep(step *series.Step, factor int) *series.Step {
	if step == nil {
		return nil
	}
	return &series.Step{Count: step.Count * factor, Unit: step.Unit}
}

// filterAt is the filtered value at a sample. The signal is mirrored at its ends.
func filterAt(values []float64, at int, taps []float64) float64 {
	// Summing differences keeps a constant constant, and an offset harmless.
	centre, first, sum := values[at], at-len(taps)/2, 0.0
	if first >= 0 && first+len(taps) <= len(values) {
		for i, v := range values[first : first+len(taps)] {
			sum += float64(taps[i] * (v - centre))
		}
		return centre + sum
	}
	period := max(1, 2*len(values)-2)
	for i, tap := range taps {
		j := ((first+i)%period + period) % period
		sum += float64(tap * (values[min(j, period-j)] - centre))
	}
	return centre + sum
}

func (p Preparation) bin(d *series.Data) (*series.Data, error) {
	width, err := span.Parse("bin", p.Bin)
	if err != nil {
		return nil, err
	}
	if !(width.Value > 0) {
		return nil, fault.Inputf("--bin must be above zero, not %s", p.Bin)
	}
	if d.Events {
		return p.count(d, width.Value)
	}
	n, err := width.Sample(d.Rate, 0)
	if err != nil {
		return nil, err
	}
	if width.Seconds && !(math.Abs(float64(n)/d.Rate/width.Value-1) < 1e-3) {
		return nil, fault.Inputf("--bin %s is not a whole number of samples at %g Hz; %d samples are %.6gs", p.Bin, d.Rate, max(n, 1), float64(max(n, 1))/d.Rate)
	}
	out := transform(d, fmt.Sprintf("averaged the data in bins of %d samples%s", n, slower(d, n)), func(_ int, values []float64) []float64 {
		means := make([]float64, len(values)/n)
		for i := range means {
			for _, v := range values[i*n : (i+1)*n] {
				means[i] += v
			}
			means[i] /= float64(n)
		}
		return means
	})
	out.Rate, out.Step = d.Rate/float64(n), longerStep(d.Step, n)
	return out, nil
}

// mostCounts bounds units × bins, to 1 GiB of numbers. mostBins bounds the bins alone,
// since an analysis keeps some 100 bytes for each.
const mostCounts, mostBins = 1 << 27, 1 << 24

// extents returns the first and the last spike time of each trial.
func extents(d *series.Data) (firsts, lasts []float64) {
	for _, t := range d.Trials {
		first, last := math.Inf(1), math.Inf(-1)
		for _, times := range t.Values {
			for _, v := range times {
				if !math.IsNaN(v) {
					first, last = min(first, v), max(last, v)
				}
			}
		}
		firsts, lasts = append(firsts, first), append(lasts, last)
	}
	return firsts, lasts
}

// count turns spike trains into counts. The bins cover the span, or else the spikes.
func (p Preparation) count(d *series.Data, width float64) (*series.Data, error) {
	// A time on the edge of a bin belongs to the later one, whatever the rounding.
	binOf := func(t float64) float64 { return math.Floor(t/width + 1e-7) }
	firsts, lasts := extents(d)
	first, last := slices.Min(firsts), slices.Max(lasts)
	if first > last {
		return nil, fault.Inputf("--bin: there are no spikes to count")
	}
	s, _ := span.ParseSpan("span", p.Span) // crop has checked any that is given
	// Trials on one clock each get their own stretch, or all units would share long silences.
	apart := len(d.Trials) > 1 && onOneClock(firsts, lasts)
	out := *d
	out.Events, out.Rate, out.Trials = false, 1/width, nil
	starts, sizes, total := make([]float64, len(d.Trials)), make([]float64, len(d.Trials)), 0.0
	for i := range d.Trials {
		start := binOf(first) * width
		if s.From.IsSet() {
			start = s.From.Value
		}
		bins := binOf(last-start) + 1
		if s.To.IsSet() {
			bins = binOf(s.To.Value - start)
		}
		if out.Start = start; apart {
			start, out.Start = binOf(firsts[i])*width, 0
			bins = binOf(lasts[i]-start) + 1
		}
		starts[i], sizes[i], total = start, bins, total+max(0, bins)
	}
	if most := float64(min(mostBins, mostCounts/len(d.Names))); !(total <= most) {
		return nil, fault.Inputf("--bin %s makes %.3g bins for %s, which would take %.3g GiB, and the limit is %.0f bins; "+
			"widen the bins to more than %.2gms, or narrow the --span", p.Bin, total, waveform.Counted(len(d.Names), "unit"), total*float64(len(d.Names))*8/(1<<30), most, 1050*width*total/most)
	}
	if err := checkMemory(len(d.Names), total, "widen the --bin, or narrow the --span"); err != nil {
		return nil, err
	}
	for i, t := range d.Trials {
		start, bins := starts[i], sizes[i]
		trial := series.Trial{Name: t.Name}
		for _, times := range t.Values {
			counts := make([]float64, int(max(0, bins)))
			for _, v := range times {
				if i := binOf(v - start); i >= 0 && i < bins {
					counts[int(i)]++
				}
			}
			trial.Values = append(trial.Values, counts)
		}
		out.Trials = append(out.Trials, trial)
	}
	out.Notes = append(slices.Clip(d.Notes), fmt.Sprintf("counted the spikes in bins of %g s", width))
	return &out, nil
}

// onOneClock reports whether each trial's spikes come after those of the one before.
func onOneClock(firsts, lasts []float64) bool {
	for i := range firsts {
		if firsts[i] > lasts[i] || i > 0 && firsts[i] < lasts[i-1] {
			return false
		}
	}
	return true
}
