package significance

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func fixed(rows [][]float64) Comparison {
	return Comparison{Surrogates: len(rows) - 1, Draw: func(_ context.Context, from, to int) ([][]float64, error) {
		return slices.Clone(rows[from:to]), nil
	}}
}

func TestRanks(t *testing.T) {
	table, _ := fixed([][]float64{{2, 9, 5}, {9, 1, 1}, {3, 3, 3}, {6, 6, 0}}).All(t.Context())
	for rank, want := range []Outcome{{Index: 1, Value: 9, P: 0.5, Surrogates: 3}, {Index: 2, Value: 5, P: 0.5, Surrogates: 3}, {Index: 0, Value: 2, P: 0.5, Surrogates: 3}} {
		got := table.Rank(rank, 0.5)
		want.NullMean, want.NullSD = stat.MeanStdDev([][]float64{{9, 3, 6}, {1, 3, 6}, {1, 3, 0}}[rank], nil)
		if got != want {
			t.Errorf("rank %d: got %+v, want %+v", rank, got, want)
		}
	}
}

func TestExactRanks(t *testing.T) {
	table := &Table{Observed: []float64{3, 1, 2}, comparison: Comparison{Exact: func(v float64) float64 { return math.Exp(-v) }}}
	a, b, c := math.Exp(-3), math.Exp(-2), math.Exp(-1)
	for rank, want := range []float64{1 - (1-a)*(1-a)*(1-a), 3*b*b*(1-b) + b*b*b, c * c * c} {
		if got := table.Rank(rank, 0).P; math.Abs(got-want) > 1e-12 {
			t.Errorf("rank %d: p = %g, want %g", rank, got, want)
		}
	}
	// The least of three unit exponentials has a third of their scale.
	for i, got := range table.Quantiles(2, 10) {
		if want := -math.Log(1-(float64(i)+0.5)/10) / 3; math.Abs(got/want-1) > 0.01 {
			t.Errorf("quantile %d is %g, want %g", i, got, want)
		}
	}
}

func draws(r *rand.Rand, rows, columns int, draw func(*rand.Rand) float64) [][]float64 {
	all := make([][]float64, rows)
	for i := range all {
		for range columns {
			all[i] = append(all[i], draw(r))
		}
	}
	return all
}

func TestShortcutsRarelyChangeADecision(t *testing.T) {
	const tests = 3000
	r := rand.New(rand.NewPCG(1, 2))
	drawn, gained, lost, reasons := 0, 0, 0, map[string]int{}
	for i := range tests {
		rows := draws(r, 201, 3, (*rand.Rand).NormFloat64)
		rows[0][0] += []float64{0, 2, 12}[i%3]
		c := fixed(rows)
		c.GumbelBounded = true
		all, _ := c.Maximum(t.Context(), Rule{Alpha: 0.05, Finest: 0.05, Exhaustive: true})
		some, _ := c.Maximum(t.Context(), Rule{Alpha: 0.05, Finest: 0.05, Estimates: i % 2 * 200})
		switch {
		case all.Shortcut != "" || all.Surrogates != 200, some.Shortcut == "" && some != all, (some.Shortcut == "") != (some.Surrogates == 200):
			t.Fatalf("got %+v in full and %+v with shortcuts", all, some)
		case some.P <= 0.05 && all.P > 0.05:
			gained++
		case some.P > 0.05 && all.P <= 0.05:
			lost++
		}
		drawn += some.Surrogates
		reasons[some.Shortcut]++
	}
	if gained > 0 || lost > tests/1000 || drawn > tests*90 || reasons[FarAbove] < tests/4 || reasons[CannotPass] < tests/4 {
		t.Errorf("%d false passes, %d lost, %d surrogates a test, by %v", gained, lost, drawn/tests, reasons)
	}
}

