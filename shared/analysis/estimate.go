package analysis

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Estimate asks for one conditional mutual information, I(source; target | given).
// It is tested only if Surrogates is set, or the null is analytic.
type Estimate struct {
	Source []string `json:"source,omitempty" basic:"true" help:"the source variables, as name:lag"`
	Target string   `json:"target,omitempty" basic:"true" help:"the target process"`
	Given  []string `json:"given,omitempty" basic:"true" help:"the variables to condition on, as name:lag"`
	Window string   `json:"window,omitempty" help:"use only this start:end of each trial, in samples or times such as 200ms:500ms"`
	Local  bool     `json:"local,omitempty" help:"also give the value at every sample"`
	Estimation
	Testing
	Common
}

// Single is the outcome of a single estimate.
type Single struct {
	Value float64 `json:"value"`
	// The rest is set if it was tested.
	P          *float64  `json:"p,omitempty"`
	Null       string    `json:"null,omitempty"`
	Surrogates int       `json:"surrogates,omitempty"`
	Quantiles  []float64 `json:"quantiles,omitempty"`
	Corrected  *float64  `json:"corrected,omitempty"`
	PFrom      string    `json:"p_from,omitempty"`
}

// About implements Request.
func (*Estimate) About() About {
	return About{Name: "estimate", Summary: "Estimate one I(source; target | given)", Examples: `# Transfer entropy from a to b, with one sample of history
headwater estimate recording.csv --source a:1 --target b --given b:1
# The same with a p-value, which takes --surrogates
headwater estimate recording.csv --source a:1 --target b --given b:1 --surrogates 1000
# Mutual information at every sample
headwater estimate recording.csv --source a --target b --local -o local.csv`}
}

// estimation is a planned Estimate.
type estimation struct {
	*Estimate
	raw           *series.Data
	data          *estimator.Data
	source, given []lagged.Var
	target        lagged.Var
	rows          *lagged.Rows
}

func (r *Estimate) plan(s *setup) (*plan, error) {
	e := &estimation{Estimate: r, raw: s.data}
	used, err := e.settleVariables(s)
	if err != nil {
		return nil, err
	}
	if err := s.clean(used); err != nil {
		return nil, err
	}
	e.raw = s.data
	window, err := s.window("window", &r.Window)
	if err != nil {
		return nil, err
	}
	if e.data, err = r.Estimation.settle(s, &r.Common, used); err != nil {
		return nil, err
	}
	if e.rows, err = s.usableRows(e.data.Recording, e.variables(), window, r.fewestRows(len(e.variables()))); err != nil {
		return nil, err
	}
	s.warnOfLosses([]*lagged.Rows{e.rows}, window)
	switch {
	case r.Surrogates > 0 || r.Null == surrogate.Analytic:
		if err = r.Testing.settle(s, &r.Common, r.Estimator, e.rows); r.Estimator != estimator.Discrete {
			s.advise(&r.Common, used, 0, true)
		}
	case r.Null != auto || r.Block != 0:
		err = fault.Inputf("--null and --block apply to a test; ask for one with --surrogates 200")
	default:
		r.Null = ""
	}
	if err = cmp.Or(err, r.checkSize(e.rows.Len, len(e.source))); err != nil {
		return nil, err
	}
	const listsCost = 50 // estimates' worth of work before the first
	return &plan{
		units: 1, searches: r.Estimator == estimator.KSG, run: e.run,
		work: float64(r.Surrogates+listsCost) * r.cost(e.rows.Len),
	}, nil
}

func (e *estimation) variables() []lagged.Var {
	return slices.Concat(e.source, []lagged.Var{e.target}, e.given)
}

// settleVariables reads the variables, and returns their processes.
func (e *estimation) settleVariables(s *setup) (used []int, err error) {
	if len(e.Source) == 0 || e.Target == "" {
		return nil, fault.Inputf("estimate needs --source and --target, as in --source a:1 --target b --given b:1")
	}
	if e.source, err = s.variables("source", e.Source); err != nil {
		return nil, err
	}
	target, err := s.variables("target", []string{e.Target})
	if err != nil {
		return nil, err
	}
	if e.given, err = s.variables("given", e.Given); err != nil {
		return nil, err
	}
	e.target = target[0]
	all, values := e.variables(), lagged.Join(s.data).Values
	for i, v := range all {
		if slices.Contains(all[:i], v) {
			return nil, fault.Inputf("%s is in more than one of --source, --target and --given", spell(s.data.Names, all)[i])
		}
		if slices.Contains(used, v.Process) {
			continue
		}
		if reason := flat(values[v.Process]); reason != "" {
			return nil, fault.Inputf("%q %s, so it carries no information; name another process", s.data.Names[v.Process], reason)
		}
		used = append(used, v.Process)
	}
	e.Source, e.Given = spell(s.data.Names, e.source), spell(s.data.Names, e.given)
	return used, nil
}

func (e *estimation) run(ctx context.Context, _ int, backend search.Backend, advance func(float64)) (Part, error) {
	settings := e.surrogates(&e.Common, e.target.Process, lagged.Longest(e.variables()))
	m, err := e.sampled(e.raw, e.data, backend, e.rows, e.target, settings)
	if err != nil {
		return Part{}, err
	}
	var part Part
	if e.Null == auto && (m.Slow() || !m.White(e.given) || !m.White(slices.Concat(e.source, e.given))) {
		shiftInstead(&part, m, e.Target)
	}
	m.Tick = ticks(advance, e.Surrogates+1)
	table, err := m.Compare([][]lagged.Var{e.source}, e.given, false).All(ctx)
	if err != nil {
		return Part{}, err
	}
	part.Single = &Single{Value: table.Observed[0]}
	if s := part.Single; e.Null != "" {
		s.P, s.Null, s.Surrogates = new(table.Rank(0, e.Alpha).P), m.Null.Name, len(table.Null)
		s.Quantiles = table.Quantiles(0, network.NullQuantiles)
	}
	if e.Local {
		values, err := m.Local(ctx, e.source, e.given)
		if err != nil {
			return Part{}, err
		}
		part.Local = []Local{newLocal(strings.Join(e.Source, ","), e.Target, e.rows, values)}
	}
	return part, nil
}

func (r *Estimate) conclude(result *Result, parts []Part) error {
	singles, err := outcomes(parts, 1, func(p Part) *Single { return p.Single })
	if err != nil {
		return err
	}
	s := singles[0]
	if result.Value, result.P, result.Null, result.Local = &s.Value, s.P, s.Quantiles, parts[0].Local; s.P != nil {
		r.record(result, []string{s.Null}, s.Surrogates)
	}
	return nil
}
