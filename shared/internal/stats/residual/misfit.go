package residual

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/space"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Where conditions act together in a way that no term of the fit follows, the residual
// still depends on them. Any signal that follows them too, such as a driver of one,
// then seems to be a source. So a finding must also hold for the residual less its
// mean at each row's nearest neighbours in the conditions, which takes in any smooth shape.

const (
	// misfitNeighbours add a sixteenth to the residual's variance.
	misfitNeighbours = 16
	// In more dimensions than this, neighbours are too far apart to share a misfit.
	misfitConditions = 5
)

// neighbourhoods has the neighbours of every step-th row in some conditions.
type neighbourhoods struct {
	conditions []lagged.Var
	step       int
	nearest    []int32
}

// beyondMisfit returns a candidate's verdict again, or a weaker one if the fit's own error may be behind it.
func (t *Tests) beyondMisfit(ctx context.Context, q Question, c Candidate, v Verdict) (Verdict, error) {
	model := t.Fit(q.Given)
	if q.Own || t.neighbours == nil || !t.Log.On(rules.Misfit) || t.Frame.Rows.Len < 10*misfitNeighbours {
		return v, nil
	}
	if model.Linear() && len(t.shapedAmong(q.Given)) == 0 {
		return v, nil
	}
	rests, explained := model.Probed(v.View.Basis()), -math.Expm1(-2*v.Value)
	var nearest []int32
	// A glance at some of the rows spares most tests the look at all.
	const glancedRows, longestStep = 1000, 10
	for _, look := range []struct {
		step   int
		errors float64
	}{{min(max(t.Frame.Rows.Len/glancedRows, 1), longestStep), 1.5}, {1, 3}} {
		var err error
		nearest, err = t.nearest(ctx, q.Given, look.step)
		// A misfit cannot lend a candidate more of the variance than it has itself.
		if err != nil || !slices.ContainsFunc(rests, func(rest []float64) bool { return misfitShare(rest, nearest, look.step, look.errors) > explained }) {
			return v, err
		}
	}
	for i, rest := range rests {
		rests[i] = make([]float64, len(rest))
		for row, value := range rest {
			rests[i][row] = value - meanAt(rest, nearest, row)
		}
	}
	again := judge(model.Reprobed(v.View.Basis(), rests), v.View, c, false, v.Share)
	if again.P > v.P {
		t.used.Misfit = t.used.Misfit || again.P > q.Alpha
		v.P, v.Strength = again.P, again.Strength
	}
	return v, nil
}

// nearest keeps its latest answers, since the conditions that count change little from test to test.
func (t *Tests) nearest(ctx context.Context, given []lagged.Var, step int) ([]int32, error) {
	const kept = 8
	conditions := t.neighbours.conditions(given)
	conditions = conditions[:min(len(conditions), misfitConditions)]
	slices.SortFunc(conditions, func(a, b lagged.Var) int { return cmp.Or(a.Process-b.Process, a.Lag-b.Lag) })
	if i := slices.IndexFunc(t.near, func(n neighbourhoods) bool { return n.step == step && slices.Equal(n.conditions, conditions) }); i >= 0 {
		return t.near[i].nearest, nil
	}
	nearest, err := space.Nearest(ctx, t.Data.Points(t.Frame.Rows, conditions), misfitNeighbours, step, apart(t.Frame.Rows.Len))
	if err == nil {
		t.near = slices.Insert(t.near[:min(len(t.near), kept-1)], 0, neighbourhoods{conditions, step, nearest})
	}
	return nearest, err
}

// apart is the number of rows within which two are alike by time alone, and so are not neighbours.
func apart(rows int) int { return min(10, rows/8) }

// meanAt is over the neighbours of the i-th row that has them.
func meanAt(values []float64, nearest []int32, i int) (mean float64) {
	for _, row := range nearest[i*misfitNeighbours:][:misfitNeighbours] {
		mean += values[row]
	}
	return mean / misfitNeighbours
}

// misfitShare is the share of a residual's variance that it has in common with its
// neighbours, or 0 if that is within so many standard errors of nothing.
func misfitShare(rest []float64, nearest []int32, step int, errors float64) float64 {
	var common, scatter, squares float64
	for i := range len(nearest) / misfitNeighbours {
		own := rest[i*step]
		product := own * meanAt(rest, nearest, i)
		common, scatter, squares = common+product, scatter+product*product, squares+own*own
	}
	if common <= errors*math.Sqrt(scatter) {
		return 0
	}
	return common / squares
}
