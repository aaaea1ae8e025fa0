package direction

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Phase locking above this leaves too little of the torus visited.
const synchronised = 0.6

// Pair is the result for two oscillators.
type Pair struct {
	A string `json:"a"`
	B string `json:"b"`
	// Index is the corrected index, from 1 (A drives B) to −1. It is nil without coupling.
	Index *float64 `json:"index"`
	// Interval is the 90% interval of Index. A pair that is coupled both ways, and has no Pull, has a leader if it excludes zero.
	Interval []float64 `json:"interval,omitempty"`
	// Pull decides the leader of two like oscillators that are coupled both ways. It is nil for other pairs.
	Pull *Pull `json:"pull,omitempty"`
	// Doubts has the names of the checks that a coupled pair failed.
	Doubts []string `json:"doubts,omitempty"`
	// Verdict is "a->b", "b->a", "both" or "none".
	Verdict string `json:"verdict"`
	// Summary is the verdict in words.
	Summary string `json:"summary"`
	// RawIndex is formed from the untested values. It is nil if neither is positive.
	RawIndex *float64 `json:"raw_index"`
	Forward  Coupling `json:"forward"`  // from A to B
	Backward Coupling `json:"backward"` // from B to A
	// Locking is the phase-locking value, from 0 to 1, at LockingRatio: the ratio
	// of A's frequency to B's that locks best. Locking11 is that at 1:1.
	Locking      float64 `json:"locking"`
	LockingRatio string  `json:"locking_ratio"`
	Locking11    float64 `json:"locking_1_1"`
	Synchronised bool    `json:"synchronised"`
	// Rhythms describes A and then B.
	Rhythms [2]Rhythm `json:"rhythms"`
	// Samples, MaxTau, TauStep, Null and Surrogates are what this pair was judged on.
	Samples    int    `json:"samples"`
	MaxTau     int    `json:"max_tau"`
	TauStep    int    `json:"tau_step"`
	Null       string `json:"null"`
	Surrogates int    `json:"surrogates"`
}

// Coupling is the test of one direction. Its values are in nats, or radians for ema.
type Coupling struct {
	Source string  `json:"source"`
	Target string  `json:"target"`
	Value  float64 `json:"value"`
	P      float64 `json:"p"`
	// PFrom says whether P was "counted" among the surrogates or "fitted" to them.
	PFrom string `json:"p_from,omitempty"`
	// Q is P corrected over both directions of all pairs.
	Q           float64 `json:"q,omitempty"`
	Significant bool    `json:"significant"`
	// Corrected is what enters the index: 0 unless the value is significant.
	Corrected     float64 `json:"corrected"`
	SurrogateMean float64 `json:"surrogate_mean"`
	SurrogateSD   float64 `json:"surrogate_sd"`
	// SurrogateLow and SurrogateHigh are the quantiles at α/2 and 1 − α/2.
	SurrogateLow  float64 `json:"surrogate_low"`
	SurrogateHigh float64 `json:"surrogate_high"`
}

// Run tests both directions of the pair with the given number. It tells advance
// what share is done, from several goroutines.
func (p *Plan) Run(ctx context.Context, number, threads int, advance func(share float64)) (_ Pair, warnings []string, _ error) {
	l, err := p.layOut(number)
	if err != nil {
		return Pair{}, nil, err
	}
	pair := Pair{A: l.a.Process, B: l.b.Process, Samples: len(l.rows), MaxTau: slices.Max(l.taus), TauStep: l.taus[0]}
	pair.Rhythms = [2]Rhythm{l.a.Rhythm, l.b.Rhythm}
	a, b := p.pairs[number][0], p.pairs[number][1]
	seed := random.Seed(p.Settings.Seed)
	tests := [2]*test{
		{plan: p, layout: l, driver: l.a, driven: l.b, key: seed.Sub(a, b)},
		{plan: p, layout: l, driver: l.b, driven: l.a, key: seed.Sub(b, a)},
	}
	if err = parallel.For(ctx, threads, 2, func(_ context.Context, i int) error { return tests[i].prepare() }); err != nil {
		return Pair{}, nil, err
	}
	pair.Null, pair.Surrogates = l.kind, l.surrogates
	err = parallel.For(ctx, threads, 2*pair.Surrogates, func(ctx context.Context, i int) (err error) {
		t, s := tests[i/pair.Surrogates], i%pair.Surrogates
		t.null[s], err = steps.Value(ctx, steps.Label{"surrogate", i}, func() float64 { return t.surrogate(s) })
		advance(float64(i) / float64(2*pair.Surrogates))
		return err
	})
	if err != nil {
		return Pair{}, nil, err
	}
	for i, c := range []*Coupling{&pair.Forward, &pair.Backward} {
		*c, err = tests[i].judge(ctx)
		if err != nil {
			return Pair{}, nil, err
		}
	}
	if math.IsNaN(pair.Forward.Value + pair.Forward.SurrogateMean + pair.Backward.Value + pair.Backward.SurrogateMean) {
		return Pair{}, nil, fmt.Errorf("the %s estimate failed for %q and %q", p.Settings.Method, pair.A, pair.B)
	}
	var n, m int
	pair.Locking11, pair.Locking, n, m = locking(l.a, l.b, l.rows)
	pair.LockingRatio, pair.Synchronised = fmt.Sprintf("%d:%d", m, n), pair.Locking > synchronised
	err = p.examine(ctx, tests, &pair, threads)
	pair.conclude()
	return pair, pair.warnings(), err
}

