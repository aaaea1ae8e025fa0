package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

// A Clock turns samples into the data's own unit of time. The page's views/clock.ts is its twin.
type Clock analysis.Shape

// A Scale reads samples in one unit.
type Scale struct {
	// Unit is a symbol or a plural, and "samples" where the rate is unknown.
	Unit string
	// PerSample is the length of a sample, and Origin the time of sample 0.
	PerSample, Origin float64
}

// A unit serves for samples shorter than step, and for trials shorter than trial. All are in seconds.
var units = []struct {
	name                 string
	seconds, step, trial float64
}{
	{"ms", 1e-3, 0.1000001, 10},
	{"s", 1, 60, 1200},
	{"min", 60, 3600, 36000},
	{"h", 3600, 86400, 864000},
	{"days", 86400, math.Inf(1), math.Inf(1)},
}

// Lags is the scale for lags and delays, in which a sample is a handy number.
func (c Clock) Lags() Scale { return c.scale(0) }

// Times is the scale for times within a trial, which is coarser if the trials are long.
func (c Clock) Times() Scale { return c.scale(float64(c.Samples) / float64(max(c.Trials, 1))) }

func (c Clock) scale(samples float64) Scale {
	s := Scale{Unit: "samples", PerSample: 1}
	if c.Step != nil {
		s = Scale{Unit: c.Step.Unit + "s", PerSample: float64(c.Step.Count)}
	} else if c.Rate > 0 {
		for _, u := range units {
			if 1/c.Rate < u.step*(1-1e-9) && samples/c.Rate <= u.trial {
				s = Scale{Unit: u.name, PerSample: 1 / (c.Rate * u.seconds)}
				break
			}
		}
	}
	s.Origin = c.Start * c.Rate * s.PerSample
	return s
}

// Known reports whether the unit is one of time.
func (s Scale) Known() bool { return s.Unit != "samples" }

// Span is how long some samples last.
func (s Scale) Span(samples float64) float64 { return tidy(samples * s.PerSample) }

// At is when a sample of a trial was taken.
func (s Scale) At(sample float64) float64 {
	at := s.Origin + sample*s.PerSample
	if math.Abs(at) < 1e-6*s.PerSample {
		return 0
	}
	return tidy(at)
}

// tidy drops the last digits, in which a division by the rate leaves its rounding.
func tidy(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64) // it was just written
	return rounded
}

// Length writes how long some samples last, as "5 months".
func (s Scale) Length(samples int) string {
	span, unit := s.Span(float64(samples)), s.Unit
	if span == 1 {
		unit = s.singular()
	}
	return figures(span, 4) + " " + unit
}

func (s Scale) singular() string {
	if len(s.Unit) <= len("ms") {
		return s.Unit
	}
	return strings.TrimSuffix(s.Unit, "s")
}

// Between writes a window, as "−200 to 300 ms".
func (s Scale) Between(start, end int) string {
	if !s.Known() {
		return fmt.Sprintf("samples %d to %d", start, end)
	}
	return figures(s.At(float64(start)), 4) + " to " + figures(s.At(float64(end)), 4) + " " + s.Unit
}

// figures writes v to so many significant figures, but with every digit before the point.
func figures(v float64, n int) string {
	if math.Abs(v) >= math.Pow10(n-1) {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', n, 64)
}

// spanCell and timeCell are empty where time is unknown.
func (s Scale) spanCell(samples int) any { return only(s.Known(), s.Span(float64(samples))) }
func (s Scale) timeCell(sample int) any  { return only(s.Known(), s.At(float64(sample))) }
func (s Scale) unitCell() any            { return only(s.Known(), s.Unit) }

// windowText writes a window in samples, and in time where that is known.
func windowText(r *analysis.Result, start, end int) string {
	text := fmt.Sprintf("%d:%d", start, end)
	if s := Clock(r.Data).Times(); s.Known() {
		text += " (" + s.Between(start, end) + ")"
	}
	return text
}

func lagText(r *analysis.Result, lag int) string {
	if s := Clock(r.Data).Lags(); s.Known() {
		return fmt.Sprintf("%d (%s)", lag, s.Length(lag))
	}
	return fmt.Sprint(lag)
}
