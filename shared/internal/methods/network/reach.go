package network

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// extend adds to the candidates the longer lags at which a scout finds evidence, and
// returns the frame for the search. A target without any keeps all its rows.
func (s *stepwise) extend(ctx context.Context) (*regress.Frame, error) {
	frame := s.Frame(s.longestLag(), s.Reach)
	first, last := s.longestSourceLag()+1, min(s.Reach, frame.Horizon)
	if first > last {
		s.Reach = 0
		return frame, nil
	}
	weight := float64(len(s.Sources)*(last-first+1)) / rules.FarShare
	found := s.scout(ctx, frame, first, last, weight)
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
		return s.Frame(wider.longestLag(), s.Reach), ctx.Err()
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
func (s *stepwise) scout(ctx context.Context, frame *regress.Frame, first, last int, weight float64) (found []Var) {
	const rounds = 3
	shares, given := residual.Quick(s.Data.Kind), slices.Clone(s.Given)
	take := func(candidates []chosen, own bool) (taken []Var) {
		candidates = slices.DeleteFunc(candidates, func(c chosen) bool { return slices.Contains(given, c.Var) })
		for len(candidates) > 0 && ctx.Err() == nil {
			q := s.question(candidates, given, residual.Question{Own: own})
			i := residual.Lead(frame.Fit(q.Given), shares, q, candidates[0].Lag >= first)
			if i < 0 {
				break
			}
			given, taken = append(given, candidates[i].Var), append(taken, candidates[i].Var)
			candidates = slices.Delete(candidates, i, i+1)
		}
		return taken
	}
	take(s.weighted(s.Past), true)
	take(s.weighted(slices.Concat(s.Sources...)), false)
	for range rounds {
		before := len(found)
		if s.extendsPast(first) {
			found = append(found, take(alike(lagged.Lags(s.Past[0].Process, first, last, 1), weight/float64(len(s.Sources))), true)...)
		}
		var proposed []Var
		if model := frame.Fit(s.expand(given...)); !model.Exhausted() {
			for _, vars := range s.Sources {
				for _, lag := range residual.Promising(model, shares, s.members(vars[0].Process), first, last) {
					proposed = append(proposed, Var{Process: vars[0].Process, Lag: lag})
				}
			}
		}
		found = append(found, take(alike(proposed, weight), false)...)
		if len(found) == before {
			break
		}
	}
	if s.Data.Neighbours {
		found = append(found, s.swaying(frame.Fit(s.expand(given...)), first, last, weight)...)
	}
	return found
}

// extendsPast reports whether the target's own past reaches as far as the sources do. A shorter one is the user's choice.
func (s *stepwise) extendsPast(first int) bool { return lagged.Longest(s.Past) == first-1 && first > 1 }

// swaying returns the far lags that go with the target's spread clearly more than any
// usual lag of their source does. Only KSG can select them.
func (s *stepwise) swaying(model *regress.Model, first, last int, weight float64) (found []Var) {
	view := regress.View{Form: regress.Cosine(2), Probe: regress.Spread}
	for _, usual := range s.Sources {
		if model.Exhausted() {
			break
		}
		far := Var{Process: usual[0].Process, Lag: model.Peak(view, s.members(usual[0].Process), first, last)}
		gains := model.Screen([]regress.View{view}, s.sets(append([]Var{far}, usual...)))[0]
		near := slices.MaxFunc(gains[1:], func(a, b regress.Gain) int { return cmp.Compare(a.Nats, b.Nats) })
		if far.Lag > 0 && gains[0].Nats > 2*near.Nats &&
			residual.Judge(model, view, residual.Candidate{Vars: s.expand(far), Weight: weight}, false, 1).P <= s.Alpha {
			found = append(found, far)
		}
	}
	return found
}

func alike(vars []Var, weight float64) []chosen {
	all := make([]chosen, len(vars))
	for i, v := range vars {
		all[i] = chosen{Var: v, weight: weight}
	}
	return all
}
