package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Probe is a function of what the conditions leave of the target.
type Probe int

// The probes.
const (
	// Level is the residual itself.
	Level Probe = iota
	// ByFirst and BySecond are its products with the first two conditions, and show an effect that they modulate.
	ByFirst
	BySecond
	// Spread is its size.
	Spread
	// Reshaped is the residual of a function of the target, and ReshapedByFirst its product with the first condition.
	Reshaped
	ReshapedByFirst
)

// View is one way in which a source can matter: a form of it goes with a probe.
type View struct {
	Form
	Probe
}

// Straight is the view of a linear link.
var Straight = View{Plain, Level}

// Curved are the views of a link that is even, odd, modulated by a condition, or folded with the target.
var Curved = []View{{Square, Level}, {Cosine(2), Level}, {Cosine(3), Level}, {Plain, ByFirst}, {Plain, BySecond}, {Plain, Reshaped}, {Plain, ReshapedByFirst}}

type probe struct {
	columns []*column
	// vectors are orthonormal, and orthogonal to the model. powers are their spectra. Both are made on first use.
	vectors, powers [][]float64
}

// probe has no columns where the model lacks the condition for it.
func (m *Model) probe(kind Probe) *probe {
	p, ok := m.probes[kind]
	if ok {
		return p
	}
	p = new(probe)
	m.probes[kind] = p
	switch kind {
	case Level:
		p.columns = m.columnsOf(m.Target, Plain)
	case ByFirst:
		p.columns = m.modulated(Level, 0)
	case BySecond:
		p.columns = m.modulated(Level, 1)
	case Spread:
		for _, rest := range m.vectors(Level) {
			p.columns = append(p.columns, m.newColumn(absolute(rest)))
		}
	case Reshaped:
		if rest := m.reshaped(); len(rest) > 0 {
			p.columns = []*column{m.newColumn(rest)}
		}
	case ReshapedByFirst:
		p.columns = m.modulated(Reshaped, 0)
	}
	return p
}

// modulated multiplies a probe by a condition.
func (m *Model) modulated(kind Probe, condition int) (columns []*column) {
	if condition >= len(m.given) {
		return nil
	}
	for _, rest := range m.vectors(kind) {
		by := m.centred(m.column(term{Var: m.given[condition]}), 0)
		columns = append(columns, m.newColumn(floats.MulTo(make([]float64, m.length), rest, by)))
	}
	return columns
}

// Folded reports whether the view is of a function of the target, so that a fit of the target itself cannot take the link in.
func (v View) Folded() bool { return v.Probe == Reshaped || v.Probe == ReshapedByFirst }

// Basis is the residual from which the view's probe is made.
func (v View) Basis() Probe {
	if v.Folded() {
		return Reshaped
	}
	return Level
}

func (m *Model) vectors(kind Probe) [][]float64 {
	p := m.probe(kind)
	if p.vectors == nil {
		p.vectors, _ = m.fit.over(p.columns).basis(len(p.columns))
	}
	return p.vectors
}

// Probed returns a probe's vectors by row, which are not to be changed.
func (m *Model) Probed(kind Probe) (byRow [][]float64) {
	for _, vector := range m.vectors(kind) {
		byRow = append(byRow, m.byRow(vector))
	}
	return byRow
}

// Reprobed returns the model with other vectors, given by row, for a probe and so for those that are made from it.
func (m *Model) Reprobed(kind Probe, byRow [][]float64) *Model {
	other, p := *m, new(probe)
	for _, rows := range byRow {
		vector := make([]float64, m.length)
		for at, run := range m.runs {
			rows = rows[copy(vector[at:][:run.Len], rows):]
		}
		p.columns = append(p.columns, m.newColumn(vector))
	}
	other.probes = map[Probe]*probe{kind: p}
	return &other
}

// Gain is what a set of variables tells of a probe, beyond the model.
type Gain struct {
	// Nats is half the logarithm of the ratio of variances, and Cells its degrees of freedom.
	Nats  float64
	Cells int
}

// Screen returns each set's gain in each view, as [view][set]. It needs no vectors
// but the probes, and so is quick.
func (m *Model) Screen(views []View, sets [][]lagged.Var) [][]Gain {
	gains := make([][]Gain, len(views))
	vars := slices.Concat(sets...)
	for first, view := range views {
		if gains[first] != nil {
			continue
		}
		// Views of one form share a sweep.
		columns, starts := m.columnsOf(vars, view.Form), map[int]int{}
		for i, other := range views {
			if other.Form == view.Form {
				starts[i] = len(columns)
				columns = append(columns, m.probe(other.Probe).columns...)
			}
		}
		s := m.fit.over(columns)
		m.prepare(columns[len(vars):], columns[:len(vars)])
		for i, other := range views {
			if start, ok := starts[i]; ok {
				gains[i] = s.gains(sets, span(start, len(m.probe(other.Probe).columns)))
			}
		}
	}
	return gains
}

func span(first, n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = first + i
	}
	return indices
}

// gains is for sets whose variables are the sweep's first columns.
func (s *sweep) gains(sets [][]lagged.Var, probes []int) []Gain {
	after := s.fork()
	for _, j := range probes {
		after.takeOut(j)
	}
	gains, cells, at := make([]Gain, len(sets)), len(after.rows)-len(s.rows), 0
	for i, set := range sets {
		switch {
		case cells == 0:
		case len(set) > 1:
			gains[i] = s.narrowed(append(slices.Clone(probes), span(at, len(set))...)).jointGain(len(probes), cells)
		case !s.explained(at):
			gains[i] = Gain{0.5 * math.Log(s.left[at]/max(after.left[at], collinear*s.left[at])), cells}
		}
		at += len(set)
	}
	return gains
}

// jointGain is what all columns after the first few tell of those.
func (s *sweep) jointGain(probes, cells int) Gain {
	before, terms := s.logVolume(probes), len(s.rows)
	for j := probes; j < len(s.columns); j++ {
		s.takeOut(j)
	}
	return Gain{max(0, 0.5*(before-s.logVolume(probes))), cells * (len(s.rows) - terms)}
}

// Peak returns the lag from first to last at which some processes go best with a
// probe, by a plain cross-correlation. It is 0 if the model has no such probe.
func (m *Model) Peak(view View, processes []int, first, last int) int {
	squares := make([]float64, last-first+1)
	for _, process := range processes {
		for _, vector := range m.vectors(view.Probe) {
			for i, dot := range m.correlate(vector, process, view.Form, first, last) {
				squares[i] += dot * dot
			}
		}
	}
	if slices.Max(squares) == 0 {
		return 0
	}
	return first + floats.MaxIdx(squares)
}

// correlate returns the dot products of a vector with a form of a process at the lags first to last.
func (f *Frame) correlate(vector []float64, process int, form Form, first, last int) []float64 {
	dots := make([]float64, last-first+1)
	// From its longest lag on, a series holds all the shorter ones.
	values := f.view(lagged.Var{Process: process, Lag: f.Horizon}, form)[:f.length+f.Horizon]
	for longest := last; longest >= first; longest -= 8 {
		if longest < 7 {
			for lag := first; lag <= longest; lag++ {
				dots[lag-first] = floats.Dot(vector, values[f.Horizon-lag:][:f.length])
			}
			break
		}
		for i, dot := range kernel.Slides(vector, values[f.Horizon-longest:]) {
			if longest-i >= first {
				dots[longest-i-first] = dot
			}
		}
	}
	return dots
}
