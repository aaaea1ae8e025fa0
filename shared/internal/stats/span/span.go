// Package span places times, given in samples or with a unit, in a recording.
package span

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Time is a moment or a duration as the user gave it. The zero value is unset.
type Time struct {
	Flag, Text string
	Value      float64
	// Seconds says that Value is in seconds; otherwise it was a bare number.
	Seconds bool
}

var units = []struct {
	suffix   string
	mul, div float64
}{{"ms", 1, 1e3}, {"us", 1, 1e6}, {"µs", 1, 1e6}, {"μs", 1, 1e6}, {"min", 60, 1}, {"s", 1, 1}, {"h", 3600, 1}}

// Parse reads a bare number, or one with a unit such as 200ms, given for flag.
func Parse(flag, text string) (Time, error) {
	t := Time{Flag: flag, Text: strings.TrimSpace(text)}
	if t.Text == "" {
		return t, nil
	}
	number, mul, div := strings.ReplaceAll(t.Text, "−", "-"), 1.0, 1.0
	for _, u := range units {
		if rest, ok := strings.CutSuffix(number, u.suffix); ok {
			number, mul, div, t.Seconds = rest, u.mul, u.div, true
			break
		}
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(math.Abs(v) < 1e15) {
		return t, fault.Inputf("--%s: %q is neither a number of samples nor a time such as 200ms, 1.5s or 2min", flag, text)
	}
	t.Value = v * mul / div
	return t, nil
}

// IsSet reports whether the user gave the time.
func (t Time) IsSet() bool { return t.Text != "" }

// Sample is the index of the sample nearest t, where sample 0 lies at start seconds.
func (t Time) Sample(rate, start float64) (int, error) {
	switch {
	case !t.Seconds && t.Value != math.Trunc(t.Value):
		return 0, fault.Inputf("--%s: %s is not a whole number of samples; for seconds, write %[2]ss", t.Flag, t.Text)
	case !t.Seconds:
		return int(t.Value), nil
	case rate == 0:
		return 0, fault.Inputf("--%s: %s needs the sampling rate; give --rate, or a number of samples", t.Flag, t.Text)
	}
	return int(max(-1e15, min(1e15, math.Round((t.Value-start)*rate)))), nil
}

// Span runs from From up to, but not including, To. An unset end is open.
type Span struct{ From, To Time }

// ParseSpan reads start:end, where either may be left out. If one has a unit both
// must, or 200:500ms might mean two things; but 0 needs none.
func ParseSpan(flag, text string) (s Span, err error) {
	from, to, ok := strings.Cut(text, ":")
	if s.From, err = Parse(flag, from); err != nil {
		return s, err
	}
	if s.To, err = Parse(flag, to); err != nil {
		return s, err
	}
	if !ok || !s.IsSet() {
		return s, fault.Inputf("--%s: %q is not start:end, such as 1000:5000, 10s:2min or 10s:", flag, text)
	}
	if s.From.Seconds || s.To.Seconds {
		if !s.From.Seconds && s.From.Value != 0 || !s.To.Seconds && s.To.Value != 0 {
			return s, fault.Inputf("--%s: %q mixes samples and times; give each number a unit, as in 200ms:500ms", flag, text)
		}
		s.From.Seconds, s.To.Seconds = true, true
	}
	return s, nil
}

// IsSet reports whether either end is set.
func (s Span) IsSet() bool { return s.From.IsSet() || s.To.IsSet() }

// Samples is the span as a range within n samples.
func (s Span) Samples(n int, rate, start float64) (lo, hi int, err error) {
	hi = n
	if s.From.IsSet() {
		if lo, err = s.From.Sample(rate, start); err != nil {
			return 0, 0, err
		}
	}
	if s.To.IsSet() {
		if hi, err = s.To.Sample(rate, start); err != nil {
			return 0, 0, err
		}
	}
	switch {
	case s.From.IsSet() && (lo < 0 || lo >= n):
		err = s.From.outside(n, rate, start)
	case s.To.IsSet() && (hi <= 0 || hi > n):
		err = s.To.outside(n, rate, start)
	case s.IsSet() && lo >= hi:
		err = s.empty()
	}
	return lo, hi, err
}

func (s Span) empty() error {
	return fault.Inputf("--%s: the span from %s to %s is empty; its end must come after its start", s.To.Flag, s.From.Text, s.To.Text)
}

func (t Time) outside(n int, rate, start float64) error {
	if t.Seconds {
		return fault.Inputf("--%s: %s is outside the data, which runs from %.9gs to %.9gs", t.Flag, t.Text, start, start+float64(n)/rate)
	}
	return fault.Inputf("--%s: %s is outside the data, which runs from sample 0 to %d", t.Flag, t.Text, n)
}

// Crop returns the span of each trial of d, sharing its values. Trials that
// end before the span are dropped. For events, a bare number is a time.
func (s Span) Crop(d *series.Data) (*series.Data, error) {
	if !s.IsSet() {
		return d, nil
	}
	if d.Events {
		return s.cropEvents(d)
	}
	longest := 0
	for _, t := range d.Trials {
		longest = max(longest, t.Len())
	}
	lo, hi, err := s.Samples(longest, d.Rate, d.Start)
	if err != nil {
		return nil, err
	}
	out := *d
	out.Trials = nil
	for _, t := range d.Trials {
		if t.Len() > lo {
			out.Trials = append(out.Trials, t)
			out.Trials[len(out.Trials)-1].Values = each(t, func(v []float64) []float64 { return v[lo:min(hi, len(v))] })
		}
	}
	if dropped := len(d.Trials) - len(out.Trials); dropped > 0 {
		out.Warnings = append(slices.Clip(d.Warnings), "trials that end before "+s.From.Text+" were left out: "+strconv.Itoa(dropped))
	}
	if d.Rate > 0 {
		out.Start += float64(lo) / d.Rate
	}
	return &out, nil
}

func (s Span) cropEvents(d *series.Data) (*series.Data, error) {
	if s.From.IsSet() && s.To.IsSet() && s.From.Value >= s.To.Value {
		return nil, s.empty()
	}
	out := *d
	out.Trials = slices.Clone(d.Trials)
	kept, first, last := 0, math.Inf(1), math.Inf(-1)
	for i, t := range d.Trials {
		out.Trials[i].Values = each(t, func(times []float64) (inside []float64) {
			for _, v := range times {
				first, last = min(first, v), max(last, v)
				if (!s.From.IsSet() || v >= s.From.Value) && (!s.To.IsSet() || v < s.To.Value) {
					inside = append(inside, v)
				}
			}
			kept += len(inside)
			return inside
		})
	}
	if kept == 0 {
		return nil, fault.Inputf("--%s: no spike lies in the span; the spikes run from %g to %g", s.From.Flag, first, last)
	}
	return &out, nil
}

func each(t series.Trial, f func([]float64) []float64) [][]float64 {
	out := make([][]float64, len(t.Values))
	for p, v := range t.Values {
		out[p] = f(v)
	}
	return out
}
