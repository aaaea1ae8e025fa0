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
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

const (
	// An index nearer to zero than this means coupling both ways.
	equalIndex = 0.25
	// Phase locking above this leaves too little of the torus visited.
	synchronised = 0.6
)

// Pair is the result for two oscillators.
type Pair struct {
	A string `json:"a"`
	B string `json:"b"`
	// Index is the corrected index, from 1 (A drives B) to −1. It is nil without coupling.
	Index *float64 `json:"index"`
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
	Source      string  `json:"source"`
	Target      string  `json:"target"`
	Value       float64 `json:"value"`
	P           float64 `json:"p"`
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
	err = parallel.For(ctx, threads, 2*pair.Surrogates, func(_ context.Context, i int) error {
		t, s := tests[i/pair.Surrogates], i%pair.Surrogates
		t.null[s] = t.surrogate(s)
		advance(float64(i) / float64(2*pair.Surrogates))
		return nil
	})
	if err != nil {
		return Pair{}, nil, err
	}
	pair.Forward, pair.Backward = tests[0].judge(), tests[1].judge()
	if math.IsNaN(pair.Forward.Value + pair.Forward.SurrogateMean + pair.Backward.Value + pair.Backward.SurrogateMean) {
		return Pair{}, nil, fmt.Errorf("the %s estimate failed for %q and %q", p.Settings.Method, pair.A, pair.B)
	}
	var n, m int
	pair.Locking11, pair.Locking, n, m = locking(l.a, l.b, l.rows)
	pair.LockingRatio, pair.Synchronised = fmt.Sprintf("%d:%d", m, n), pair.Locking > synchronised
	pair.conclude()
	return pair, pair.warnings(), nil
}

// judge compares the value with its surrogates.
func (t *test) judge() Coupling {
	alpha := t.plan.Settings.Alpha
	c := Coupling{Source: t.driver.Process, Target: t.driven.Process, Value: t.value}
	c.SurrogateMean, c.SurrogateSD = stat.MeanStdDev(t.null, nil)
	slices.Sort(t.null)
	c.SurrogateLow, c.SurrogateHigh = stat.Quantile(alpha/2, stat.Empirical, t.null, nil), stat.Quantile(1-alpha/2, stat.Empirical, t.null, nil)
	strength := c.Value - c.SurrogateMean
	if t.plan.Settings.Rule == "paper" {
		// Eq. 15, with the text's two standard deviations at α = 0.05.
		c.P = 1
		if c.SurrogateSD > 0 {
			c.P = 2 * distuv.UnitNormal.Survival(math.Abs(strength)/c.SurrogateSD)
		}
		c.Significant, strength = c.P <= alpha, c.Value
	} else {
		c.P = significance.P(significance.Reached(t.null, c.Value), len(t.null))
		c.Significant = c.P <= alpha/2 && strength > 0
		if t.plan.Settings.Method == "ema" {
			// Errors in the fitted coefficients add to the square of c.
			strength = math.Sqrt(max(c.Value*c.Value-c.SurrogateMean*c.SurrogateMean, 0))
		}
	}
	if c.Significant {
		c.Corrected = max(strength, 0)
	}
	return c
}

// index is eq. 1. A negative estimate counts as no coupling.
func index(forward, backward float64) *float64 {
	forward, backward = max(forward, 0), max(backward, 0)
	if forward+backward == 0 {
		return nil
	}
	return new((forward - backward) / (forward + backward))
}

func (p *Pair) conclude() {
	p.RawIndex, p.Index = index(p.Forward.Value, p.Backward.Value), index(p.Forward.Corrected, p.Backward.Corrected)
	switch {
	case p.Index == nil:
		p.Verdict, p.Summary = "none", "no coupling found"
	case math.Abs(*p.Index) < equalIndex:
		p.Verdict, p.Summary = "both", fmt.Sprintf("%s and %s drive each other about equally", p.A, p.B)
	case *p.Index > 0:
		p.Verdict, p.Summary = "a->b", drives(p.Forward, p.Backward)
	default:
		p.Verdict, p.Summary = "b->a", drives(p.Backward, p.Forward)
	}
}

func drives(stronger, weaker Coupling) string {
	words := stronger.Source + " drives " + stronger.Target
	if weaker.Corrected > 0 {
		words += " more than the reverse"
	}
	return words
}

func (p *Pair) warnings() []string {
	if !p.Synchronised {
		return nil
	}
	return []string{fmt.Sprintf("%q and %q are too synchronised for the index to mean anything: their %s phase locking is %.2f, "+
		"so one phase says little that the other does not", p.A, p.B, p.LockingRatio, p.Locking)}
}
