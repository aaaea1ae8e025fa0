package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/search"
)

// Estimation holds the settings of the estimator for sampled signals.
type Estimation struct {
	Estimator string   `json:"estimator,omitempty" default:"auto" enum:"auto,ksg,gaussian,discrete" basic:"true" help:"ksg finds any dependence, gaussian only linear ones but faster, discrete is for symbols; auto takes discrete or ksg"`
	K         int      `json:"k,omitempty" min:"1" max:"128" help:"ksg: number of neighbours (default 4)"`
	Theiler   *int     `json:"theiler,omitempty" min:"0" max:"100000" help:"ksg: leave out neighbours this close in time, in samples (default 0; infer takes 10 for slow signals)"`
	Jitter    *float64 `json:"jitter,omitempty" min:"0" max:"1" help:"ksg: noise that breaks ties, as a share of the step between a process's values; 0 for none (default 0.01)"`
}

// Data with at most fewLevels values in each process, each seen five times on
// average, count as symbols.
const fewLevels = 16

// The first keys of a run's random streams.
const (
	jitterStream = iota
	surrogateStream
)

// settle chooses the estimator for the processes in use, and prepares the data for it.
func (e *Estimation) settle(s *setup, c *Common, used []int) (*estimator.Data, error) {
	recording := lagged.Join(s.data)
	chosen := e.Estimator == "auto"
	if err := e.choose(s, recording, used); err != nil {
		return nil, err
	}
	settings := estimator.Settings{Name: e.Estimator, Key: c.key().Sub(jitterStream), Threads: s.threads}
	if e.Estimator == estimator.KSG {
		e.K, e.Theiler, e.Jitter = cmp.Or(e.K, 4), cmp.Or(e.Theiler, new(0)), cmp.Or(e.Jitter, new(0.01))
		settings.K, settings.Theiler, settings.Jitter = e.K, *e.Theiler, *e.Jitter
	} else if i := slices.Index([]bool{e.K != 0, e.Theiler != nil, e.Jitter != nil}, true); i >= 0 {
		why := ""
		if chosen {
			why = ", which these data get for having few distinct values"
		}
		return nil, fault.Inputf("--%s does not apply to the %s estimator%s; drop it or use --estimator ksg",
			[]string{"k", "theiler", "jitter"}[i], e.Estimator, why)
	}
	return estimator.NewData(recording, settings), nil
}

func (e *Estimation) choose(s *setup, r *lagged.Recording, used []int) error {
	named := func(p int) bool { return s.data.Symbols != nil && s.data.Symbols[p] != nil }
	if e.Estimator == "auto" {
		many := slices.ContainsFunc(used, func(p int) bool { return !named(p) && !few(r.Values[p]) })
		if e.Estimator = estimator.KSG; many {
			s.Notef("estimator: ksg, because the data take many distinct values")
		} else {
			e.Estimator = estimator.Discrete
			s.Notef("estimator: discrete, because the data take few distinct values")
		}
	}
	for _, p := range used {
		name := s.data.Names[p]
		if e.Estimator != estimator.Discrete {
			// Two categories have an order; more do not.
			if named(p) && len(s.data.Symbols[p]) > 2 {
				return fault.Inputf("%q holds categories, between which the %s estimator cannot measure distances; "+
					"use --estimator discrete, or leave it out with --processes", name, e.Estimator)
			}
			continue
		}
		switch levels, present := estimator.Levels(r.Values[p]); {
		case len(levels) <= fewLevels:
		case 2*len(levels) > present:
			return fault.Inputf("%q has %d distinct values in %d samples, so the discrete estimator has nothing to count; "+
				"use --estimator ksg, or bin the data", name, len(levels), present)
		case len(levels)*len(levels) > present:
			s.Warnf("%q has %d distinct values in %d samples, so discrete estimates are strongly biased; use --estimator ksg, or bin the data",
				name, len(levels), present)
		}
	}
	return nil
}

func few(values []float64) bool {
	var levels []float64
	for _, v := range values {
		if !math.IsNaN(v) && !slices.Contains(levels, v) {
			if levels = append(levels, v); len(levels) > fewLevels {
				return false
			}
		}
	}
	return 5*len(levels) <= len(values)
}

// fewestRows is how many rows an estimate among so many variables needs.
func (e *Estimation) fewestRows(variables int) int {
	if e.Estimator == estimator.KSG {
		return e.K + 2**e.Theiler + 2
	}
	return variables + 2
}

// checkSize refuses a source too large for a back end.
func (e *Estimation) checkSize(rows, variables int) error {
	if e.Estimator == estimator.KSG && rows*variables > search.MaxValues {
		return fault.Inputf("%d samples × %d source variables pass the ksg estimator's limit of %d; analyse a shorter span", rows, variables, search.MaxValues)
	}
	return nil
}

// cost is a rough time for one estimate within a test, in seconds.
func (e *Estimation) cost(rows int) float64 {
	n := float64(rows)
	switch e.Estimator {
	case estimator.KSG:
		return n * (10 + math.Sqrt(n)) * 1e-9
	case estimator.Discrete:
		return n * 4e-9
	default:
		return 1e-7 + n*1e-10
	}
}
