package regress

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// A bend that is too sharp for the cosines leaves a misfit, which any signal with the
// same driver can explain. Such a variable gets a linear spline.

// knots is the number of a spline's terms.
func (f *Frame) knots() int { return min(64, f.Rows.Len/20) }

// hat returns the spline's term at a knot.
func (f *Frame) hat(v lagged.Var, knot int) []float64 {
	values := slices.Clone(f.view(v, place))
	for i, at := range values {
		values[i] = max(0, 1-math.Abs(at*float64(f.knots()-1)-float64(knot)))
	}
	return values
}

// addSplines gives one to each of up to two variables that bend and still leave a pattern.
func (m *Model) addSplines(vars []lagged.Var) {
	const most = 2
	var rests [][]float64
	added := 0
	for _, v := range vars {
		if added == most || !m.Bends(v) || m.Exhausted() {
			continue
		}
		if rests == nil {
			rests, _ = m.fit.fork().basis(len(m.Target))
		}
		if !slices.ContainsFunc(rests, func(rest []float64) bool { return m.patterned(rest, v) }) {
			continue
		}
		columns := m.columnsOf(m.Target, Plain)
		for knot := range m.knots() {
			columns = append(columns, m.column(term{Var: v, form: firstHat + Form(knot)}))
		}
		m.fit = m.fit.over(columns)
		for j := len(m.Target); j < len(columns); j++ {
			if m.fit.adds(j) {
				m.fit.takeOut(j)
			}
		}
		rests, added = nil, added+1
	}
}

// patterned reports whether the means of a unit residual along a variable explain a
// fiftieth of it, and four standard deviations more than chance would.
func (m *Model) patterned(rest []float64, v lagged.Var) bool {
	bins := m.knots()
	sums, squares := make([]float64, bins+1), make([]float64, bins+1)
	counts, places := make([]float64, bins+1), m.view(v, place)
	for at, run := range m.runs {
		for i := at; i < at+run.Len; i++ {
			bin := int(places[i] * float64(bins))
			sums[bin], squares[bin], counts[bin] = sums[bin]+rest[i], squares[bin]+rest[i]*rest[i], counts[bin]+1
		}
	}
	var excess, variance float64
	for bin, n := range counts {
		if n > 0 {
			chance := squares[bin] / n
			excess, variance = excess+sums[bin]*sums[bin]/n-chance, variance+2*chance*chance*(n-1)/n
		}
	}
	return excess > max(0.02, 4*math.Sqrt(variance))
}
