package analysis

import (
	"cmp"
	"sync/atomic"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/spikes"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Spikes asks for transfer entropy between spike trains: from Source to Target,
// or without them in the whole network. Values are in nats per unit of time.
type Spikes struct {
	Source         string   `json:"source,omitempty" basic:"true" help:"with --target, test only the link from this unit"`
	Target         string   `json:"target,omitempty" basic:"true" help:"with --source, test only the link into this unit"`
	Given          []string `json:"given,omitempty" basic:"true" help:"always condition on these units; name:2 takes two of its intervals"`
	Method         string   `json:"method,omitempty" default:"auto" enum:"auto,both,regression,paper" basic:"true" help:"regression finds weak synapses, paper is the nearest-neighbour test alone; auto takes both"`
	Sure           bool     `json:"sure,omitempty" help:"leave out links with doubts"`
	TargetHistory  int      `json:"target_history,omitempty" default:"2" min:"1" max:"20" help:"intervals of the target's history"`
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

// spikeJob is a planned Spikes.
type spikeJob struct {
	*Spikes
	recording        *spikes.Recording
	settings         spikes.Settings
	targets, sources []int
	given            []spikes.Interval
	rules            rules.Set
	ladder           atomic.Pointer[learntLadder]
	learns           bool
}

func (r *Spikes) isPair() bool { return r.Source != "" }

func (r *Spikes) settle(s *setup) (*spikeJob, error) {
	if err := cmp.Or(r.settleMode(), r.settleSurrogates()); err != nil {
		return nil, err
	}
	if r.Sure && !s.On(rules.SpikeSynchrony) {
		return nil, fault.Inputf("--sure needs the rule %s, which --off or --defaults has turned off", rules.SpikeSynchrony.Name)
	}
	r.settleShortcuts(s.Set)
	j := &spikeJob{Spikes: r, settings: spikes.Settings{
		K: r.K, KPerm: r.KPerm, SampleRatio: r.SampleRatio, SurrogateRatio: r.SurrogateRatio,
		Linear: r.Scale == "linear", Surrogates: r.Surrogates, Threads: s.threads,
	}}
	if err := j.settleUnits(s); err != nil {
		return nil, err
	}
	j.settleMethod(s)
	return j, nil
}

func (r *Spikes) plan(s *setup) (*plan, error) {
	j, err := r.settle(s)
	if err != nil {
		return nil, err
	}
	p, err := j.newPlan(s)
	if err != nil {
		return nil, err
	}
	p.units, p.run = len(j.targets), j.runNetwork
	if r.isPair() {
		p.run = j.runPair
	}
	for _, target := range j.targets {
		if err := j.recording.Enough(target, j.settings); err != nil {
			return nil, err
		}
		p.work += j.expectedTime(target)
	}
	return p, nil
}

// newPlan has what the searches for all targets share, and the memory for one.
func (j *spikeJob) newPlan(s *setup) (*plan, error) {
	p := new(plan)
	if j.learns {
		p.begin, p.beginning = j.learn, spikes.LearningTime(j.recording)
		p.work = p.beginning
	}
	for _, target := range j.targets {
		p.memory = max(p.memory, j.recording.Memory(target, len(j.given)+j.TargetHistory+j.SourceHistory, j.settings))
	}
	return p, s.fits(p.memory, "the search for one target", "read less with --from and --to, or lower --surrogate-ratio")
}

func (r *Spikes) settleMode() error {
	switch {
	case (r.Source == "") != (r.Target == ""):
		return fault.Inputf("one link needs both --source and --target; for part of the network use --sources or --targets")
	case r.GivenHistory != 1 && len(r.Given) == 0:
		return fault.Inputf("--given-history is for the units in --given, and there are none; name some, or use --source-history or --target-history")
	case !r.isPair():
		r.SourceHistory = cmp.Or(r.SourceHistory, 3)
	case r.Source == r.Target:
		return fault.Inputf("--source and --target are both %q; name two different units", r.Source)
	case len(r.Sources) > 0 || len(r.Targets) > 0 || r.NoFDR:
		return fault.Inputf("--sources, --targets and --no-fdr apply to a network; leave them out, or leave out --source and --target")
	default:
		r.SourceHistory = cmp.Or(r.SourceHistory, 1)
	}
	return nil
}

// expectedTime is about the seconds that the search for a target's sources takes.
func (j *spikeJob) expectedTime(target int) float64 {
	all := j.Surrogates + 1
	estimates := 3 * all * (len(j.sources) + 2)
	switch {
	case j.isPair():
		estimates = all
	case j.Method == regressionTest:
		estimates = all / 2
	case j.Method == bothTests && j.screens():
		estimates = all + 20*len(j.sources)
	}
	seconds := j.recording.EstimatesTime(target, estimates, j.settings)
	if j.Method != paperTest {
		seconds += j.recording.RegressionTime(target, j.sources)
	}
	return seconds
}
