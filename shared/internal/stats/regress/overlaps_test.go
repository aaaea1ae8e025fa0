package regress

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

func TestSharedSumsGiveTheCovariancesOfTheRows(t *testing.T) {
	for _, c := range []struct {
		name   string
		trials int
		step   func(v [][]float64, t int)
		// direct is the number of columns that cannot use the shared sums.
		direct int
	}{
		{"one trial", 1, driven, 0},
		{"lags that reach before a trial", 3, driven, 3 * 3 * 3},
		{"gaps", 1, func(v [][]float64, t int) { v[1][t] *= []float64{math.NaN(), 1}[min(t%5000, 1)] }, 0},
		{"a wild last sample, which no lag reaches", 1, func(v [][]float64, t int) { v[2][t] += 1e6 * float64(t/11999) }, 2 * 5},
	} {
		r := recording(1, c.trials, 12000, c.step)
		rows := r.Rows(slices.Concat(past, source, target), lagged.Whole)
		f := NewFrame(NewSignals(r.Values), Settings{Rows: rows, Target: target, Horizon: 150})
		var columns []*column
		for process := range 3 {
			for _, form := range []Form{Plain, Square, Cosine(2)} {
				for _, lag := range []int{0, 1, 2, 9, 17, 150} {
					columns = append(columns, f.column(term{Var: lagged.Var{Process: process, Lag: lag}, form: form}))
				}
			}
		}
		if direct := len(slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c.whole != nil })); direct != c.direct {
			t.Errorf("%s: %d columns are direct, want %d", c.name, direct, c.direct)
		}
		f.prepare(columns[:20], columns[20:])
		for _, a := range columns {
			for i, got := range f.products(a, columns) {
				b := columns[i]
				want := stat.Covariance(f.byRow(f.values(a)), f.byRow(f.values(b)), nil) * float64(rows.Len-1)
				if !(math.Abs(got-want) <= 1e-12*math.Sqrt(a.size*b.size)) {
					t.Fatalf("%s: %v with %v is %g, want %g", c.name, a.term, b.term, got, want)
				}
			}
		}
	}
}

func TestCorrelateIsADotProductAtEachLag(t *testing.T) {
	f := frameOf(recording(2, 3, 60, driven), Settings{Target: target})
	vector := f.centred(f.column(term{}), 0)
	for first := 1; first <= f.Horizon; first++ {
		for last := first; last <= f.Horizon; last++ {
			for i, got := range f.correlate(vector, 1, Square, first, last) {
				if want := floats.Dot(vector, f.view(lagged.Var{Process: 1, Lag: first + i}, Square)); math.Abs(got-want) > 1e-10 {
					t.Errorf("lag %d among %d to %d: got %g, want %g", first+i, first, last, got, want)
				}
			}
		}
	}
}
