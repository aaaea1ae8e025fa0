package prepare

import (
	"math"
	"math/cmplx"
)

// A whitened signal has had its memory over one sample taken out. Sinusoids are fitted
// to it, since a signal's strong slow part would otherwise leak into every frequency.
type whitened struct {
	// raw is the signal itself, and white each sample less memory times the one before.
	raw, white column
	memory     float64
}

// whiten copies c.
func whiten(c column) *whitened {
	w := &whitened{raw: c.clone(), white: c.clone()}
	var products, squares float64
	for _, values := range w.white {
		centre(values)
		for i := 1; i < len(values); i++ {
			if product := values[i] * values[i-1]; !math.IsNaN(product) {
				products, squares = products+product, squares+float64(values[i]*values[i])
			}
		}
	}
	if products > 0 {
		w.memory = min(products/squares, 1)
	}
	for _, values := range w.white {
		for i := len(values) - 1; i > 0; i-- {
			values[i] -= float64(w.memory * values[i-1])
		}
		blank(values[:min(1, len(values))])
		centre(values)
	}
	return w
}

func centre(values []float64) {
	mean, _, _ := column{values}.moments()
	for i := range values {
		values[i] -= mean
	}
}

// A wave holds exp(2πi f t) for each sample t of a trial.
type wave []complex128

func newWave(frequency float64, samples int) wave {
	const exactEvery = 256 // rounding grows with each turn
	w, turn := make(wave, max(samples, 2)), cmplx.Rect(1, 2*math.Pi*frequency)
	for t := range w {
		if t%exactEvery == 0 {
			w[t] = cmplx.Rect(1, 2*math.Pi*math.Mod(frequency*float64(t), 1))
		} else {
			w[t] = w[t-1] * turn
		}
	}
	return w
}

// A hat weighs samples by their nearness to its middle. The zero hat weighs all alike.
type hat struct{ middle, reach int }

func (h hat) span(samples int) (from, to int) {
	if h.reach == 0 {
		return 0, samples
	}
	return max(0, h.middle-h.reach+1), min(samples, h.middle+h.reach)
}

func (h hat) weight(t int) float64 {
	if h.reach == 0 {
		return 1
	}
	return 1 - math.Abs(float64(t-h.middle))/float64(h.reach)
}

// fit returns the a for which the real part of a × wave is nearest to values, and the
// sum of squares that this explains. Each is zero where the values are too few to tell.
func (w wave) fit(values []float64, h hat) (a complex128, explained float64) {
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

// subtract takes the wave out of each trial. With a reach, the wave's size and phase
// may change over about so many samples. No filter rings, so short trials and gaps do no harm.
func (w *whitened) subtract(wv wave, reach int) {
	gain := 1 - complex(w.memory, 0)*cmplx.Conj(wv[1])
	for trial, white := range w.white {
		hats := []hat{{}}
		if reach > 0 && len(white) > 2*reach {
			// Whole hats fit between the ends.
			count := (len(white) - 1) / reach
			step := (len(white) - 2 + count) / count
			hats = hats[:0]
			for i := range count + 1 {
				hats = append(hats, hat{i * step, step})
			}
		}
		sizes := make([]complex128, len(hats))
		for i, h := range hats {
			sizes[i], _ = wv.fit(white, h)
		}
		for i, h := range hats {
			from, to := h.span(len(white))
			size, rawSize := sizes[i], sizes[i]/gain
			for t := from; t < to; t++ {
				weight := h.weight(t)
				white[t] -= weight * real(size*wv[t])
				w.raw[trial][t] -= weight * real(rawSize*wv[t])
			}
		}
	}
}

// subtractAll takes out several waves. They are not quite orthogonal over a part of
// a cycle, so each is fitted again once the others are gone.
func (w *whitened) subtractAll(waves []wave) {
	const sweeps = 3
	for range sweeps {
		for _, wv := range waves {
			w.subtract(wv, 0)
		}
		for _, values := range w.white {
			centre(values)
		}
	}
}

// mostHarmonics describe any cycle of up to 24 samples exactly.
const mostHarmonics = 12

// harmonics lists a frequency and its multiples up to half the sampling rate.
func harmonics(frequency float64) (all []float64) {
	for k := 1.0; k <= mostHarmonics && k*frequency < 0.5+1e-4; k++ {
		all = append(all, min(k*frequency, 0.5))
	}
	return all
}
