package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/methods/spikes"
	"github.com/headwater-net/headwater/shared/search"
)

// Spikes asks for transfer entropy between spike trains: from Source to Target,
// or without them in the whole network. Values are in nats per unit of time.
type Spikes struct {
	Source         string   `json:"source,omitempty" basic:"true" help:"with --target, test only the link from this unit"`
	Target         string   `json:"target,omitempty" basic:"true" help:"with --source, test only the link into this unit"`
	Given          []string `json:"given,omitempty" basic:"true" help:"always condition on these units; name:2 takes two of its intervals"`
	TargetHistory  int      `json:"target_history,omitempty" default:"2" min:"1" max:"20" help:"intervals of the target's history; in a network, the most that may be selected"`
	SourceHistory  int      `json:"source_history,omitempty" min:"1" max:"20" help:"intervals of the source's history (default 1); in a network, the most that may be selected (default 3)"`
	GivenHistory   int      `json:"given_history,omitempty" default:"1" min:"1" max:"20" help:"intervals of each --given unit that names no number"`
	K              int      `json:"k,omitempty" default:"4" min:"1" max:"200" help:"least number of neighbours"`
	KPerm          int      `json:"k_perm,omitempty" default:"10" min:"2" max:"200" help:"number of similar moments from which a surrogate takes each source history"`
	SampleRatio    float64  `json:"sample_ratio,omitempty" default:"1" min:"0.1" max:"100" help:"sample times per target spike, for the estimate"`
	SurrogateRatio float64  `json:"surrogate_ratio,omitempty" default:"10" min:"0.5" max:"100" help:"sample times per target spike, for each surrogate"`
	Scale          string   `json:"scale,omitempty" default:"recent" enum:"recent,linear" help:"how intervals are compared: recent stresses the short ones, and linear is the paper's"`
	TrialTime      string   `json:"trial_time,omitempty" default:"auto" enum:"auto,given,ignored" help:"condition on the time within the trial; auto does with 10 or more trials on one time axis"`
	MinSpikes      int      `json:"min_spikes,omitempty" default:"50" min:"1" help:"leave out units with fewer spikes"`
	Targets        []string `json:"targets,omitempty" help:"network: look for links into these units only"`
	Sources        []string `json:"sources,omitempty" help:"network: look for links from these units only"`
	NoFDR          bool     `json:"no_fdr,omitempty" help:"network: test each target at alpha, without correcting over targets"`
	Shortcuts
	Common
}

// About implements Request.
func (*Spikes) About() About {
	return About{Name: "spikes", Summary: "Find who drives whom among spike trains", Events: true, Examples: `# The whole network, from a table of unit,time
headwater spikes units.csv
# One link, given two other units
headwater spikes units.csv --source a --target b --given c,d
# A file for each unit, and a stimulus that is not to pass for links
headwater spikes unit*.txt stimulus.txt --given stimulus`}
}

// spikeWork is about the seconds that one estimate takes for each target spike.
const spikeWork = 5e-7

// spikeJob is a planned Spikes.
type spikeJob struct {
	*Spikes
	recording        *spikes.Recording
	settings         spikes.Settings
	targets, sources []int
	given            []spikes.Interval
}

func (r *Spikes) isPair() bool { return r.Source != "" }

func (r *Spikes) plan(s *setup) (*plan, error) {
	if err := cmp.Or(r.settleMode(), r.settleSurrogates()); err != nil {
		return nil, err
	}
	j := &spikeJob{Spikes: r, settings: spikes.Settings{
		K: r.K, KPerm: r.KPerm, SampleRatio: r.SampleRatio, SurrogateRatio: r.SurrogateRatio,
		Linear: r.Scale == "linear", Surrogates: r.Surrogates, Threads: s.threads,
	}}
	if err := j.settleUnits(s); err != nil {
		return nil, err
	}
	p := &plan{units: len(j.targets), run: j.runNetwork}
	if r.isPair() {
		p.run = j.runPair
	}
	for _, target := range j.targets {
		if err := j.recording.Check(target, len(j.given)+r.TargetHistory+r.SourceHistory, j.settings); err != nil {
			return nil, err
		}
		p.work += j.expectedEstimates() * float64(j.recording.Spikes(target)) * spikeWork
	}
	return p, nil
}

