// Package ensemble is transfer entropy pooled over trials (Wollstadt et al. 2014).
package ensemble

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// Embedding makes a state of Dimension samples, Step apart.
type Embedding struct{ Dimension, Step int }

// Span is how far a state reaches behind its latest sample.
func (e Embedding) Span() int { return (e.Dimension - 1) * e.Step }

// State returns a process's state, lag samples back.
func (e Embedding) State(process, lag int) []lagged.Var {
	return lagged.Lags(process, lag, lag+e.Span(), e.Step)
}

// Pair is a source and a target, with the delays to scan.
type Pair struct {
	Source, Target           int
	SourceState, TargetState Embedding
	Delays                   []int
	// Present conditions on the source's present, against volume conduction.
	Present bool
}

// Query asks for TE(u) = I(source's state at t−u; target at t | its state at t−1)
// at each delay u (eq. 4).
func (p Pair) Query() estimator.Query {
	q := estimator.Query{Target: []lagged.Var{{Process: p.Target}}, Given: p.TargetState.State(p.Target, 1)}
	for _, delay := range p.Delays {
		source := p.SourceState.State(p.Source, delay)
		if p.Present {
			source, q.Carried = append(source, lagged.Var{Process: p.Source}), 1
		}
		q.Sources = append(q.Sources, source)
	}
	return q
}

// Variables lists all that the pair uses.
func (p Pair) Variables() []lagged.Var {
	q := p.Query()
	return slices.Concat(q.Target, q.Given, slices.Concat(q.Sources...))
}

// Curve is a scan over delays. Its slices are indexed like the pair's Delays.
type Curve struct {
	// Outcome tests the maximum over delays against the surrogates' maximum.
	significance.Outcome
	// Values are with the source's state, and Single with one sample of it.
	Values, Single []float64
	// Low, Middle and High are the 2.5, 50 and 97.5% points of the surrogates' values.
	Low, Middle, High []float64
	// Threshold is the 1 − alpha point of the surrogates' maximum, or 0 if that is more.
	Threshold float64
	// Delay is where Single peaks. Every state that holds the true delay scores
	// alike, so the peak of Values does not locate it.
	Delay int
	// Score is Value less what an unrelated source would show.
	Score float64
	// Beyond is a longer delay at which there is evidence, or 0.
	Beyond int

	// Source and Given are the variables behind Value. Local, which is set if P is at
	// most alpha, returns the value at each row. Gaussian says that it is the Gaussian estimate.
	Source, Given []lagged.Var
	Local         func(context.Context) ([]float64, error)
	Gaussian      bool
	// FoundBy names the test behind the curve, where there are two.
	FoundBy string
	bends   bool
}

// Scan tests a pair against a null. finest is the smallest p-value that matters.
func (p Pair) Scan(ctx context.Context, e estimator.Estimator, null *surrogate.Null, alpha, finest float64, tick func(int)) (*Curve, error) {
	table, err := estimator.Compare(e, p.Query(), null, tick).All(ctx)
	if err != nil {
		return nil, err
	}
	c := &Curve{Outcome: table.Rank(0, finest), Values: table.Observed}
	// Exchanging trials also cuts the source's tie to the target's past, which in
	// nearly deterministic signals pushes KSG's bias further below zero. A driven
	// signal then seems to drive its driver. But a value below zero is no evidence.
	if c.Value <= 0 {
		c.P = 1
	}
	if c.Single, err = p.Singles(ctx, e); err != nil {
		return nil, err
	}
	c.Delay = p.Delays[floats.MaxIdx(c.Single)]
	best := p
	best.Delays = p.Delays[c.Index:][:1]
	q := best.Query()
	free := len(q.Sources[0]) - q.Carried
	c.Score, c.Source, c.Given = c.Value-c.NullMean, q.Sources[0][:free], slices.Concat(q.Given, q.Sources[0][free:])
	c.Local = func(ctx context.Context) ([]float64, error) { return e.Local(ctx, q) }
	quantile := func(level float64, of func(row []float64) float64) float64 {
		values := make([]float64, len(table.Null))
		for s, row := range table.Null {
			values[s] = of(row)
		}
		slices.Sort(values)
		return stat.Quantile(level, stat.Empirical, values, nil)
	}
	c.Threshold = max(quantile(1-alpha, slices.Max), 0)
	for u := range p.Delays {
		at := func(row []float64) float64 { return row[u] }
		c.Low, c.Middle, c.High = append(c.Low, quantile(0.025, at)), append(c.Middle, quantile(0.5, at)), append(c.High, quantile(0.975, at))
	}
	return c, nil
}

// Singles returns the value of one source sample at each delay. Only its peak
// matters, so it accepts more bias for less noise.
func (p Pair) Singles(ctx context.Context, e estimator.Estimator) ([]float64, error) {
	p.SourceState = Embedding{1, 1}
	if len(p.Delays) > 1 {
		e = estimator.Smoother(e)
	}
	return p.Values(ctx, e)
}

// Values returns the value of the source's state at each delay.
func (p Pair) Values(ctx context.Context, e estimator.Estimator) ([]float64, error) {
	return estimator.Observe(ctx, e, p.Query())
}