func TestAHopelessTestStopsAtOnce(t *testing.T) {
	// One surrogate in eight reaches the value: too few for the binomial rule by then.
	rows := slices.Repeat([][]float64{{1}, {0}, {0}, {0}, {0}, {0}, {0}, {0}}, 26)[:201]
	got, _ := fixed(rows).Maximum(t.Context(), Rule{Alpha: 0.05, Finest: 0.05, Estimates: 500})
	want := Outcome{Value: 1, P: 0.125, Surrogates: 95, Shortcut: CannotPass}
	want.NullMean, want.NullSD = stat.MeanStdDev(slices.Concat(rows[1:96]...), nil)
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRanksStopEarlyOnlyIfAllAreFarAbove(t *testing.T) {
	rows := draws(rand.New(rand.NewPCG(7, 8)), 5001, 2, (*rand.Rand).NormFloat64)
	for _, c := range []struct {
		weaker     float64
		rule       Rule
		surrogates int
	}{{20, Rule{Alpha: 0.001}, 200}, {4, Rule{Alpha: 0.001}, 5000}, {20, Rule{Alpha: 0.001, Exhaustive: true}, 5000}, {20, Rule{Alpha: 0.05}, 5000}} {
		rows[0] = []float64{c.weaker, 30}
		comparison := fixed(rows)
		comparison.GumbelBounded = true
		table, _ := comparison.Ranks(t.Context(), c.rule)
		for rank := range 2 {
			if o := table.Rank(rank, c.rule.Alpha); o.P > 0.001 || o.Surrogates != c.surrogates || (o.Shortcut == FarAbove) != (c.surrogates == 200) {
				t.Errorf("%+v, rank %d: got %+v", c, rank, o)
			}
		}
	}
}

func TestNearRowsAddToPButNotToTheNull(t *testing.T) {
	c := fixed([][]float64{{5}, {1}, {6}, {2}, {7}, {3}, {5}})
	c.Surrogates, c.CloseShifts, c.CloseShiftShare = 3, 3, 0.125
	table, _ := Join([]Comparison{c}).All(t.Context())
	if got := table.Rank(0, 1); got.P != 0.75 || got.Surrogates != 3 || slices.Max(table.Quantiles(0, 10)) != 6 {
		t.Errorf("got %+v", got)
	}
}

// The maxima are Gumbel, the heaviest tail that GumbelBounded allows.
func TestEarlyBoundKeepsItsLevel(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	const fits = 20000
	for _, n := range []int{7, 15, 31, 127, 200} {
		for _, level := range []float64{2.5e-3, 5e-4, 1e-5} {
			var chance float64
			maxima := make([]float64, n)
			for range fits {
				for i := range maxima {
					maxima[i] = -math.Log(r.ExpFloat64())
				}
				// The bound reaches the level at this reduced value; the true chance of that is known.
				y := float64(n) / 2 * (math.Pow(level, -2/float64(n)) - 1)
				zero, one := reduced(maxima, 0), reduced(maxima, 1)
				value := (y - zero) / (one - zero)
				if got := gumbelBound(maxima, value); math.Abs(got/level-1) > 1e-6 {
					t.Fatalf("the bound is %g, not %g", got, level)
				}
				chance -= math.Expm1(-math.Exp(-value)) / fits
			}
			if chance > level {
				t.Errorf("with %d maxima, %g of null bounds are at most %g", n, chance, level)
			}
		}
	}
}

func TestFittedTailsKeepTheirLevel(t *testing.T) {
	squared := func(r *rand.Rand) float64 {
		v := r.NormFloat64()
		return v * v
	}
	heavy := func(r *rand.Rand) float64 { return squared(r) * squared(r) * squared(r) }
	for name, c := range map[string]struct {
		draw func(*rand.Rand) float64
		tail Tail
	}{"Gumbel": {(*rand.Rand).ExpFloat64, nil}, "chi-square": {squared, ScaledChiSquare(1)}, "heavy": {heavy, ScaledChiSquare(1)}} {
		const nulls, values, level = 100, 300, 0.002
		r, below := rand.New(rand.NewPCG(3, 4)), 0.0
		for range nulls {
			table := &Table{Null: draws(r, 200, 10, c.draw), comparison: Comparison{Tail: c.tail}}
			for _, table.Observed = range draws(r, values, 10, c.draw) {
				if o := table.Rank(0, 0); o.P <= level && o.Fitted {
					below += 1.0 / (nulls * values)
				}
			}
		}
		if below < level/3 || below > 2*level {
			t.Errorf("%s: %g of null p-values are at most %g", name, below, level)
		}
	}
	flat := &Table{Observed: []float64{1}, Null: slices.Repeat([][]float64{{0}}, 99)}
	if got := flat.Rank(0, 0); got.P != 0.01 || got.Fitted {
		t.Errorf("a null without spread gave %+v", got)
	}
}

func TestAdjust(t *testing.T) {
	got, want := Adjust([]float64{0.04, 0.01, 0.03, 0.5, 0.001}), []float64{0.05, 0.025, 0.05, 0.5, 0.005}
	if !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}
