package network

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// marginalFactor is how near its threshold a p-value is marginal. A tail fitted to
// 800 surrogates moves by about that factor between seeds.
const marginalFactor = 3

// Marginal reports whether a p-value is so near alpha that another seed, or a little other data, might turn the verdict.
func Marginal(p, alpha float64) bool { return p > alpha/marginalFactor && p < alpha*marginalFactor }

// MarginalLink is Marginal for a link's own p, and for q unless that is 0. A p that no
// surrogate reached is only a bound, and may be far smaller.
func MarginalLink(p, q, alpha float64, surrogates int) bool {
	return p != significance.P(0, surrogates) && (Marginal(p, alpha) || Marginal(q, alpha))
}

// gather makes a link of each source's variables.
func (s *stepwise) gather(ctx context.Context, selected []chosen, given []Var, first significance.Outcome) ([]Link, error) {
	var sources []int
	for _, c := range selected {
		sources = append(sources, c.Process)
	}
	slices.Sort(sources)
	var links []Link
	base := s.tests.Fit(s.expand(given...))
	omnibus := first
	omnibus.Value = base.With(s.expand(varsOf(selected)...)).Gain(base)
	for _, source := range slices.Compact(sources) {
		own := slices.DeleteFunc(slices.Clone(selected), func(c chosen) bool { return c.Process != source })
		others := slices.DeleteFunc(varsOf(selected), func(v Var) bool { return v.Process == source })
		l, err := s.link(ctx, own, slices.Concat(given, others))
		if err != nil {
			return nil, err
		}
		links, omnibus.Value = append(links, l), max(omnibus.Value, l.Value)
	}
	for i := range links {
		links[i].Omnibus = omnibus
	}
	return links, nil
}

func (s *stepwise) link(ctx context.Context, own []chosen, given []Var) (Link, error) {
	slices.SortStableFunc(own, func(a, b chosen) int { return cmp.Compare(b.Strength, a.Strength) })
	best, vars := own[0], varsOf(own)
	amount, err := s.tests.Weigh(ctx, s.expand(vars...), s.expand(given...))
	if err != nil {
		return Link{}, err
	}
	l := Link{
		Source: best.Process, Given: given, Null: best.Quantiles(NullQuantiles), FoundBy: best.Test,
		Value: amount.Value, ValueFrom: amount.From, Gaussian: amount.Gaussian, Bends: amount.Bends,
		Local: func(context.Context) ([]float64, error) {
			return s.tests.LocalOf(amount, s.expand(vars...), s.expand(given...)), nil
		},
	}
	for _, c := range own {
		l.Variables = append(l.Variables, Variable{c.Var, c.Outcome})
	}
	// Two selected lags are alike within the standard deviation of either.
	if len(own) > 1 && own[1].Strength > best.Strength-1 {
		l.MarginalLag = true
		return l, nil
	}
	rivals := [][]Var{s.expand(best.Var)}
	for _, v := range slices.Concat(s.Sources...) {
		if v.Process == best.Process && !slices.Contains(vars, v) {
			rivals = append(rivals, s.expand(v))
		}
	}
	l.MarginalLag, err = steps.Do(ctx, steps.Label{"rivalled", vars, given}, func(ctx context.Context) (bool, error) {
		return s.tests.Rivalled(ctx, best.Verdict, rivals, s.expand(slices.Concat(given, vars[1:])...))
	})
	return l, err
}
