package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Target checks the links into one process. It is for one goroutine.
type Target struct {
	recording *Recording
	rows      *lagged.Rows
	window    lagged.Window
	variable  lagged.Var
	// last is kept since a multivariate search gives all links of a target the same variables.
	last   *model
	arrays matrix
}

// Target starts on a variable at some rows, which lie in a window.
func (r *Recording) Target(variable lagged.Var, rows *lagged.Rows, w lagged.Window) *Target {
	return &Target{recording: r, rows: rows, window: w, variable: variable}
}

func (t *Target) column(v lagged.Var) []float64 {
	return lagged.Column(t.rows, t.recording.signals[v.Process].standard(), v.Lag, nil)
}

// scratch returns three arrays with a value for each row, which the next call reuses.
func (t *Target) scratch() matrix {
	if t.arrays == nil {
		t.arrays = newMatrix(3, t.rows.Len)
	}
	return t.arrays
}

// model is the linear regression of a target on some variables. It is of the induced
// signals, so that an evoked response cannot turn a link's sign or colour its spectrum.
type model struct {
	vars []lagged.Var
	// columns has the vars and then the target.
	columns  [][]float64
	products matrix
	// weights are the coefficients of the vars.
	weights, residuals []float64
}

func (t *Target) model(vars []lagged.Var) *model {
	if m := t.last; m != nil && len(m.vars) == len(vars) && !slices.Contains(m.indices(vars), -1) {
		return m
	}
	m := &model{vars: vars}
	for _, v := range append(slices.Clone(vars), t.variable) {
		m.columns = append(m.columns, lagged.Column(t.rows, t.recording.signals[v.Process].induced(), v.Lag, nil))
	}
	m.products = products(m.columns)
	f := newFit(m.products, m.indices(vars))
	m.weights, m.residuals = f.weights(m.target()), f.residuals(m.target(), m.columns)
	t.last = m
	return m
}

func (m *model) target() int { return len(m.vars) }

func (m *model) indices(vars []lagged.Var) []int {
	indices := make([]int, len(vars))
	for i, v := range vars {
		indices[i] = slices.Index(m.vars, v)
	}
	return indices
}

// leading returns the first variable of each process, for the first few processes.
func leading(vars []lagged.Var, most int) []lagged.Var {
	var first []lagged.Var
	for _, v := range vars {
		if len(first) < most && !slices.ContainsFunc(first, func(f lagged.Var) bool { return f.Process == v.Process }) {
			first = append(first, v)
		}
	}
	return first
}

// unpredicted returns what the past among vars leaves of the target, with curved
// terms for the leading ones. A linear fit would leave the curve in, and two targets of
// one curved driver would then seem tied within a sample.
func (t *Target) unpredicted(vars []lagged.Var) []float64 {
	const mostCurved, rowsPerTerm = 6, 10
	past := slices.DeleteFunc(slices.Clone(vars), func(v lagged.Var) bool { return v.Lag == 0 })
	var columns, curved [][]float64
	for _, v := range past {
		columns = append(columns, t.column(v))
	}
	times := func(a, b []float64) []float64 { return floats.MulTo(make([]float64, len(a)), a, b) }
	for _, v := range leading(past, mostCurved) {
		if len(columns)+len(curved)+2 > t.rows.Len/rowsPerTerm {
			break
		}
		x := columns[slices.Index(past, v)]
		curved = append(curved, x)
		for _, other := range curved {
			columns = append(columns, times(x, other))
		}
		columns = append(columns, times(x, columns[len(columns)-1]))
	}
	target := len(columns)
	columns = append(columns, t.column(t.variable))
	all := products(columns)
	rest := newFit(all, sequence(0, target, 1)).residuals(target, columns)
	if floats.Dot(rest, rest) <= explained*all[target][target] {
		clear(rest)
	}
	return rest
}

// against correlates what is unpredicted of the target with another process's whitened present.
func (t *Target) against(unpredicted []float64, other int) correlation {
	return t.recording.correlate(unpredicted, lagged.Column(t.rows, t.recording.signals[other].whitened(), 0, nil))
}

// Tie is the dependence of the target and another process within one sample.
type Tie struct {
	Process int
	// Value is the Gaussian mutual information of their innovations, in nats.
	Value, P float64
}

// Ties returns those with a p-value of at most level, unless all could be chance.
// The selected variables, the most telling first, must not account for a tie either.
func (t *Target) Ties(selected []lagged.Var, level float64) []Tie {
	s := t.recording.survey(t.window)
	var ties []Tie
	var ps []float64
	for _, other := range s.used {
		if other != t.variable.Process {
			c := s.direct(t.variable.Process, other)
			ties, ps = append(ties, Tie{other, -0.5 * math.Log(max(1-c.r*c.r, explained)), c.p}), append(ps, c.p)
		}
	}
	if !slices.ContainsFunc(significance.Adjust(ps), func(q float64) bool { return q <= level }) {
		return nil
	}
	unpredicted := t.unpredicted(selected)
	for i, tie := range ties {
		if tie.P <= level {
			ties[i].P = max(tie.P, t.against(unpredicted, tie.Process).p)
		}
	}
	return slices.DeleteFunc(ties, func(tie Tie) bool { return tie.P > level })
}
