package network

import (
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Cost returns a rough time on one core for a search, in seconds, and the most memory that it needs, in bytes.
func (s Signal) Cost(p Problem) (seconds, bytes float64) {
	rows, vars := float64(s.Rows.Len), float64(len(s.expand(p.Variables()...)))
	if !s.OnResiduals() {
		seconds = p.ExpectedEstimates(s.Surrogates.Wanted) * s.Data.Cost(rows)
		// Each candidate may be copied as a column, and has a value and some products for every surrogate.
		return seconds, 4*vars*rows + 8*vars*float64(s.Surrogates.Wanted)*4 + s.SurrogateMemory(rows)
	}
	// A regression keeps a few forms of each process, and the terms of its fits.
	series, terms := float64(len(p.Sources)+1)*float64(len(s.Target)), min(vars, 100)
	seconds, bytes = rows*(300+10*vars)*1e-9, 8*(rows*(series+terms)+8*vars*terms)
	if !s.Data.Neighbours {
		return seconds, bytes
	}
	rows = s.measured(p, rows)
	return 6*seconds + (3*vars+600)*s.Data.Cost(rows), 5*bytes + 12*min(vars, 1024)*rows + s.SurrogateMemory(rows)
}

// measured is the number of rows that KSG's tests measure.
func (s Signal) measured(p Problem, rows float64) float64 {
	if !p.Exhaustive && s.Log.On(rules.SampledRows) {
		return min(rows, rules.MostRows)
	}
	return rows
}

// Passes is about how many passes the regression makes over the candidates: one for each variable that
// a quick linear search selects before ctx ends, and a few more. In densely related signals it grows with the rows.
func (s Signal) Passes(ctx context.Context, p Problem) float64 {
	const always = 12
	if !s.Data.ClosedForm {
		s.Data = s.Data.As(estimator.Gaussian)
	}
	sc := &scouting{stepwise: &stepwise{Signal: s, Problem: p}, frame: s.Frame(ctx, p.longestLag(), 0), first: math.MaxInt, given: slices.Clone(p.Given)}
	if sc.take(ctx, sc.weighted(p.Past), true) == nil {
		_ = sc.take(ctx, sc.weighted(slices.Concat(p.Sources...)), false) // it fails only by running out of time
	}
	return float64(len(sc.given) + always)
}

// Growth is how many times as long a search under the residual null takes on more rows, given the
// share of its time that KSG's tests took, and how many times as many Passes those rows need.
func (s Signal) Growth(p Problem, rows int, searching, passes float64) float64 {
	few, many := float64(s.Rows.Len), float64(rows)
	// Rows that KSG's tests leave out still show more links for it to test and to weigh. On
	// smooth recordings of 30,000 samples or more, that about doubles its time.
	measured := s.measured(p, many)
	tests := s.Data.Cost(measured) / s.Data.Cost(s.measured(p, few)) * math.Pow(many/measured, 0.25)
	return searching*tests + (1-searching)*passes*many/few
}

// SurrogateMemory is about the bytes for the surrogates of one batch, and for making them.
func (s Signal) SurrogateMemory(rows float64) (bytes float64) {
	const most = 64 << 20
	if s.Data.Neighbours {
		// The least that a back end lays out is one block of lanes.
		bytes += 256*rows + min(16*rows*float64(s.Surrogates.Wanted), most)
	}
	if s.Null != nil && s.Null.BeforeLags {
		bytes += 100*rows + most
	}
	return bytes
}
