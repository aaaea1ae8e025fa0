package network

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Tested is the test of one estimate.
type Tested struct {
	significance.Outcome
	// Null names what it was tested against, and Quantiles sum that up.
	Null      string
	Quantiles []float64
}

// Test sets I(source; target | given) against the signal's null, with every surrogate.
func (s Signal) Test(ctx context.Context, source, given []Var, alpha float64) (*Tested, error) {
	if s.OnResiduals() {
		return s.testResiduals(ctx, source, given, alpha)
	}
	m, err := NewSampled(s)
	if err != nil {
		return nil, err
	}
	made := 0
	m.Tick = func(estimates int) {
		made += estimates
		s.Advance(float64(made) / float64(m.Drawn.Count+1))
	}
	if m.mayShift() && (m.slow() || !m.white(given) || !m.white(slices.Concat(source, given))) {
		m.shiftInstead()
	}
	m.record()
	table, err := m.Compare([][]Var{source}, given, false).All(ctx)
	if err != nil {
		return nil, err
	}
	return &Tested{table.Rank(0, alpha), m.Drawn.Name, table.Quantiles(0, NullQuantiles)}, nil
}

// testResiduals gives the estimator's own value. The null is that of the residuals'
// value, moved by the difference between the two.
func (s Signal) testResiduals(ctx context.Context, source, given []Var, alpha float64) (*Tested, error) {
	tests, err := s.Tests(s.Frame(ctx, lagged.Longest(slices.Concat(source, given, s.Target)), 0), true)
	if err != nil {
		return nil, err
	}
	tests.Advance = s.Advance
	tests.Accept(given, residual.Verdict{Test: residual.Neighbours})
	v, err := tests.Best(ctx, residual.Question{Candidates: []residual.Candidate{{Vars: source, Weight: 1}}, Given: given, Alpha: alpha, Finest: alpha})
	if err != nil {
		return nil, err
	}
	tests.Record()
	t := &Tested{v.Outcome, s.Null.Name, v.Quantiles(NullQuantiles)}
	t.Value, err = estimator.Value(ctx, s.Data.On(s.Rows, s.Backend), estimator.Query{Sources: [][]Var{source}, Target: s.Target, Given: given})
	if s.Data.Neighbours {
		floats.AddConst(t.Value-v.Value, t.Quantiles)
	}
	return t, err
}
