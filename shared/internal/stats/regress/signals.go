// Package regress fits a target on lagged variables by least squares, with curved
// terms that earn their place, and tests what a further variable adds.
package regress

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/kernels/rank"
)

// Form is a function of one variable.
type Form int

// The forms. Cosines of the rank follow them.
const (
	Plain Form = iota
	Square
	Cube
)

const mostCosines = 8

const (
	// place runs from 0 to 1, half by rank and half by value, so that knots resolve both the bulk and the tails.
	place = Cube + mostCosines + 1
	// firstHat and those after it are the terms of a spline over place.
	firstHat = place + 1
)

// Cosine is cos(π j u), u being the variable's rank between 0 and 1.
func Cosine(j int) Form { return Cube + Form(j) }

// padding is the number of zeros before each series, so that a look back from the
// first samples needs no copy.
const padding = 128

// Signals has each process in each form, made on first use. Gaps are 0. It is safe
// for concurrent use.
type Signals struct {
	forms    [][]func() formed
	samples  int
	overlaps overlaps
}

// formed is one form of a process, after the padding.
type formed struct {
	values       []float64
	sum, squares float64
}

// NewSignals takes standardised processes.
func NewSignals(processes [][]float64) *Signals {
	s := &Signals{forms: make([][]func() formed, len(processes)), samples: len(processes[0])}
	for p, values := range processes {
		ranks := sync.OnceValue(func() []float64 { return rank.Uniform(values) })
		for form := range place + 1 {
			s.forms[p] = append(s.forms[p], sync.OnceValue(func() formed {
				all := form.of(values, ranks)
				return formed{all, floats.Sum(all), floats.Dot(all, all)}
			}))
		}
	}
	return s
}

func (f Form) of(values []float64, ranks func() []float64) []float64 {
	out := make([]float64, padding+len(values))
	if f == place {
		present := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
		low, span := slices.Min(present), max(slices.Max(present)-slices.Min(present), math.SmallestNonzeroFloat64)
		for i, u := range ranks() {
			if !math.IsNaN(u) {
				out[padding+i] = (u + (values[i]-low)/span) / 2
			}
		}
		return out
	}
	if f > Cube {
		values = ranks()
	}
	for i, v := range values {
		switch {
		case math.IsNaN(v):
		case f == Plain:
			out[padding+i] = v
		case f == Square:
			out[padding+i] = v*v - 1
		case f == Cube:
			out[padding+i] = v * v * v
		default:
			out[padding+i] = math.Cos(math.Pi * float64(f-Cube) * v)
		}
	}
	return out
}
