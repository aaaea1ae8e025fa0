package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Estimate asks for one conditional mutual information, I(source; target | given).
// It is tested only if Surrogates is set, or the null is analytic.
type Estimate struct {
	Source []string `json:"source,omitempty" basic:"true" help:"the source variables, as name:lag"`
	Target string   `json:"target,omitempty" basic:"true" help:"the target process, or several variables as a,b:1"`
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

// estimateJob is a planned Estimate.
type estimateJob struct {
	*Estimate
	tester        *tester
	data          *estimator.Data
	source, given []lagged.Var
	target        []lagged.Var
	rows          *lagged.Rows
}

func (r *Estimate) plan(s *setup) (*plan, error) {
	e := &estimateJob{Estimate: r}
	used, err := e.settleVariables(s)
	if err != nil {
		return nil, err
	}
	if err := s.clean(used); err != nil {
		return nil, err
	}
	window, err := s.window("window", &r.Window)
	if err != nil {
		return nil, err
	}
	if e.data, err = r.Estimation.settle(s, &r.Common, used, false); err != nil {
		return nil, err
	}
	if e.data.Parts != nil {
		return nil, fault.Inputf("the %s estimator joins two tests, and has no one estimate; use --estimator ksg or gaussian", e.data.Name)
	}
	if e.rows, err = s.usableRows(e.data.Recording, e.variables(), window, e.data.FewestRows(len(e.variables()))); err != nil {
		return nil, err
	}
	s.warnOfLosses([]*lagged.Rows{e.rows}, window)
	err = e.settleTest(s, used)
	bytes := e.data.Memory(float64(e.rows.Len), len(e.variables()))
	if e.tester != nil {
		bytes += e.signal(nil).SurrogateMemory(float64(e.rows.Len))
	}
	if err = cmp.Or(err, checkSize(e.data, e.rows.Len, len(e.source)), s.fits(bytes, "the estimate", "name fewer variables, or a shorter --span")); err != nil {
		return nil, err
	}
	const listsCost = 50 // estimates' worth of work before the first
	return &plan{
		units: 1, searches: e.data.Neighbours, memory: bytes, run: e.run,
		work: float64(r.Surrogates+listsCost) * e.data.Cost(float64(e.rows.Len)),
	}, nil
}

func (e *estimateJob) settleTest(s *setup, used []int) (err error) {
	null, unnamed := surrogate.Named(e.Null)
	switch {
	case e.Surrogates > 0 || unnamed == nil && (null.ClosedForm || null.OnResiduals):
		if !e.data.Symbols {
			s.advise(&e.Common, used, 0, true)
		}
		e.tester, err = e.Testing.settle(s, &e.Common, e.data, e.rows)
		return err
	case e.Null != auto || e.Block != 0:
		return fault.Inputf("--null and --block apply to a test; ask for one with --surrogates 200")
	}
	e.Null = ""
	return nil
}

// split reads text as one name if there is such a process, and otherwise as a list.
func (s *setup) split(text string) []string {
	if slices.ContainsFunc(s.data.Names, func(name string) bool { return strings.Contains(name, ",") && strings.HasPrefix(text, name) }) {
		return []string{text}
	}
	return strings.Split(text, ",")
}

func (e *estimateJob) variables() []lagged.Var {
	return slices.Concat(e.source, e.target, e.given)
}

// settleVariables reads the variables, and returns their processes.
func (e *estimateJob) settleVariables(s *setup) (used []int, err error) {
	if len(e.Source) == 0 || e.Target == "" {
		return nil, fault.Inputf("estimate needs --source and --target, as in --source a:1 --target b --given b:1")
	}
	if e.source, err = s.variables("source", e.Source); err != nil {
		return nil, err
	}
	e.target, err = s.variables("target", s.split(e.Target))
	if err != nil {
		return nil, err
	}
	if e.given, err = s.variables("given", e.Given); err != nil {
		return nil, err
	}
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

func (e *estimateJob) run(ctx context.Context, _ int, backend search.Backend, advance func(float64)) (Part, error) {
	part := Part{Single: new(Single)}
	q := estimator.Query{Sources: [][]lagged.Var{e.source}, Target: e.target, Given: e.given}
	measure := e.data.On(e.rows, backend)
	var err error
	if e.tester != nil {
		err = e.test(ctx, &part, backend, advance)
	} else {
		part.Single.Value, err = estimator.Value(ctx, measure, q)
	}
	if biased, ok := measure.(estimator.Biased); ok && err == nil {
		err = correct(ctx, &part, biased, q)
	}
	if err != nil || !e.Local {
		return part, err
	}
	values, err := measure.Local(ctx, q)
	part.Local = []Local{newLocal(strings.Join(e.Source, ","), e.Target, e.rows, values)}
	return part, err
}

func (e *estimateJob) signal(backend search.Backend) network.Signal {
	return e.tester.signal(e.Target, e.target, e.rows, lagged.Longest(e.variables()), backend)
}

func (e *estimateJob) test(ctx context.Context, part *Part, backend search.Backend, advance func(float64)) error {
	signal := e.signal(backend)
	signal.Advance = advance
	t, err := signal.Test(ctx, e.source, e.given, e.Alpha)
	if err != nil {
		return err
	}
	part.Warnings, part.Decisions = signal.Log.Warnings, signal.Log.Decisions
	part.Single = &Single{Value: t.Value, P: &t.P, PFrom: t.From(), Null: t.Null, Surrogates: t.Surrogates, Quantiles: t.Quantiles}
	return nil
}

// correct takes off the bias, and warns if that is over a tenth of the value and over 0.005 nats.
func correct(ctx context.Context, part *Part, e estimator.Biased, q estimator.Query) error {
	bias, err := e.Bias(ctx, q)
	s := part.Single
	s.Corrected = new(s.Value - bias)
	if bias > max(s.Value/10, 0.005) {
		part.Warnings = append(part.Warnings, fmt.Sprintf("the estimate is biased: with so many states in these samples, an unrelated source would show %.3g nats, "+
			"so the corrected value is %.3g; use fewer symbols (--levels), fewer variables or more samples", bias, *s.Corrected))
	}
	return err
}

func (r *Estimate) conclude(result *Result, parts []Part) error {
	singles, err := outcomes(parts, 1, func(p Part) *Single { return p.Single })
	if err != nil {
		return err
	}
	s := singles[0]
	result.Corrected = s.Corrected
	result.Value, result.P, result.PFrom, result.Null, result.Local = &s.Value, s.P, s.PFrom, s.Quantiles, parts[0].Local
	if s.P != nil {
		recordFit(result, []string{s.PFrom})
		r.record(result, []string{s.Null}, s.Surrogates)
	}
	return nil
}
