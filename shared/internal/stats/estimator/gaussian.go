package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// Linear is the Gaussian estimator: I = ½ ln(var(Y|Z) / var(Y|X,Z)).
type Linear struct {
	*Data
	rows     *lagged.Rows
	products products
}

// Linear returns the Gaussian estimator for some rows, whichever d names.
func (d *Data) Linear(rows *lagged.Rows) *Linear {
	return &Linear{Data: d, rows: rows, products: newProducts(d, rows)}
}

// A variable with less than this share of its variance left is taken as
// explained, since the rest is rounding. This also keeps an exact copy's value finite.
const explained = 1e-12

// factor is a Cholesky factor that grows a variable at a time. Row i holds
// variable i's coordinates on those before it, then its own remaining size.
// Unlike a library's, it passes over a collinear variable, whose size is 0.
type factor [][]float64

// project turns a variable's covariances with the first len(c) variables into
// its coordinates, from index from on, and returns the variance those explain.
func (f factor) project(c []float64, from int) (variance float64) {
	for i := from; i < len(c); i++ {
		row, rest := f[i], c[i]
		for j, r := range row[:i] {
			rest -= r * c[j]
		}
		if c[i] = 0; row[i] > 0 {
			c[i] = rest / row[i]
		}
		variance += c[i] * c[i]
	}
	return variance
}

// add appends a variable, given its covariances with the others and then its variance.
func (f factor) add(c []float64) factor {
	n := len(f)
	total := c[n]
	rest := total - f.project(c[:n], 0)
	if c[n] = 0; rest > explained*total {
		c[n] = math.Sqrt(rest)
	}
	return append(f, c)
}

func (e *Linear) factorise(vars []lagged.Var) factor {
	var f factor
	for i, v := range vars {
		c := make([]float64, i+1)
		for j := range c {
			c[j] = e.products.covariance(v, vars[j])
		}
		f = f.add(c)
	}
	return f
}

// Values implements Estimator.
func (e *Linear) Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error) {
	fixed := append(slices.Clone(q.Given), q.Target)
	moving, err := e.products.across(ctx, fixed, slices.Concat(q.Sources...), null, to)
	if err != nil {
		return nil, err
	}
	dz, dx := len(q.Given), len(q.Sources[0])
	zy := e.factorise(fixed)
	total := e.products.covariance(q.Target, q.Target)
	// Carried variables come first, so that they are conditioned on.
	column := func(j int) int { return (j + dx - q.Carried) % dx }
	within := table(len(q.Sources)*dx, dx)
	for s, source := range q.Sources {
		for j := range dx {
			for i := range j + 1 {
				within[s*dx+j][i] = e.products.covariance(source[column(j)], source[column(i)])
			}
		}
	}

	values := table(to-from, len(q.Sources))
	return values, parallel.For(ctx, e.Threads, to-from, func(_ context.Context, m int) error {
		rows, y := table(dx, dz+dx), append(slices.Clone(zy[dz][:dz]), make([]float64, dx)...)
		f := append(make(factor, 0, dz+dx), zy[:dz]...)
		for s := range q.Sources {
			f = f[:dz]
			for j, c := range rows {
				products := moving[s*dx+column(j)]
				for i := range dz {
					c[i] = products[i][from+m]
				}
				copy(c[dz:], within[s*dx+j])
				f, y[dz+j] = f.add(c[:dz+j+1]), products[dz][from+m]
			}
			before := zy[dz][dz]*zy[dz][dz] - f.project(y[:dz+q.Carried], dz)
			after := before - f.project(y, dz+q.Carried)
			if before > explained*total {
				values[m][s] = 0.5 * math.Log(before/max(after, explained*total))
			}
		}
		return nil
	})
}

// exact returns the chance of a value at least so large where the target's
// residuals are white: the squared partial correlation is then
// Beta(dx/2, (N − dz − dx − 1)/2).
func (e *Linear) exact(dx, dz int) func(value float64) float64 {
	freedom := float64(e.rows.Len - dz - dx - 1)
	return func(value float64) float64 {
		if freedom <= 0 || value <= 0 {
			return 1
		}
		return mathext.RegIncBeta(freedom/2, float64(dx)/2, math.Exp(-2*value))
	}
}

// residuals returns what least squares on given leaves of target, by row.
func (e *Linear) residuals(target lagged.Var, given []lagged.Var) []float64 {
	f := e.factorise(append(slices.Clone(given), target))
	weights := f[len(given)][:len(given)]
	rest := slices.Clone(e.products.column(target, nil))
	for i, v := range slices.Backward(given) {
		if f[i][i] == 0 {
			continue
		}
		weights[i] /= f[i][i]
		floats.AddScaled(weights[:i], -weights[i], f[i][:i])
		floats.AddScaled(rest, -weights[i], e.products.column(v, nil))
	}
	floats.AddConst(-floats.Sum(rest)/float64(len(rest)), rest)
	return rest
}

// Local implements Estimator: ln p(y|x,z) − ln p(y|z) under the two fitted models.
func (e *Linear) Local(_ context.Context, q Query) ([]float64, error) {
	source := q.Sources[0]
	local := make([]float64, e.rows.Len)
	least := max(explained*e.products.covariance(q.Target, q.Target), math.SmallestNonzeroFloat64)
	add := func(sign float64, given []lagged.Var) {
		rest := e.residuals(q.Target, given)
		squares := max(floats.Dot(rest, rest), least)
		offset := math.Log(squares) - floats.Dot(rest, rest)/squares
		for i, r := range rest {
			local[i] -= sign * 0.5 * (offset + r*r/squares*float64(len(rest)))
		}
	}
	add(1, slices.Concat(q.Given, source))
	add(-1, slices.Concat(q.Given, source[len(source)-q.Carried:]))
	return local, nil
}
