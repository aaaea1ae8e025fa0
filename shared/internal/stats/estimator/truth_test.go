package estimator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/series"
)

func gaussianEntropy(columns [][]float64) float64 {
	if len(columns) == 0 {
		return 0
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(columns), len(columns[0]), slices.Concat(columns...)).T(), nil)
	return 0.5 * math.Log(mat.Det(&covariance))
}

func pluginEntropy(columns [][]float64) (entropy float64) {
	if len(columns) == 0 {
		return 0
	}
	shares := map[string]float64{}
	for row := range columns[0] {
		state := ""
		for _, c := range columns {
			state += fmt.Sprint(c[row], " ")
		}
		shares[state] += 1 / float64(len(columns[0]))
	}
	for _, p := range shares {
		entropy -= p * math.Log(p)
	}
	return entropy
}

// byEntropies is I(source; target | given) with the source's rows moved.
func byEntropies(entropy func([][]float64) float64, r *lagged.Recording, rows *lagged.Rows, q Query, source int, moves []int32) float64 {
	var x [][]float64
	for _, column := range lagged.Columns(rows, r.Values, q.Sources[source]) {
		x = append(x, slices.Clone(column))
		for point, row := range moves {
			x[len(x)-1][point] = column[row]
		}
	}
	free := len(x) - q.Carried
	y, z := lagged.Columns(rows, r.Values, q.Target), slices.Concat(lagged.Columns(rows, r.Values, q.Given), x[free:])
	return entropy(slices.Concat(x[:free], z)) + entropy(slices.Concat(y, z)) - entropy(z) - entropy(slices.Concat(x[:free], y, z))
}

// One estimator answers queries in turn, as in a search, so that its caches are tested too.
func TestSurrogatesMatchTheDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	columns := make([][]float64, 3)
	for range 150 {
		common := r.IntN(2)
		for p := range columns {
			columns[p] = append(columns[p], float64(100*p+common+r.IntN(2)))
		}
	}
	columns[1][70] = math.NaN()
	recording := lagged.Join(series.New(nil, columns...))
	own, a, b := lagged.Lags(0, 0, 2, 1), lagged.Lags(1, 0, 4, 1), lagged.Lags(2, 0, 2, 1)
	rows := recording.Rows(slices.Concat(own, a, b), lagged.Whole)
	shifts, err := surrogate.New(surrogate.Shift, rows, surrogate.Settings{Wanted: 20})
	if err != nil {
		t.Fatal(err)
	}
	queries := []Query{
		{Sources: slices.Collect(slices.Chunk(a, 1)), Target: own[:1]},
		{Sources: slices.Collect(slices.Chunk(a[1:], 1)), Target: own[:1], Given: []lagged.Var{own[1], a[0]}},
		{Sources: [][]lagged.Var{a[:2]}, Target: own[:2], Given: b[:1]},
		{Sources: [][]lagged.Var{b, a[:3]}, Target: own[:1], Given: own[1:]},
		{Sources: [][]lagged.Var{{a[1], a[2], a[0]}, {a[2], a[3], a[0]}}, Carried: 1, Target: own[:1], Given: own[1:2]},
	}
	for kind, entropy := range map[*Kind]func([][]float64) float64{Gaussian: gaussianEntropy, Discrete: pluginEntropy} {
		e := NewData(recording, Settings{Kind: kind}).On(rows, nil)
		for _, null := range []*surrogate.Null{shifts, surrogate.NewPooled(rows.Len, surrogate.Settings{Wanted: 20})} {
			for i, q := range queries {
				from, to := i%2*3, 21-i%3*5
				values, err := e.Values(t.Context(), q, null, from, to)
				if err != nil {
					t.Fatal(err)
				}
				for at, got := range slices.Concat(values...) {
					surrogate, source := from+at/len(q.Sources), at%len(q.Sources)
					if want := byEntropies(entropy, recording, rows, q, source, null.Map(surrogate, nil)); math.Abs(got-want) > 1e-9 {
						t.Fatalf("%s, query %d, source %d, %s %d: got %g, want %g", kind.Name, i, source, null.Name, surrogate, got, want)
					}
				}
			}
		}
	}
}

func TestJitterSurvivesRoundingAndStaysBelowTheStep(t *testing.T) {
	values := make([]float64, 3000)
	for i := range values {
		values[i] = float64(i%30) / 10
	}
	untied := parted(values, 0.01, 1)
	for i, v := range untied {
		if math.Abs(float64(v)-values[i]) > 0.0011 {
			t.Fatalf("%g moved to %g", values[i], v)
		}
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(untied)))); distinct < 2950 {
		t.Errorf("only %d distinct values", distinct)
	}
	if got := parted([]float64{0.1, 0.2, 0.3}, 0.01, 1); !slices.Equal(got, []float32{0.1, 0.2, 0.3}) {
		t.Errorf("values without ties became %v", got)
	}
}

func parted(values []float64, share float64, key random.Key) []float32 {
	return untie(values, tieNoise(values, share, key))
}