func (r *Spikes) settleMode() error {
	switch {
	case (r.Source == "") != (r.Target == ""):
		return fault.Inputf("one link needs both --source and --target; for part of the network use --sources or --targets")
	case !r.isPair():
		r.SourceHistory = cmp.Or(r.SourceHistory, 3)
	case r.Source == r.Target:
		return fault.Inputf("--source and --target are both %q; name two different units", r.Source)
	case len(r.Sources) > 0 || len(r.Targets) > 0 || r.NoFDR || r.NoShortcuts:
		return fault.Inputf("--sources, --targets, --no-fdr and --no-shortcuts apply to a network; leave them out, or leave out --source and --target")
	default:
		r.SourceHistory = cmp.Or(r.SourceHistory, 1)
	}
	return nil
}

// expectedEstimates is, in a network, for a target with two sources.
func (j *spikeJob) expectedEstimates() float64 {
	if j.isPair() {
		return float64(j.Surrogates + 1)
	}
	all := j.Surrogates + 1
	perSource := 3 * all
	if !j.NoShortcuts {
		perSource = min(perSource, 160)
	}
	return float64(perSource*len(j.sources) + 6*all)
}

// target prepares a unit, and tells advance the share that its estimates make.
func (j *spikeJob) target(unit int, advance func(share float64)) *spikes.Target {
	var mutex sync.Mutex
	var made float64
	settings := j.settings
	settings.Progress = func(estimates float64) {
		mutex.Lock()
		defer mutex.Unlock()
		made += estimates
		advance(made / j.expectedEstimates())
	}
	return spikes.NewTarget(j.recording, j.targets[unit], settings, j.key().Sub(j.targets[unit]))
}

func (j *spikeJob) runPair(ctx context.Context, _ int, _ search.Backend, advance func(float64)) (Part, error) {
	t := j.target(0, advance)
	given := slices.Concat(spikes.History(j.targets[0], j.TargetHistory), j.given)
	test, err := t.Test(ctx, spikes.History(j.sources[0], j.SourceHistory), given)
	if err != nil {
		return Part{}, err
	}
	warnings := j.lonely(t, j.Target)
	if 2*t.Lonely > t.Events() {
		return Part{}, fault.Inputf("%s; shorten the histories, lower --k or record for longer", warnings[0])
	}
	return Part{Warnings: warnings, Single: &Single{
		Value: test.Observed[0], Corrected: &test.Corrected, P: new(test.Rank(0, j.Alpha).P),
		Null: spikeNull, Surrogates: j.Surrogates, Quantiles: test.Quantiles(0, network.NullQuantiles),
	}}, nil
}

// spikeNull names the local permutations in a result.
const spikeNull = "conditional"

// lonely warns of the spikes that a target's estimates could not use.
func (j *spikeJob) lonely(t *spikes.Target, name string) []string {
	if t.Lonely == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of the %d spikes of %q tell nothing about links into it: they have fewer than %d neighbours "+
		"whose histories miss their own", t.Lonely, t.Events(), name, j.K)}
}

func (j *spikeJob) runNetwork(ctx context.Context, unit int, _ search.Backend, advance func(float64)) (Part, error) {
	target := j.targets[unit]
	// A greedy search cannot know its length, so its share only approaches 1.
	t := j.target(unit, func(share float64) { advance(0.99 * math.Tanh(share)) })
	problem := j.withLevels(t.Problem(j.sources, j.given, j.TargetHistory, j.SourceHistory), j.Alpha, len(j.targets), j.NoFDR)
	found, err := network.Search(ctx, t, problem)
	if err != nil {
		return Part{}, err
	}
	part := Part{Target: newTarget(j.recording.Names, target, found)}
	part.Target.Samples, part.Target.Null, part.Target.Surrogates = t.Events(), spikeNull, j.Surrogates
	part.Target.Past = slices.Insert(part.Target.Past, 0, 1)
	for i, link := range found.Links {
		test, err := t.Test(ctx, link.Vars(), link.Given)
		if err != nil {
			return Part{}, err
		}
		e := &part.Target.Sources[i]
		e.Value, e.Corrected = test.Observed[0], &test.Corrected
	}
	part.Warnings = j.lonely(t, part.Target.Name)
	return part, nil
}

func (r *Spikes) conclude(result *Result, parts []Part) error {
	if !r.isPair() {
		return concludeNetwork(result, parts, len(r.Targets), r.Alpha, !r.NoFDR)
	}
	singles, err := outcomes(parts, 1, func(p Part) *Single { return p.Single })
	if err != nil {
		return err
	}
	s := singles[0]
	result.Value, result.Corrected, result.P, result.Null = &s.Value, s.Corrected, s.P, s.Quantiles
	return nil
}
