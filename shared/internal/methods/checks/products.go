package checks

import (
	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

type matrix [][]float64

func newMatrix(rows, columns int) matrix {
	m, flat := make(matrix, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = flat[i*columns:][:columns:columns]
	}
	return m
}

// centre turns the products in the lower triangle into those about the means, and mirrors them.
func (m matrix) centre(sums []float64, n int) {
	for i := range m {
		for j := range i + 1 {
			m[i][j] -= sums[i] * sums[j] / float64(n)
			m[j][i] = m[i][j]
		}
	}
}

// products returns the sums of products of columns about their means.
func products(columns [][]float64) matrix {
	m, sums := newMatrix(len(columns), len(columns)), make([]float64, len(columns))
	kernel.AddDots(m, columns, columns, true)
	for i, c := range columns {
		sums[i] = floats.Sum(c)
	}
	m.centre(sums, len(columns[0]))
	return m
}

// history is some signals at the lags 0 to order. Signal s at lag l is variable l·len(signals) + s.
type history struct {
	signals [][]float64
	rows    *lagged.Rows
	order   int
}

func (h history) variables() int { return (h.order + 1) * len(h.signals) }

func oneRun(rows *lagged.Rows, i int) *lagged.Rows {
	return &lagged.Rows{Runs: rows.Runs[i : i+1], Len: rows.Runs[i].Len}
}

// run returns every variable on one run of the rows, without copying.
func (h history) run(i int) [][]float64 {
	run := oneRun(h.rows, i)
	columns := make([][]float64, h.variables())
	for v := range columns {
		columns[v] = lagged.Column(run, h.signals[v%len(h.signals)], v/len(h.signals), nil)
	}
	return columns
}

// products is that of all variables. Only those with lag 0 are summed over the
// rows: moving two variables a sample back changes their sum just at each run's ends.
func (h history) products() matrix {
	width, size, runs := len(h.signals), h.variables(), len(h.rows.Runs)
	present, sums := newMatrix(width, size), make([]float64, size)
	// A step back gains the sample before a run's first, and loses its last.
	gained, lost := newMatrix(size-width, runs), newMatrix(size-width, runs)
	for i := range runs {
		columns := h.run(i)
		kernel.AddDots(present, columns[:width], columns, false)
		for s, c := range columns[:width] {
			sums[s] += floats.Sum(c)
		}
		for v := range gained {
			gained[v][i], lost[v][i] = columns[v+width][0], columns[v][len(columns[v])-1]
		}
	}
	gains, losses := newMatrix(size-width, size-width), newMatrix(size-width, size-width)
	kernel.AddDots(gains, gained, gained, true)
	kernel.AddDots(losses, lost, lost, true)
	m := newMatrix(size, size)
	for v := range size {
		for s := range width {
			m[v][s] = present[s][v]
		}
		if later := v - width; later >= 0 {
			sums[v] = sums[later] + floats.Sum(gained[later]) - floats.Sum(lost[later])
			for w := range later + 1 {
				m[v][w+width] = m[later][w] + gains[later][w] - losses[later][w]
			}
		}
	}
	m.centre(sums, h.rows.Len)
	return m
}
