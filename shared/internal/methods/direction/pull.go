package direction

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/parallel"
)

const (
	// Signals whose sizes or periods differ by more than this factor are taken to be of
	// different kinds, so that their coupling constants cannot be compared.
	alike = 2
	// The fit steps by this share of the shorter period, and averages over a step against noise.
	stepsPerPeriod = 6
	// The degree of an oscillator's own terms. With 3, the bursts of a Rössler oscillator pass for its neighbour's pull.
	ownDegree = 5
	pullTerms = 2 + (ownDegree+1)*(ownDegree+2)/2
	// A row's weight is halved at this many median residuals: Cauchy's weights, 95% efficient for normal noise.
	halfWeight  = 3.5
	reweighings = 8
	// The largest median residual, in standard deviations of the signal, at which the fit is trusted.
	// Beyond it, measurement noise moved the index of Rössler pairs by more than leastReach.
	mostResidual = 0.07
	// A wider interval cannot tell a ratio of 2:1 from 1:2, as when the coupling has no linear part.
	widestPull = 2.0 / 3
	// The least shares of power under a quarter of a rhythm's frequency, and over 2.5 times it. Raw Rössler and
	// van der Pol signals had over five times as much, and those that a filter had spoiled for the fit had less.
	leastSlow, leastFast = 1e-6, 1e-4
)

// Pull compares the coupling constants of two oscillators, taking their signals to be in the same units.
type Pull struct {
	// Forward (from A to B) and Backward are the constants, per sample.
	Forward  float64 `json:"forward"`
	Backward float64 `json:"backward"`
	// Index is their difference over their sum, and Interval is its 90% interval.
	Index    float64   `json:"index"`
	Interval []float64 `json:"interval"`
}

// pull fits both oscillators' equations of motion. It is nil where their constants cannot be compared.
func (l *layout) pull(ctx context.Context, threads int) (*Pull, error) {
	short, long := min(l.a.Period, l.b.Period), max(l.a.Period, l.b.Period)
	if l.a.unit != l.b.unit || long > alike*short || short < stepsPerPeriod || !l.a.keepsWaveform() || !l.b.keepsWaveform() {
		return nil, nil
	}
	step := int(math.Round(short / stepsPerPeriod))
	tracks := [2]track{newTrack(l.a, l.rows, step), newTrack(l.b, l.rows, step)}
	var rows []int32
	for i := 0; i < len(l.rows); i += (step + 3) / 4 { // closer rows repeat each other
		if t := int(l.rows[i]); tracks[0].covers(t, step) && tracks[1].covers(t, step) {
			rows = append(rows, l.rows[i])
		}
	}
	if sizes := tracks[0].size / tracks[1].size; !(sizes <= alike && sizes >= 1.0/alike) || len(rows) < blocks*pullTerms {
		return nil, nil
	}
	var fits [2]motionFit
	err := parallel.For(ctx, threads, 2, func(ctx context.Context, i int) (err error) {
		fits[i], err = motion{tracks[i], tracks[1-i], rows, step}.fit(ctx)
		return err
	})
	if err != nil || !(max(fits[0].residual, fits[1].residual) <= mostResidual) {
		return nil, err
	}
	differences := floats.SubTo(make([]float64, blocks), fits[0].without, fits[1].without)
	sums := floats.AddTo(make([]float64, blocks), fits[0].without, fits[1].without)
	forward, backward := fits[0].constant, fits[1].constant
	interval := indexInterval(forward-backward, forward+backward, differences, sums)
	if !(interval[1]-interval[0] < widestPull) {
		return nil, nil
	}
	return &Pull{forward, backward, (forward - backward) / (forward + backward), interval}, nil
}

// keepsWaveform reports whether a rhythm is clear and shows no sign of a filter, here or before it was
// read. A filtered signal no longer obeys its equation of motion, and fitting one can reverse the leader.
func (r *rhythm) keepsWaveform() bool {
	if r.pass != (band{}) || r.Broadband {
		return false
	}
	var slow, fast, all float64
	for start, end := range stretches(r.signal) {
		s := newSpectrum(r.signal[start:end], band{}, (end-start)/2)
		for k, c := range s.coefficients {
			power := (real(c)*real(c) + imag(c)*imag(c)) / float64(s.length)
			all += power
			switch ratio := r.Period * float64(k) / float64(s.length); {
			case ratio > 2.5:
				fast += power
			case ratio < 0.25 && float64(k)*float64(end-start) > 3*float64(s.length): // lower ones hold what is left of the mean
				slow += power
			}
		}
	}
	return slow >= leastSlow*all && fast >= leastFast*all
}

// A track is a signal averaged over the step that follows each sample, and standardised.
type track struct {
	values []float64
	// size is the standard deviation before averaging, in the data's units.
	size float64
	// speed is in radians per sample.
	speed float64
}

