// Package estimator estimates conditional mutual information, in nats, between
// lagged variables and for their surrogates.
package estimator

import (
	"context"
	"sync"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// The estimators.
const (
	KSG      = "ksg"
	Gaussian = "gaussian"
	Discrete = "discrete"
)

// Query asks for I(source; Target | Given) for each of Sources.
type Query struct {
	// Sources are sets of equally many variables.
	Sources [][]lagged.Var
	// Carried is how many of each source's last variables are conditioned on,
	// though they move with the source in a surrogate.
	Carried int
	Target  lagged.Var
	Given   []lagged.Var
}

// Estimator answers queries on fixed rows, one call at a time.
type Estimator interface {
	// Values returns a row for each of null's surrogates from … to−1, with a
	// value per source. Surrogate 0 is the data itself.
	Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error)
	// Local returns the first source's value at each row. Their mean is its estimate.
	Local(ctx context.Context, q Query) ([]float64, error)
}

// Settings choose and tune an estimator.
type Settings struct {
	Name       string
	K, Theiler int
	// Jitter breaks ties for KSG, as a share of each process's own step.
	Jitter  float64
	Key     random.Key
	Threads int
}

// Data is a recording in the forms that the estimators need, each made on first
// use. It is safe for concurrent use.
type Data struct {
	Settings
	Recording *lagged.Recording
	standard  func() [][]float64
	single    func() [][]float32
	symbols   func() [][]int32
	iaafts    *iaaftStore
}

// NewData prepares r for the estimator that s names.
func NewData(r *lagged.Recording, s Settings) *Data {
	return &Data{
		Settings: s, Recording: r, iaafts: newIAAFTStore(r, s.Key.Sub(-1)),
		standard: each(r, func(p int) []float64 { return Standardise(r.Values[p]) }),
		single:   each(r, func(p int) []float32 { return untie(Standardise(r.Values[p]), s.Jitter, s.Key.Sub(p)) }),
		symbols:  each(r, func(p int) []int32 { return symbolise(r.Values[p]) }),
	}
}

func each[T any](r *lagged.Recording, convert func(process int) []T) func() [][]T {
	return sync.OnceValue(func() [][]T {
		all := make([][]T, len(r.Values))
		for p := range all {
			all[p] = convert(p)
		}
		return all
	})
}

// On returns the estimator for some rows. Only KSG uses the back end.
func (d *Data) On(rows *lagged.Rows, backend search.Backend) Estimator {
	switch d.Name {
	case Gaussian:
		return d.Linear(rows)
	case Discrete:
		return &discrete{Data: d, rows: rows}
	default:
		return &ksg{Data: d, rows: rows, backend: backend}
	}
}

// Points returns variables as the float32 columns in which neighbours are sought.
func (d *Data) Points(rows *lagged.Rows, vars []lagged.Var) [][]float32 {
	return lagged.Columns(rows, d.single(), vars)
}

// Compare sets a query against a null. It calls tick, unless nil, with the
// number of estimates made as it goes.
func Compare(e Estimator, q Query, null *surrogate.Null, tick func(estimates int)) significance.Comparison {
	// Steps are as large as a GPU likes, within bounds on the memory for their
	// maps and on the time between ticks.
	const mostRows, mostWork = 1 << 24, 1 << 28
	step := max(1, min(mostRows, mostWork/len(q.Sources))/max(null.Rows, 1))
	_, light := e.(*ksg) // a mean over points, and so nearly normal
	c := significance.Comparison{Surrogates: null.Count, Light: light}
	c.Draw = func(ctx context.Context, from, to int) ([][]float64, error) {
		var all [][]float64
		for steps := (to - from + step - 1) / step; steps > 0; steps-- {
			next := from + (to-from)/steps
			rows, err := draw(ctx, e, q, null, from, next)
			if err != nil {
				return nil, err
			}
			if all, from = append(all, rows...), next; tick != nil {
				tick(len(rows) * len(q.Sources))
			}
		}
		return all, nil
	}
	if g, ok := e.(*Linear); ok {
		free := len(q.Sources[0]) - q.Carried
		c.Tail = significance.ScaledChiSquare(free)
		// KSG's own noise keeps neighbouring shifts apart, so it needs no near ones.
		c.Near, c.NearShare = null.Near, null.NearShare
		if null.Name == surrogate.Analytic {
			c.Exact = g.exact(free, len(q.Given)+q.Carried)
		}
	}
	return c
}

// Observe returns the values of a query on the data itself.
func Observe(ctx context.Context, e Estimator, q Query) ([]float64, error) {
	rows, err := e.Values(ctx, q, surrogate.None, 0, 1)
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

func table(rows, columns int) [][]float64 {
	all, flat := make([][]float64, rows), make([]float64, rows*columns)
	for i := range all {
		all[i] = flat[i*columns:][:columns:columns]
	}
	return all
}
