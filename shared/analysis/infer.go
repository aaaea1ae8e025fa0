package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Infer asks for the directed network among sampled signals.
type Infer struct {
	MaxLag       int      `json:"max_lag,omitempty" default:"5" min:"1" max:"100000" basic:"true" help:"longest source lag, in samples"`
	MinLag       *int     `json:"min_lag,omitempty" default:"1" min:"0" max:"100000" help:"shortest source lag"`
	MaxTargetLag *int     `json:"max_target_lag,omitempty" min:"0" max:"100000" help:"longest lag of the target's own past (default --max-lag)"`
	LagStep      int      `json:"lag_step,omitempty" default:"1" min:"1" max:"100000" help:"step between candidate lags"`
	Measure      string   `json:"measure,omitempty" default:"te" enum:"te,mi" help:"transfer entropy, or mutual information without the target's past"`
	Bivariate    bool     `json:"bivariate" help:"take one source at a time, ignoring the others"`
	Targets      []string `json:"targets,omitempty" help:"look for links into these processes only"`
	Sources      []string `json:"sources,omitempty" help:"look for links from these processes only"`
	Given        []string `json:"given,omitempty" help:"always condition on these variables, as name:lag"`
	Window       string   `json:"window,omitempty" help:"use only this start:end of each trial, in samples or times such as 200ms:500ms"`
	NoFDR        bool     `json:"no_fdr" help:"test each target at alpha, without correcting over targets"`
	Local        bool     `json:"local,omitempty" help:"also give each link's value at every sample"`
	Estimation
	Testing
	Shortcuts
	Checks
	Spectra
	Common
}

// About implements Request.
func (*Infer) About() About {
	return About{Name: "infer", Summary: "Find who drives whom, with what delay", Examples: `# The network, with safe defaults
headwater infer recording.csv
# Linear links only, with lags up to 20 samples, saved as JSON
headwater infer recording.csv --estimator gaussian --max-lag 20 -o network.json
# What drives x3 between 100 and 300 ms of each trial
headwater infer trials.npy --axes rps --rate 500 --targets x3 --window 100ms:300ms`}
}

// mostCandidates bounds sources × lags for one target.
const mostCandidates = 100000

// inference is a planned Infer.
type inference struct {
	*Infer
	names            []string
	tester           *tester
	data             *estimator.Data
	targets, sources []int
	examiner         *examiner
	window           *lagged.Window
	given            []lagged.Var
	rows             []*lagged.Rows // by unit
}

func (r *Infer) plan(s *setup) (*plan, error) {
	n := &inference{Infer: r}
	r.settleShortcuts(s.Set)
	if err := cmp.Or(r.settleLags(), n.settleProcesses(s)); err != nil {
		return nil, err
	}
	window, err := s.window("window", &r.Window)
	if err != nil {
		return nil, err
	}
	n.window = window
	used, theilerGiven := n.used(), r.Theiler != nil
	if n.data, err = r.Estimation.settle(s, &r.Common, used); err != nil {
		return nil, err
	}
	for _, target := range n.targets {
		const fewestForATest = 20
		rows, err := s.usableRows(n.data.Recording, n.variables(target), window, max(fewestForATest, n.data.FewestRows(len(n.given)+2)))
		if err = cmp.Or(err, s.ctx.Err()); err != nil {
			return nil, err
		}
		n.rows = append(n.rows, rows)
	}
	s.warnOfLosses(n.rows, window)
	if !n.data.Symbols {
		s.advise(&r.Common, used, r.MaxLag, true)
	}
	autoNull := r.Null == auto
	n.tester, err = r.Testing.settle(s, &r.Common, n.data, n.rows...)
	if err != nil {
		return nil, err
	}
	// Release 0.1.0 chose the window before the null, and its checkpoints must still match.
	shifts := n.tester.shifts() || autoNull && r.Defaults == release.First
	if n.data.Neighbours && !theilerGiven && window == nil && shifts {
		n.data.Theiler = s.ChooseTheiler(s.data, used)
		r.Theiler = new(n.data.Theiler)
	}
	n.examiner, err = newExaminer(s, n.data.Recording, used, &r.Checks, &r.Spectra)
	if err != nil {
		return nil, err
	}
	p := &plan{units: len(n.targets), searches: n.data.Neighbours, run: n.run}
	for unit, rows := range n.rows {
		// Better to hear now than after the other targets that one cannot be tested.
		m, err := network.NewSampled(n.signal(unit, nil))
		if err = cmp.Or(err, checkSize(n.data, rows.Len, 1)); err != nil {
			return nil, err
		}
		p.work += n.expectedEstimates(n.problem(n.targets[unit]), m.Drawn) * n.data.Cost(float64(rows.Len))
		if n.data.ClosedForm {
			// The sums of products and the test of whiteness are not estimates, but take the time.
			p.work += float64(rows.Len) * (300 + 3*float64(len(n.variables(n.targets[unit])))) * 1e-9
		}
	}
	return p, nil
}

func (r *Infer) settleLags() error {
	switch {
	case *r.MinLag > r.MaxLag:
		return fault.Inputf("--min-lag %d is above --max-lag %d", *r.MinLag, r.MaxLag)
	case r.Measure == "mi" && r.MaxTargetLag != nil:
		return fault.Inputf("--max-target-lag does not apply to --measure mi, which leaves out the target's past")
	case r.Measure == "te" && r.MaxTargetLag == nil:
		r.MaxTargetLag = new(r.MaxLag)
	}
	return nil
}

