package network

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Score is what a source tells of the target, selected or not, less what an unrelated one would seem to.
type Score struct {
	// Var is the source at its best lag.
	Var
	Value float64
}

// survey scores every source, and looks beyond the lags that were searched.
func (s Signal) survey(ctx context.Context, frame *regress.Frame, p Problem, found *Found) (err error) {
	if !s.Log.On(rules.Survey) {
		return ctx.Err()
	}
	var selected []Var
	for _, l := range found.Links {
		selected = append(selected, l.Vars()...)
	}
	found.Beyond, err = steps.Do(ctx, steps.Label{"beyond"}, func(ctx context.Context) (*Var, error) {
		return s.beyond(ctx, frame.Fit(s.expand(slices.Concat(found.Past, p.Given, selected)...)), p)
	})
	if err != nil {
		return err
	}
	found.Scores, err = steps.Value(ctx, steps.Label{"scores"}, func() []Score { return s.scores(frame, p, found, selected) })
	return err
}

// beyond returns the source at a longer lag that the regression would select at once, if there is one.
func (s Signal) beyond(ctx context.Context, model *regress.Model, p Problem) (*Var, error) {
	first := max(p.longestSourceLag(), min(p.Reach, model.Horizon)) + 1
	if first > model.Horizon {
		return nil, nil
	}
	// It is a warning for the whole network, so it is to be rare without cause.
	level := p.Alpha / 5 / float64(max(p.Corrected, 1))
	shares, q := residual.Quick(s.Data.Kind), residual.Question{Alpha: level, Finest: level}
	vars, err := s.promising(ctx, model, p, first, model.Horizon)
	if err != nil {
		return nil, err
	}
	for _, set := range s.sets(vars) {
		q.Candidates = append(q.Candidates, residual.Candidate{Vars: set, Weight: float64(len(p.Sources) * (model.Horizon - first + 1))})
	}
	if v := residual.Regress(model, shares, q); v.P <= level {
		return &vars[v.Index], nil
	}
	return nil, nil
}

// bestLags returns each source at the lag that tells most alone, beyond some conditions.
func (s Signal) bestLags(model *regress.Model, p Problem) []Score {
	best, gains := make([]Score, len(p.Sources)), model.Screen(straight, s.sets(slices.Concat(p.Sources...)))[0]
	for i, vars := range p.Sources {
		for j, g := range gains[:len(vars)] {
			if j == 0 || g.Nats > best[i].Value {
				best[i] = Score{vars[j], g.Nats}
			}
		}
		gains = gains[len(vars):]
	}
	return best
}

var straight = []regress.View{regress.Straight}

// The conditions of a score are bounded in number, and leave rowsEach rows for each.
const mostRivals, rowsEach = 24, 10

// rivals returns the candidates of the sources that tell most alone, as far as there is room.
func (s Signal) rivals(p Problem, best []Score) (vars []Var) {
	order := make([]int, len(best))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(best[b].Value, best[a].Value) })
	for _, i := range order {
		if len(vars) >= mostRivals {
			break
		}
		vars = append(append(vars, best[i].Var), slices.DeleteFunc(slices.Clone(p.Sources[i]), func(v Var) bool { return v == best[i].Var })...)
	}
	return vars[:min(len(vars), mostRivals, s.Rows.Len/rowsEach/len(s.Target))]
}

// scores conditions each source on the target's whole candidate past, on what was
// selected, and on its strongest rivals. A true source that is too weak to select
// then lends nothing to those that resemble it.
func (s Signal) scores(frame *regress.Frame, p Problem, found *Found, selected []Var) []Score {
	scores := s.bestLags(frame.Fit(s.expand(slices.Concat(found.Past, p.Given)...)), p)
	var others []Var
	if !p.Bivariate {
		others = slices.Concat(selected, slices.DeleteFunc(s.rivals(p, scores), func(v Var) bool { return slices.Contains(selected, v) }))
	}
	past := slices.DeleteFunc(slices.Clone(p.Past), func(v Var) bool { return slices.Contains(found.Past, v) })
	past = past[:min(len(past), mostRivals, s.Rows.Len/rowsEach/len(s.Target))]
	fit := func(without Var) *regress.Model {
		bent := slices.DeleteFunc(slices.Clone(others), func(v Var) bool { return v.Process == without.Process || !slices.Contains(selected, v) })
		plain := slices.DeleteFunc(slices.Clone(others), func(v Var) bool { return v.Process == without.Process || slices.Contains(selected, v) })
		return frame.Fit(s.expand(slices.Concat(found.Past, p.Given, bent)...)).With(s.expand(slices.Concat(past, plain)...))
	}
	common := fit(Var{Process: -1})
	for i, vars := range p.Sources {
		own := common
		if slices.ContainsFunc(others, sameProcess(vars[0])) {
			own = fit(vars[0])
		}
		scores[i].Value = residual.Score(own, own.Screen(straight, [][]Var{s.expand(vars[:min(len(vars), mostRivals)]...)})[0][0])
	}
	// A linear score cannot see the other shapes, which the search has valued.
	for _, l := range found.Links {
		sc := &scores[slices.IndexFunc(scores, func(sc Score) bool { return sc.Process == l.Source })]
		sc.Var = l.Variables[0].Var
		if l.Bends {
			sc.Value = max(sc.Value, l.Value)
		}
	}
	return scores
}

func sameProcess(a Var) func(Var) bool { return func(b Var) bool { return a.Process == b.Process } }
