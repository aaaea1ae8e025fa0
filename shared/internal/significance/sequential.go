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
	// A test passes early with a bound of alpha/margin, or less if a correction needs it.
	margin = 20
	// strideEstimates are worth a batch of their own between two looks.
	strideEstimates = 4096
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
	t := c.table(rows)
	for to < last {
		if o := t.shortcut(r, c.Light); o.Shortcut != "" {
			return o, nil
		}
		for look := nextLook(to, last, r.Estimates); to < look; {
			from := to
			to = min(look, from+max(firstLook, strideEstimates/max(r.Estimates, 1)))
			if rows, err = c.Draw(ctx, from, to); err != nil {
				return Outcome{}, err
			}
			t.Null = append(t.Null, rows...)
			// Once too many reach the value, no further surrogate can make up for it.
			if reached := Reached(t.ranked(0), slices.Max(t.Observed)); to < last && reached > 0 && P(reached, c.Surrogates) > r.Alpha {
				o := t.Rank(0, 1)
				o.Shortcut = CannotPass
				return o, nil
			}
		}
	}
	return t.Rank(0, r.Finest), nil
}

// Together sets comparisons with the same surrogates side by side. A small alpha
// asks for very many, so it stops at the usual number if the estimates of every
// rank are far above theirs by then.
func Together(ctx context.Context, r Rule, comparisons ...Comparison) (*Table, error) {
	first := comparisons[0]
	draw := func(from, to int) ([][]float64, error) {
		joined := make([][]float64, to-from)
		for _, c := range comparisons {
			rows, err := c.Draw(ctx, from, to)
			if err != nil {
				return nil, err
			}
			for i, row := range rows {
				joined[i] = append(joined[i], row...)
			}
		}
		return joined, nil
	}
	last := first.Surrogates + 1
	to := last
	if first.Light && !r.Exhaustive && min(first.Surrogates, DefaultSurrogates(r.Alpha)) >= 2*usual {
		to = usual + 1
	}
	rows, err := draw(0, to)
	if err != nil {
		return nil, err
	}
	t := first.table(rows)
	if to == last {
		return t, nil
	}
	t.bounded = true
	for rank := range t.Observed {
		if !(t.Rank(rank, 1).P <= r.Alpha/margin) {
			rows, err = draw(to, last)
			t.Null, t.bounded = append(t.Null, rows...), false
			return t, err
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
		o.farAbove(bound)
	}
	return o
}

func (o *Outcome) farAbove(bound float64) {
	o.P, o.Fitted, o.Shortcut = math.Max(bound, smallest), true, FarAbove
}
