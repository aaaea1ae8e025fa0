package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// reshaped returns what the conditions leave of that function of the target which they
// predict best (Breiman and Friedman 1985). Noise may be added before a fold or a
// wrap, as with an angle, and the target's own mean then shows little of its sources.
//
// It is nil where the target itself is predicted about as well, or mostly.
func (m *Model) reshaped() []float64 {
	if len(m.Target) > 1 || len(m.given) == 0 || m.ExplainsMost() {
		return nil
	}
	forms := m.columnsOf(m.Target, Plain)
	for j := 1; j <= mostCosines; j++ {
		forms = append(forms, m.columnsOf(m.Target, Cosine(j))...)
	}
	fit := m.refitted(forms)
	var left, whole [][]float64
	for j, form := range forms {
		left, whole = append(left, fit.across(j)[:len(forms)]), append(whole, m.products(form, forms))
	}
	weights, share := leastShare(left, whole)
	// The best of several functions gains about this much by chance.
	chance := 4 * (float64(len(forms)+len(fit.rows)) + math.Log(m.freedom)) / m.freedom
	if !(share < left[0][0]/whole[0][0]-chance) {
		return nil
	}
	best := make([]float64, m.length)
	for j, form := range forms {
		floats.AddScaled(best, weights[j], form.values)
	}
	vectors, _ := m.refitted([]*column{m.newColumn(best)}).basis(1)
	return slices.Concat(vectors...)
}

// leastShare minimises wᵀ·part·w / wᵀ·whole·w, by inverse iteration.
func leastShare(part, whole [][]float64) (w []float64, share float64) {
	const iterations, ridge = 40, 1e-6
	n := len(part)
	factor := make([][]float64, n)
	for i := range factor {
		factor[i] = make([]float64, i+1)
		for j := range i {
			factor[i][j] = (part[i][j] - floats.Dot(factor[i][:j], factor[j][:j])) / factor[j][j]
		}
		// The ridge holds down a form that repeats the others, as where values are few.
		factor[i][i] = math.Sqrt(max(part[i][i]-floats.Dot(factor[i][:i], factor[i][:i]), 0) + ridge*whole[0][0])
	}
	w = slices.Repeat([]float64{1}, n)
	for range iterations {
		w = times(whole, w)
		for i, row := range factor {
			w[i] = (w[i] - floats.Dot(row[:i], w[:i])) / row[i]
		}
		for i, row := range slices.Backward(factor) {
			w[i] /= row[i]
			floats.AddScaled(w[:i], -w[i], row[:i])
		}
		floats.Scale(1/floats.Norm(w, 2), w)
	}
	return w, floats.Dot(w, times(part, w)) / floats.Dot(w, times(whole, w))
}

func times(matrix [][]float64, vector []float64) []float64 {
	product := make([]float64, len(matrix))
	for i, row := range matrix {
		product[i] = floats.Dot(row, vector)
	}
	return product
}
