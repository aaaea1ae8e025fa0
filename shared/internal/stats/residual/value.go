package residual

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Amount is what some variables tell of the target, in nats. It is never negative.
type Amount struct {
	Value float64
	// From is the test whose estimate it is.
	From string
	// Gaussian says that it is the Gaussian estimate.
	Gaussian bool
	// Bends says that it has more in it than a linear term for each variable.
	Bends bool
	// Local has the value at each row if it is KSG's. Their mean is Value.
	Local []float64
}

// Weigh returns I(source; target | given). Regression gives a lower bound with little
// noise, which is the value of a link that is linear. For any other, KSG's estimate
// stands if it is larger.
func (t *Tests) Weigh(ctx context.Context, source, given []lagged.Var) (Amount, error) {
	return step(ctx, t, steps.Label{"weigh", source, given}, func(ctx context.Context) (Amount, error) { return t.weigh(ctx, source, given) })
}

// LocalOf returns, at each row, an amount that Weigh gave for the same variables.
func (t *Tests) LocalOf(a Amount, source, given []lagged.Var) []float64 {
	if a.From == Neighbours {
		return a.Local
	}
	lesser := t.Fit(given)
	fuller, _ := lesser.Bending(source)
	return fuller.Local(lesser)
}

func (t *Tests) weigh(ctx context.Context, source, given []lagged.Var) (Amount, error) {
	if t.shares.Linear == 0 {
		a, err := t.plainly(ctx, source, given)
		if err != nil || a.Value > 0 {
			return a, err
		}
	}
	lesser := t.Fit(given)
	fuller, bends := lesser.Bending(source)
	a := Amount{Value: fuller.Gain(lesser), From: Regression, Gaussian: fuller.Linear() && !fuller.ByTime, Bends: bends}
	if t.neighbours == nil || len(t.shapedAmong(source)) == 0 && !bends {
		return a, nil
	}
	local, err := t.Local(ctx, source, given)
	if err != nil {
		return a, err
	}
	if value := stat.Mean(local, nil); value > a.Value {
		a = known(value, local)
	}
	return a, nil
}

// plainly is the estimator's own value, on the variables as they are.
func (t *Tests) plainly(ctx context.Context, source, given []lagged.Var) (Amount, error) {
	q := estimator.Query{Sources: [][]lagged.Var{source}, Target: t.Frame.Target, Given: given}
	local, err := t.Data.On(t.Frame.Rows, t.Backend).Local(ctx, q)
	if err != nil {
		return Amount{}, err
	}
	return known(stat.Mean(local, nil), local), nil
}

func known(value float64, local []float64) Amount {
	return Amount{Value: value, From: Neighbours, Bends: true, Local: local}
}
