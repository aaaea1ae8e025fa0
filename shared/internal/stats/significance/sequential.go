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

// Rule says how a test may stop.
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
	// strideEstimates are worth a batch of their own between two looks.
	strideEstimates = 4096
)

// passing is the bound on p with which a test passes early, after some surrogates.
// A fit to few gets a wide margin.
func (r Rule) passing(surrogates int) float64 {
	margin := 20
	if surrogates >= usual {
		margin = 2
	}
	return r.Alpha / float64(max(r.Tests, margin))
}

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
	t := &Table{comparison: c}
	if err := t.draw(ctx, to); err != nil {
		return Outcome{}, err
	}
	for t.drawn() < last {
		if o := t.shortcut(r); o.Shortcut != "" {
			return o, nil
		}
		for look := nextLook(t.drawn(), last, r.Estimates); t.drawn() < look; {
			// Once too many reach the value, no further surrogate can make up for it.
			if reached := Reached(ranked(t.Null, 0), slices.Max(t.Observed)); reached > 0 && P(reached, c.Surrogates) > r.Alpha {
				o := t.Rank(0, 1)
				o.Shortcut = CannotPass
				return o, nil
			}
			stride := max(firstLook, strideEstimates/max(r.Estimates, 1))
			if err := t.draw(ctx, min(look, t.drawn()+stride)); err != nil {
				return Outcome{}, err
			}
		}
	}
	return t.Rank(0, r.Finest), nil
}

// Ranks draws a table for the tests of all its ranks. A small alpha asks for very
// many surrogates, so it stops at the usual number if every rank is far above its null.
func (c Comparison) Ranks(ctx context.Context, r Rule) (*Table, error) {
	if !c.GumbelBounded || r.Exhaustive || min(c.Surrogates, DefaultSurrogates(r.Alpha)) < 2*usual {
		return c.All(ctx)
	}
	t := &Table{comparison: c, bounded: true}
	if err := t.draw(ctx, usual+1); err != nil {
		return nil, err
	}
	for rank := range t.Observed {
		if !(t.Rank(rank, 1).P <= r.passing(usual)) {
			t.bounded = false
			return t, t.draw(ctx, c.Surrogates+1)
		}
	}
	return t, nil
}

// nextLook takes longer strides with few estimates, since each batch has a cost of its own.
func nextLook(drawn, last, estimates int) int {
	next := 2 * drawn
	if estimates < 32 {
		next = 3 * drawn
	}
	if drawn <= usual {
		next = min(next, usual+1)
	}
	if 3*next > 2*last {
		return last
	}
	return next
}

// shortcut returns the outcome so far, with a Shortcut if it can stand.
func (t *Table) shortcut(r Rule) Outcome {
	o, maxima := t.Rank(0, 1), ranked(t.Null, 0)
	n, reached := len(maxima), Reached(maxima, slices.Max(t.Observed))
	if reached > 0 && o.P > r.Alpha && mathext.RegIncBeta(float64(reached), float64(n-reached+1), r.Alpha) <= regret {
		o.Shortcut = CannotPass
	} else if bound := gumbelBound(maxima, o.Value); reached == 0 && t.comparison.GumbelBounded && bound <= r.passing(n) {
		o.farAbove(bound)
	}
	return o
}

func (o *Outcome) farAbove(bound float64) {
	o.P, o.Fitted, o.Shortcut = math.Max(bound, Smallest), true, FarAbove
}
