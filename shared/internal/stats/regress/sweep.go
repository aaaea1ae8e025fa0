package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// A column with less than this share of its variance left is taken as explained,
// since the rest is the rounding of the sums of products.
const collinear = 1e-11

// sweep is a Cholesky factor that is pivoted as it goes: it holds what is left of
// some columns while others among them are taken out.
type sweep struct {
	frame   *Frame
	columns []*column
	// left is each column's remaining sum of squares.
	left []float64
	// pivots are the columns taken out, and rows every column's coordinate on each.
	pivots []int
	rows   [][]float64
}

func (f *Frame) newSweep(columns []*column) *sweep {
	s := &sweep{frame: f, columns: columns, left: make([]float64, len(columns))}
	for i, c := range columns {
		s.left[i] = c.size
	}
	return s
}

func (s *sweep) fork() *sweep {
	return &sweep{s.frame, s.columns, slices.Clone(s.left), slices.Clip(s.pivots), slices.Clip(s.rows)}
}

// over returns a sweep with the same columns taken out, whose first columns are the given ones.
func (s *sweep) over(columns []*column) *sweep {
	all := append(make([]*column, 0, len(columns)+len(s.pivots)), columns...)
	for _, j := range s.pivots {
		all = append(all, s.columns[j])
	}
	s.frame.prepare(all[len(columns):], columns)
	other := s.frame.newSweep(all)
	other.pivots, other.rows = make([]int, 0, len(s.pivots)), make([][]float64, 0, len(s.pivots))
	for j := len(columns); j < len(all); j++ {
		other.takeOut(j)
	}
	return other
}

// narrowed keeps some columns only. It cannot give residuals.
func (s *sweep) narrowed(indices []int) *sweep {
	small := &sweep{frame: s.frame, columns: pick(s.columns, indices), left: pick(s.left, indices)}
	for _, row := range s.rows {
		small.rows = append(small.rows, pick(row, indices))
	}
	return small
}

func pick[T any, I int | int32](from []T, indices []I) []T {
	picked := make([]T, len(indices))
	for i, j := range indices {
		picked[i] = from[j]
	}
	return picked
}

func (s *sweep) explained(j int) bool {
	return !(s.left[j] > collinear*s.columns[j].size) || s.columns[j].size == 0
}

// adds reports whether an optional term has more left of it than rounding.
func (s *sweep) adds(j int) bool {
	return s.left[j] > 1e3*collinear*s.columns[j].size && s.columns[j].size > 0
}

// across returns the products of what is left of column j with what is left of each.
func (s *sweep) across(j int) []float64 {
	products := s.frame.products(s.columns[j], s.columns)
	weights := s.frame.weights[:0]
	for _, row := range s.rows {
		weights = append(weights, row[j])
	}
	kernel.Subtract(products, weights, s.rows)
	s.frame.weights = weights
	return products
}

// takeOut passes over a column that is already explained.
func (s *sweep) takeOut(j int) {
	if s.explained(j) {
		return
	}
	row, length := s.across(j), math.Sqrt(s.left[j])
	floats.Scale(1/length, row)
	for i, coordinate := range row {
		s.left[i] -= coordinate * coordinate
	}
	row[j], s.left[j] = length, 0
	s.pivots, s.rows = append(s.pivots, j), append(s.rows, row)
}

// freedom is the number of degrees of freedom that remain.
func (s *sweep) freedom() float64 { return s.frame.freedom - float64(len(s.rows)) }

// earn takes out those of the columns from first on that explain enough of the first
// few, best first, by the criterion of Schwarz (1978). Each must also be e^odds times
// likelier than that asks.
func (s *sweep) earn(responses, first, end int, odds float64) {
	const mostTerms, rowsPerTerm = 48, 10
	for added := 0; added < mostTerms && rowsPerTerm*float64(len(s.rows)) < s.frame.freedom; added++ {
		best, most := -1, (math.Log(s.frame.freedom)+2*odds)/s.freedom()
		for response := range responses {
			if s.explained(response) {
				continue
			}
			products := s.across(response)
			for j := first; j < end; j++ {
				if share := products[j] * products[j] / (s.left[j] * s.left[response]); share > most && s.adds(j) {
					best, most = j, share
				}
			}
		}
		if best < 0 {
			return
		}
		s.takeOut(best)
	}
}

// residual returns what is left of column j, as a new vector.
func (s *sweep) residual(j int) []float64 {
	// It is centred last, so that the terms are views of a few series, and share the cache.
	rest := s.subtract(slices.Clone(s.columns[j].values), j, func(c *column) []float64 { return c.values })
	for at, run := range s.frame.runs {
		clear(rest[at+run.Len : min(at+run.Len+s.frame.Horizon, len(rest))])
	}
	return s.frame.centre(rest, rest)
}

// sampledResidual is residual at the frame's sample of rows.
func (s *sweep) sampledResidual(j int) []float64 {
	f := s.frame
	return s.subtract(pick(f.borrowed(s.columns[j]), f.sample), j, func(c *column) []float64 {
		if c.sampled == nil {
			c.sampled = pick(f.borrowed(c), f.sample)
		}
		return c.sampled
	})
}

func (s *sweep) subtract(rest []float64, j int, vector func(*column) []float64) []float64 {
	weights, terms := make([]float64, len(s.pivots)), make([][]float64, len(s.pivots))
	for i, row := range slices.Backward(s.rows) {
		weights[i] = row[j]
		for later := i + 1; later < len(weights); later++ {
			weights[i] -= row[s.pivots[later]] * weights[later]
		}
		weights[i] /= row[s.pivots[i]]
		terms[i] = vector(s.columns[s.pivots[i]])
	}
	kernel.Subtract(rest, weights, terms)
	return rest
}

// basis takes out the first n columns, and returns their residuals as orthonormal vectors.
func (s *sweep) basis(n int) (vectors [][]float64, of []*column) {
	for j := range n {
		if s.explained(j) {
			continue
		}
		rest := s.residual(j)
		floats.Scale(1/math.Sqrt(floats.Dot(rest, rest)), rest)
		vectors, of = append(vectors, rest), append(of, s.columns[j])
		if j+1 < n {
			s.takeOut(j)
		}
	}
	return vectors, of
}
