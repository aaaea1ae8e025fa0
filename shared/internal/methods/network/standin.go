package network

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// A source that shares the target's drivers can be so good a stand-in for them that,
// once it is selected, they add too little to be. Only a strong source can hide them so.
const strongSource = 0.2 // nats

// replaceStandIns searches again without each strong source. What that finds takes the
// source's place, if it fits the target better and leaves the source nothing to add.
func (s *stepwise) replaceStandIns(ctx context.Context, candidates, selected []chosen, given []Var) ([]chosen, error) {
	var tried []int
	for {
		i := slices.IndexFunc(selected, func(c chosen) bool { return c.Value > strongSource && !slices.Contains(tried, c.Process) })
		if i < 0 {
			return selected, nil
		}
		tried = append(tried, selected[i].Process)
		better, err := s.withoutSource(ctx, selected[i].Process, candidates, selected, given)
		if err != nil {
			return nil, err
		}
		if len(better) > 0 {
			selected = better
			s.Log.Decide(rules.StandIns, s.Name, "A source was replaced by others, for which it had been standing in.")
		}
	}
}

// withoutSource returns a better selection that lacks a source, or nil.
func (s *stepwise) withoutSource(ctx context.Context, source int, candidates, selected []chosen, given []Var) ([]chosen, error) {
	own := func(c chosen) bool { return c.Process == source }
	others := slices.DeleteFunc(slices.Clone(selected), own)
	rest := slices.DeleteFunc(slices.Clone(candidates), func(c chosen) bool { return own(c) || slices.Contains(varsOf(others), c.Var) })
	more, _, err := s.forward(ctx, rest, slices.Concat(given, varsOf(others)), residual.Question{}, nil)
	if err != nil || more == nil {
		return nil, err
	}
	others = append(others, more...)
	before, after := s.tests.Fit(s.expand(slices.Concat(given, varsOf(selected))...)), s.tests.Fit(s.expand(slices.Concat(given, varsOf(others))...))
	if after.Gain(before) == 0 {
		return nil, nil
	}
	dropped := slices.DeleteFunc(slices.Clone(selected), func(c chosen) bool { return !own(c) })
	v, err := s.tests.Best(ctx, s.question(dropped, slices.Concat(given, varsOf(others)), residual.Question{}))
	if err != nil || v.P <= s.Alpha {
		return nil, err
	}
	return s.prune(ctx, others, given)
}
