package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// A variable with less than this share of its variance left is taken as
// explained, since the rest is rounding.
const explained = 1e-11

// fit is least squares on some of the variables of a matrix of products. It is a
// Cholesky factor which, unlike a library's, passes over collinear variables.
type fit struct {
	products   matrix
	regressors []int
	factor     matrix
}

func newFit(products matrix, regressors []int) fit {
	f := fit{products: products, regressors: regressors}
	for _, v := range regressors {
		row := f.coordinates(v)
		var size float64
		if rest := products[v][v] - floats.Dot(row, row); rest > explained*products[v][v] {
			size = math.Sqrt(rest)
		}
		f.factor = append(f.factor, append(row, size))
	}
	return f
}

// first is the fit on the first n regressors.
func (f fit) first(n int) fit { return fit{f.products, f.regressors[:n], f.factor[:n]} }

// coordinates are those of a variable on the regressors, made orthonormal in order.
func (f fit) coordinates(v int) []float64 {
	c := make([]float64, len(f.factor), len(f.factor)+1)
	for i, row := range f.factor {
		if row[i] > 0 {
			c[i] = (f.products[v][f.regressors[i]] - floats.Dot(row[:i], c[:i])) / row[i]
		}
	}
	return c
}

// weights are the coefficients of the regressors for a variable.
func (f fit) weights(v int) []float64 {
	w := f.coordinates(v)
	for i, row := range slices.Backward(f.factor) {
		if row[i] > 0 {
			w[i] /= row[i]
			floats.AddScaled(w[:i], -w[i], row[:i])
		}
	}
	return w
}

// remaining returns the products of what the fit leaves of some variables.
func (f fit) remaining(variables []int) matrix {
	m, all := newMatrix(len(variables), len(variables)), make(matrix, len(variables))
	for i, v := range variables {
		all[i] = f.coordinates(v)
		for j, w := range variables[:i+1] {
			m[i][j] = f.products[v][w] - floats.Dot(all[i], all[j])
			m[j][i] = m[i][j]
		}
		m[i][i] = max(m[i][i], explained*f.products[v][v], math.SmallestNonzeroFloat64)
	}
	return m
}

// residuals returns what the fit leaves of a variable at each row, about its mean.
func (f fit) residuals(v int, columns [][]float64) []float64 {
	rest := make([]float64, len(columns[v]))
	f.subtract(rest, v, f.weights(v), columns)
	return centred(rest)
}

// subtract fills rest with a variable less the weighted regressors.
func (f fit) subtract(rest []float64, v int, weights []float64, columns [][]float64) {
	regressors := make([][]float64, len(weights))
	for i := range regressors {
		regressors[i] = columns[f.regressors[i]]
	}
	copy(rest, columns[v])
	kernel.Subtract(rest, weights, regressors)
}

// residuals returns what a fit leaves of one of the history's variables at each row, about its mean.
func (h history) residuals(f fit, v int) []float64 {
	rest, weights, at := make([]float64, h.rows.Len), f.weights(v), 0
	for i, run := range h.rows.Runs {
		f.subtract(rest[at:at+run.Len], v, weights, h.run(i))
		at += run.Len
	}
	return centred(rest)
}

// centred subtracts the mean in place.
func centred(x []float64) []float64 {
	floats.AddConst(-floats.Sum(x)/float64(len(x)), x)
	return x
}

// sequence returns count numbers from first on, step apart.
func sequence(first, count, step int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = first + i*step
	}
	return all
}
