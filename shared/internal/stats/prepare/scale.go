package prepare

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

func (p Preparation) logarithm(d *series.Data) (*series.Data, error) {
	chosen, err := numbersNamed(d, "log", p.Log)
	if err != nil {
		return nil, err
	}
	for _, process := range chosen {
		c := waveform.Of(d, process)
		if bad := c.Where(func(_ waveform.Place, v float64) bool { return v <= 0 }); bad != nil {
			return nil, fault.Inputf("--log: %q is %g at sample %d%s, which has no logarithm; name only processes above zero, or make gaps of a code with --missing",
				d.Names[process], c.At(bad[0]), bad[0].Sample, waveform.InTrial(d, bad[0].Trial))
		}
	}
	out := transform(d, "took the natural logarithm of "+waveform.Names(d, chosen), func(process int, values []float64) []float64 {
		if !slices.Contains(chosen, process) {
			return values
		}
		logs := make([]float64, len(values))
		for i, v := range values {
			logs[i] = math.Log(v)
		}
		return logs
	})
	out.Units = slices.Clone(d.Units)
	for _, process := range chosen {
		if unit(d, process) != "" {
			out.Units[process] = fmt.Sprintf("ln(%s)", d.Units[process])
		}
	}
	return out, nil
}

// numbersNamed finds the processes in a flag's list, and refuses categories.
func numbersNamed(d *series.Data, flag, list string) ([]int, error) {
	chosen, err := named(d, flag, list, "all")
	if err != nil {
		return nil, err
	}
	return chosen, refuseCategories(d, flag, chosen)
}

func refuseCategories(d *series.Data, flag string, processes []int) error {
	if i := slices.IndexFunc(processes, func(p int) bool { return waveform.HoldsCategories(d, p) }); i >= 0 {
		return fault.Inputf("--%s does not apply to %q, which holds categories", flag, d.Names[processes[i]])
	}
	return nil
}

func standardise(d *series.Data) (*series.Data, error) {
	out := transform(d, "gave each process mean 0 and variance 1 in each trial", func(_ int, values []float64) []float64 {
		c := waveform.Column{values}
		mean, variance, _ := c.Moments()
		if least, largest := c.Extremes(math.Inf(-1), math.Inf(1)); least == largest {
			mean, variance = least, 1
		}
		scores := make([]float64, len(values))
		for i, v := range values {
			scores[i] = (v - mean) / math.Sqrt(variance)
		}
		return scores
	})
	out.Units = nil
	return out, nil
}
