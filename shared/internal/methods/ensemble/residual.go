package ensemble

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
)

// ScanResiduals is Scan by a regression test and KSG, which share alpha. Regression
// takes one sample of the source at each delay, and KSG its state. The curve is that
// of the test which found the link, and else the regression's.
func (p Pair) ScanResiduals(ctx context.Context, t *residual.Tests, alpha, finest float64) (*Curve, error) {
	given, err := p.conditions(ctx, t, alpha)
	if err != nil {
		return nil, err
	}
	singles, states := p.sets(Embedding{1, 1}), p.sets(p.SourceState)
	q := residual.Question{Candidates: residual.Alike(singles), Given: given, Alpha: alpha, Finest: finest, Only: residual.Regression}
	v, err := t.Best(ctx, q)
	if err != nil {
		return nil, err
	}
	other := v
	if v.P > finest {
		q.Candidates, q.Only = residual.Alike(states), residual.Neighbours
		other, err = t.Best(ctx, q)
		if err != nil {
			return nil, err
		}
	}
	var c *Curve
	if other.P < v.P && other.P <= alpha {
		c, err = p.neighbourCurve(ctx, t, other, given)
		if err != nil {
			return nil, err
		}
		c.setNull(other, alpha)
	} else {
		c = p.regressionCurve(t.Fit(given), v, alpha)
		c.setNull(v, alpha)
		if other.P < v.P {
			c.P, c.Surrogates, c.Fitted, c.Shortcut = other.P, other.Surrogates, other.Fitted, other.Shortcut
		}
	}
	if c.bends && c.P <= alpha && len(p.Delays) > 1 {
		if err := p.locate(ctx, t, c); err != nil {
			return nil, err
		}
	}
	c.Given, c.Delay = given, p.Delays[floats.MaxIdx(c.Single)]
	p.survey(t, c, singles, alpha, finest)
	t.Record()
	return c, ctx.Err()
}

// locate finds the delay of a link that is not linear as Scan does, if KSG sees it
// clearly. A fit of one sample of an oscillating source can peak on either side of it.
func (p Pair) locate(ctx context.Context, t *residual.Tests, c *Curve) error {
	const mostRows, clearly = 16384, 3 // KSG's noise is about 1 / √(20 rows), and a clear peak 15 times that
	taken := 0
	rows := t.Frame.Rows.Keep(func(run lagged.Run) bool {
		taken += run.Len
		return taken-run.Len < mostRows
	})
	singles, err := p.Singles(ctx, t.Data.On(rows, t.Backend))
	if err == nil && slices.Max(singles) > clearly/math.Sqrt(float64(rows.Len)) {
		c.Single = singles
	}
	return err
}

func (p Pair) sets(state Embedding) (sets [][]lagged.Var) {
	for _, delay := range p.Delays {
		sets = append(sets, state.State(p.Source, delay))
	}
	return sets
}

// conditions are the target's state, and any more of its past that the regression
// needs. A state that serves KSG can leave enough for a signal that the target drives to supply.
func (p Pair) conditions(ctx context.Context, t *residual.Tests, alpha float64) ([]lagged.Var, error) {
	given := p.TargetState.State(p.Target, 1)
	t.Accept(given, residual.Verdict{Test: residual.Neighbours})
	rest := slices.DeleteFunc(lagged.Lags(p.Target, 1, lagged.Longest(p.Variables()), 1), func(v lagged.Var) bool { return slices.Contains(given, v) })
	for len(rest) > 0 {
		candidates := residual.Alike(slices.Collect(slices.Chunk(rest, 1)))
		v, err := t.Best(ctx, residual.Question{Candidates: candidates, Given: given, Own: true, Alpha: alpha, Finest: alpha, Only: residual.Regression})
		if err != nil {
			return nil, err
		}
		if v.P > alpha {
			break
		}
		given, rest = append(slices.Clip(given), rest[v.Index]), slices.Delete(rest, v.Index, v.Index+1)
	}
	if p.Present {
		given = append(slices.Clip(given), lagged.Var{Process: p.Source})
	}
	return given, nil
}

