package network

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// stepwise is the search under the residual null. It selects and prunes as Search
// does, but each test stands alone and is corrected over the candidates, so that
// tests of different kinds can feed one set of conditions.
type stepwise struct {
	Signal
	Problem
	tests *residual.Tests
	// far has the weight of each candidate beyond the usual lags.
	far map[Var]float64
	// The progress runs from done towards next, as the tests of a stage are made.
	done, next, steps float64
}

// chosen is a selected variable with its latest test, and the conditions of that.
type chosen struct {
	Var
	residual.Verdict
	given  []Var
	weight float64
}

func varsOf(all []chosen) []Var {
	vars := make([]Var, len(all))
	for i, c := range all {
		vars[i] = c.Var
	}
	return vars
}

// Tests returns those of the target under the residual null.
func (s Signal) Tests(frame *regress.Frame, exhaustive bool) (*residual.Tests, error) {
	return residual.New(residual.Settings{
		Data: s.Data, Backend: s.Backend, Frame: frame, Surrogates: s.Surrogates, Exhaustive: exhaustive, Name: s.Name, Log: s.Log,
	})
}

func searchStepwise(ctx context.Context, signal Signal, p Problem) (_ *Found, err error) {
	s := &stepwise{Signal: signal, Problem: p}
	s.stage(0.15)
	frame, err := s.extend(ctx)
	if err != nil {
		return nil, err
	}
	s.tests, err = s.Tests(frame, p.Exhaustive)
	if err != nil {
		return nil, err
	}
	found := &Found{Rows: s.Rows, Null: s.Null.Name, Surrogates: s.tests.Drawn(), LongestLag: s.longestLag()}
	s.stage(0.3)
	past, first, err := s.forward(ctx, s.weighted(s.Past), s.Given, residual.Question{Own: true}, nil)
	if err != nil {
		return nil, err
	}
	found.Past, found.StorageTest = varsOf(past), first.Outcome
	s.stage(0.9)
	if err := s.sources(ctx, found); err != nil {
		return nil, err
	}
	if len(found.Past) > 0 {
		storage, err := s.tests.Weigh(ctx, s.expand(found.Past...), nil)
		if err != nil {
			return nil, err
		}
		found.Storage = storage.Value
	}
	s.tests.Record()
	return found, s.survey(ctx, frame, s.Problem, found)
}

func (s *stepwise) sources(ctx context.Context, found *Found) error {
	all, given := s.weighted(slices.Concat(s.Sources...)), slices.Concat(found.Past, s.Given)
	q := s.question(all, given, residual.Question{})
	q.Finest = s.Alpha / float64(max(s.Corrected, 1))
	first, err := s.tests.Best(ctx, q)
	if err != nil {
		return err
	}
	found.First, found.Nearest, found.Detectable = first.Outcome, all[first.Index].Var, s.tests.Detectable(q, q.Finest)
	if s.Corrected > 0 && first.P > s.Alpha {
		return nil
	}
	if !s.Bivariate {
		found.Links, err = s.links(ctx, all, found, &first)
		return err
	}
	for _, candidates := range s.Sources {
		links, err := s.links(ctx, s.weighted(candidates), found, nil)
		if err != nil {
			return err
		}
		found.Links = append(found.Links, links...)
	}
	return nil
}

// stage starts a part of the search that ends at about some share of its time.
func (s *stepwise) stage(end float64) { s.done, s.next, s.steps = s.next, end, 0 }

// weighted shares alpha among candidates. Those beyond the usual lags were picked
// from many, and pay for all of those.
func (s *stepwise) weighted(vars []Var) []chosen {
	usual := float64(len(slices.DeleteFunc(slices.Clone(vars), func(v Var) bool { return s.far[v] > 0 })))
	if s.Reach > 0 {
		usual /= 1 - rules.FarShare
	}
	all := make([]chosen, len(vars))
	for i, v := range vars {
		all[i] = chosen{Var: v, weight: cmp.Or(s.far[v], usual)}
	}
	return all
}