func newTrack(r *rhythm, rows []int32, step int) track {
	used := make([]float64, len(rows))
	for i, t := range rows {
		used[i] = r.signal[t]
	}
	mean, sd := stat.MeanStdDev(used, nil)
	values := slices.Repeat([]float64{math.NaN()}, len(r.signal))
	for start, end := range stretches(r.signal) {
		sum := 0.0
		for t := start; t < end; t++ {
			sum += r.signal[t]
			if first := t - step + 1; first >= start {
				values[first] = (sum/float64(step) - mean) / sd
				sum -= r.signal[first]
			}
		}
	}
	return track{values, sd * r.scale, 2 * math.Pi / r.Period}
}

func (k track) covers(t, step int) bool {
	return t+2*step < len(k.values) && !math.IsNaN(k.values[t]+k.values[t+step]+k.values[t+2*step])
}

// motion is the equation of a driven oscillator: its next value is a polynomial in its
// last two, plus a linear term in the driver's last two. It reads the signals themselves,
// since a Hilbert phase draws on the future and so mixes the two directions.
type motion struct {
	driver, driven track
	rows           []int32
	step           int
}

type motionFit struct {
	constant float64
	without  []float64 // the constant with each block left out
	residual float64   // the median
}

// row fills out with the terms at sample t, the driver's first, and then the value that they predict.
func (m motion) row(out []float64, t int) {
	now, before := m.driven.values[t+m.step], m.driven.values[t]
	out = append(out[:0], m.driver.values[t+m.step], m.driver.values[t])
	for i, power := 0, 1.0; i <= ownDegree; i, power = i+1, power*now {
		for j, term := i, power; j <= ownDegree; j, term = j+1, term*before {
			out = append(out, term)
		}
	}
	out[:pullTerms+1][pullTerms] = m.driven.values[t+2*m.step]
}

// products sums the weighted products of the terms over each block of rows.
func (m motion) products(weights []float64) (each [blocks]*mat.SymDense, all *mat.SymDense) {
	all = mat.NewSymDense(pullTerms+1, nil)
	row := make([]float64, pullTerms+1)
	vector := mat.NewVecDense(len(row), row)
	for b := range each {
		each[b] = mat.NewSymDense(len(row), nil)
		for i, end := block(m.rows, b); i < end; i++ {
			m.row(row, int(m.rows[i]))
			each[b].SymRankOne(each[b], weights[i], vector)
		}
		all.AddSym(all, each[b])
	}
	return each, all
}

// coefficients solves the normal equations. They are NaN if there is no solution.
func coefficients(products *mat.SymDense) []float64 {
	gram, right := mat.NewSymDense(pullTerms, nil), mat.NewVecDense(pullTerms, nil)
	gram.CopySym(products)
	for i := range pullTerms {
		gram.SetSym(i, i, (1+ridge)*gram.At(i, i))
		right.SetVec(i, products.At(i, pullTerms))
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(gram) || cholesky.SolveVecTo(right, right) != nil {
		return slices.Repeat([]float64{math.NaN()}, pullTerms)
	}
	return right.RawVector().Data
}

// fit gives little weight to the rows that the equation misses, where some hidden variable is at work.
func (m motion) fit(ctx context.Context) (f motionFit, _ error) {
	weights, misses := slices.Repeat([]float64{1}, len(m.rows)), make([]float64, len(m.rows))
	row := make([]float64, pullTerms+1)
	each, all := m.products(weights)
	for range reweighings {
		if err := ctx.Err(); err != nil {
			return f, err
		}
		c := coefficients(all)
		for i, t := range m.rows {
			m.row(row, int(t))
			misses[i] = math.Abs(row[pullTerms] - floats.Dot(c, row[:pullTerms]))
		}
		f.residual = slices.Sorted(slices.Values(misses))[len(misses)/2]
		for i, miss := range misses {
			far := miss / (halfWeight * f.residual)
			weights[i] = 1 / (1 + far*far)
		}
		each, all = m.products(weights)
	}
	f.constant = m.constant(coefficients(all))
	for _, rest := range each {
		rest.ScaleSym(-1, rest)
		rest.AddSym(rest, all)
		f.without = append(f.without, m.constant(coefficients(rest)))
	}
	return f, nil
}

// constant reads the driver's terms as a force k x + ε dx/dt, and joins k and ε at the pair's
// mean speed, so that neither a spring nor friction favours the faster oscillator.
func (m motion) constant(c []float64) float64 {
	step := float64(m.step)
	sin, cos := math.Sincos(m.driver.speed * step)
	spring, friction := c[0]+c[1]*cos, c[1]*sin/m.driver.speed
	// How far a unit force moves an oscillator in a step to either side.
	speed := math.Sqrt(m.driver.speed * m.driven.speed)
	response := step * math.Sin(speed*step) / speed
	return math.Hypot(spring/speed, friction) / response * m.driven.size / m.driver.size
}
