// Package clean keeps what is wrong with a recording, or what its signals share with
// the time, from making or hiding links. Each mend is a rule, and leaves its input as it is.
package clean

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// continuous reports whether a process is a measurement, and not a count or a symbol.
func continuous(d *series.Data, process int) bool {
	if waveform.HoldsCategories(d, process) {
		return false
	}
	var levels []float64
	for _, values := range waveform.Of(d, process) {
		for _, v := range values {
			if math.IsNaN(v) || slices.Contains(levels, v) {
				continue
			}
			levels = append(levels, v)
			if len(levels) > rules.FewLevels {
				return true
			}
		}
	}
	return false
}

func continuousProcesses(d *series.Data) []int {
	return slices.DeleteFunc(waveform.Every(d), func(p int) bool { return !continuous(d, p) })
}
