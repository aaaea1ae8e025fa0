package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/methods/spikes"
	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/search"
)

// spikeNull names the local permutations in a result.
const spikeNull = "conditional"

// search prepares a unit, and tells advance the share of the expected work that is done.
func (j *spikeJob) search(unit int, backend search.Backend, advance func(share float64)) *spikes.Search {
	var mutex sync.Mutex
	var spent float64
	target, settings := j.targets[unit], j.settings
	expected := j.expectedTime(target)
	settings.Progress = func(seconds float64) {
		mutex.Lock()
		defer mutex.Unlock()
		spent += seconds
		advance(spent / expected)
	}
	if cpu, ok := backend.(interface{ Kernel() string }); ok {
		settings.Kernel = cpu.Kernel()
	}
	s := &spikes.Search{
		Target: spikes.NewTarget(j.recording, target, settings, j.key().Sub(target)), Ladder: j.ladder.Load().Ladder,
		Sources: j.sources, Given: j.given, TargetHistory: j.TargetHistory, SourceHistory: j.SourceHistory,
		Alpha: j.Alpha, RegressionOnly: j.Method == regressionTest, Exhaustive: j.NoShortcuts, Screened: j.screens(),
		Flanked: j.rules.On(rules.SpikeBackground), Dense: j.rules.On(rules.SpikeSampleTimes), WeakByRegression: j.rules.On(rules.SpikeWeakValue),
	}
	if !j.NoFDR {
		s.Corrected = len(j.targets)
	}
	return s
}

func (j *spikeJob) runPair(ctx context.Context, _ int, backend search.Backend, advance func(float64)) (Part, error) {
	s := j.search(0, backend, func(share float64) { advance(0.99 * share) })
	source, given := spikes.History(j.sources[0], j.SourceHistory), slices.Concat(spikes.History(j.targets[0], j.TargetHistory), j.given)
	test, err := s.Test(ctx, source, given)
	if err != nil {
		return Part{}, err
	}
	if 2*s.Lonely > s.Events() {
		return Part{}, fault.Inputf("%s; shorten the histories, lower --k or record for longer", j.lonely(s.Target, j.Target)[0])
	}
	var found *spikes.Found
	if j.Method == paperTest {
		found, err = s.Describe(ctx, test.Rank(0, j.Alpha), []spikes.Link{{Source: j.sources[0], Intervals: source, Given: given, Outcome: test.Rank(0, j.Alpha)}}, []*spikes.Test{test})
	} else {
		found, err = s.Pair(ctx, test)
	}
	if err != nil {
		return Part{}, err
	}
	part := j.part(0, s, found)
	part.Single = &Single{
		Value: test.Observed[0], Corrected: &test.Corrected, P: &found.First.P,
		Null: spikeNull, Surrogates: j.Surrogates, Quantiles: test.Quantiles(0, network.NullQuantiles),
	}
	return part, nil
}

