package analysis

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/search"
)

// Infer asks for the directed network among sampled signals.
type Infer struct {
	MaxLag       int      `json:"max_lag,omitempty" time:"MaxLagTime" min:"1" max:"100000" basic:"true" help:"longest source lag, in samples or a time such as 50ms (default 5, and longer where there is evidence)"`
	MinLag       *int     `json:"min_lag,omitempty" time:"MinLagTime" default:"1" min:"0" max:"100000" help:"shortest source lag"`
	MaxTargetLag *int     `json:"max_target_lag,omitempty" time:"MaxTargetLagTime" min:"0" max:"100000" help:"longest lag of the target's own past (default --max-lag)"`
	Reach        int      `json:"reach,omitempty" time:"ReachTime" min:"1" max:"10000" help:"extend the search up to this lag where a quick look finds evidence (default 50 without --max-lag)"`
	LagStep      int      `json:"lag_step,omitempty" default:"1" min:"1" max:"100000" help:"step between candidate lags"`
	Measure      string   `json:"measure,omitempty" default:"te" enum:"te,mi" help:"transfer entropy, or mutual information without the target's past"`
	Bivariate    bool     `json:"bivariate" help:"take one source at a time, ignoring the others"`
	Targets      []string `json:"targets,omitempty" help:"look for links into these processes only"`
	Sources      []string `json:"sources,omitempty" help:"look for links from these processes only"`
	Regions      []string `json:"regions,omitempty" help:"make several processes one node, as in front=F3+F4,back=O1+O2"`
	Given        []string `json:"given,omitempty" help:"always condition on these variables, as name:lag"`
	Window       string   `json:"window,omitempty" help:"use only this start:end of each trial, in samples or times such as 200ms:500ms"`
	Width        string   `json:"width,omitempty" help:"search in a sliding window of this width, in samples or a time"`
	Step         string   `json:"step,omitempty" help:"step of the sliding window (default its width)"`
	NoFDR        bool     `json:"no_fdr" help:"test each target at alpha, without correcting over targets"`
	Local        bool     `json:"local,omitempty" help:"also give each link's value at every sample"`
	// These give the lags as times, such as "50ms". A result's settings have them in samples.
	MaxLagTime       string `json:"max_lag_time,omitempty"`
	MinLagTime       string `json:"min_lag_time,omitempty"`
	MaxTargetLagTime string `json:"max_target_lag_time,omitempty"`
	ReachTime        string `json:"reach_time,omitempty"`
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
headwater infer trials.npy --axes rps --rate 500 --targets x3 --window 100ms:300ms
# Each link's course in time
headwater infer recording.csv --width 2000 --step 500 -o course.svg`}
}

// mostCandidates bounds sources × lags for one target.
const mostCandidates = 100000

// inference is a planned Infer. Its units are each window's targets in turn.
type inference struct {
	*Infer
	nodes
	tester           *tester
	data             *estimator.Data
	examiner         *examiner
	targets, sources []int
	given            []lagged.Var
	// windows has nil alone for whole trials.
	windows []*lagged.Window
}

func (r *Infer) plan(s *setup) (*plan, error) {
	n := &inference{Infer: r}
	r.settleShortcuts(s.Set)
	autoLags, autoNull, autoTheiler := r.MaxLag == 0 && r.MaxLagTime == "", r.Null == auto, r.Theiler == nil
	if err := r.settleLags(s); err != nil {
		return nil, err
	}
	if err := n.settleProcesses(s); err != nil {
		return nil, err
	}
	used := n.used()
	var err error
	n.data, err = r.Estimation.settle(s, &r.Common, used, r.mayUseResiduals())
	if err != nil {
		return nil, err
	}
	rows, err := n.settleRows(s)
	if err != nil {
		return nil, err
	}
	n.tester, err = r.Testing.settle(s, &r.Common, n.data, rows...)
	if err != nil {
		return nil, err
	}
	if err := n.settleReach(s, autoLags); err != nil {
		return nil, err
	}
	if !n.data.Symbols {
		s.advise(&r.Common, used, max(r.MaxLag, r.Reach), true)
	}
	// Release 0.1.0 chose the window before the null, and its checkpoints must still match.
	shifts := n.tester.shifts() || autoNull && r.Defaults == release.First
	if n.data.Neighbours && autoTheiler && n.windows[0] == nil && shifts {
		n.data.Theiler = s.ChooseTheiler(s.data, used)
		r.Theiler = new(n.data.Theiler)
	}
	n.examiner, err = newExaminer(s, n.data.Recording, used, &r.Checks, &r.Spectra)
	if err != nil {
		return nil, err
	}
	return n.survey(s, rows)
}

// survey checks each target, since it is better to hear now than after the others that one cannot be tested.
func (n *inference) survey(s *setup, rows []*lagged.Rows) (*plan, error) {
	p := &plan{units: len(n.windows) * len(n.targets), searches: n.data.Neighbours, run: n.run, sampler: n.sampler, nodes: n.shown(s)}
	for i, target := range n.targets {
		signal, problem := n.signal(target, rows[i], nil), n.problem(target)
		seconds, bytes := signal.Cost(problem)
		p.work, p.memory = p.work+seconds*float64(len(n.windows)), max(p.memory, bytes)
		err := cmp.Or(
			s.fits(bytes, "the search for one target", "shorten --max-lag, raise --lag-step, or choose fewer --sources or a shorter --span"),
			checkSize(n.data, rows[i].Len, 1), s.ctx.Err())
		if err != nil {
			return nil, err
		}
		if err := signal.Check(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (n *inference) settleProcesses(s *setup) (err error) {
	s.screen()
	if len(s.data.Names) < 2 {
		return s.tooFew()
	}
	n.nodes, err = s.nodes(n.Regions)
	if err != nil {
		return err
	}
	if n.targets, err = n.find(s, "targets", n.Targets); err != nil {
		return err
	}
	if n.sources, err = n.find(s, "sources", n.Sources); err != nil {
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
		if name := n.names[v.Process]; v.Lag == 0 && slices.Contains(n.members(n.targets...), v.Process) {
			s.Warnf("--given %s:0 is skipped for target %q, since it is the target itself", name, name)
		}
	}
	n.Targets, n.Sources, n.Given = n.named(n.targets), n.named(n.sources), spell(n.names, n.given)
	return nil
}

func (n *inference) used() []int {
	used := n.members(slices.Concat(n.targets, n.sources)...)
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
	p := n.withLevels(network.Problem{Bivariate: n.Bivariate, Reach: n.Reach}, n.Alpha, len(n.targets)*len(n.windows), n.NoFDR)
	p.Given = slices.DeleteFunc(slices.Clone(n.given), func(v lagged.Var) bool { return slices.Contains(n.present(target), v) })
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

// variables lists all that a target's search may use before it extends its lags.
func (n *inference) variables(target int) []lagged.Var {
	return n.expand(append(n.problem(target).Variables(), lagged.Var{Process: target}))
}

func (n *inference) signal(target int, rows *lagged.Rows, backend search.Backend) network.Signal {
	signal := n.tester.signal(n.names[target], n.present(target), rows, lagged.Longest(n.variables(target)), backend)
	signal.Regions = n.regions
	return signal
}

func (n *inference) run(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (Part, error) {
	window, target := n.windows[unit/len(n.targets)], n.targets[unit%len(n.targets)]
	rows, problem := n.rows(n.variables(target), window), n.problem(target)
	signal := n.signal(target, rows, backend)
	signal.Advance = advance
	signal.RowsFor = func(vars []lagged.Var) *lagged.Rows { return n.rows(slices.Concat(vars, signal.Target), window) }
	if n.Width != "" {
		signal.Surrogates.Key = signal.Surrogates.Key.Sub(window.Start)
		if !n.testable(signal) {
			return untested(signal.Name, rows, window), nil
		}
	}
	found, err := signal.Search(ctx, problem)
	if err != nil {
		return Part{}, err
	}
	part := Part{Target: newTarget(n.names, target, found)}
	part.Target.Samples, part.Target.Null, part.Target.Surrogates = found.Rows.Len, found.Null, found.Surrogates
	err = n.describe(ctx, &part, signal, problem, window, found)
	part.Warnings, part.Decisions = signal.Log.Warnings, signal.Log.Decisions
	return part, err
}

// describe adds to a part what the checks say of its links, and their local values.
func (n *inference) describe(ctx context.Context, part *Part, signal network.Signal, p network.Problem, window *lagged.Window, found *network.Found) (err error) {
	exam := n.examiner.examine(found.Rows, window, signal.Target[0], signal.Log)
	selected := slices.Clone(found.Past)
	for i, link := range found.Links {
		e, source := &part.Target.Sources[i], n.expand(link.Vars())
		selected = append(selected, link.Vars()...)
		single := len(signal.Target) == 1 && len(source) == len(link.Variables)
		e.Effect, err = exam.describe(ctx, examined{source: source, given: n.expand(link.Given), linear: link.Gaussian && single, local: link.Local}, &e.Link)
		if err != nil {
			return err
		}
		if !single && e.Sign != nil {
			e.Effect, e.Sign = nil, new(0) // a region has no one direction to be pushed in
		}
		if n.Local {
			values, err := link.Local(ctx)
			if err != nil {
				return err
			}
			part.Local = append(part.Local, newLocal(e.Source, e.Target, found.Rows, values))
		}
	}
	if n.regions == nil && n.Width == "" {
		part.SameTime, err = exam.sameTime(ctx, append(selected, p.Given...))
	}
	return err
}

func (r *Infer) conclude(result *Result, parts []Part) error {
	windows := r.slid()
	if err := concludeNetwork(result, parts, len(r.Targets)*max(len(windows), 1), r.Alpha, !r.NoFDR); err != nil {
		return err
	}
	if r.Local {
		result.Local = []Local{}
	}
	var nulls []string
	most := 0
	for i, t := range result.Targets {
		if t.Null != "" {
			nulls, most = append(nulls, t.Null), max(most, t.Surrogates)
		}
		if t.Significant {
			result.Local = append(result.Local, parts[i].Local...)
		}
	}
	r.record(result, nulls, most)
	r.warnOfLongerLags(result)
	r.noteMargins(result)
	if len(result.Links) == 0 {
		result.Verdict = r.nothingFound(result.Targets)
	}
	if windows != nil {
		spread(result, windows)
	}
	r.concludeChecks(result, parts)
	return nil
}

func (r *Infer) candidateSources() []string { return r.Sources }
