package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Gaussian is the estimator I = ½ ln(var(Y|Z) / var(Y|X,Z)), which is Granger causality.
var Gaussian = &Kind{
	Name: "gaussian", Summary: "finds only linear links, and is fastest",
	Method: func(Settings) string {
		return "Information was estimated under a Gaussian model, which sees linear dependence only."
	},
	ClosedForm: true, Tests: Shares{Linear: 1}, Scale: Standardise,
	New: func(d *Data, rows *lagged.Rows, _ search.Backend) Estimator {
		return &Linear{basis{Data: d, rows: rows}, newProducts(d, rows)}
	},
	Cost: func(rows float64) float64 { return 1e-7 + rows*1e-10 },
}

// Linear is the Gaussian estimator on some rows.
type Linear struct {
	basis
	products products
}

// DescribeNull implements Estimator. Only this estimator is smooth enough in the
// shift to need close ones.
func (e *Linear) DescribeNull(c *significance.Comparison, q Query, null *surrogate.Null) {
	free := (len(q.Sources[0]) - q.Carried) * len(q.Target)
	c.Tail = significance.ScaledChiSquare(free)
	c.CloseShifts, c.CloseShiftShare = null.CloseShifts, null.CloseShiftShare
	if null.ClosedForm {
		c.Exact = e.exact(free, len(q.Given)+q.Carried)
	}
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
		c[i] = 0
		if row[i] > 0 {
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
	c[n] = 0
	if rest > explained*total {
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

// Values implements Estimator. By the chain rule, each variable of the target adds
// its value given those before it.
func (e *Linear) Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error) {
	values := table(to-from, len(q.Sources))
	for i, target := range q.Target {
		step := q
		step.Given = slices.Concat(q.Given, q.Target[:i])
		if err := e.addValues(ctx, values, step, target, null, from); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (e *Linear) addValues(ctx context.Context, values [][]float64, q Query, target lagged.Var, null *surrogate.Null, from int) error {
	fixed, to := append(slices.Clone(q.Given), target), from+len(values)
	moving, err := e.products.across(ctx, fixed, slices.Concat(q.Sources...), null, to)
	if err != nil {
		return err
	}
	dz, dx := len(q.Given), len(q.Sources[0])
	zy := e.factorise(fixed)
	total := e.products.covariance(target, target)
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

	return parallel.For(ctx, e.Threads, to-from, func(_ context.Context, m int) error {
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
				values[m][s] += 0.5 * math.Log(before/max(after, explained*total))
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

// Residuals returns what least squares on given leaves of target, by row, and whether that is only rounding.
func (e *Linear) Residuals(target lagged.Var, given []lagged.Var) (rest []float64, rounding bool) {
	f := e.factorise(append(slices.Clone(given), target))
	weights := f[len(given)][:len(given)]
	rest = slices.Clone(e.products.column(target, nil))
	for i, v := range slices.Backward(given) {
		if f[i][i] == 0 {
			continue
		}
		weights[i] /= f[i][i]
		floats.AddScaled(weights[:i], -weights[i], f[i][:i])
		floats.AddScaled(rest, -weights[i], e.products.column(v, nil))
	}
	floats.AddConst(-floats.Sum(rest)/float64(len(rest)), rest)
	return rest, floats.Dot(rest, rest) <= explained*e.products.covariance(target, target)
}

// Local implements Estimator: ln p(y|x,z) − ln p(y|z) under the two fitted models.
func (e *Linear) Local(_ context.Context, q Query) ([]float64, error) {
	source := q.Sources[0]
	local := make([]float64, e.rows.Len)
	add := func(sign float64, target lagged.Var, given []lagged.Var) {
		least := max(explained*e.products.covariance(target, target), math.SmallestNonzeroFloat64)
		rest, _ := e.Residuals(target, given)
		squares := max(floats.Dot(rest, rest), least)
		offset := math.Log(squares) - floats.Dot(rest, rest)/squares
		for i, r := range rest {
			local[i] -= sign * 0.5 * (offset + r*r/squares*float64(len(rest)))
		}
	}
	for i, target := range q.Target {
		add(1, target, slices.Concat(q.Given, q.Target[:i], source))
		add(-1, target, slices.Concat(q.Given, q.Target[:i], source[len(source)-q.Carried:]))
	}
	return local, nil
}
