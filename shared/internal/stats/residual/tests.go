// Package residual tests candidates on what the conditions leave of them and of the
// target. A shift frees a source from the conditions as well as from the target, so
// where the two are closely tied, shifts alone find links that are not there.
//
// A regression test and KSG can share alpha: the first has the power for weak links
// of a simple shape, and the second reaches any shape.
package residual

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// The tests, as a link names the one that found it.
const (
	Regression = "regression"
	Neighbours = "ksg"
)

// Candidate is a set of variables to be tested together.
type Candidate struct {
	Vars []lagged.Var
	// Weight is the number of tests that its p-value is corrected for. The inverses of
	// all candidates' weights add up to at most 1.
	Weight float64
}

// Alike makes candidates that share alpha equally.
func Alike(sets [][]lagged.Var) []Candidate {
	all := make([]Candidate, len(sets))
	for i, set := range sets {
		all[i] = Candidate{set, float64(len(sets))}
	}
	return all
}

// Question asks for the best of some candidates.
type Question struct {
	Candidates []Candidate
	Given      []lagged.Var
	// Own says that they are of the target's own past.
	Own bool
	// Alpha is the level, and Finest the smallest p-value that makes a difference.
	Alpha, Finest float64
	// Only names the one test to use, or is empty.
	Only string
	// LinearFirst spares the regression its curved views if a candidate passes without them.
	LinearFirst bool
}

// Settings describe the tests of one target.
type Settings struct {
	Data    *estimator.Data
	Backend search.Backend
	Frame   *regress.Frame
	// Surrogates are for KSG.
	Surrogates surrogate.Settings
	// Exhaustive measures every row, and draws every surrogate.
	Exhaustive bool
	// Advance, if set, is told what share of a test's surrogates are drawn.
	Advance func(share float64)
	// Name is the target's, for Log.
	Name string
	Log  *rules.Log
}

// Tests are those of one target, for one goroutine.
type Tests struct {
	Settings
	shares     estimator.Shares
	neighbours *neighbours
	// shaped has the conditions whose effect a fit of the target cannot take in.
	shaped map[lagged.Var]bool
	model  *regress.Model
	given  []lagged.Var
	near   []neighbourhoods
	used   usage
}

// usage is what the tests so far have to tell besides their verdicts.
type usage struct {
	// These say that their rules have acted.
	MoreSurrogates, Misfit, SpreadTies bool
	// Last is the null of KSG's latest test.
	Last Tail
}

// New fails if KSG is the only test, and the rows allow it no surrogates.
func New(s Settings) (*Tests, error) {
	t := &Tests{Settings: s, shares: s.Data.Tests, shaped: map[lagged.Var]bool{}}
	if t.shares.Neighbours == 0 {
		return t, nil
	}
	var err error
	t.neighbours, err = newNeighbours(t)
	if err != nil && t.shares.Linear > 0 {
		s.Log.Decide(rules.TwoTests, s.Name, "There were too few samples for surrogates, so the regression test ran alone.")
		err = nil
	}
	return t, err
}

// Fit returns the model of the target on some conditions.
func (t *Tests) Fit(given []lagged.Var) *regress.Model {
	if t.model == nil || !slices.Equal(given, t.given) {
		t.model, t.given = t.Frame.Fit(given), given
	}
	return t.model
}

// Accept notes that some variables have become conditions, and by which test.
func (t *Tests) Accept(vars []lagged.Var, v Verdict) {
	for _, variable := range vars {
		t.shaped[variable] = v.Test == Neighbours || v.View.Folded()
	}
}

// Drawn is the number of surrogates that KSG draws unless its outcome is clear sooner.
func (t *Tests) Drawn() int {
	if t.neighbours == nil {
		return 0
	}
	return t.neighbours.usual
}

