package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Effect is how the target follows the source at one lag, with all other variables taken out of both.
type Effect struct {
	Lag int
	// Sign is 1 if the target rises with the source and −1 if it falls. It is 0 if there is no
	// clear slope, if a curve explains more than the line, or if another lag pushes nearly as far the other way.
	Sign int
	// Shape is empty if nothing is left of the source or the target.
	Shape []Point
}

// Effect is at the lag where the target responds most.
func (l *Link) Effect() Effect {
	m := l.model
	principal, contested := l.peakResponse()
	i := slices.Index(m.vars, principal)
	x := newFit(m.products, slices.Delete(sequence(0, len(m.vars), 1), i, i+1)).residuals(i, m.columns)
	y := floats.AddScaledTo(l.target.scratch()[0], l.after, m.weights[i], x)
	e := Effect{Lag: principal.Lag, Shape: shape(x, y)}
	curved := l.curve.z >= clearCurve && l.curve.share > l.line.share
	if !contested && !curved && e.Shape != nil && along(y, x).z >= clearLine {
		e.Sign = int(math.Copysign(1, m.weights[i]))
	}
	return e
}

// peakResponse follows a pulse in the source through the target's own past, and
// returns the source's variable at which the response is largest. The weights alone
// would mislead: a later one often just cancels the echo of an earlier one.
func (l *Link) peakResponse() (principal lagged.Var, contested bool) {
	const nearly = 2.0 / 3
	m, own := l.model, l.target.variable.Process
	response := make([]float64, lagged.Longest(l.source)+1)
	for lag := range response {
		for i, v := range m.vars {
			if v.Lag == lag && slices.Contains(l.source, v) && v.Process == l.source[0].Process {
				response[lag] += m.weights[i]
			} else if v.Process == own && v.Lag > 0 && v.Lag <= lag {
				response[lag] += m.weights[i] * response[lag-v.Lag]
			}
		}
	}
	principal = l.source[0]
	if !l.straight() {
		return principal, false
	}
	for _, v := range l.source {
		if v.Process == principal.Process && math.Abs(response[v.Lag]) > math.Abs(response[principal.Lag]) {
			principal = v
		}
	}
	peak := response[principal.Lag]
	return principal, slices.ContainsFunc(l.source, func(v lagged.Var) bool { return response[v.Lag]/peak < -nearly })
}

// Point is the mean of the target over a range of the source, with its 95%
// interval. Both are in their standard deviations once the conditions are out.
type Point struct{ Source, Target, Low, High float64 }

// z95 is the 97.5% point of the normal distribution.
const z95 = 1.96

// shape follows ys through up to ten equally filled ranges of xs.
func shape(xs, ys []float64) []Point {
	const mostRanges, fewestRows = 10, 20
	n := float64(len(xs))
	unitX, unitY := math.Sqrt(floats.Dot(xs, xs)/n), math.Sqrt(floats.Dot(ys, ys)/n)
	if min(unitX*unitX, unitY*unitY) <= explained {
		return nil
	}
	sample := sortedSample(xs)
	edges := make([]float64, min(max(len(xs)/fewestRows, 2), mostRanges)-1)
	for i := range edges {
		edges[i] = sample[(i+1)*len(sample)/(len(edges)+1)]
	}
	ranges := make([]struct{ count, x, y, squares float64 }, len(edges)+1)
	for i, x := range xs {
		// Counting without a search avoids a branch that cannot be predicted.
		var below uint64
		for _, edge := range edges {
			below += math.Float64bits(edge-x) >> 63
		}
		r, y := &ranges[below], ys[i]/unitY
		r.count, r.x, r.y, r.squares = r.count+1, r.x+x, r.y+y, r.squares+y*y
	}
	var points []Point
	for _, r := range ranges {
		if r.count < 2 {
			continue
		}
		y := r.y / r.count
		reach := z95 * math.Sqrt(max(r.squares/r.count-y*y, 0)/(r.count-1))
		points = append(points, Point{r.x / r.count / unitX, y, y - reach, y + reach})
	}
	return points
}

// sortedSample stands in for x where rough quantiles will do. Steps of the golden
// ratio spread it evenly, and fall in with no cycle of the data.
func sortedSample(x []float64) []float64 {
	const size = 200
	var sample []float64
	if len(x) <= size {
		sample = slices.Clone(x)
	} else {
		for i := range size {
			_, place := math.Modf(float64(i) * math.Phi)
			sample = append(sample, x[int(place*float64(len(x)))])
		}
	}
	sample = slices.DeleteFunc(sample, math.IsNaN)
	slices.Sort(sample)
	return sample
}

// Gaussian is the link's value by the Gaussian estimator, in nats.
func (l *Link) Gaussian() float64 {
	before := floats.Dot(l.before, l.before)
	if before <= explained*float64(len(l.before)) {
		return 0
	}
	return max(0.5*math.Log(before/max(floats.Dot(l.after, l.after), explained*before)), 0)
}

// GaussianInterval is the 95% interval of a value by the Gaussian estimator. The
// root of a weak link's value is nearly normal where the value itself is not.
func (l *Link) GaussianInterval(value float64) (low, high float64) {
	if value <= 0 {
		return value, value
	}
	local := l.target.scratch()[0]
	clear(local)
	addSurprise(local, 1, l.before)
	addSurprise(local, -1, l.after)
	reach := z95 * meanOf(local).standardError / (2 * math.Sqrt(value))
	// Each further variable adds this much by chance, which its root does not allow for.
	bias := float64(len(l.source)-1) / float64(2*len(local))
	low, high = max(math.Sqrt(max(value-bias, 0))-reach, 0), math.Sqrt(value)+reach
	return low * low, high * high
}

// Interval is the 95% interval of a value that is the mean of local ones. It
// does not allow for the estimator's bias.
func Interval(value float64, local []float64) (low, high float64) {
	reach := z95 * meanOf(local).standardError
	return max(value-reach, min(value, 0)), value + reach
}
