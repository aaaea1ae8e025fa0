package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// screen leaves out the processes that can carry no information of their own,
// and takes the clocks out of the others.
func (s *setup) screen() {
	s.leaveOutIdle()
	s.removeClocks()
}

func (s *setup) leaveOutIdle() {
	values := lagged.Join(s.data).Values
	standard := make([][]float64, len(values))
	s.leaveOut(func(p int) string {
		if reason := flat(values[p]); reason != "" {
			return reason
		}
		own := estimator.Standardise(values[p])
		for other, earlier := range standard[:p] {
			if earlier != nil && (alike(own, earlier, 1) || alike(own, earlier, -1)) {
				return fmt.Sprintf("is a duplicate of %q", s.data.Names[other])
			}
		}
		standard[p] = own
		return ""
	})
}

// flat says why values do not vary, or "" if they do.
func flat(values []float64) string {
	first := slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })
	switch {
	case first < 0:
		return "has no values"
	case !slices.ContainsFunc(values, func(v float64) bool { return v != values[first] && !math.IsNaN(v) }):
		return "is constant"
	}
	return ""
}

// alike reports whether a is sign × b, to within the rounding of a text file.
func alike(a, b []float64, sign float64) bool {
	for i, v := range a {
		if math.Abs(v-sign*b[i]) > 1e-5 || math.IsNaN(v) != math.IsNaN(b[i]) {
			return false
		}
	}
	return true
}
