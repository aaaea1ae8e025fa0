package clean

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
)

// degrees are those of the polynomials that are tried as trends, while a trial has
// samplesPerDegree for each. Degree 0 is a trial's own level.
var degrees = []int{0, 1, 2, 4, 8}

const (
	samplesPerDegree = 50
	// In shorter trials, subtracting the mean would itself make the past tell of the future.
	shortestLevelled = 8
	// From this many trials of one length, the null exchanges them, which allows for what they all share.
	exchanged = 8
	// A signal's memory is fitted on its last three samples, and
	// the mean of up to olderPast before them, which holds the echoes of a network's loops.
	ownPast, olderPast = 4, 12
)

// polynomial subtracts the terms of a least-squares polynomial from values, one degree at a
// time. They are orthogonal over the samples that are present (Forsythe 1957).
type polynomial struct {
	values, term, last []float64
	degree             int
	lastNorm           float64
}

func newPolynomial(values []float64) *polynomial {
	p := &polynomial{values: values, term: make([]float64, len(values)), last: make([]float64, len(values)), degree: -1, lastNorm: 1}
	for t, v := range values {
		if !math.IsNaN(v) {
			p.term[t] = 1
		}
	}
	return p
}

func (p *polynomial) raiseTo(degree int) {
	step := 2 / float64(len(p.values))
	for ; p.degree < degree; p.degree++ {
		var norm, moment, product float64
		for t, q := range p.term {
			if q != 0 {
				norm, moment, product = norm+q*q, moment+q*q*(float64(t)*step-1), product+q*p.values[t]
			}
		}
		if norm < 1e-20 {
			return
		}
		size, middle, back := product/norm, moment/norm, norm/p.lastNorm
		for t, q := range p.term {
			p.values[t] -= size * q
			p.term[t], p.last[t] = (float64(t)*step-1-middle)*q-back*p.last[t], q
		}
		p.lastNorm = norm
	}
}

// pastAndPresent counts a signal's past and its present.
const pastAndPresent = ownPast + 1

// pastProducts sums the products of a signal's past and present over n samples.
func pastProducts(c waveform.Column, older int) (m [pastAndPresent][pastAndPresent]float64, n float64) {
	products := make([][]float64, pastAndPresent)
	for i := range products {
		products[i] = m[i][:]
	}
	var means []float64
	// add takes a stretch without gaps.
	add := func(values []float64) {
		first := ownPast + older - 1
		if len(values) <= first {
			return
		}
		sum := floats.Sum(values[:older-1])
		means = slices.Grow(means[:0], len(values))
		for t := first; t < len(values); t++ {
			sum += values[t-ownPast]
			means = append(means, sum/float64(older))
			sum -= values[t-first]
		}
		columns := [][]float64{means, values[first-3:], values[first-2:], values[first-1:], values[first:]}
		kernel.AddDots(products, columns, columns, false)
		n += float64(len(means))
	}
	for _, values := range c {
		for gap := slices.IndexFunc(values, math.IsNaN); gap >= 0; gap = slices.IndexFunc(values, math.IsNaN) {
			add(values[:gap])
			values = values[gap+1:]
		}
		add(values)
	}
	return m, n
}

// slowPower is a centred signal's power at the lowest frequencies, as a fit to its own past
// tells it once so many terms have been subtracted from each trial. It is infinite for a random walk.
func slowPower(c waveform.Column, terms int) float64 {
	older := max(1, min(olderPast, c.Samples()/len(c)/olderPast))
	m, n := pastProducts(c, older)
	var memory float64
	var weights [ownPast]float64
	for k := range ownPast {
		m[k][k] *= 1 + 1e-12 // a pure wave spans only two dimensions
		for i := k + 1; i < pastAndPresent; i++ {
			for j := i; j < pastAndPresent; j++ {
				m[i][j] -= m[k][i] * m[k][j] / m[k][k]
			}
		}
	}
	for k := ownPast - 1; k >= 0; k-- {
		weights[k] = m[k][ownPast]
		for j := k + 1; j < ownPast; j++ {
			weights[k] -= m[k][j] * weights[j]
		}
		weights[k] /= m[k][k]
		memory += weights[k]
	}
	// Each subtracted term takes about 1 / length from the weight of every lag, and 4 / length
	// from the memory of a random walk. One standard error is allowed for as well.
	lags, lost := float64(ownPast-1+older), float64(terms*len(c))/float64(c.Samples())
	forgetting := (1-memory)*max(0, 1-lags*lost-math.Sqrt(lags/n)) - 4*lost
	return m[ownPast][ownPast] / n / math.Pow(max(forgetting, 0), 2)
}

