package analysis

import (
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/checks"
)

// Spectra holds the settings of the links' spectra.
type Spectra struct {
	Spectrum bool     `json:"spectrum,omitempty" help:"also give the linear part of each link by frequency"`
	Bands    []string `json:"bands,omitempty" help:"give each spectrum's share in these bands, such as alpha=8:13,beta=13:30; in Hz, or in cycles per sample without a rate"`
}

// frequencyAxis is where a job's spectra are evaluated.
type frequencyAxis struct {
	// The axis runs in steps from 0 to highest, which is half the rate.
	highest float64
	steps   int
	bands   []Band
}

// settle returns nil if no spectra are wanted.
func (r *Spectra) settle(s *setup) (*frequencyAxis, error) {
	if r == nil || !r.Spectrum && len(r.Bands) == 0 {
		return nil, nil
	}
	r.Spectrum = true
	const fewestSteps, mostSteps = 128, 1024
	axis, unit := &frequencyAxis{highest: 0.5, steps: fewestSteps}, "cycles per sample (give --rate for Hz)"
	if s.data.Rate > 0 {
		axis.highest, unit = s.data.Rate/2, "Hz"
	}
	for axis.steps < mostSteps && float64(axis.steps) < axis.highest {
		axis.steps *= 2
	}
	for _, text := range r.Bands {
		band, ok := parseBand(text)
		switch {
		case !ok:
			return nil, fault.Inputf("--bands: %q is not a name with a lower and a higher frequency, such as alpha=8:13", text)
		case band.High > axis.highest:
			return nil, fault.Inputf("--bands: %q reaches above the highest frequency in the data, which is %g %s", text, axis.highest, unit)
		case slices.ContainsFunc(axis.bands, func(b Band) bool { return b.Name == band.Name }):
			return nil, fault.Inputf("--bands names %q twice", band.Name)
		}
		axis.bands = append(axis.bands, band)
	}
	s.Notef("Spectra show only the linear part of each link: their mean is its Gaussian value")
	return axis, nil
}

// parseBand reads alpha=8:13 or alpha=8-13. A range alone is its own name.
func parseBand(text string) (band Band, ok bool) {
	name, edges, named := strings.Cut(text, "=")
	if !named {
		edges = text
	}
	lower, higher, found := strings.Cut(edges, ":")
	if !found {
		lower, higher, _ = strings.Cut(edges, "-")
	}
	low, lowErr := strconv.ParseFloat(strings.TrimSuffix(lower, "Hz"), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSuffix(higher, "Hz"), 64)
	return Band{Name: name, Low: low, High: high}, lowErr == nil && highErr == nil && name != "" && low >= 0 && low < high
}

func (a *frequencyAxis) spectrum(link *checks.Link, value float64) *Spectrum {
	s := &Spectrum{Values: link.Spectrum(value, a.steps), Bands: slices.Clone(a.bands)}
	for i := range s.Values {
		s.Frequencies = append(s.Frequencies, a.highest*float64(i)/float64(a.steps))
	}
	s.Peak = s.Frequencies[slices.Index(s.Values, slices.Max(s.Values))]
	if whole := checks.Area(s.Values, 0, 1); whole > 0 {
		for i, b := range s.Bands {
			s.Bands[i].Share = checks.Area(s.Values, b.Low/a.highest, b.High/a.highest) / whole
		}
	}
	return s
}
