package estimator

import (
	"math"
	"testing"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// A surrogate's value must be the plain estimate on a recording whose sources
// were replaced before they were lagged.
func TestIAAFTReplacesSourcesBeforeLagging(t *testing.T) {
	cpu, err := search.NewCPU(search.CPUSettings{})
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []*Kind{KSG, Gaussian, Discrete} {
		rng, columns := random.Seed(1).Rand(), table(3, 300)
		for i := 1; i < 300; i++ {
			for _, c := range columns {
				c[i] = 0.5*c[i-1] + 0.4*columns[0][i-1] + rng.NormFloat64()
				if kind == Discrete {
					c[i] = math.Round(c[i])
				}
			}
		}
		q := Query{Sources: [][]lagged.Var{lagged.Lags(0, 1, 2, 1), lagged.Lags(1, 1, 2, 1)}, Target: []lagged.Var{{Process: 2}}, Given: lagged.Lags(2, 1, 1, 1)}
		open := func(columns [][]float64) (*Data, Estimator, *lagged.Rows) {
			r := lagged.Join(series.New(nil, columns...))
			d, rows := NewData(r, Settings{Kind: kind, K: 4}), r.Rows(q.Sources[0], lagged.Whole)
			return d, d.On(rows, cpu), rows
		}
		d, e, rows := open(columns)
		null, _ := surrogate.New(surrogate.IAAFT, rows, surrogate.Settings{Wanted: 3})
		got, err := Compare(e, q, null, nil).Draw(t.Context(), 0, 4)
		if err != nil || len(got) != 4 {
			t.Fatal(len(got), err)
		}
		for s, row := range got {
			replaced := append(table(2, 300), columns[2])
			for p := range 2 {
				for i, from := range d.iaafts.order(iaaftCopy{p, s}) {
					replaced[p][i] = columns[p][from]
				}
			}
			if s == 0 {
				replaced = columns
			}
			_, plain, _ := open(replaced)
			want, err := Observe(t.Context(), plain, q)
			if err != nil || !(math.Abs(row[0]-want[0])+math.Abs(row[1]-want[1]) < 1e-9) {
				t.Errorf("%s, surrogate %d: got %v, want %v (%v)", kind.Name, s, row, want, err)
			}
		}
	}
}