// A trendFit says whether a polynomial in each trial explains more of a signal than its memory would by chance.
type trendFit struct {
	degree int
	// clear and faint say that the gain is beyond chance by a wide and by a narrow margin.
	clear, faint bool
}

func fitTrend(c waveform.Column) trendFit {
	rest, length := withoutCommonPart(c), c.Samples()/len(c)
	_, before, n := rest.Moments()
	var fits []*polynomial
	for _, values := range rest {
		if slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
			fits = append(fits, newPolynomial(values))
		}
	}
	found, foundTerms, foundRest := trendFit{degree: -1}, 0.0, before
	for _, degree := range degrees {
		terms := float64(len(fits)*(degree+1) - 1)
		if length < max(shortestLevelled, degree*samplesPerDegree) || terms < 1 {
			continue
		}
		for _, p := range fits {
			p.raiseTo(degree)
		}
		_, after, _ := rest.Moments()
		// Without a trend this is at most χ², with as many degrees of freedom as terms.
		gain := n * (before - after) / slowPower(rest, degree+1)
		deviation := math.Sqrt(2 * terms)
		found.faint = found.faint || gain > terms+2*deviation
		// The wide margin allows for the fit missing a third of the slow power.
		found.clear = found.clear || gain > 1.5*(terms+5*deviation)+2
		// A higher degree must earn its added terms.
		added := terms - foundTerms
		if found.degree < 0 || gain*(foundRest-after)/(before-after) > added+3*math.Sqrt(2*added) {
			found.degree, foundTerms, foundRest = degree, terms, after
		}
	}
	return found
}

// withoutCommonPart returns a centred copy of c, less the mean over its trials if they can be exchanged.
func withoutCommonPart(c waveform.Column) waveform.Column {
	rest := c.Clone()
	if len(c) < exchanged || c.Samples() < len(c)*c.Longest() {
		mean, _, _ := c.Moments()
		for _, values := range rest {
			for t := range values {
				values[t] -= mean
			}
		}
		return rest
	}
	across := make([]float64, len(c))
	for t := range c[0] {
		for trial := range c {
			across[trial] = c[trial][t]
		}
		waveform.Centre(across)
		for trial := range c {
			rest[trial][t] = across[trial]
		}
	}
	return rest
}

// removeTrends subtracts a polynomial from each trial of all signals, if one has a clear
// trend and another a faint one. One degree for all keeps their linear relations as they were.
func removeTrends(signals []waveform.Column) (cleaned []waveform.Column, degree int, trending []int) {
	degree = -1
	for i, c := range signals {
		fit := fitTrend(c)
		if fit.clear {
			degree = max(degree, fit.degree)
		}
		if fit.faint || prepare.Drifts(c) {
			trending = append(trending, i)
		}
	}
	if degree < 0 || len(trending) < 2 {
		return signals, 0, nil
	}
	for _, c := range signals {
		rest := c.Clone()
		for _, values := range rest {
			newPolynomial(values).raiseTo(degree)
		}
		cleaned = append(cleaned, rest)
	}
	return cleaned, degree, trending
}

// joinEnds subtracts the line between each trial's ends from the signals that drift, if
// several do. A random walk becomes a ring, which a shift in time leaves as likely as it was.
func joinEnds(signals []waveform.Column) (cleaned []waveform.Column, drifting []int) {
	for i, c := range signals {
		if prepare.Drifts(c) {
			drifting = append(drifting, i)
		}
	}
	if len(drifting) < 2 || len(signals[0]) >= exchanged {
		return signals, nil
	}
	cleaned = slices.Clone(signals)
	for _, i := range drifting {
		cleaned[i] = signals[i].Clone()
		for _, values := range cleaned[i] {
			subtractChord(values)
		}
	}
	return cleaned, drifting
}

// subtractChord takes each end as the mean of a fiftieth of the values, since the
// noise of a single sample would tilt signals that follow each other differently.
func subtractChord(values []float64) {
	var present []int
	for t, v := range values {
		if !math.IsNaN(v) {
			present = append(present, t)
		}
	}
	n := len(present) / 50
	if n == 0 {
		return
	}
	var rise, run float64
	for i, t := range present[:n] {
		late := present[len(present)-1-i]
		rise, run = rise+values[late]-values[t], run+float64(late-t)
	}
	for t := range values {
		values[t] -= float64(rise / run * (float64(t) - float64(len(values))/2))
	}
}
