// Package significance turns surrogates into p-values and corrects them.
package significance

import (
	"context"
	"math"
	"slices"
)

// Comparison sets some estimates against their values under a null hypothesis.
type Comparison struct {
	// Surrogates is the number that can be drawn.
	Surrogates int
	// Draw returns rows from … to−1, each with a value per estimate. Row 0 is the
	// data, and rows 1 … Surrogates are the surrogates.
	Draw func(ctx context.Context, from, to int) ([][]float64, error)
	// Exact, if set, takes the place of surrogates: it gives the chance that one
	// estimate reaches a value.
	Exact func(value float64) float64
	// Tail fits the maximum's far tail. Nil means Gumbel.
	Tail Tail
}

// Table is a comparison that has been drawn.
type Table struct {
	Observed []float64
	// Null has a row per surrogate.
	Null  [][]float64
	exact func(float64) float64
	tail  Tail
}

// enough is how many surrogates must reach a value for their count to be a good p.
const enough = 10

// All draws every surrogate.
func (c Comparison) All(ctx context.Context) (*Table, error) {
	rows, err := c.Draw(ctx, 0, c.Surrogates+1)
	if err != nil {
		return nil, err
	}
	return &Table{rows[0], rows[1:], c.Exact, c.Tail}, nil
}

// Until draws surrogates until the maximum can no longer pass at alpha. It looks
// at fixed counts only, so that every back end stops alike. A p-value from fewer
// surrogates is coarser but valid (Besag and Clifford 1991), and above alpha.
func (c Comparison) Until(ctx context.Context, alpha float64) (*Table, error) {
	last := c.Surrogates + 1
	rows, err := c.Draw(ctx, 0, min(32, last))
	if err != nil {
		return nil, err
	}
	t := &Table{rows[0], rows[1:], c.Exact, c.Tail}
	for from := len(rows); from < last; from += len(rows) {
		reached := Reached(t.ranked(0), slices.Max(t.Observed))
		if reached >= enough && P(reached, c.Surrogates) > alpha {
			break
		}
		// A test that looks like passing will need all its surrogates, and one
		// large batch is cheaper than several.
		to := min(3*from, last)
		if reached == 0 {
			to = min(10*from, last)
		}
		if rows, err = c.Draw(ctx, from, to); err != nil {
			return nil, err
		}
		t.Null = append(t.Null, rows...)
	}
	return t, nil
}

// Join sets tables with the same surrogates side by side.
func Join(tables []*Table) *Table {
	joined := &Table{Null: make([][]float64, len(tables[0].Null)), exact: tables[0].exact, tail: tables[0].tail}
	for _, t := range tables {
		joined.Observed = append(joined.Observed, t.Observed...)
		for s, row := range t.Null {
			joined.Null[s] = append(joined.Null[s], row...)
		}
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

// DefaultSurrogates is the number to draw for a test at alpha.
func DefaultSurrogates(alpha float64) int { return max(200, int(math.Ceil(5/alpha-1e-9))) }

// FewestSurrogates is the least number that may be asked for at alpha.
func FewestSurrogates(alpha float64) int { return int(math.Ceil(1/alpha - 1e-9)) }
