// Package subjects holds the tests across subjects, and between two sets of
// subjects or trials.
package subjects

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Binomial is the chance of at least count successes in n tries.
func Binomial(count, n int, chance float64) float64 {
	if count == 0 {
		return 1
	}
	return mathext.RegIncBeta(float64(count), float64(n-count+1), chance)
}

func ways(n, first int) float64 {
	return math.Round(combin.GeneralizedBinomial(float64(n), float64(first)))
}

// SmallestP is the least two-sided p-value from exchanging between sets of a and b.
func SmallestP(a, b int) float64 {
	if a == b {
		return 2 / ways(a+b, a) // each split has a mirror image
	}
	return 1 / ways(a+b, a)
}

// SmallestPairedP is the least two-sided p-value from n pairs.
func SmallestPairedP(n int) float64 { return math.Ldexp(2, -n) }

// Needed is the size of two equal sets that can reach alpha.
func Needed(alpha float64) int {
	n := 1
	for SmallestP(n, n) > alpha {
		n++
	}
	return n
}

// NeededPaired is the number of pairs that can reach alpha.
func NeededPaired(alpha float64) int { return int(math.Ceil(1 - math.Log2(alpha))) }

// Splits are ways to choose a first set among n members. Split 0 is the data's
// own, with the first members in it. Splits 1 … Count are all the others if there
// are no more than were wanted, and otherwise random.
type Splits struct {
	Count    int
	n, first int
	all      bool
	key      random.Key
}

// NewSplits returns the splits that put first of n members in the first set.
func NewSplits(n, first, wanted int, key random.Key) Splits {
	others := ways(n, first) - 1
	return Splits{int(min(others, float64(wanted))), n, first, others <= float64(wanted), key}
}

// First says which members a split puts in the first set.
func (s Splits) First(split int) []bool {
	in := make([]bool, s.n)
	// The smaller set is the one listed, so that counting the ways cannot overflow.
	if s.all && s.first > s.n/2 {
		for i := range in {
			in[i] = true
		}
		for _, member := range combin.IndexToCombination(nil, split, s.n, s.n-s.first) {
			in[s.n-1-member] = false
		}
		return in
	}
	if s.all {
		for _, member := range combin.IndexToCombination(nil, split, s.n, s.first) {
			in[member] = true
		}
		return in
	}
	for i := range s.first {
		in[i] = true
	}
	if split > 0 {
		random.Shuffle(s.key.Sub(split), in)
	}
	return in
}

// Unpaired tests the difference of two means by exchanging members. It draws
// fewer than the wanted splits once p cannot reach alpha.
func Unpaired(ctx context.Context, a, b []float64, wanted int, alpha float64, key random.Key) (p float64, err error) {
	all := append(append([]float64{}, a...), b...)
	splits := NewSplits(len(all), len(a), wanted, key)
	return twoSided(ctx, splits.Count, splits.all, alpha, floats.Norm(all, 1), func(split int) (difference float64) {
		for i, first := range splits.First(split) {
			if first {
				difference += all[i] / float64(len(a))
			} else {
				difference -= all[i] / float64(len(b))
			}
		}
		return difference
	})
}

// Paired is like Unpaired, but exchanges a[i] with b[i].
func Paired(ctx context.Context, a, b []float64, wanted int, alpha float64, key random.Key) (p float64, err error) {
	signs := Signs(len(a), wanted, key)
	all := float64(signs.Count) == math.Ldexp(1, len(a))-1
	return twoSided(ctx, signs.Count, all, alpha, floats.Norm(a, 1)+floats.Norm(b, 1), func(split int) (difference float64) {
		for i, sign := range signs.weights(split) {
			difference += (a[i] - b[i]) * sign
		}
		return difference
	})
}

// twoSided counts the splits whose difference is as large as split 0's, to within
// the rounding of sums of some scale. Only random splits may stop early.
func twoSided(ctx context.Context, count int, all bool, alpha, scale float64, difference func(split int) float64) (float64, error) {
	const plenty = 200 // for a p-value good to a tenth of itself
	observed, reached := math.Abs(difference(0))-1e-12*scale, 0
	for split := 1; split <= count; split++ {
		if math.Abs(difference(split)) >= observed {
			reached++
		}
		if p := significance.P(reached, split); !all && reached >= plenty && p > alpha {
			return p, nil
		}
	}
	return significance.P(reached, count), ctx.Err()
}
