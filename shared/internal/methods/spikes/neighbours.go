package spikes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

const (
	// DenseRatio is the number of sample times for each spike in a test that decides.
	DenseRatio = 8
	// MostDraws is the most sets of sample times over which a close call is averaged.
	MostDraws = 8
	// Finalists is the most candidates that go on from first sight to a full test.
	Finalists = 2
)

// score is how many of its surrogates' standard deviations the first estimate lies above them.
func score(values []float64) float64 {
	mean, spread := stat.MeanStdDev(values[1:], nil)
	if !(spread > 0) {
		return 0
	}
	return (values[0] - mean) / spread
}

// betterByNeighbours gives the estimator its turn among the candidates, which the
// regression has ranked. It returns the best verdict of either test.
func (s *Search) betterByNeighbours(ctx context.Context, ranked []verdict, targets int) (verdict, error) {
	best, tried := ranked[0], ranked
	if s.Screened && len(ranked) > Finalists {
		var err error
		if tried, err = s.screen(ctx, ranked); err != nil {
			return best, err
		}
	}
	for _, v := range tried {
		v, err := s.byNeighbours(ctx, v, History(v.source, 1), len(ranked), targets)
		if err != nil {
			return best, err
		}
		if v.P < best.P {
			best = v
		}
	}
	return best, nil
}

// screen returns the candidates that look best against one batch of surrogates.
func (s *Search) screen(ctx context.Context, candidates []verdict) ([]verdict, error) {
	var sets [][]Interval
	for _, v := range candidates {
		sets = append(sets, History(v.source, 1))
	}
	all, err := s.versions(ctx, sets, s.conditions(-1), lanes)
	if err != nil {
		return nil, err
	}
	scores := map[int]float64{}
	for i, v := range candidates {
		scores[v.source] = score(rates(all[i][:lanes]))
	}
	kept := slices.Clone(candidates)
	slices.SortStableFunc(kept, func(a, b verdict) int { return cmp.Compare(scores[b.source], scores[a.source]) })
	return kept[:Finalists], nil
}

// byNeighbours tests some intervals of a source with the estimator, and returns
// that verdict if it is better than the regression's, v.
func (s *Search) byNeighbours(ctx context.Context, v verdict, source []Interval, candidates, targets int) (verdict, error) {
	tests := s.tests(Neighbours, candidates)
	level := s.Alpha / tests
	// A draw gives up only well above the level, so that a close call's p-values are
	// not coarse. It passes early only as far below the level as any test does.
	const above, below = 8, 20
	rule := significance.Rule{Alpha: min(0.5, above*level), Tests: above * max(below, targets), Estimates: 1, Exhaustive: s.Exhaustive}
	var outcome significance.Outcome
	var logs float64
	for draws := 1; ; draws++ {
		one, err := s.testOnce(ctx, s.draw(draws-1), v, source, rule)
		if err != nil {
			return v, err
		}
		logs += math.Log(one.P)
		outcome = one
		outcome.P = math.Exp(logs / float64(draws))
		if !s.Dense || draws == MostDraws || one.Shortcut == significance.FarAbove || !closeCall(outcome.P, draws, level/float64(targets), level) {
			break
		}
	}
	// Rounding keeps the unit of time out of a fitted p's last digits.
	fraction, exponent := math.Frexp(outcome.P * tests)
	if outcome.P = min(1, math.Ldexp(float64(float32(fraction)), exponent)); outcome.P < v.P {
		v.by, v.Outcome = Neighbours, outcome
	}
	return v, nil
}

// closeCall reports whether other sample times might put a p-value, the geometric
// mean of some draws, on the other side of a level that it may be held to.
func closeCall(p float64, draws int, lowest, highest float64) bool {
	// From draw to draw, the logarithm of p has a spread of about 1.
	margin := math.Exp(2 / math.Sqrt(float64(draws)))
	return p < highest*margin && p > lowest/margin
}

// draw returns the target with the n-th set of sample times and surrogates for tests.
func (s *Search) draw(n int) *Target {
	if !s.Dense {
		return s.Target
	}
	if s.Retested = true; n == len(s.draws) {
		settings := s.Settings
		settings.SampleRatio = max(s.SampleRatio, DenseRatio)
		s.draws = append(s.draws, NewTarget(s.Recording, s.train, settings, s.key.Sub(drawStream, n)))
	}
	return s.draws[n]
}

// testOnce is the test on one set of sample times, not yet corrected.
func (s *Search) testOnce(ctx context.Context, t *Target, v verdict, source []Interval, rule significance.Rule) (significance.Outcome, error) {
	defer func() {
		s.UsedPace = s.UsedPace || t.UsedPace
		// Trees are too large to keep for the later draws, which are seldom needed.
		if len(s.draws) > 0 && t != s.draws[0] {
			t.space = nil
		}
	}()
	given := s.conditions(v.source)
	outcome, err := t.Compare([][]Interval{source}, given, false).Maximum(ctx, rule)
	if err != nil || !s.Flanked || !v.correlogram.sharesRate() || outcome.P > s.Alpha {
		return outcome, err
	}
	s.Mirrored = true
	p, err := t.beatsFuture(ctx, source, given)
	if p > outcome.P {
		outcome.P, outcome.Fitted, outcome.Shortcut = p, true, ""
	}
	return outcome, err
}

// beatsFuture is the p-value of a source's past telling more than its future. A
// shared rate makes the two tell alike.
func (t *Target) beatsFuture(ctx context.Context, source, given []Interval) (float64, error) {
	future := slices.Clone(source)
	for i := range future {
		future[i].Lag = -future[i].Lag
	}
	all, err := t.versions(ctx, [][]Interval{source, future}, given, centred)
	if err != nil {
		return 0, err
	}
	differences := make([]float64, centred)
	for i := range differences {
		differences[i] = all[0][i].Rate - all[1][i].Rate
	}
	// The score of one more value among those that gave the mean and the spread follows Student's t.
	const surrogates = centred - 1
	return studentTail(max(0, score(differences))/math.Sqrt(1+1.0/surrogates), surrogates-1), nil
}
