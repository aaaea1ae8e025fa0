package network

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// extend adds to the candidates the longer lags at which a scout finds evidence, and
// returns the frame for the search. A target without any keeps all its rows.
func (s *stepwise) extend(ctx context.Context) (*regress.Frame, error) {
	frame := s.Frame(ctx, s.longestLag(), s.Reach)
	first, last := s.longestSourceLag()+1, min(s.Reach, frame.Horizon)
	if first > last {
		s.Reach = 0
		return frame, nil
	}
	weight := float64(len(s.Sources)*(last-first+1)) / rules.FarShare
	found, err := steps.Do(ctx, steps.Label{"scout"}, func(ctx context.Context) ([]Var, error) { return s.scout(ctx, frame, first, last, weight) })
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(found, func(a, b Var) int { return a.Lag - b.Lag })
	// The longest lags go first, if they would cost over half the rows.
	for ; len(found) > 0; found = found[:len(found)-1] {
		wider, far := s.withFar(found, first, last, weight)
		rows := s.RowsFor(s.expand(wider.Variables()...))
		if 2*rows.Len < s.Rows.Len {
			continue
		}
		s.Problem, s.far, s.Rows, s.Surrogates.Lag = wider, far, rows, wider.longestLag()
		s.Log.Decide(rules.LongerLags, s.Name, "The search was extended to longer lags, up to %d samples, at which a cross-correlation of the residuals showed evidence.", last)
		return s.Frame(ctx, wider.longestLag(), s.Reach), ctx.Err()
	}
	return frame, ctx.Err()
}

// withFar returns the problem with some variables, and their neighbours in lag, among its candidates.
func (s *stepwise) withFar(found []Var, first, last int, weight float64) (Problem, map[Var]float64) {
	p, far := s.Problem, map[Var]float64{}
	p.Past, p.Sources = slices.Clone(p.Past), slices.Clone(p.Sources)
	for _, centre := range found {
		i := slices.IndexFunc(p.Sources, func(vars []Var) bool { return vars[0].Process == centre.Process })
		for _, v := range lagged.Lags(centre.Process, max(first, centre.Lag-1), min(last, centre.Lag+1), 1) {
			switch {
			case far[v] > 0 || slices.Contains(p.Given, v):
			case i >= 0:
				p.Sources[i], far[v] = append(slices.Clip(p.Sources[i]), v), weight
			default:
				p.Past, far[v] = append(p.Past, v), weight/float64(len(p.Sources))
			}
		}
	}
	return p, far
}

// scout is a quick search by regression, in which a lag may reach before the first
// sample. It returns the variables from lag first on that it selected.
func (s *stepwise) scout(ctx context.Context, frame *regress.Frame, first, last int, weight float64) ([]Var, error) {
	const rounds = 3
	sc := &scouting{stepwise: s, frame: frame, first: first, given: slices.Clone(s.Given)}
	if err := sc.take(ctx, s.weighted(s.Past), true); err != nil {
		return nil, err
	}
	err := sc.take(ctx, s.weighted(slices.Concat(s.Sources...)), false)
	near := len(sc.given)
	for round, before := 0, -1; round < rounds && len(sc.given) > before && err == nil; round++ {
		before = len(sc.given)
		err = sc.lookFar(ctx, last, weight)
	}
	if err != nil || !s.Data.Neighbours {
		return sc.given[near:], err
	}
	swaying, err := s.swaying(ctx, frame.Fit(s.expand(sc.given...)), first, last, weight)
	return append(sc.given[near:], swaying...), err
}

// scouting is a scout on its way. Lags from first on are far.
type scouting struct {
	*stepwise
	frame *regress.Frame
	first int
	given []Var
}

// take adds candidates to the conditions for as long as one passes.
func (s *scouting) take(ctx context.Context, candidates []chosen, own bool) error {
	candidates = slices.DeleteFunc(candidates, func(c chosen) bool { return slices.Contains(s.given, c.Var) })
	for len(candidates) > 0 {
		q := s.question(candidates, s.given, residual.Question{Own: own, LinearFirst: true})
		i, err := steps.Value(ctx, steps.Label{"lead", q}, func() int {
			return residual.Lead(s.frame.Fit(q.Given), residual.Quick(s.Data.Kind), q, candidates[0].Lag >= s.first)
		})
		if err != nil || i < 0 {
			return err
		}
		s.given, candidates = append(s.given, candidates[i].Var), slices.Delete(candidates, i, i+1)
	}
	return nil
}

func (s *scouting) lookFar(ctx context.Context, last int, weight float64) error {
	if s.extendsPast(s.first) {
		if err := s.take(ctx, alike(lagged.Lags(s.Past[0].Process, s.first, last, 1), weight/float64(len(s.Sources))), true); err != nil {
			return err
		}
	}
	proposed, err := s.promising(ctx, s.frame.Fit(s.expand(s.given...)), s.Problem, s.first, last)
	if err != nil {
		return err
	}
	return s.take(ctx, alike(proposed, weight), false)
}

// promising returns each source at the few lags from first to last that are worth a test.
func (s Signal) promising(ctx context.Context, model *regress.Model, p Problem, first, last int) (vars []Var, _ error) {
	if model.Exhausted() {
		return nil, nil
	}
	for _, usual := range p.Sources {
		source := usual[0].Process
		lags, err := steps.Value(ctx, steps.Label{"promising", source, model.Given()}, func() []int {
			return residual.Promising(model, residual.Quick(s.Data.Kind), s.members(source), first, last)
		})
		if err != nil {
			return nil, err
		}
		for _, lag := range lags {
			vars = append(vars, Var{Process: source, Lag: lag})
		}
	}
	return vars, nil
}

// extendsPast reports whether the target's own past reaches as far as the sources do. A shorter one is the user's choice.
func (s *stepwise) extendsPast(first int) bool { return lagged.Longest(s.Past) == first-1 && first > 1 }

// swaying returns the far lags that go with the target's spread clearly more than any
// usual lag of their source does. Only KSG can select them.
func (s *stepwise) swaying(ctx context.Context, model *regress.Model, first, last int, weight float64) (found []Var, _ error) {
	if model.Exhausted() {
		return nil, nil
	}
	view := regress.View{Form: regress.Cosine(2), Probe: regress.Spread}
	for _, usual := range s.Sources {
		more, err := steps.Value(ctx, steps.Label{"swaying", usual[0]}, func() []Var {
			far := Var{Process: usual[0].Process, Lag: model.Peak(view, s.members(usual[0].Process), first, last)}
			gains := model.Screen([]regress.View{view}, s.sets(append([]Var{far}, usual...)))[0]
			near := slices.MaxFunc(gains[1:], func(a, b regress.Gain) int { return cmp.Compare(a.Nats, b.Nats) })
			c := residual.Candidate{Vars: s.expand(far), Weight: weight}
			if far.Lag > 0 && gains[0].Nats > 2*near.Nats && residual.Passes(model, view, c, gains[0], s.Alpha) {
				return []Var{far}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
	}
	return found, nil
}

func alike(vars []Var, weight float64) []chosen {
	all := make([]chosen, len(vars))
	for i, v := range vars {
		all[i] = chosen{Var: v, weight: weight}
	}
	return all
}
