package residual

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Tail is a null, by the moments of its surrogates.
type Tail struct{ N, Mean, SD, Skew float64 }

// A KSG estimate is a mean over points, and so nearly normal. leastSkew is a little
// above its skew on white noise, and counts unless the surrogates show clearly more.
const leastSkew = 0.1

func fitTail(values []float64) Tail {
	t := Tail{N: float64(len(values)), Skew: leastSkew}
	t.Mean, t.SD = stat.MeanStdDev(values, nil)
	if t.SD > 0 {
		t.Skew = max(leastSkew, stat.Skew(values, nil)-2*math.Sqrt(6/t.N))
	}
	return t
}

// distance is a value's, in standard deviations of a normal, after the cube root of Wilson and Hilferty (1931).
func (t Tail) distance(value float64) float64 {
	if !(t.SD > 0) {
		return 0
	}
	return 6/t.Skew*(math.Cbrt(1+t.Skew/2*(value-t.Mean)/t.SD)-1) + t.Skew/6
}

// value is the inverse of distance.
func (t Tail) value(distance float64) float64 {
	if !(t.SD > 0) {
		return t.Mean
	}
	root := 1 + (distance-t.Skew/6)*t.Skew/6
	return t.Mean + t.SD*2/t.Skew*(root*root*root-1)
}

// chance is that of reaching a value. Student's t allows for the error of the moments.
func (t Tail) chance(value float64) float64 {
	z, freedom := t.distance(value)/math.Sqrt(1+1/t.N), t.N-1
	half := mathext.RegIncBeta(freedom/2, 0.5, freedom/(freedom+z*z)) / 2
	if z < 0 {
		return 1 - half
	}
	return half
}

// firstLook is the number of surrogates after which a test may first stop.
const firstLook = 15

// earlyMargin is how far under its threshold a p-value from few surrogates must be. It moves by about that factor between seeds.
const earlyMargin = 100

// judge tests a candidate against two nulls. Moving its residual asks whether it
// adds anything to the conditions. Moving the variable itself asks whether it adds
// more than an unrelated copy with the same rhythm would.
func (n *neighbours) judge(ctx context.Context, space estimator.Space, c Candidate, q Question) (Verdict, error) {
	moved := [][][]float32{n.standardised(c.Vars, q.Given)}
	if !q.Own {
		moved = append(moved, n.centred(c.Vars))
	}
	countOnly := !n.Log.On(rules.FittedTail)
	to := min(firstLook, n.usual)
	if n.Exhaustive || countOnly {
		to = n.usual
	}
	var observed float64
	nulls := make([][]float64, len(moved))
	for from := 0; ; {
		rows, err := n.draw(ctx, space, moved, from, to+1)
		if err != nil {
			return nothing(), err
		}
		if from == 0 {
			observed, rows = rows[0][0], rows[1:]
		}
		for _, row := range rows {
			for i, value := range row {
				nulls[i] = append(nulls[i], value)
			}
		}
		v := n.verdict(observed, nulls, c.Weight, q.Finest, countOnly)
		from, to = to+1, n.nextLook(&v, c.Weight, q)
		if to < from {
			return v, nil
		}
	}
}

// draw goes in steps that bound the memory for the surrogates' rows.
func (n *neighbours) draw(ctx context.Context, space estimator.Space, moved [][][]float32, from, to int) (all [][]float64, err error) {
	const mostValues = 1 << 24
	step := max(1, mostValues/(len(n.rows)*len(moved)*len(moved[0])))
	for ; from < to; from += step {
		rows, err := space.Moved(ctx, moved, n.null, from, min(from+step, to))
		if err != nil {
			return nil, err
		}
		all = append(all, rows...)
		if n.Advance != nil {
			n.Advance(float64(from+len(rows)) / float64(to))
		}
	}
	return all, nil
}

// verdict is that of the null which is harder to beat.
func (n *neighbours) verdict(observed float64, nulls [][]float64, weight, finest float64, countOnly bool) Verdict {
	const enough = 10 // surrogates that reach a value make their count a good p
	share := n.shares.Neighbours
	v := Verdict{Test: Neighbours}
	v.Value, v.Surrogates = observed, len(nulls[0])
	countable := countOnly || significance.P(0, v.Surrogates) <= uncorrected(finest, weight, share) && v.Surrogates >= n.usual
	var hardest Tail
	for _, null := range nulls {
		t, reached := fitTail(null), significance.Reached(null, observed)
		p, fitted := significance.P(reached, len(null)), false
		if chance := t.chance(observed); !countable && reached < enough && (reached == 0 || chance > p) {
			p, fitted = chance, true
		}
		if hardest.N == 0 || t.distance(observed) < hardest.distance(observed) {
			hardest = t
		}
		if p > v.P {
			v.P, v.Fitted = p, fitted
		}
	}
	n.used.Last = hardest
	v.P, v.Strength = corrected(v.P, weight, share), hardest.distance(observed)
	v.Tail, v.Weight, v.Share = hardest, weight, share
	return v
}

// nextLook returns the number of surrogates to go on to, or 0 if the verdict stands.
func (n *neighbours) nextLook(v *Verdict, weight float64, q Question) int {
	drawn := float64(v.Surrogates)
	needed := func(level float64) float64 { return normalAbove(uncorrected(level, weight, n.shares.Neighbours)) }
	// The distance that all surrogates would give is within this of the present one.
	doubt := 2.5 * math.Sqrt((1+v.Strength*v.Strength/2)/drawn)
	switch {
	case v.Surrogates >= n.usual:
		nearby := v.Strength+doubt > needed(q.Alpha) && v.Strength-doubt < needed(q.Finest)
		if !nearby || v.Surrogates == n.null.Count || !v.Fitted && weight == 1 {
			return 0
		}
		n.used.MoreSurrogates = true
		return n.null.Count
	case v.P <= q.Finest/earlyMargin:
		v.Shortcut = significance.FarAbove
		return 0
	case v.Strength+doubt < needed(q.Alpha) && v.P > q.Alpha:
		v.Shortcut = significance.CannotPass
		return 0
	}
	return min(4*v.Surrogates+3, n.usual)
}