func (n *inference) settleProcesses(s *setup) (err error) {
	if s.screen(); len(s.data.Names) < 2 {
		return s.tooFew()
	}
	n.names = s.data.Names
	if n.targets, err = s.processes("targets", n.Targets); err != nil {
		return err
	}
	if n.sources, err = s.processes("sources", n.Sources); err != nil {
		return err
	}
	if n.given, err = s.variables("given", n.Given); err != nil {
		return err
	}
	if count := len(n.sources) * ((n.MaxLag-*n.MinLag)/n.LagStep + 1); count > mostCandidates {
		return fault.Inputf("%d sources × their lags make %d candidates, and the limit is %d; narrow the lags or raise --lag-step", len(n.sources), count, mostCandidates)
	}
	n.targets = slices.DeleteFunc(n.targets, func(target int) bool {
		none := len(n.problem(target).Sources) == 0
		if none {
			s.Notef("%q has no candidate sources, so it is not a target", n.names[target])
		}
		return none
	})
	if len(n.targets) == 0 {
		return fault.Inputf("no target has a source to test; name other processes in --sources or --targets, or fewer in --given")
	}
	for _, v := range n.given {
		if name := n.names[v.Process]; v.Lag == 0 && slices.Contains(n.targets, v.Process) {
			s.Warnf("--given %s:0 is skipped for target %q, since it is the target itself", name, name)
		}
	}
	n.Targets, n.Sources, n.Given = s.names(n.targets), s.names(n.sources), spell(n.names, n.given)
	return nil
}

func (n *inference) used() []int {
	used := slices.Concat(n.targets, n.sources)
	for _, v := range n.given {
		used = append(used, v.Process)
	}
	slices.Sort(used)
	return slices.Compact(used)
}

func (n *inference) problem(target int) network.Problem {
	candidates := func(process, first, last int) []lagged.Var {
		return slices.DeleteFunc(lagged.Lags(process, first, last, n.LagStep), func(v lagged.Var) bool { return slices.Contains(n.given, v) })
	}
	p := n.withLevels(network.Problem{Bivariate: n.Bivariate}, n.Alpha, len(n.targets), n.NoFDR)
	p.Given = slices.DeleteFunc(slices.Clone(n.given), func(v lagged.Var) bool { return v == lagged.Var{Process: target} })
	if n.MaxTargetLag != nil {
		p.Past = candidates(target, 1, *n.MaxTargetLag)
	}
	for _, source := range n.sources {
		if vars := candidates(source, *n.MinLag, n.MaxLag); source != target && len(vars) > 0 {
			p.Sources = append(p.Sources, vars)
		}
	}
	return p
}

// variables lists all that a target's search may use.
func (n *inference) variables(target int) []lagged.Var {
	p := n.problem(target)
	return slices.Concat([]lagged.Var{{Process: target}}, p.Past, p.Given, slices.Concat(p.Sources...))
}

func (n *inference) signal(unit int, backend search.Backend) network.Signal {
	target := n.targets[unit]
	return n.tester.signal(n.names[target], []lagged.Var{{Process: target}}, n.rows[unit], lagged.Longest(n.variables(target)), backend)
}

// expectedEstimates is for a target with two sources, as a typical one may have.
func (n *inference) expectedEstimates(p network.Problem, null *surrogate.Null) float64 {
	all := null.Count + 1
	perCandidate := 3 * all
	if !n.NoShortcuts {
		perCandidate = min(perCandidate, 120)
	}
	return float64(perCandidate*(len(p.Past)+len(slices.Concat(p.Sources...))) + 4*all)
}

func (n *inference) run(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (Part, error) {
	target, rows := n.targets[unit], n.rows[unit]
	problem := n.problem(target)
	m, err := network.NewSampled(n.signal(unit, backend))
	if err != nil {
		return Part{}, err
	}
	// A greedy search cannot know its length, so its share only approaches 1.
	var made, expected = 0.0, n.expectedEstimates(problem, m.Drawn)
	m.Tick = func(estimates int) {
		made += float64(estimates)
		advance(0.99 * math.Tanh(made/expected))
	}
	found, err := m.Search(ctx, problem)
	if err != nil {
		return Part{}, err
	}
	var part Part
	part.Target = newTarget(n.names, target, found)
	part.Target.Samples, part.Target.Null, part.Target.Surrogates = rows.Len, m.Drawn.Name, m.Drawn.Count
	log := m.Log
	exam := n.examiner.examine(rows, n.window, m.Target[0], log)
	selected := slices.Clone(found.Past)
	for i, link := range found.Links {
		e := &part.Target.Sources[i]
		selected = append(selected, link.Vars()...)
		e.Effect, err = exam.describe(ctx, examined{
			source: link.Vars(), given: link.Given, linear: n.data.ClosedForm,
			local: func(ctx context.Context) ([]float64, error) { return m.Local(ctx, link.Vars(), link.Given) },
		}, &e.Link)
		if err != nil {
			return Part{}, err
		}
		if n.Local {
			values, err := m.Local(ctx, link.Vars(), link.Given)
			if err != nil {
				return Part{}, err
			}
			part.Local = append(part.Local, newLocal(n.names[link.Source], n.names[target], rows, values))
		}
	}
	part.Warnings, part.Decisions = log.Warnings, log.Decisions
	part.SameTime, err = exam.sameTime(ctx, append(selected, problem.Given...))
	return part, err
}

func (r *Infer) conclude(result *Result, parts []Part) error {
	if err := concludeNetwork(result, parts, len(r.Targets), r.Alpha, !r.NoFDR); err != nil {
		return err
	}
	if r.Local {
		result.Local = []Local{}
	}
	var nulls []string
	most := 0
	for i, t := range result.Targets {
		if nulls, most = append(nulls, t.Null), max(most, t.Surrogates); t.Significant {
			result.Local = append(result.Local, parts[i].Local...)
		}
	}
	r.record(result, nulls, most)
	r.concludeChecks(result, parts)
	return nil
}

func (r *Infer) candidateSources() []string { return r.Sources }
