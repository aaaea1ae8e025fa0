package residual

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
)

// lead is a candidate in a view, as the screen saw it.
type lead struct {
	index int
	view  regress.View
	share float64
	// p is corrected, but assumes white and steady residuals. surprise orders p-values too small to hold.
	p, surprise float64
}

// Views lists the views that have a share of alpha.
func Views(shares estimator.Shares) []regress.View {
	views := []regress.View{regress.Straight}
	if shares.Curved > 0 {
		views = append(views, regress.Curved...)
	}
	return views
}

// Regress is the regression test.
func Regress(m *regress.Model, shares estimator.Shares, q Question) Verdict {
	best, _ := strongest(m, shares, q, func(_ Candidate, v Verdict) (Verdict, error) { return v, nil }) // only confirm can fail
	return best
}

// strongest takes the candidates from the strongest down, since a closer look can weaken
// one but hardly strengthen it. confirm has the last word on one that passes.
func strongest(m *regress.Model, shares estimator.Shares, q Question, confirm func(Candidate, Verdict) (Verdict, error)) (_ Verdict, err error) {
	const mostLooks = 12
	best := nothing()
	if len(q.Candidates) == 0 {
		return best, nil
	}
	if q.LinearFirst && shares.Curved > 0 {
		best, err = strongest(m, estimator.Shares{Linear: shares.Linear}, q, confirm)
		if err != nil || best.P <= q.Finest {
			return best, err
		}
	}
	for look, l := range leads(m, shares, q) {
		if look > 0 && (look == mostLooks || l.p > min(best.P, q.Alpha) || best.P <= q.Finest) {
			break
		}
		c := q.Candidates[l.index]
		v := judge(m, l.view, c, q.Own, l.share)
		if v.P <= q.Alpha {
			v, err = confirm(c, v)
			if err != nil {
				return best, err
			}
		}
		v.Index = l.index
		if v.P < best.P || look == 0 {
			best = v
		}
	}
	return best, nil
}

// Lead returns the index of the strongest candidate if it passes, and else −1. Unless
// careful, it takes the residuals for white and steady, which is much quicker.
func Lead(m *regress.Model, shares estimator.Shares, q Question, careful bool) int {
	if m.Exhausted() {
		return -1
	}
	if careful {
		if v := Regress(m, shares, q); v.P <= q.Alpha {
			return v.Index
		}
		return -1
	}
	if q.LinearFirst && shares.Curved > 0 {
		if i := Lead(m, estimator.Shares{Linear: shares.Linear}, q, false); i >= 0 {
			return i
		}
	}
	if all := leads(m, shares, q); len(all) > 0 && all[0].p <= q.Alpha {
		return all[0].index
	}
	return -1
}

func leads(m *regress.Model, shares estimator.Shares, q Question) []lead {
	var all []lead
	views := Views(shares)
	for v, gains := range m.Screen(views, sets(q.Candidates)) {
		share := shares.Linear
		if v > 0 {
			share = shares.Curved / float64(len(regress.Curved))
		}
		largest := slices.MaxFunc(gains, func(a, b regress.Gain) int { return cmp.Compare(a.Nats, b.Nats) })
		for i, g := range gains {
			half := m.Freedom() * g.Nats
			if g.Cells == 0 || 2*half < float64(g.Cells)+2 && g != largest {
				continue
			}
			weight := q.Candidates[i].Weight
			single := whiteChance(m, g)
			surprise := -math.Log(single)
			if single < 1e-290 {
				surprise = half
			}
			all = append(all, lead{i, views[v], share, corrected(single, weight, share), surprise - math.Log(weight/share)})
		}
	}
	slices.SortStableFunc(all, func(a, b lead) int { return cmp.Compare(b.surprise, a.surprise) })
	return all
}

// Passes reports whether a source passes in a view that has all of alpha, given its gain in the screen.
func Passes(m *regress.Model, view regress.View, c Candidate, g regress.Gain, alpha float64) bool {
	return g.Cells > 0 && corrected(whiteChance(m, g), c.Weight, 1) <= alpha && judge(m, view, c, false, 1).P <= alpha
}

// whiteChance is that of a gain, for white and steady residuals.
func whiteChance(m *regress.Model, g regress.Gain) float64 {
	return mathext.GammaIncRegComp(float64(g.Cells)/2, m.Freedom()*g.Nats)
}

// judge tests one candidate in a view that has a share of alpha.
func judge(m *regress.Model, view regress.View, c Candidate, own bool, share float64) Verdict {
	score := m.Test(view, c.Vars, own)
	v := Verdict{Test: Regression, View: view, Strength: math.Sqrt(2 * m.Freedom() * score.Nats / score.Widening)}
	v.Value, v.P = score.Nats, corrected(score.P, c.Weight, share)
	v.Weight, v.Share, v.Scale, v.Cells = c.Weight, share, score.Widening/m.Freedom(), score.Cells
	return v
}