func (s *stepwise) question(candidates []chosen, given []Var, q residual.Question) residual.Question {
	q.Given, q.Alpha, q.Finest = s.expand(given...), s.Alpha, s.Alpha
	for _, c := range candidates {
		q.Candidates = append(q.Candidates, residual.Candidate{Vars: s.expand(c.Var), Weight: c.weight})
	}
	s.steps++
	// A stage's costly tests come last, so its share rises slowly.
	s.Advance(s.done + (s.next-s.done)*s.steps/(s.steps+30))
	return q
}

// forward takes the best candidate for as long as it passes. best is the first such test, if it has been made.
func (s *stepwise) forward(ctx context.Context, candidates []chosen, given []Var, like residual.Question, best *residual.Verdict) (selected []chosen, first residual.Verdict, err error) {
	first.P = 1
	for candidates = slices.Clone(candidates); len(candidates) > 0; best = nil {
		if best == nil {
			v, err := s.tests.Best(ctx, s.question(candidates, slices.Concat(given, varsOf(selected)), like))
			if err != nil {
				return nil, first, err
			}
			best = &v
		}
		if selected == nil {
			first = *best
		}
		if best.P > s.Alpha {
			break
		}
		c := candidates[best.Index]
		c.Verdict, c.given = *best, slices.Concat(given, varsOf(selected))
		s.tests.Accept(s.expand(c.Var), *best)
		selected, candidates = append(selected, c), slices.Delete(candidates, best.Index, best.Index+1)
	}
	return selected, first, nil
}

func (s *stepwise) links(ctx context.Context, candidates []chosen, found *Found, first *residual.Verdict) ([]Link, error) {
	selected, _, err := s.forward(ctx, candidates, slices.Concat(found.Past, s.Given), residual.Question{}, first)
	if err != nil || selected == nil {
		return nil, err
	}
	if !s.Bivariate {
		// The sources may uncover more of the target's own past, for which one of them was standing in.
		rest := slices.DeleteFunc(s.weighted(s.Past), func(c chosen) bool { return slices.Contains(found.Past, c.Var) })
		more, _, err := s.forward(ctx, rest, slices.Concat(found.Past, s.Given, varsOf(selected)), residual.Question{Own: true, Only: residual.Regression}, nil)
		if err != nil {
			return nil, err
		}
		found.Past = append(found.Past, varsOf(more)...)
	}
	given := slices.Concat(found.Past, s.Given)
	selected, err = s.prune(ctx, selected, given)
	if err == nil && !s.Bivariate && s.Log.On(rules.StandIns) {
		selected, err = s.replaceStandIns(ctx, candidates, selected, given)
	}
	if err != nil {
		return nil, err
	}
	return s.gather(ctx, selected, given, found.First)
}

// prune drops the weakest variable until each passes given all the others, at the
// level at which it was selected.
func (s *stepwise) prune(ctx context.Context, selected []chosen, given []Var) ([]chosen, error) {
	// After a drop those that failed are tested again. Once none fails, so are those that
	// passed narrowly, and then all. So the many strong ones are seldom tested in vain.
	tiers := []float64{s.Alpha, s.Alpha / 1000, -1}
	for tier := len(tiers) - 1; tier < len(tiers); tier++ {
		weakest := -1
		for i, c := range selected {
			if c.P <= tiers[tier] {
				continue
			}
			v, err := s.retest(ctx, &selected[i], slices.Concat(given, without(varsOf(selected), i)))
			if err != nil {
				return nil, err
			}
			if v.P > s.Alpha && (weakest < 0 || v.Strength < selected[weakest].Strength) {
				weakest = i
			}
		}
		if weakest >= 0 {
			selected, tier = slices.Delete(selected, weakest, weakest+1), -1
		}
	}
	return selected, nil
}

// retest puts a variable to the test that selected it, if its conditions have changed.
func (s *stepwise) retest(ctx context.Context, c *chosen, given []Var) (residual.Verdict, error) {
	if slices.Equal(given, c.given) {
		return c.Verdict, nil
	}
	v, err := s.tests.Best(ctx, s.question([]chosen{*c}, given, residual.Question{Only: c.Test, LinearFirst: c.Linear()}))
	v.Test = c.Test
	c.Verdict, c.given = v, given
	return v, err
}
