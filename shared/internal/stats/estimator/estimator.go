// Package estimator estimates conditional mutual information, in nats, between
// lagged variables and for their surrogates.
package estimator

import (
	"context"
	"sync"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Query asks for I(source; Target | Given) for each of Sources.
type Query struct {
	// Sources are sets of equally many variables.
	Sources [][]lagged.Var
	// Carried is how many of each source's last variables are conditioned on,
	// though they move with the source in a surrogate.
	Carried int
	Target  []lagged.Var
	Given   []lagged.Var
}

// Estimator answers queries on fixed rows, one call at a time.
type Estimator interface {
	// Values returns a row for each of null's surrogates from … to−1, with a
	// value per source. Surrogate 0 is the data itself.
	Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error)
	// Local returns the first source's value at each row. Their mean is its estimate.
	Local(ctx context.Context, q Query) ([]float64, error)
	madeFrom() basis
	// DescribeNull tells a comparison what is known of the estimate's null distribution.
	DescribeNull(c *significance.Comparison, q Query, null *surrogate.Null)
}

// basis is what an estimator is made from.
type basis struct {
	*Data
	rows    *lagged.Rows
	backend search.Backend
}

func (b basis) madeFrom() basis { return b }

// Rows returns the rows that it estimates on.
func (b basis) Rows() *lagged.Rows { return b.rows }

// DescribeNull implements Estimator, for one whose null has no known shape.
func (basis) DescribeNull(*significance.Comparison, Query, *surrogate.Null) {}

// Settings choose and tune an estimator.
type Settings struct {
	*Kind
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
	noise     func() [][]float64
	spread    []func() []float32
	signals   func() *regress.Signals
	iaafts    *iaaftStore
}

// NewData prepares r for the estimator that s names.
func NewData(r *lagged.Recording, s Settings) *Data {
	d := &Data{
		Settings: s, Recording: r, iaafts: newIAAFTStore(r, s.Key.Sub(-1)),
		standard: each(r, func(p int) []float64 { return s.Scale(r.Values[p]) }),
		symbols:  each(r, func(p int) []int32 { return symbolise(r.Values[p]) }),
	}
	d.noise = each(r, func(p int) []float64 { return tieNoise(d.standard()[p], s.Jitter, s.Key.Sub(p)) })
	d.single = each(r, func(p int) []float32 { return untie(d.standard()[p], d.noise()[p]) })
	for p := range r.Values {
		d.spread = append(d.spread, sync.OnceValue(func() []float32 { return spreadClumps(d.standard()[p], d.noise()[p], s.Key.Sub(p, 1)) }))
	}
	d.signals = sync.OnceValue(func() *regress.Signals { return regress.NewSignals(d.standard()) })
	return d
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

// Excerpt returns the data of Recording.Excerpt. They keep the scale of the whole, on which KSG's time depends.
func (d *Data) Excerpt(rows *lagged.Rows, back int) *Data {
	part := NewData(d.Recording.Excerpt(rows, back), d.Settings)
	part.standard = sync.OnceValue(func() [][]float64 {
		whole := *d.Recording
		whole.Values = d.standard()
		return whole.Excerpt(rows, back).Values
	})
	return part
}

// On returns the estimator for some rows.
func (d *Data) On(rows *lagged.Rows, backend search.Backend) Estimator {
	return d.New(d, rows, backend)
}

// Signals returns the processes as a regression needs them.
func (d *Data) Signals() *regress.Signals { return d.signals() }

// TieNoise returns what parts a variable's tied values, by row, or nil if it has none.
func (d *Data) TieNoise(rows *lagged.Rows, v lagged.Var) []float64 {
	if d.noise()[v.Process] == nil {
		return nil
	}
	return lagged.Column(rows, d.noise()[v.Process], v.Lag, nil)
}

// As returns the data for an estimator with the same Scale.
func (d *Data) As(kind *Kind) *Data {
	other := *d
	other.Kind = kind
	return &other
}

// FewestRows is how many rows an estimate among so many variables needs.
func (d *Data) FewestRows(variables int) int {
	if d.Neighbours {
		return d.K + 2
	}
	return variables + 2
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
	c := significance.Comparison{Surrogates: null.Count}
	e.DescribeNull(&c, q, null)
	name, count := null.Name, null.Count
	c.Draw = func(ctx context.Context, from, to int) (all [][]float64, err error) {
		for left := (to - from + step - 1) / step; left > 0; left-- {
			next := from + (to-from)/left
			rows, err := steps.Do(ctx, steps.Label{"surrogates", q, name, count, from, next}, func(ctx context.Context) (_ [][]float64, err error) {
				// Maps that depend on the conditions are costly enough to make only when drawn.
				if null.Given != nil && next > 1 {
					b := e.madeFrom()
					null, err = null.Given(ctx, b.Points(b.rows, q.Given))
					if err != nil {
						return nil, err
					}
				}
				return draw(ctx, e, q, null, from, next)
			})
			if err != nil {
				return nil, err
			}
			all, from = append(all, rows...), next
			if tick != nil {
				tick(len(rows) * len(q.Sources))
			}
		}
		return all, nil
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

// Value returns that of a query's first source.
func Value(ctx context.Context, e Estimator, q Query) (float64, error) {
	values, err := Observe(ctx, e, q)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

func table(rows, columns int) [][]float64 {
	all, flat := make([][]float64, rows), make([]float64, rows*columns)
	for i := range all {
		all[i] = flat[i*columns:][:columns:columns]
	}
	return all
}