func (j *spikeJob) runNetwork(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (Part, error) {
	// A greedy search cannot know its length, so its share only approaches 1.
	s := j.search(unit, backend, func(share float64) { advance(0.99 * math.Tanh(share)) })
	if j.Method == paperTest {
		return j.runPaper(ctx, unit, s)
	}
	found, err := s.Network(ctx)
	if err != nil {
		return Part{}, err
	}
	return j.part(unit, s, found), nil
}

// runPaper is the greedy search of infer, with the paper's estimator alone.
func (j *spikeJob) runPaper(ctx context.Context, unit int, s *spikes.Search) (Part, error) {
	problem := s.Problem(j.sources, j.given, j.TargetHistory, j.SourceHistory)
	problem.Alpha, problem.Exhaustive, problem.Corrected = s.Alpha, s.Exhaustive, s.Corrected
	selected, err := network.Search(ctx, s.Target, problem)
	if err != nil {
		return Part{}, err
	}
	links, tests := make([]spikes.Link, len(selected.Links)), make([]*spikes.Test, len(selected.Links))
	for i, l := range selected.Links {
		links[i] = spikes.Link{Source: l.Source, Intervals: l.Vars(), Given: l.Given}
		if tests[i], err = s.Test(ctx, l.Vars(), l.Given); err != nil {
			return Part{}, err
		}
	}
	found, err := s.Describe(ctx, selected.First, links, tests)
	if err != nil {
		return Part{}, err
	}
	part := j.part(unit, s, found)
	t := newTarget(j.recording.Names, j.targets[unit], selected)
	t.Samples, t.Null, t.Surrogates, t.Past = s.Events(), spikeNull, j.Surrogates, slices.Insert(t.Past, 0, 1)
	for i, l := range found.Links {
		j.describe(&t.Sources[i], l)
	}
	part.Target = t
	return part, nil
}

// part reports what a unit found.
func (j *spikeJob) part(unit int, s *spikes.Search, found *spikes.Found) Part {
	names := j.recording.Names
	t := &Target{
		Name: names[j.targets[unit]], Samples: found.Spikes, Null: spikeNull, Surrogates: j.Surrogates,
		Storage: found.Storage.Value, StorageP: found.Storage.P, StorageShortcut: shortcutOf(found.Storage),
		P: found.First.P, PFrom: found.First.From(), Shortcut: shortcutOf(found.First), Sources: []Evidence{},
	}
	for lag := range j.TargetHistory {
		t.Past = append(t.Past, lag+1)
	}
	var joint float64
	for _, l := range found.Links {
		joint += l.Corrected
	}
	for _, l := range found.Links {
		e := Evidence{
			Link:  Link{Source: names[l.Source], Target: t.Name, Lag: 1, P: l.Outcome.P, PFrom: l.Outcome.From()},
			Given: spell(names, l.Given), Variables: []Variable{{Lag: 1, Value: l.Tested, P: l.Outcome.P}}, Null: l.Null,
			Omnibus: joint, OmnibusP: found.First.P, Shortcut: shortcutOf(l.Outcome),
		}
		for _, v := range l.Intervals {
			e.Lags = append(e.Lags, v.Lag)
		}
		j.describe(&e, l)
		t.Sources = append(t.Sources, e)
	}
	part := Part{Target: t, Warnings: j.lonely(s.Target, t.Name), Decisions: j.decisions(unit, s, found.Links)}
	for _, with := range found.Together {
		if j.rules.On(rules.SpikeSynchrony) {
			part.SameTime = append(part.SameTime, Dependence{A: names[with.Source], B: t.Name, Value: with.Value, P: with.P})
		}
	}
	return part
}

// describe gives a link its value and its effect.
func (j *spikeJob) describe(e *Evidence, l spikes.Link) {
	e.Value, e.Corrected, e.Interval = l.Value, &l.Corrected, []float64{l.Low, l.High}
	e.Sign, e.Latency, e.Correlogram = &l.Sign, &l.Latency, (*Correlogram)(l.Picture)
	if j.Method != paperTest {
		e.FoundBy, e.ValueFrom = l.FoundBy, l.ValueFrom
	}
	if l.Synchronous && j.rules.On(rules.SpikeSynchrony) {
		e.Doubts = []string{doubt.Synchrony.Name}
	}
}

// lonely warns of the spikes that a target's estimates could not use.
func (j *spikeJob) lonely(t *spikes.Target, name string) []string {
	if t.Lonely == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of the %d spikes of %q tell nothing about links into it: they have fewer than %d neighbours "+
		"whose histories miss their own", t.Lonely, t.Events(), name, j.K)}
}

func (r *Spikes) conclude(result *Result, parts []Part) (err error) {
	if r.isPair() {
		err = r.concludePair(result, parts)
	} else {
		err = concludeNetwork(result, parts, len(r.Targets), r.Alpha, !r.NoFDR)
	}
	if err != nil {
		return err
	}
	r.concludeSynchrony(result, parts)
	if r.Sure {
		left := leaveOutDoubted(result)
		result.Notes = append(result.Notes, fmt.Sprintf("--sure left out %d of the links, for their doubts", left))
	}
	return nil
}

func (r *Spikes) concludePair(result *Result, parts []Part) error {
	singles, err := outcomes(parts, 1, func(p Part) *Single { return p.Single })
	if err != nil {
		return err
	}
	s := singles[0]
	result.Value, result.Corrected, result.P, result.Null = &s.Value, s.Corrected, s.P, s.Quantiles
	if parts[0].Target == nil { // as in release 0.1.0
		result.PFrom = significance.Counted
		return nil
	}
	t := *parts[0].Target
	t.Q, t.Significant = t.P, t.P <= r.Alpha
	result.PFrom, result.Targets, result.Links = t.PFrom, []Target{t}, []Link{}
	if t.Significant {
		result.Links = append(result.Links, t.Sources[0].Link)
	}
	return nil
}

// concludeSynchrony keeps the pairs that survive Bonferroni's correction, each once.
func (r *Spikes) concludeSynchrony(result *Result, parts []Part) {
	tests := float64(max(1, len(r.Targets)*min(len(r.Sources), len(result.Processes)-1)))
	for _, part := range parts {
		for _, d := range part.SameTime {
			d.P *= tests
			if d.P > r.Alpha {
				continue
			}
			if slices.Index(result.Processes, d.A) > slices.Index(result.Processes, d.B) {
				d.A, d.B = d.B, d.A
			}
			switch i := slices.IndexFunc(result.SameTime, func(e Dependence) bool { return e.A == d.A && e.B == d.B }); {
			case i < 0:
				result.SameTime = append(result.SameTime, d)
			case d.P < result.SameTime[i].P:
				result.SameTime[i] = d
			}
		}
	}
}
