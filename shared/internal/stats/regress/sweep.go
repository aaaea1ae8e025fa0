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
	// Only the columns that s lacks need work. They are numbered on from its own.
	known := make(map[*column]int, len(s.columns))
	for j, c := range s.columns {
		known[c] = j
	}
	var fresh []*column
	places := make([]int, 0, len(all))
	for _, c := range columns {
		j, ok := known[c]
		if !ok {
			j, fresh = len(s.columns)+len(fresh), append(fresh, c)
		}
		places = append(places, j)
	}
	places = append(places, s.pivots...)
	left, rows := s.coordinates(fresh, all[len(columns):])
	other := &sweep{frame: s.frame, columns: all, left: pickFromBoth(s.left, left, places), pivots: span(len(columns), len(s.pivots))}
	for i, row := range s.rows {
		other.rows = append(other.rows, pickFromBoth(row, rows[i], places))
	}
	return other
}

// coordinates returns what left and rows would hold for further columns. pivots are the columns taken out.
func (s *sweep) coordinates(columns, pivots []*column) (left []float64, rows [][]float64) {
	s.frame.prepare(pivots, columns)
	left = s.frame.newSweep(columns).left
	for i, j := range s.pivots {
		row := s.frame.products(pivots[i], columns)
		kernel.Subtract(row, s.place(j)[:i], rows)
		floats.Scale(1/s.rows[i][j], row)
		for k, coordinate := range row {
			left[k] -= coordinate * coordinate
		}
		rows = append(rows, row)
	}
	return left, rows
}

// place returns column j's coordinates, until the next call.
func (s *sweep) place(j int) []float64 {
	place := s.frame.place[:0]
	for _, row := range s.rows {
		place = append(place, row[j])
	}
	s.frame.place = place
	return place
}

// pickFromBoth picks from two lists, as if they were joined.
func pickFromBoth(first, second []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for i, j := range indices {
		if j < len(first) {
			picked[i] = first[j]
		} else {
			picked[i] = second[j-len(first)]
		}
	}
	return picked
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
	kernel.Subtract(products, s.place(j), s.rows)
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
	rest := s.subtract(slices.Clone(s.frame.values(s.columns[j])), j, s.frame.values)
	return s.frame.centre(rest, rest)
}

// sampledResidual is residual at the frame's sample of rows.
func (s *sweep) sampledResidual(j int) []float64 {
	f := s.frame
	return s.subtract(pick(f.centred(s.columns[j], 0), f.sample), j, func(c *column) []float64 {
		if c.sampled == nil {
			c.sampled = pick(f.centred(c, 0), f.sample)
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