// regressionCurve gives a link the curved terms that it earns at each delay.
func (p Pair) regressionCurve(model *regress.Model, v residual.Verdict, alpha float64) *Curve {
	c, singles := &Curve{Outcome: v.Outcome, FoundBy: residual.Regression}, p.sets(Embedding{1, 1})
	for _, g := range model.Screen([]regress.View{v.View}, singles)[0] {
		c.Values = append(c.Values, g.Nats)
	}
	if v.P <= alpha {
		fit := model.With
		_, c.bends = model.Bending(singles[v.Index])
		if c.bends {
			fit = func(source []lagged.Var) *regress.Model {
				fuller, _ := model.Bending(source)
				return fuller
			}
		}
		for i, source := range singles {
			c.Values[i] = fit(source).Gain(model)
		}
		best := fit(singles[floats.MaxIdx(c.Values)])
		c.Gaussian = best.Linear() && !best.ByTime
		c.Local = func(context.Context) ([]float64, error) { return best.Local(model), nil }
	}
	c.Index, c.Value, c.Single = floats.MaxIdx(c.Values), slices.Max(c.Values), c.Values
	c.Source = singles[c.Index]
	return c
}

func (p Pair) neighbourCurve(ctx context.Context, t *residual.Tests, v residual.Verdict, given []lagged.Var) (_ *Curve, err error) {
	c, states := &Curve{Outcome: v.Outcome, FoundBy: residual.Neighbours, bends: true}, p.sets(p.SourceState)
	c.Values, err = t.Values(ctx, states, given)
	if err != nil {
		return nil, err
	}
	c.Single, err = t.Values(ctx, p.sets(Embedding{1, 1}), given)
	if err != nil {
		return nil, err
	}
	c.Index = floats.MaxIdx(c.Values)
	local, err := t.Local(ctx, states[c.Index], given)
	if err != nil {
		return nil, err
	}
	// The closer estimate at the best delay is the link's value, and so bounds the rougher ones.
	c.Value = max(stat.Mean(local, nil), 0)
	for i, rough := range c.Values {
		c.Values[i] = min(rough, c.Value)
	}
	c.Values[c.Index], c.Source = c.Value, states[c.Index]
	c.Local = func(context.Context) ([]float64, error) { return local, nil }
	return c, nil
}

func (c *Curve) setNull(v residual.Verdict, alpha float64) {
	n := len(c.Values)
	c.Low, c.Middle, c.High = slices.Repeat([]float64{v.Single(0.025)}, n), slices.Repeat([]float64{v.Single(0.5)}, n), slices.Repeat([]float64{v.Single(0.975)}, n)
	c.Threshold = max(v.Null(1-alpha), 0)
}

// survey scores the pair over all its delays, and looks at longer ones.
func (p Pair) survey(t *residual.Tests, c *Curve, singles [][]lagged.Var, alpha, finest float64) {
	model := t.Fit(c.Given)
	if model.Exhausted() {
		return
	}
	// Many delays in a short window are scored a few at a time.
	const rowsEach = 10
	var some [][]lagged.Var
	for chunk := range slices.Chunk(slices.Concat(singles...), max(1, int(model.Freedom())/rowsEach)) {
		some = append(some, chunk)
	}
	for _, g := range model.Screen([]regress.View{regress.Straight}, some)[0] {
		c.Score += residual.Score(model, g)
	}
	if c.P <= alpha {
		if c.bends {
			c.Score = max(c.Score, c.Value)
		}
		model = model.With(slices.Concat(singles...))
	}
	shares, first := residual.Quick(t.Data.Kind), slices.Max(p.Delays)+1
	q := residual.Question{Alpha: finest / 5, Finest: finest / 5}
	for _, lag := range residual.Promising(model, shares, []int{p.Source}, first, model.Horizon) {
		q.Candidates = append(q.Candidates, residual.Candidate{Vars: []lagged.Var{{Process: p.Source, Lag: lag}}, Weight: float64(model.Horizon - first + 1)})
	}
	if v := residual.Regress(model, shares, q); v.P <= q.Alpha {
		c.Beyond = q.Candidates[v.Index].Vars[0].Lag
	}
}
