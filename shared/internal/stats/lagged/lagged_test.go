package lagged

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/series"
)

// spelt returns data with gaps, in which each value spells its own trial and sample.
func spelt(r *rand.Rand) *series.Data {
	d := &series.Data{Names: series.DefaultNames(2)}
	for trial := range 1 + r.IntN(4) {
		values := make([][]float64, 2)
		for sample := range r.IntN(30) {
			for p := range values {
				if values[p] = append(values[p], float64(1000*trial+sample)); r.IntN(15) == 0 {
					values[p][sample] = math.NaN()
				}
			}
		}
		d.Trials = append(d.Trials, series.Trial{Values: values})
	}
	return d
}

func TestSomeRowsComeFromAllOver(t *testing.T) {
	for _, lengths := range [][]int{{50}, {9000}, {4000, 30, 5000}, slices.Repeat([]int{900}, 20), slices.Repeat([]int{15}, 500)} {
		d := &series.Data{Names: series.DefaultNames(1)}
		for _, length := range lengths {
			d.Trials = append(d.Trials, series.Trial{Values: [][]float64{make([]float64, length)}})
			for i := range length {
				d.Trials[len(d.Trials)-1].Values[0][i] = float64(d.Samples() - length + i)
			}
		}
		r, past := Join(d), []Var{{Lag: 3}}
		all := r.Rows(past, Whole)
		some := all.Some(600)
		times := Column(some, r.Values[0], 3, nil)
		if want := min(all.Len, 600); some.Len != len(times) || some.Len < want*9/10 || some.Len > want*11/10 || !slices.IsSorted(times) ||
			times[0] > float64(all.Len)/5 || times[len(times)-1] < float64(all.Len)*4/5 {
			t.Errorf("%d trials: got %+v", len(lengths), some)
		}
		excerpt := r.Excerpt(some, 3)
		if got := Column(excerpt.Rows(past, Whole), excerpt.Values[0], 3, nil); !slices.Equal(got, times) {
			t.Errorf("%d trials: the excerpt has other rows", len(lengths))
		}
	}
}

func TestRowsMatchTheirDefinition(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		d := spelt(r)
		vars, w := []Var{{0, 0}, {0, r.IntN(4)}, {1, r.IntN(6)}}, Window{r.IntN(8), 8 + r.IntN(30)}
		var want []float64
		dropped := 0
		for trial, tr := range d.Trials {
			for sample := max(w.Start, Longest(vars)); sample < min(w.End, tr.Len()); sample++ {
				if slices.ContainsFunc(vars, func(v Var) bool { return math.IsNaN(tr.Values[v.Process][sample-v.Lag]) }) {
					dropped++
				} else {
					want = append(want, float64(1000*trial+sample-vars[2].Lag))
				}
			}
		}
		recording := Join(d)
		rows := recording.Rows(vars, w)
		if got := Columns(rows, recording.Values, vars)[2]; !slices.Equal(got, want) || rows.Dropped != dropped {
			t.Fatalf("seed %d: got %v with %d dropped, want %v with %d", seed, got, rows.Dropped, want, dropped)
		}
		const window = 3
		times := rows.Times(window)
		for i := range want {
			for j := range i {
				if near := want[i]-want[j] <= window; near != (times[i]-times[j] <= window) {
					t.Fatalf("seed %d: samples %g and %g have the times %d and %d", seed, want[j], want[i], times[j], times[i])
				}
			}
		}
	}
}
