package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/estimator"
	"github.com/headwater-net/headwater/shared/internal/lagged"
)

// screen leaves out the processes that can carry no information of their own.
func (s *setup) screen() {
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

// warnOfDrift warns of processes that wander like a random walk. Between two such
// the Gaussian estimator finds links too often, whatever the null.
func (s *setup) warnOfDrift(r *lagged.Recording, processes []int) {
	var drifting []int
	for _, p := range processes {
		if drifts(r, p) {
			drifting = append(drifting, p)
		}
	}
	if drifting != nil {
		s.warnf("%s: the signal drifts like a random walk (it is not stationary), so false links are more likely than alpha says; "+
			"analyse its differences instead", quoted(s.names(drifting)))
	}
}

// drifts reports whether a process keeps over 3/4 of its autocorrelation at every
// lag tried up to a fiftieth of the recording, as about 19 random walks in 20 do.
func drifts(r *lagged.Recording, process int) bool {
	const kept = 0.75
	values := estimator.Standardise(r.Values[process])
	longest := len(values) / r.Trials() / 50
	for lag := longest; lag > 0; lag = lag * 2 / 3 {
		var squares, pairs float64
		rest := values
		for trial := range r.Trials() {
			n := len(r.Trial(process, trial))
			for i := lag; i < n; i++ {
				if d := rest[i] - rest[i-lag]; !math.IsNaN(d) {
					squares, pairs = squares+d*d, pairs+1
				}
			}
			rest = rest[n:]
		}
		if !(squares < 2*(1-kept)*pairs) {
			return false
		}
	}
	return longest > 0
}
