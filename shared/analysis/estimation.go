package analysis

import (
	"cmp"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/search"
)

// Estimation holds the settings of the estimator for sampled signals.
type Estimation struct {
	Estimator string   `json:"estimator,omitempty" default:"auto" choices:"estimators" basic:"true" help:"how dependence is measured"`
	K         int      `json:"k,omitempty" min:"1" max:"128" help:"ksg: number of neighbours (default 4, and 12 for combined)"`
	Theiler   *int     `json:"theiler,omitempty" min:"0" max:"100000" help:"ksg: leave out neighbours this close in time, in samples (default 0; infer takes 10 for slow signals)"`
	Jitter    *float64 `json:"jitter,omitempty" min:"0" max:"1" help:"ksg: noise that breaks ties, as a share of the step between a process's values; 0 for none (default 0.01)"`
}

func init() {
	choices := []option.Choice{{Name: auto, Help: "goes by the data"}}
	for _, kind := range estimator.Kinds() {
		choices = append(choices, option.Choice{Name: kind.Name, Help: kind.Summary})
	}
	option.Offer("estimators", choices)
}

// The first keys of a run's random streams.
const (
	jitterStream = iota
	surrogateStream
)

// settle chooses the estimator for the processes in use, and prepares the data for it.
// joined says that the analysis can join two tests.
func (e *Estimation) settle(s *setup, c *Common, used []int, joined bool) (*estimator.Data, error) {
	recording, chosen := lagged.Join(s.data), e.Estimator == auto
	if chosen {
		e.Estimator = s.ChooseEstimator(s.data, recording, used, joined).Name
	}
	kind, err := estimator.Named(e.Estimator)
	if err != nil {
		return nil, err
	}
	for _, p := range used {
		if err := s.checkValues(kind, recording, p); err != nil {
			return nil, err
		}
	}
	if kind.Neighbours {
		e.K, e.Theiler, e.Jitter = cmp.Or(e.K, kind.UsualK), cmp.Or(e.Theiler, new(0)), cmp.Or(e.Jitter, new(0.01))
	} else if i := slices.Index([]bool{e.K != 0, e.Theiler != nil, e.Jitter != nil}, true); i >= 0 {
		why := ""
		if chosen {
			why = ", which these data get for having few distinct values"
		}
		return nil, fault.Inputf("--%s does not apply to the %s estimator%s; drop it or use --estimator ksg",
			[]string{"k", "theiler", "jitter"}[i], e.Estimator, why)
	}
	settings := e.settings(kind)
	settings.Key, settings.Threads = c.key().Sub(jitterStream), s.threads
	return estimator.NewData(recording, settings), nil
}

// countsSymbols is false until auto has chosen.
func (e *Estimation) countsSymbols() bool {
	kind, err := estimator.Named(e.Estimator)
	return err == nil && kind.Symbols
}

func (e *Estimation) settings(kind *estimator.Kind) estimator.Settings {
	return estimator.Settings{Kind: kind, K: e.K, Theiler: *cmp.Or(e.Theiler, new(0)), Jitter: *cmp.Or(e.Jitter, new(0.0))}
}

// checkValues refuses a process that an estimator cannot measure.
func (s *setup) checkValues(kind *estimator.Kind, r *lagged.Recording, p int) error {
	name := s.data.Names[p]
	if !kind.Symbols {
		// Two categories have an order; more do not.
		if s.data.Symbols != nil && len(s.data.Symbols[p]) > 2 {
			return fault.Inputf("%q holds categories, between which the %s estimator cannot measure distances; "+
				"use --estimator discrete, or leave it out with --processes", name, kind.Name)
		}
		return nil
	}
	switch levels, present := estimator.Levels(r.Values[p]); {
	case len(levels) <= rules.FewLevels:
	case 2*len(levels) > present:
		return fault.Inputf("%q has %d distinct values in %d samples, so the %s estimator has nothing to count; "+
			"use --estimator ksg, or bin the data", name, len(levels), present, kind.Name)
	case len(levels)*len(levels) > present:
		s.Warnf("%q has %d distinct values in %d samples, so discrete estimates are strongly biased; use --estimator ksg, or bin the data",
			name, len(levels), present)
	}
	return nil
}

// checkSize refuses rows that are too many for a back end, or too few for the Theiler window.
func checkSize(d *estimator.Data, rows, variables int) error {
	switch {
	case !d.Neighbours:
	case rows*variables > search.MaxValues:
		return fault.Inputf("%d samples × %d source variables pass the ksg estimator's limit of %d; analyse a shorter span", rows, variables, search.MaxValues)
	case rows < d.K+2*d.Theiler+2:
		return fault.Inputf("--theiler %d leaves a sample fewer than --k %d neighbours among the %d that can be used; make it at most %d",
			d.Theiler, d.K, rows, max(0, (rows-d.K-2)/2))
	}
	return nil
}