// Record notes the rules that acted in the tests so far.
func (t *Tests) Record() {
	if t.neighbours == nil {
		return
	}
	if measured := len(t.neighbours.rows); measured < t.Frame.Rows.Len {
		t.Log.Decide(rules.SampledRows, t.Name, "The tests by nearest neighbours measured %d samples spread over the recording.", measured)
	}
	if t.used.MoreSurrogates {
		t.Log.Decide(rules.MoreSurrogates, t.Name, "Up to %d surrogates were drawn where a p-value was near its threshold.", t.neighbours.null.Count)
	}
	if t.used.SpreadTies {
		t.Log.Decide(rules.SpreadTies, t.Name, "For the tests by nearest neighbours, any value that over %g%% of a condition's samples shared was spread at random.", 100*estimator.ClumpShare)
	}
	if t.used.Misfit {
		t.Log.Decide(rules.Misfit, t.Name, "A candidate was rejected because it went only with an error of the fit, which nearest neighbours in the conditions took out.")
	}
}

// Best returns the strongest candidate that passes, or else the one that comes
// nearest. The cheap test goes first, so that KSG runs only on what it leaves.
func (t *Tests) Best(ctx context.Context, q Question) (Verdict, error) {
	return step(ctx, t, steps.Label{"best", q, t.shapedAmong(q.Given)}, func(ctx context.Context) (Verdict, error) { return t.best(ctx, q) })
}

// step is steps.Do for work that adds to the usage.
func step[T any](ctx context.Context, t *Tests, label steps.Label, work func(context.Context) (T, error)) (T, error) {
	type outcome struct {
		Value T
		Used  usage
	}
	o, err := steps.Do(ctx, label, func(ctx context.Context) (outcome, error) {
		value, err := work(ctx)
		return outcome{value, t.used}, err
	})
	t.used = usage{
		t.used.MoreSurrogates || o.Used.MoreSurrogates, t.used.Misfit || o.Used.Misfit, t.used.SpreadTies || o.Used.SpreadTies, o.Used.Last,
	}
	return o.Value, err
}

// shapedAmong returns those of some variables whose effect a fit of the target cannot take in.
func (t *Tests) shapedAmong(vars []lagged.Var) []lagged.Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v lagged.Var) bool { return !t.shaped[v] })
}

func (t *Tests) best(ctx context.Context, q Question) (Verdict, error) {
	best := nothing()
	if len(q.Candidates) == 0 || t.Fit(q.Given).Exhausted() {
		return best, ctx.Err()
	}
	if t.shares.Linear > 0 && q.Only != Neighbours {
		var err error
		best, err = strongest(t.Fit(q.Given), t.shares, q, func(c Candidate, v Verdict) (Verdict, error) { return t.beyondMisfit(ctx, q, c, v) })
		if err != nil {
			return best, err
		}
	}
	if best.P <= q.Finest || t.neighbours == nil || q.Only == Regression {
		return best, ctx.Err()
	}
	other, err := t.neighbours.best(ctx, q)
	if other.P < best.P || t.shares.Linear == 0 || q.Only == Neighbours {
		best = other
	}
	return best, err
}

// corrected allows for weight tests, by the inequality of Šidák (1967), and for a test's share of alpha.
func corrected(p, weight, share float64) float64 {
	return max(min(-math.Expm1(weight*math.Log1p(-p))/share, 1), significance.Smallest)
}

// uncorrected is the inverse of corrected.
func uncorrected(p, weight, share float64) float64 { return -math.Expm1(math.Log1p(-p*share) / weight) }

// normalAbove is the value that a standard normal passes with chance p.
func normalAbove(p float64) float64 {
	return -mathext.NormalQuantile(min(max(p, significance.Smallest), 1-1e-12))
}

// Detectable is the value that a link needs to pass at a level in four recordings of five.
func (t *Tests) Detectable(q Question, level float64) float64 {
	const power = 0.84
	weight := slices.MinFunc(q.Candidates, func(a, b Candidate) int { return cmp.Compare(a.Weight, b.Weight) }).Weight
	if t.shares.Linear == 0 {
		return t.used.Last.value(normalAbove(uncorrected(level, weight, t.shares.Neighbours)) + power)
	}
	z := normalAbove(uncorrected(level, weight, t.shares.Linear)/2) + power
	return 0.5 * math.Log1p(z*z/max(t.Fit(q.Given).Freedom(), 1))
}

func sets(candidates []Candidate) [][]lagged.Var {
	all := make([][]lagged.Var, len(candidates))
	for i, c := range candidates {
		all[i] = c.Vars
	}
	return all
}
