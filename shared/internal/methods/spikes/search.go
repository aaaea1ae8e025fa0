package spikes

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// The two tests, by the names that a result gives them.
const (
	Regression = "regression"
	Neighbours = "neighbours"
)

// Search finds a target's sources with two tests that share alpha and
// one conditioning set. The regression sees weak effects at one range of lags. The
// paper's estimator, by nearest neighbours, sees any strong dependence.
type Search struct {
	*Target
	Ladder  *Ladder
	Sources []int
	Given   []Interval
	// TargetHistory and SourceHistory are numbers of intervals.
	TargetHistory, SourceHistory int
	Alpha                        float64
	// Corrected is the number of targets over which the first test will be corrected, or 0.
	Corrected int
	// RegressionOnly gives the regression all of alpha.
	RegressionOnly bool
	// Flanked keeps a shared rate from passing for a link, in both tests.
	Flanked bool
	// Dense gives the estimator's test many sample times, and repeats it on new ones in a close call.
	Dense bool
	// Screened lets the estimator test only the candidates that look best at first sight.
	Screened bool
	// Exhaustive draws every surrogate.
	Exhaustive bool
	// WeakByRegression takes the regression's value for a link that is lost in the estimator's noise.
	WeakByRegression bool

	// Retested says that the estimator tested on dense sample times, and Mirrored against a source's future.
	Retested, Mirrored bool

	model    *model
	selected []verdict
	// rejected are the last verdicts on the other candidates. Only their sums are still true to their model.
	rejected []verdict
	draws    []*Target
	// regressions counts them, to tell their steps apart.
	regressions int
}

// verdict is the test of one source given the others, corrected over both tests and all candidates.
type verdict struct {
	source int
	by     string
	significance.Outcome
	// correlogram and effect are what the regression saw.
	correlogram *correlogram
	effect      effect
}

// regressionHistory is the least number of each train's last spikes that the
// regression conditions on. Unlike the estimator, it loses nothing by more.
const regressionHistory = 3

func (s *Search) start() {
	s.model = newModel(s.Recording, s.train, span{0, s.end()})
	intervals := slices.Concat(History(s.train, max(regressionHistory, s.TargetHistory)), s.Given)
	for _, v := range s.Given {
		if v != s.TrialTime() {
			intervals = append(intervals, History(v.Process, regressionHistory)...)
		}
	}
	s.model.add(slices.Compact(sorted(intervals))...)
	s.model.settle()
	s.spend(starting * float64(len(s.model.events)))
}

// regressionShare is the regression's part of alpha. What only the estimator sees
// is strong, so a smaller part costs it little.
const regressionShare = 0.8

// tests is the factor that corrects one test's p-value, among so many candidates.
func (s *Search) tests(by string, candidates int) float64 {
	switch {
	case s.RegressionOnly:
		return float64(candidates)
	case by == Regression:
		return float64(candidates) / regressionShare
	}
	return float64(candidates) / (1 - regressionShare)
}

// regress tests a source against a model that leaves it out, which is made only if it is needed.
func (s *Search) regress(ctx context.Context, m func() *model, source, candidates int) (verdict, error) {
	type outcome struct {
		Sums  [][2]float64
		Calm  bool
		Range int
		Score float64
	}
	s.regressions++
	o, err := steps.Value(ctx, steps.Label{"regress", s.regressions, source}, func() outcome {
		c := s.Ladder.correlogram(m(), source, s.Flanked)
		e := c.strongest()
		o := outcome{Calm: c.calm, Range: e.index, Score: e.score}
		for _, sum := range c.sums {
			o.Sums = append(o.Sums, [2]float64{sum.seen, sum.expected})
		}
		return o
	})
	if err != nil {
		return verdict{}, err
	}
	s.spend(correlating * float64(s.Spikes(source)))
	c := s.Ladder.uncounted(s.Recording, m, source, s.Flanked)
	for _, sum := range o.Sums {
		c.sums = append(c.sums, counts{sum[0], sum[1]})
	}
	c.calm = o.Calm
	c.findReverse()
	e := c.test(o.Range)
	e.score = o.Score
	return verdict{source, Regression, significance.Outcome{P: min(1, e.p()*s.tests(Regression, candidates))}, c, e}, nil
}

