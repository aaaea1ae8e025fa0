// Package significance turns surrogates into p-values and corrects them.
package significance

import (
	"context"
	"math"
)

// Comparison sets some estimates against their values under a null hypothesis.
type Comparison struct {
	// Surrogates is the number that can be drawn.
	Surrogates int
	// Draw returns rows from … to−1, each with a value per estimate. Row 0 is the
	// data, and rows 1 … Surrogates are the surrogates.
	Draw func(ctx context.Context, from, to int) ([][]float64, error)
	// CloseShifts more rows follow the surrogates. They may keep part of a true link, so no
	// tail is fitted to them; but without them the data's own peak would have no
	// neighbours, and look too rare. Each that reaches a value adds CloseShiftShare to its p.
	CloseShifts     int
	CloseShiftShare float64
	// Exact, if set, takes the place of surrogates: it gives the chance that one
	// estimate reaches a value.
	Exact func(value float64) float64
	// Tail fits the maximum's far tail. Nil means Gumbel.
	Tail Tail
	// GumbelBounded says that the maximum's tail is no heavier than a Gumbel's, so that a
	// few surrogates bound it.
	GumbelBounded bool
	// CountOnly forbids fitted tails.
	CountOnly bool
}

// Table is a comparison that has been drawn.
type Table struct {
	Observed []float64
	// Null has a row per surrogate.
	Null [][]float64

	comparison  Comparison
	closeShifts [][]float64
	// bounded says that drawing stopped because every rank was far above its null.
	bounded bool
}

// enough is how many surrogates must reach a value for their count to be a good p.
const enough = 10

// All draws every surrogate.
func (c Comparison) All(ctx context.Context) (*Table, error) {
	t := &Table{comparison: c}
	return t, t.draw(ctx, c.Surrogates+1)
}

// drawn counts the rows so far, the data's among them.
func (t *Table) drawn() int { return min(len(t.Observed), 1) + len(t.Null) }

// draw goes on up to row to−1. The close shifts come with the last surrogate.
func (t *Table) draw(ctx context.Context, to int) error {
	c, from, closeShifts := t.comparison, t.drawn(), 0
	if to > c.Surrogates {
		closeShifts = c.CloseShifts
	}
	rows, err := c.Draw(ctx, from, to+closeShifts)
	if err != nil {
		return err
	}
	if from == 0 {
		t.Observed, rows = rows[0], rows[1:]
	}
	t.Null, t.closeShifts = append(t.Null, rows[:len(rows)-closeShifts]...), rows[len(rows)-closeShifts:]
	return nil
}

// Join sets comparisons with the same surrogates side by side.
func Join(comparisons []Comparison) Comparison {
	joined := comparisons[0]
	joined.Draw = func(ctx context.Context, from, to int) ([][]float64, error) {
		all := make([][]float64, to-from)
		for _, c := range comparisons {
			rows, err := c.Draw(ctx, from, to)
			if err != nil {
				return nil, err
			}
			for i, row := range rows {
				all[i] = append(all[i], row...)
			}
		}
		return all, nil
	}
	return joined
}

// Reached counts the values at least as large as observed.
func Reached(null []float64, observed float64) int {
	n := 0
	for _, v := range null {
		if v >= observed {
			n++
		}
	}
	return n
}

// P is the permutation p-value. It counts the data among the surrogates, so it is never 0.
func P(reached, surrogates int) float64 { return float64(1+reached) / float64(1+surrogates) }

// usual is the number of surrogates that an alpha of 0.025 or more gets.
const usual = 200

// DefaultSurrogates is the number to draw for a test at alpha.
func DefaultSurrogates(alpha float64) int { return max(usual, int(math.Ceil(5/alpha-1e-9))) }

// FewestSurrogates is the least number that may be asked for at alpha.
func FewestSurrogates(alpha float64) int { return int(math.Ceil(1/alpha - 1e-9)) }
