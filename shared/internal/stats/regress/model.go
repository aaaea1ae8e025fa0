package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Model is the fit of a frame's target on some conditions.
type Model struct {
	*Frame
	given []lagged.Var
	// fit has the target's columns, then the conditions', then optional, the curved terms on offer.
	fit      *sweep
	optional []*column
	probes   map[Probe]*probe
}

// Fit regresses the target on conditions, the most important first.
func (f *Frame) Fit(given []lagged.Var) *Model {
	m := &Model{Frame: f, given: given, probes: map[Probe]*probe{}}
	if f.Curved {
		m.optional = f.curvedTerms(given)
	}
	columns := slices.Concat(f.columnsOf(f.Target, Plain), f.columnsOf(given, Plain), m.optional)
	f.prepare(columns[:len(f.Target)+len(given)], columns)
	m.fit = f.newSweep(columns)
	for i := range given {
		m.fit.takeOut(len(f.Target) + i)
	}
	if f.Curved {
		m.fit.earn(len(f.Target), len(columns)-len(m.optional), len(columns), 0)
		m.addSplines(given)
	}
	return m
}

// leading is how many conditions get all the curved terms.
const leading = 6

// curvedTerms offers for each condition the terms that a candidate is tested with,
// and for the leading ones enough more to follow a sharp bend.
func (f *Frame) curvedTerms(given []lagged.Var) (terms []*column) {
	for i, v := range given {
		partners := given[:i]
		if i >= leading {
			partners = given[:2]
		}
		terms = append(terms, f.termsOf(v, i < leading, partners)...)
	}
	return terms
}

func (f *Frame) termsOf(v lagged.Var, all bool, partners []lagged.Var) (terms []*column) {
	forms := []Form{Square, Cosine(2), Cosine(3)}
	if all {
		forms = append(forms, Cube, Cosine(1))
		for j := 4; j <= mostCosines; j++ {
			forms = append(forms, Cosine(j))
		}
	}
	for _, form := range forms {
		terms = append(terms, f.column(term{Var: v, form: form}))
	}
	for _, other := range partners {
		terms = append(terms, f.column(term{Var: v, times: other, product: true}))
	}
	return terms
}

// Given returns the conditions, which are not to be changed.
func (m *Model) Given() []lagged.Var { return m.given }

// Exhausted reports whether the conditions leave nothing of the target to explain.
func (m *Model) Exhausted() bool {
	for j := range m.Target {
		if !m.fit.explained(j) {
			return m.fit.freedom() < float64(len(m.Target)+2)
		}
	}
	return true
}

// ExplainsMost reports whether the fit explains over half of the target's variance.
func (m *Model) ExplainsMost() bool {
	var left, size float64
	for j := range m.Target {
		left, size = left+m.fit.left[j], size+m.fit.columns[j].size
	}
	return left < size/2
}

// Freedom is the number of degrees of freedom that the fit leaves.
func (m *Model) Freedom() float64 { return m.fit.freedom() }

// Bends reports whether a condition has a curved term in the fit.
func (m *Model) Bends(v lagged.Var) bool {
	return slices.ContainsFunc(m.fit.pivots, func(j int) bool {
		c := m.fit.columns[j]
		return c.product && (c.Var == v || c.times == v) || c.form != Plain && c.Var == v
	})
}

// Linear reports whether the fit has no curved term.
func (m *Model) Linear() bool { return !slices.ContainsFunc(m.given, m.Bends) }

// refitted returns a sweep whose first columns are the given ones, with the model's
// terms taken out and any more that these columns earn. A term that the target hardly
// needs can still make a false link, if a source follows it closely (Belloni et al. 2014).
func (m *Model) refitted(columns []*column) *sweep {
	s := m.fit.over(slices.Concat(columns, m.optional))
	s.earn(len(columns), len(columns), len(columns)+len(m.optional), 0)
	return s
}

// Local returns, by row, how much likelier the target is under a fit than under a
// lesser one. The mean is half the logarithm of the ratio of their residual variances.
func (m *Model) Local(lesser *Model) []float64 {
	local := make([]float64, m.Rows.Len)
	add := func(sign float64, fit *sweep) {
		for j := range m.Target {
			rest := m.byRow(fit.residual(j))
			sum := floats.Dot(rest, rest)
			squares := max(sum, collinear*fit.columns[j].size, math.SmallestNonzeroFloat64)
			offset := math.Log(squares) - sum/squares
			for i, r := range rest {
				local[i] -= sign * 0.5 * (offset + r*r/squares*float64(len(rest)))
			}
			if j+1 < len(m.Target) {
				fit.takeOut(j)
			}
		}
	}
	add(1, m.fit.fork())
	add(-1, lesser.fit.fork())
	return local
}

// With returns the model with some more variables as linear terms, and no other change.
func (m *Model) With(vars []lagged.Var) *Model {
	fit := m.fit.over(m.columnsOf(slices.Concat(m.Target, vars), Plain))
	for i := range vars {
		fit.takeOut(len(m.Target) + i)
	}
	return &Model{Frame: m.Frame, given: slices.Concat(m.given, vars), fit: fit, probes: map[Probe]*probe{}}
}

// Bending is With, and any curved terms that the variables earn. It reports whether they earned one.
func (m *Model) Bending(vars []lagged.Var) (_ *Model, bends bool) {
	fuller := m.With(vars)
	if !m.Curved {
		return fuller, false
	}
	var terms []*column
	for i, v := range vars {
		terms = append(terms, m.termsOf(v, i < leading, slices.Concat(m.given[:min(len(m.given), leading)], vars[:min(i, 2)]))...)
	}
	before := len(fuller.fit.rows)
	fuller.fit = fuller.fit.over(slices.Concat(m.columnsOf(m.Target, Plain), terms))
	fuller.fit.earn(len(m.Target), len(m.Target), len(m.Target)+len(terms), math.Log(float64(len(terms))))
	fuller.addSplines(vars)
	return fuller, len(fuller.fit.rows) > before
}

// Gain is the mean of Local, in nats.
func (m *Model) Gain(lesser *Model) float64 {
	return max(0, 0.5*(lesser.fit.logVolume(len(m.Target))-m.fit.logVolume(len(m.Target))))
}

// logVolume is the logarithm of the determinant of what is left of the first n columns.
func (s *sweep) logVolume(n int) (sum float64) {
	s = s.fork()
	for j := range n {
		sum += math.Log(max(s.left[j], collinear*s.columns[j].size, math.SmallestNonzeroFloat64))
		if j+1 < n {
			s.takeOut(j)
		}
	}
	return sum
}
