package waveform

import (
	"math"
	"math/cmplx"

	"github.com/headwater-net/headwater/shared/series"
)

// A Whitened signal has had its memory over one sample taken out. Sinusoids are fitted
// to it, since a signal's strong slow part would otherwise leak into every frequency.
type Whitened struct {
	// Raw is the signal itself, and White each sample less memory times the one before.
	Raw, White Column
	memory     float64
}

// Whiten copies c.
func Whiten(c Column) *Whitened {
	w := &Whitened{Raw: c.Clone(), White: c.Clone()}
	var products, squares float64
	for _, values := range w.White {
		Centre(values)
		for i := 1; i < len(values); i++ {
			if product := values[i] * values[i-1]; !math.IsNaN(product) {
				products, squares = products+product, squares+float64(values[i]*values[i])
			}
		}
	}
	if products > 0 {
		w.memory = min(products/squares, 1)
	}
	for _, values := range w.White {
		for i := len(values) - 1; i > 0; i-- {
			values[i] -= float64(w.memory * values[i-1])
		}
		Blank(values[:min(1, len(values))])
		Centre(values)
	}
	return w
}

// Centre subtracts the mean.
func Centre(values []float64) {
	mean, _, _ := Column{values}.Moments()
	for i := range values {
		values[i] -= mean
	}
}

// A Wave holds exp(2πi f t) for each sample t of a trial.
type Wave []complex128

// NewWave takes a frequency in cycles per sample.
func NewWave(frequency float64, samples int) Wave {
	const exactEvery = 256 // rounding grows with each turn
	w, turn := make(Wave, max(samples, 2)), cmplx.Rect(1, 2*math.Pi*frequency)
	for t := range w {
		if t%exactEvery == 0 {
			w[t] = cmplx.Rect(1, 2*math.Pi*math.Mod(frequency*float64(t), 1))
		} else {
			w[t] = w[t-1] * turn
		}
	}
	return w
}

// A Hat weighs samples by their nearness to its middle. The zero hat weighs all alike.
type Hat struct{ middle, reach int }

func (h Hat) span(samples int) (from, to int) {
	if h.reach == 0 {
		return 0, samples
	}
	return max(0, h.middle-h.reach+1), min(samples, h.middle+h.reach)
}

func (h Hat) weight(t int) float64 {
	if h.reach == 0 {
		return 1
	}
	return 1 - math.Abs(float64(t-h.middle))/float64(h.reach)
}

// Fit returns the a for which the real part of a × wave is nearest to values, and the
// sum of squares that this explains. Each is zero where the values are too few to tell.
func (w Wave) Fit(values []float64, h Hat) (a complex128, explained float64) {
	var cc, cs, ss, vc, vs float64
	from, to := h.span(len(values))
	for t := from; t < to; t++ {
		if v := values[t]; !math.IsNaN(v) {
			c, s, weight := real(w[t]), imag(w[t]), h.weight(t)
			cc, cs, ss, vc, vs = cc+weight*c*c, cs+weight*c*s, ss+weight*s*s, vc+weight*v*c, vs+weight*v*s
		}
	}
	if cc+ss < 2 {
		return 0, 0
	}
	// At half the sampling rate the sine vanishes.
	ridge := 1e-9 * (cc + ss)
	cc, ss = cc+ridge, ss+ridge
	det := cc*ss - cs*cs
	x, y := (vc*ss-vs*cs)/det, (vs*cc-vc*cs)/det
	return complex(x, -y), x*vc + y*vs
}

// Subtract takes the wave out of each trial. With a reach, the wave's size and phase
// may change over about so many samples. No filter rings, so short trials and gaps do no harm.
func (w *Whitened) Subtract(wv Wave, reach int) {
	gain := 1 - complex(w.memory, 0)*cmplx.Conj(wv[1])
	for trial, white := range w.White {
		hats := []Hat{{}}
		if reach > 0 && len(white) > 2*reach {
			// Whole hats fit between the ends.
			count := (len(white) - 1) / reach
			step := (len(white) - 2 + count) / count
			hats = hats[:0]
			for i := range count + 1 {
				hats = append(hats, Hat{i * step, step})
			}
		}
		sizes := make([]complex128, len(hats))
		for i, h := range hats {
			sizes[i], _ = wv.Fit(white, h)
		}
		for i, h := range hats {
			from, to := h.span(len(white))
			size, rawSize := sizes[i], sizes[i]/gain
			for t := from; t < to; t++ {
				weight := h.weight(t)
				white[t] -= weight * real(size*wv[t])
				w.Raw[trial][t] -= weight * real(rawSize*wv[t])
			}
		}
	}
}

// SubtractAll takes out several waves. They are not quite orthogonal over a part of
// a cycle, so each is fitted again once the others are gone.
func (w *Whitened) SubtractAll(waves []Wave) {
	const sweeps = 3
	for range sweeps {
		for _, wv := range waves {
			w.Subtract(wv, 0)
		}
		for _, values := range w.White {
			Centre(values)
		}
	}
}

// mostHarmonics describe any cycle of up to 24 samples exactly.
const mostHarmonics = 12

// Harmonics lists a frequency and its multiples up to half the sampling rate.
func Harmonics(frequency float64) (all []float64) {
	for k := 1.0; k <= mostHarmonics && k*frequency < 0.5+1e-4; k++ {
		all = append(all, min(k*frequency, 0.5))
	}
	return all
}

// A Season is a cycle of the calendar, with its frequency in cycles per sample.
type Season struct {
	Name      string
	Frequency float64
}

const day, week, year = 86400, 7 * 86400, 365.2425 * 86400

// Calendar lists the cycles of the year, the week and the day, if the data say how long a sample is.
func Calendar(d *series.Data) []Season {
	seconds := 1 / d.Rate
	if d.Step != nil {
		units := map[string]float64{"day": day, "business day": week / 5.0, "week": week, "month": year / 12, "quarter": year / 4, "year": year}
		seconds = float64(d.Step.Count) * units[d.Step.Unit]
	} else if d.Rate == 0 {
		return nil
	}
	return []Season{{Frequency: seconds / year, Name: "year"}, {Frequency: seconds / week, Name: "week"}, {Frequency: seconds / day, Name: "day"}}
}
