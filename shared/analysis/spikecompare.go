package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/methods/spikes"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// planSpikes plans a Compare of spike trains. Its units are each source's targets in
// turn, so that cores start on different targets.
func (r *Compare) planSpikes(s *setup) (*plan, error) {
	if err := r.refuseSampledOptions(); err != nil {
		return nil, err
	}
	network := &Spikes{Method: regressionTest, NoFDR: true, Common: r.Common}
	option.Fill(network)
	conditions := [2]series.Data{*s.data, *s.data}
	conditions[0].Trials, conditions[1].Trials = s.data.Trials[:r.FirstTrials], s.data.Trials[r.FirstTrials:]
	s.leaveOut(func(unit int) string {
		if a, b := spikes.Count(&conditions[0], unit), spikes.Count(&conditions[1], unit); min(a, b) < network.MinSpikes {
			return fmt.Sprintf("has too few spikes (%d and %d, and each condition needs %d)", a, b, network.MinSpikes)
		}
		return ""
	})
	// Every unit may be conditioned on, whichever are compared.
	network.Targets = r.Targets
	j, err := network.settle(s)
	if err != nil {
		return nil, err
	}
	sources, err := s.processes("sources", r.Sources)
	if err != nil {
		return nil, err
	}
	r.Targets, r.Sources = j.Targets, s.names(sources)
	if r.countPairs() == 0 {
		return nil, fault.Inputf("--sources and --targets name the same one unit, which makes no pair")
	}
	s.Decide(rules.SpikeRegression, "", "Each pair's efficacy was estimated in each condition by a point-process regression, given the target's other sources. "+
		"A difference had to show both in the efficacy and in the factor on the target's rate, by t tests with a jackknife over %d parts of each condition.", spikes.Parts)

	c := &spikeComparison{spikeJob: j, targetsDone: make([]comparedTarget, len(j.targets))}
	for _, trial := range s.data.Trials[:r.FirstTrials] {
		if spikes.HasSpikes(trial) {
			c.firstTrials++
		}
	}
	p, err := j.newPlan(s)
	if err != nil {
		return nil, err
	}
	p.run = c.run
	p.sampler = func(context.Context) sample { return c.sample }
	for _, source := range sources {
		for unit, target := range j.targets {
			if source != target {
				c.pairs = append(c.pairs, spikePairing{unit, source})
			}
		}
	}
	for _, target := range j.targets {
		p.work += 2 * j.expectedTime(target)
	}
	p.units = len(c.pairs)
	return p, nil
}

// sample does a pair's target, which is the work of all its pairs.
func (c *spikeComparison) sample(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (float64, error) {
	_, err := c.conditions(ctx, c.pairs[unit].target, backend, advance)
	return float64(len(c.pairs)) / float64(len(c.targets)), err
}

// refuseSampledOptions names an option that is not at its default, and has no meaning for spikes.
func (r *Compare) refuseSampledOptions() error {
	plain := &Compare{FirstTrials: r.FirstTrials, Conditions: r.Conditions}
	plain.Common, plain.Targets, plain.Sources, plain.NoFDR = r.Common, r.Targets, r.Sources, r.NoFDR
	plain.Surrogates = 0
	option.Fill(plain)
	for _, argument := range option.Args(r) {
		if !slices.Contains(option.Args(plain), argument) {
			flag, _, _ := strings.Cut(argument, "=")
			return fault.Inputf("%s does not apply to spike trains, which are compared by a regression on their times; leave it out, or count the spikes with --bin", flag)
		}
	}
	return nil
}

// countPairs counts the pairs of settled settings.
func (r *Compare) countPairs() int {
	one := r.Pairwise
	one.Windows = []string{""}
	return one.countUnits()
}

// spikeComparison is a planned Compare of spike trains.
type spikeComparison struct {
	*spikeJob
	// firstTrials counts those of the first condition that have spikes.
	firstTrials int
	pairs       []spikePairing
	targetsDone []comparedTarget
}

// spikePairing is a source with the place of a target among the job's.
type spikePairing struct{ target, source int }

// comparedTarget keeps a target's tests, which its pairs share.
type comparedTarget struct {
	sync.Mutex
	bySource map[int]spikes.Difference
}

// conditions compares the sources of one target, which takes about twice as long as finding them.
func (c *spikeComparison) conditions(ctx context.Context, target int, backend search.Backend, advance func(float64)) (map[int]spikes.Difference, error) {
	return c.search(target, backend, func(share float64) { advance(0.99 * math.Tanh(share/2)) }).Conditions(ctx, c.firstTrials)
}

func (c *spikeComparison) run(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (Part, error) {
	pair := c.pairs[unit]
	done := &c.targetsDone[pair.target]
	done.Lock()
	defer done.Unlock()
	if done.bySource == nil {
		var err error
		if done.bySource, err = c.conditions(ctx, pair.target, backend, advance); err != nil {
			return Part{}, err
		}
	}
	d, names := done.bySource[pair.source], c.recording.Names
	part := Part{Difference: &Difference{
		Source: names[pair.source], Target: names[c.targets[pair.target]],
		A: d.Efficacy[0], B: d.Efficacy[1], Difference: d.Efficacy[0] - d.Efficacy[1], P: d.P, PFrom: significance.Analytic,
	}}
	if unit == 0 {
		part.Decisions = c.latencyDecisions()
	}
	return part, nil
}

// concludeSpikes is conclude for spike trains, whose efficacies have signs.
func (r *Compare) concludeSpikes(result *Result, parts []Part) (err error) {
	if result.Differences, err = outcomes(parts, r.countPairs(), func(p Part) *Difference { return p.Difference }); err != nil {
		return err
	}
	correctDifferences(result.Differences, r.Alpha, r.NoFDR)
	names := [2]string{"the first condition", "the second condition"}
	copy(names[:], r.Conditions)
	var claims []claim
	for _, d := range result.Differences {
		efficacy, more, less, acts := d.A, names[0], names[1], "excites"
		if math.Abs(d.B) > math.Abs(d.A) {
			efficacy, more, less = d.B, less, more
		}
		if efficacy < 0 {
			acts = "inhibits"
		}
		if d.Significant {
			claims = append(claims, claim{place{source: d.Source, target: d.Target}, acts + " more in " + more + " than in " + less})
		}
	}
	result.Verdict = sentence(result, "In this subject", claims, fmt.Sprintf("no link differs significantly between %s and %s", names[0], names[1]))
	return nil
}
