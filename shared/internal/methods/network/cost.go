package network

import (
	"math"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Cost returns a rough time on one core for a search, in seconds, and the most memory that it needs, in bytes.
func (s Signal) Cost(p Problem) (seconds, bytes float64) {
	rows, vars := float64(s.Rows.Len), float64(len(s.expand(p.Variables()...)))
	if !s.OnResiduals() {
		seconds = p.ExpectedEstimates(s.Surrogates.Wanted) * s.Data.Cost(rows)
		// Each candidate may be copied as a column, and has a value and some products for every surrogate.
		return seconds, 4*vars*rows + 8*vars*float64(s.Surrogates.Wanted)*4 + s.lanesMemory(rows)
	}
	// A regression keeps a few forms of each process, and the terms of its fits.
	series, terms := float64(len(p.Sources)+1)*float64(len(s.Target)), min(vars, 100)
	seconds, bytes = rows*(300+10*vars)*1e-9, 8*(rows*(series+terms)+8*vars*terms)
	if !s.Data.Neighbours {
		return seconds, bytes
	}
	rows = s.measured(p, rows)
	return 6*seconds + (3*vars+600)*s.Data.Cost(rows), 5*bytes + 12*min(vars, 1024)*rows + s.lanesMemory(rows)
}

// measured is the number of rows that KSG's tests measure.
func (s Signal) measured(p Problem, rows float64) float64 {
	if !p.Exhaustive && s.Log.On(rules.SampledRows) {
		return min(rows, rules.MostRows)
	}
	return rows
}

// Growth is how many times as long a search under the residual null takes on more rows,
// given the share of its time that KSG's tests took. The regression grows a little faster
// than the rows, since it selects more variables from them.
func (s Signal) Growth(p Problem, rows int, searching float64) float64 {
	few, many := float64(s.Rows.Len), float64(rows)
	return searching*s.Data.Cost(s.measured(p, many))/s.Data.Cost(s.measured(p, few)) + (1-searching)*math.Pow(many/few, 1.1)
}

// lanesMemory is for the surrogates of one batch.
func (s Signal) lanesMemory(rows float64) float64 {
	if !s.Data.Neighbours {
		return 0
	}
	return min(4*rows*float64(s.Surrogates.Wanted), 1<<26)
}
