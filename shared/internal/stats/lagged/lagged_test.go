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