// examine gives a coupled pair its interval, its pull and its doubts.
func (p *Plan) examine(ctx context.Context, tests [2]*test, pair *Pair, threads int) (err error) {
	if pair.Forward.Corrected+pair.Backward.Corrected == 0 {
		return nil
	}
	if p.Settings.Rules.On(rules.ZeroLagPhase) && tests[0].agreeAtOnce() {
		pair.Doubts = []string{doubt.SharedSource.Name}
	}
	if p.Settings.HasInterval() {
		pair.Interval, err = p.interval(ctx, tests, pair, threads)
	}
	if err == nil && pair.mutual() && p.Settings.comparesPulls() {
		pair.Pull, err = tests[0].pull(ctx, threads)
	}
	return err
}

// judge compares the value with its surrogates.
func (t *test) judge(ctx context.Context) (Coupling, error) {
	s := &t.plan.Settings
	c := Coupling{Source: t.driver.Process, Target: t.driven.Process, Value: t.value}
	c.SurrogateMean, c.SurrogateSD = stat.MeanStdDev(t.null, nil)
	slices.Sort(t.null)
	c.SurrogateLow, c.SurrogateHigh = stat.Quantile(s.Alpha/2, stat.Empirical, t.null, nil), stat.Quantile(1-s.Alpha/2, stat.Empirical, t.null, nil)
	if s.Rule == "paper" {
		// Eq. 15, with the text's two standard deviations at α = 0.05.
		c.P, c.PFrom = 1, significance.Fitted
		if c.SurrogateSD > 0 {
			c.P = 2 * distuv.UnitNormal.Survival(math.Abs(c.Value-c.SurrogateMean)/c.SurrogateSD)
		}
		c.Significant = c.P <= s.Alpha
	} else {
		outcome, err := t.rank(ctx)
		if err != nil {
			return c, err
		}
		c.P, c.PFrom = outcome.P, outcome.From()
		c.Significant = c.P <= s.Alpha/2 && c.Value > c.SurrogateMean
	}
	if c.Significant {
		c.Corrected = s.strength(c.Value, c.SurrogateMean)
	}
	return c, nil
}

// rank reaches the p-values that a correction over the pairs asks for.
func (t *test) rank(ctx context.Context) (significance.Outcome, error) {
	s, values := &t.plan.Settings, append([]float64{t.value}, t.null...)
	table, err := significance.Comparison{
		Surrogates: len(t.null), CountOnly: !s.Corrects() || !s.Rules.On(rules.FittedTail),
		Draw: func(_ context.Context, from, to int) ([][]float64, error) {
			return slices.Collect(slices.Chunk(values[from:to], 1)), nil
		},
	}.All(ctx)
	if err != nil {
		return significance.Outcome{}, err
	}
	return table.Rank(0, s.Alpha/float64(2*t.plan.Pairs())), nil
}

// strength is what a value brings to the index, given the mean of its surrogates.
func (s *Settings) strength(value, chance float64) float64 {
	switch {
	case s.Rule == "paper":
		return max(value, 0)
	case s.Method == "ema":
		// Errors in the fitted coefficients add to the square of c.
		return math.Sqrt(max(value*value-chance*chance, 0))
	}
	return max(value-chance, 0)
}

func (p *Pair) warnings() []string {
	if !p.Synchronised {
		return nil
	}
	return []string{fmt.Sprintf("%q and %q are too synchronised for the index to mean anything: their %s phase locking is %.2f, "+
		"so one phase says little that the other does not", p.A, p.B, p.LockingRatio, p.Locking)}
}
