package significance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// The shortcuts by which a test may stop before its last surrogate.
const (
	// CannotPass gives the p-value of the surrogates drawn: coarse, and above alpha.
	CannotPass = "cannot_pass"
	// FarAbove gives a cautious bound on the p-value.
	FarAbove = "far_above"
)

// Rule says how a maximum is tested.
type Rule struct {
	Alpha float64
	// Finest is as for Table.Rank.
	Finest float64
	// Tests is the number of tests over which the p-value will be corrected, if any.
	Tests int
	// Estimates is the number that the maximum is over. With many, looks come sooner.
	Estimates int
	// Exhaustive draws every surrogate.
	Exhaustive bool
}

const (
	// firstLook is the number of rows, the data's among them, at the first chance to stop.
	firstLook = 16
	// regret is the chance, at each look, of giving up on a test that just deserves to pass.
	regret = 1e-3
	// A test passes early with a bound of alpha/margin, or less if a correction needs it.
	margin = 20
)

// Maximum tests the largest estimate against the surrogates' largest, and stops
// once the outcome is clear. It looks at fixed counts only, so that every back
// end stops alike.
func (c Comparison) Maximum(ctx context.Context, r Rule) (Outcome, error) {
	last, to := c.Surrogates+1, firstLook
	if r.Exhaustive || last < 2*firstLook {
		to = last
	} else if r.Estimates >= 128 {
		to /= 2
	}
	rows, err := c.Draw(ctx, 0, to)
	if err != nil {
		return Outcome{}, err
	}
	t := &Table{rows[0], rows[1:], c.Exact, c.Tail}
	for to < last {
		if o := t.shortcut(r, c.Light); o.Shortcut != "" {
			return o, nil
		}
		from := to
		to = nextLook(from, last, r.Estimates)
		if rows, err = c.Draw(ctx, from, to); err != nil {
			return Outcome{}, err
		}
		t.Null = append(t.Null, rows...)
	}
	return t.Rank(0, r.Finest), nil
}

// nextLook takes longer strides with few estimates, since each batch has a cost of its own.
func nextLook(drawn, last, estimates int) int {
	next := 2 * drawn
	if estimates < 32 {
		next = 3 * drawn
	}
	if 3*next > 2*last {
		return last
	}
	return next
}

// shortcut returns the outcome so far, with a Shortcut if it can stand.
func (t *Table) shortcut(r Rule, light bool) Outcome {
	o, maxima := t.Rank(0, 1), t.ranked(0)
	n, reached := len(maxima), Reached(maxima, slices.Max(t.Observed))
	if reached > 0 && o.P > r.Alpha && mathext.RegIncBeta(float64(reached), float64(n-reached+1), r.Alpha) <= regret {
		o.Shortcut = CannotPass
	} else if bound := gumbelBound(maxima, o.Value); reached == 0 && light && bound <= r.Alpha/float64(max(r.Tests, margin)) {
		o.P, o.Fitted, o.Shortcut = math.Max(bound, smallest), true, FarAbove
	}
	return o
}