// present returns the model as it stands, for regress.
func (s *Search) present() func() *model {
	m := s.model
	return func() *model { return m }
}

// leavingOut returns the model as it stands without a source, for regress. Each selected
// source has one, so they are made anew when needed if together they would be large.
func (s *Search) leavingOut(source int) func() *model {
	const mostKept = 64 << 20 // bytes
	m := s.model
	without := func() *model { return m.without(source) }
	if m.rate.bytes()*len(s.selected) > mostKept {
		return without
	}
	return sync.OnceValue(without)
}

// candidates are the sources that are not selected.
func (s *Search) candidates() []int {
	return slices.DeleteFunc(slices.Clone(s.Sources), func(source int) bool {
		return source == s.train || slices.ContainsFunc(s.selected, func(v verdict) bool { return v.source == source })
	})
}

// conditions are the intervals that the estimator is given: of the target, of the
// given trains, and of the selected sources but one.
func (s *Search) conditions(but int) []Interval {
	given := slices.Concat(History(s.train, s.TargetHistory), s.Given)
	for _, v := range s.selected {
		if v.source != but {
			given = append(given, s.intervals(v)...)
		}
	}
	return given
}

// intervals are those of a selected source that the estimator can make use of.
func (s *Search) intervals(v verdict) []Interval {
	if s.weak(v) {
		return History(v.source, 1)
	}
	return slices.DeleteFunc(s.model.telling(v.source, 2*s.noise()), func(i Interval) bool { return i.Lag > s.SourceHistory })
}

// weak reports whether a link that the regression found is lost in the estimator's
// noise. The source as a whole must add a few times as much, and since that may be
// a shared rate, the range of lags that was found must add as much.
func (s *Search) weak(v verdict) bool {
	const resolved = 4
	return v.by == Regression && (v.correlogram.gain(v.effect) < s.noise() || s.model.gain(v.source) < resolved*s.noise())
}

// noise is the estimator's, as a log-likelihood of all the target's spikes: about 1/√spikes nats for each.
func (s *Search) noise() float64 {
	return float64(len(s.model.events)) / math.Sqrt(float64(s.Events()))
}

// include selects sources until neither test passes any. It returns the first
// test, which is the one to correct over targets.
func (s *Search) include(ctx context.Context) (first significance.Outcome, err error) {
	for round := 0; len(s.candidates()) > 0; round++ {
		var ranked []verdict
		candidates := s.candidates()
		for _, source := range candidates {
			v, err := s.regress(ctx, s.present(), source, len(candidates))
			if err != nil {
				return first, err
			}
			ranked = append(ranked, v)
		}
		slices.SortStableFunc(ranked, func(a, b verdict) int { return cmp.Compare(b.effect.surprise(), a.effect.surprise()) })
		best, targets := ranked[0], 1
		if round == 0 {
			targets = max(1, s.Corrected)
		}
		if best.P > s.Alpha/float64(targets) && !s.RegressionOnly {
			if best, err = s.betterByNeighbours(ctx, ranked, targets); err != nil {
				return first, err
			}
		}
		if round == 0 {
			first = best.Outcome
		}
		if best.P > s.Alpha {
			s.rejected = ranked
			break
		}
		s.take(best)
		// The others that passed are tried at once, each given those before it.
		for _, v := range ranked {
			if v.P > s.Alpha || v.source == best.source {
				continue
			}
			again, err := s.regress(ctx, s.present(), v.source, len(s.candidates()))
			if err != nil {
				return first, err
			}
			if again.P <= s.Alpha {
				s.take(again)
			}
		}
		s.model.settle()
	}
	return first, nil
}

