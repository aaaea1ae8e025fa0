package regress

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Residual is what the conditions leave of a variable.
type Residual struct {
	// Values have unit variance, or are nil if nothing is left.
	Values []float64
	// Gain is about how many times the variable was magnified for that.
	Gain float64
}

// Standardised returns a variable by row, less the mean that the conditions give it
// and divided by the spread that they give it. Neither step changes what it tells of
// another variable given those conditions.
func (m *Model) Standardised(v lagged.Var) Residual {
	s := m.refitted(m.columnsOf([]lagged.Var{v}, Plain))
	if s.explained(0) {
		return Residual{}
	}
	rest := s.residual(0)
	size := m.newColumn(absolute(rest))
	spread := m.refitted([]*column{size})
	// The model's own terms are in this fit whether they earn it or not.
	terms := float64(len(spread.rows))
	if gain := (1 - spread.left[0]/size.size) * m.freedom; gain > terms+3*math.Sqrt(2*terms)+math.Log(m.freedom) {
		const least = 0.2 // of the mean spread, since a fitted one can reach 0
		mean, unexplained := floats.Sum(size.values)/float64(m.Rows.Len), spread.residual(0)
		for i := range rest {
			rest[i] /= max((size.values[i]-unexplained[i])/mean, least)
		}
	}
	return unit(m.byRow(rest))
}

// Sampled returns each variable less the mean that the model's own terms give it, at
// the frame's sample of rows. It is a quicker and rougher Standardised.
func (m *Model) Sampled(vars []lagged.Var) []Residual {
	s := m.fit.over(m.columnsOf(vars, Plain))
	all := make([]Residual, len(vars))
	for j := range vars {
		if !s.explained(j) {
			all[j] = unit(s.sampledResidual(j))
		}
	}
	return all
}

// Centred returns a variable by row, less its mean.
func (f *Frame) Centred(v lagged.Var) Residual {
	return unit(f.byRow(f.centre(make([]float64, f.length), f.view(v, Plain))))
}

func unit(values []float64) Residual {
	squares := floats.Dot(values, values)
	if squares == 0 {
		return Residual{}
	}
	gain := math.Sqrt(float64(len(values)) / squares)
	floats.Scale(gain, values)
	return Residual{values, gain}
}

func absolute(values []float64) []float64 {
	sizes := make([]float64, len(values))
	for i, v := range values {
		sizes[i] = math.Abs(v)
	}
	return sizes
}
