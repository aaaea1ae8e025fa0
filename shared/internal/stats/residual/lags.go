package residual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
)

// Quick returns the shares for a look by regression alone, which sees all that the estimator's regression could.
func Quick(kind *estimator.Kind) estimator.Shares {
	if kind.ClosedForm {
		return kind.Tests
	}
	return estimator.Combined.Tests
}

// Promising returns the few lags from first to last at which some processes are worth
// a test: where each view peaks, and the first, which a smooth source hides from a peak.
func Promising(m *regress.Model, shares estimator.Shares, processes []int, first, last int) []int {
	if first > last {
		return nil
	}
	lags := []int{first}
	for _, view := range Views(shares) {
		if lag := m.Peak(view, processes, first, last); lag > 0 {
			lags = append(lags, lag)
		}
	}
	slices.Sort(lags)
	return slices.Compact(lags)
}

// Score returns a set's linear gain less what an unrelated one would show, for white residuals.
func Score(m *regress.Model, g regress.Gain) float64 {
	targets := float64(len(m.Target))
	spent := float64(g.Cells) / targets
	if m.Freedom()-spent-targets < 1 {
		return 0
	}
	score := g.Nats
	for t := range len(m.Target) {
		freedom := m.Freedom() - float64(t)
		score -= (mathext.Digamma(freedom/2) - mathext.Digamma((freedom-spent)/2)) / 2
	}
	return score
}

// Rivalled reports whether another set would have done about as well as the first, in the test behind a verdict.
func (t *Tests) Rivalled(ctx context.Context, v Verdict, sets [][]lagged.Var, given []lagged.Var) (bool, error) {
	if len(sets) < 2 {
		return false, nil
	}
	if v.Test == Neighbours {
		values, err := t.Values(ctx, sets, given)
		if err != nil {
			return false, err
		}
		deviation := v.Single(0.84) - v.Single(0.5)
		return slices.Max(values[1:]) > values[0]-deviation, nil
	}
	m := t.Fit(given)
	gains := m.Screen([]regress.View{v.View}, sets)[0]
	// The first must be 20 times as likely as any other.
	return slices.ContainsFunc(gains[1:], func(g regress.Gain) bool { return m.Freedom()*(gains[0].Nats-g.Nats) < math.Log(20) }), nil
}