func (s *Search) take(v verdict) {
	s.selected = append(s.selected, v)
	s.model.add(History(v.source, max(regressionHistory, s.SourceHistory))...)
	s.spend(adding * float64(len(s.model.events)))
}

// prune tests each selected source given all the others, and drops the weakest
// until all pass. A source that came in before its own driver leaves here.
func (s *Search) prune(ctx context.Context) error {
	for len(s.selected) > 0 {
		candidates := len(s.candidates()) + 1
		for i, old := range s.selected {
			v, err := s.regress(ctx, s.leavingOut(old.source), old.source, candidates)
			if err == nil && v.P > old.P && old.by == Neighbours {
				v, err = s.byNeighbours(ctx, v, s.intervals(old), candidates, 1)
			}
			if err != nil {
				return err
			}
			s.selected[i] = v
		}
		weakest := slices.MaxFunc(s.selected, func(a, b verdict) int {
			return cmp.Or(cmp.Compare(a.P, b.P), cmp.Compare(b.effect.surprise(), a.effect.surprise()))
		})
		if weakest.P <= s.Alpha {
			break
		}
		s.model = s.model.without(weakest.source)
		s.selected = slices.DeleteFunc(s.selected, func(v verdict) bool { return v.source == weakest.source })
	}
	return nil
}

// choose selects the sources, and returns the first test.
func (s *Search) choose(ctx context.Context) (significance.Outcome, error) {
	s.start()
	first, err := s.include(ctx)
	if err != nil {
		return first, err
	}
	return first, s.prune(ctx)
}

// Found is what a search selected.
type Found struct {
	// First is the first test, over all candidates.
	First significance.Outcome
	Links []Link
	// Spikes is the number of the target's that were used.
	Spikes int
	// Storage tests what the target's earlier intervals add to the time since its last spike.
	Storage significance.Outcome
	// Together lists the sources that fire in synchrony with the target.
	Together []Together
}

func (s *Search) found(first significance.Outcome, links ...Link) *Found {
	return &Found{First: first, Links: links, Spikes: len(s.model.events), Storage: significance.Outcome{P: 1}, Together: s.together()}
}

// Network searches among the sources.
func (s *Search) Network(ctx context.Context) (*Found, error) {
	first, err := s.choose(ctx)
	if err != nil {
		return nil, err
	}
	found := s.found(first)
	if own := History(s.train, s.TargetHistory); len(own) > 1 && !s.RegressionOnly {
		rule := significance.Rule{Alpha: s.Alpha, Finest: s.Alpha, Estimates: 1, Exhaustive: s.Exhaustive}
		if found.Storage, err = s.Compare([][]Interval{own[1:]}, s.Given, true).Maximum(ctx, rule); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(s.selected, func(a, b verdict) int { return a.source - b.source })
	for _, v := range s.selected {
		link, err := s.weigh(ctx, v)
		if err != nil {
			return nil, err
		}
		found.Links = append(found.Links, link)
	}
	return found, nil
}

// Pair tests the one source. test is the estimator's, on the settings' own sample times.
func (s *Search) Pair(ctx context.Context, test *Test) (*Found, error) {
	s.start()
	source := History(s.Sources[0], s.SourceHistory)
	v, err := s.regress(ctx, s.present(), s.Sources[0], 1)
	if err != nil {
		return nil, err
	}
	// Where the regression leaves no doubt, the estimator could only make p smaller still.
	const decisive = 0.01
	if v.P > decisive*s.Alpha && !s.RegressionOnly {
		if v, err = s.byNeighbours(ctx, v, source, 1, 1); err != nil {
			return nil, err
		}
	}
	// The correlogram keeps the model that it was made with.
	s.model = s.model.clone()
	s.take(v)
	s.model.settle()
	link := s.describe(v, source)
	link.setValue(test, s.duration())
	return s.found(v.Outcome, link), nil
}
