package prepare

import (
	"fmt"
	"strings"
)

// Steps describes each step for a methods section, in words that follow "The
// recording had first been". rate is that of the data, or 0 if it is unknown.
func (p Preparation) Steps(rate float64) []string {
	list := func(names string) string { return strings.ReplaceAll(names, ",", ", ") }
	reference := list(p.Reference)
	if p.Reference == "average" {
		reference = "the average of all channels"
	} else if reference != p.Reference {
		reference = "the average of " + reference
	}
	logarithms := "log-transformed"
	if p.Log != "all" {
		logarithms += " in " + list(p.Log)
	}
	var steps []string
	for _, step := range []struct {
		wanted bool
		text   string
	}{
		{p.Span != "", "cut to the span " + p.Span},
		{p.Bin != "", "binned at a width of " + p.Bin},
		{p.Reference != "", "re-referenced to " + reference},
		{p.Bipolar != "", "turned into the bipolar pairs " + list(p.Bipolar)},
		{p.Log != "", logarithms},
		{p.Notch != "", "notch-filtered at " + withUnit(list(p.Notch), rate) + " and its harmonics by local regression"},
		{p.BandPass != "", "filtered to keep " + bandText(p.BandPass, rate) + " (fourth-order Butterworth, zero phase)"},
		{p.Decimate > 1, fmt.Sprintf("decimated by %d after an anti-alias filter", p.Decimate)},
		{p.Season != "", "seasonally adjusted by harmonic regression (period " + list(p.Season) + ")"},
		{p.Detrend, "linearly detrended"},
		{p.Difference, "differenced"},
		{p.DifferenceOnly != "", "differenced in " + list(p.DifferenceOnly)},
		{p.Standardise, "standardised within each trial"},
		{p.Levels > 0, fmt.Sprintf("reduced to %d equally likely levels", p.Levels)},
	} {
		if step.wanted {
			steps = append(steps, step.text)
		}
	}
	return steps
}

func withUnit(frequency string, rate float64) string {
	switch {
	case rate == 0:
		return frequency + " cycles per sample"
	case strings.HasSuffix(strings.ToLower(frequency), "hz"):
		return frequency
	}
	return frequency + " Hz"
}

func bandText(band string, rate float64) string {
	low, high, _ := strings.Cut(band, ":")
	switch {
	case high == "":
		return "frequencies above " + withUnit(low, rate)
	case low == "" || low == "0":
		return "frequencies below " + withUnit(high, rate)
	}
	return "frequencies from " + low + " to " + withUnit(high, rate)
}
