package residual

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/space"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// neighbours is KSG on residuals.
type neighbours struct {
	*Tests
	null *surrogate.Null
	// usual is the number of surrogates for a test that is neither clear nor close.
	usual int
	// rows are those that a test measures.
	rows []int32
}

func newNeighbours(t *Tests) (*neighbours, error) {
	s, all := t.Surrogates, t.Frame.Rows
	if t.Log.On(rules.MoreSurrogates) {
		s.Wanted = max(s.Wanted, min(rules.MoreSurrogatesFactor*s.Wanted, rules.MostSurrogates))
	}
	null, err := surrogate.New(surrogate.Residual, all, s)
	if err != nil {
		return nil, err
	}
	n := &neighbours{Tests: t, null: null, usual: min(null.Count, t.Surrogates.Wanted)}
	count := all.Len
	if !t.Exhaustive && t.Log.On(rules.SampledRows) {
		count = min(count, max(rules.MostRows, 4*(t.Data.K+2*t.Data.Theiler)))
	}
	// One row is drawn from each of count stretches, so that no rhythm is met in step.
	random := t.Surrogates.Key.Sub(-3).Rand()
	for i := range int64(count) {
		first, end := i*int64(all.Len)/int64(count), (i+1)*int64(all.Len)/int64(count)
		n.rows = append(n.rows, int32(first+random.Int64N(end-first)))
	}
	t.Frame.Sample(n.rows)
	return n, nil
}

// conditions are those that KSG must see. One that acts linearly is gone from both
// residuals, and would only thin out the neighbours; but the first few are kept, since
// they may modulate a link.
func (n *neighbours) conditions(given []lagged.Var) []lagged.Var {
	const mostShaped, mostBent, fewest = 8, 5, 2
	var kept []lagged.Var
	keep := func(most int, wanted func(lagged.Var) bool) {
		for _, v := range given {
			if len(kept) < most && wanted(v) && !slices.Contains(kept, v) {
				kept = append(kept, v)
			}
		}
	}
	keep(mostShaped, func(v lagged.Var) bool { return n.shaped[v] })
	keep(mostBent, n.Fit(given).Bends)
	keep(fewest, func(lagged.Var) bool { return true })
	return kept
}

// conditionPoints returns conditions as columns over all rows.
func (n *neighbours) conditionPoints(conditions []lagged.Var) [][]float32 {
	columns := n.Data.Points(n.Frame.Rows, conditions)
	if !n.Log.On(rules.SpreadTies) {
		return columns
	}
	for i, v := range conditions {
		if spread := n.Data.Spread(n.Frame.Rows, v); spread != nil {
			columns[i], n.used.SpreadTies = spread, true
		}
	}
	return columns
}

// points turns a residual at some rows (nil for all) into a column. Ties are parted
// as the variable's own are. Far values are drawn in, which changes no information
// and shortens the lists of neighbours.
func (n *neighbours) points(v lagged.Var, r regress.Residual, rows []int32) []float32 {
	const bound = 3
	count := n.Frame.Rows.Len
	if rows != nil {
		count = len(rows)
	}
	column := make([]float32, count)
	noise := n.Data.TieNoise(n.Frame.Rows, v)
	for i, x := range r.Values {
		if noise != nil && rows != nil {
			x += r.Gain * noise[rows[i]]
		} else if noise != nil {
			x += r.Gain * noise[i]
		}
		column[i] = float32(bound * x / math.Sqrt(float64(x*x)+bound*bound))
	}
	return column
}

// standardised returns variables' residuals as columns over all rows.
func (n *neighbours) standardised(vars, given []lagged.Var) [][]float32 {
	columns := make([][]float32, len(vars))
	for i, v := range vars {
		columns[i] = n.points(v, n.Fit(given).Standardised(v), nil)
	}
	return columns
}

// space is the target and the conditions, over all rows. The target gives way to its
// residual only where the fit explains most of it, and leaves noise. A poor fit bends
// the space for little gain: on logistic maps that cost a tenth of the links.
func (n *neighbours) space(ctx context.Context, given []lagged.Var) (estimator.Space, error) {
	y, z := n.centred(n.Frame.Target), n.conditionPoints(n.conditions(given))
	if model := n.Fit(given); model.ExplainsMost() {
		rest, misfit := n.standardised(n.Frame.Target, given), false
		if !model.Linear() {
			var err error
			misfit, err = followsConditions(ctx, estimator.Pick(rest, n.rows)[0], estimator.Pick(z, n.rows))
			if err != nil {
				return estimator.Space{}, err
			}
		}
		if !misfit {
			y = rest
		}
	}
	return n.Data.Space(n.Frame.Rows, n.Backend, y, z), nil
}

// followsConditions reports whether a residual is alike at neighbours in the conditions.
// It is then the fit's own error, as in a system without noise, which magnified would look like a link.
func followsConditions(ctx context.Context, rest []float32, z [][]float32) (bool, error) {
	const points, alike = 500, 0.2 // over four standard errors of the correlation
	step := max(1, len(rest)/points)
	nearest, err := space.Nearest(ctx, z, 1, step, apart(len(rest)))
	var products, squares float64
	for i, j := range nearest {
		products, squares = products+float64(rest[i*step])*float64(rest[j]), squares+float64(rest[j])*float64(rest[j])
	}
	return products > alike*squares, err
}

func (n *neighbours) centred(vars []lagged.Var) (columns [][]float32) {
	for _, v := range vars {
		columns = append(columns, n.points(v, n.Frame.Centred(v), nil))
	}
	return columns
}

// screen returns a rough value for each set.
func (n *neighbours) screen(ctx context.Context, space estimator.Space, sets [][]lagged.Var, given []lagged.Var) ([]float64, error) {
	const together = 1024 // sets, which bounds the memory
	var values []float64
	for some := range slices.Chunk(sets, together) {
		residuals := n.Fit(given).Sampled(slices.Concat(some...))
		sources := make([][][]float32, len(some))
		for i, set := range some {
			for _, v := range set {
				if residuals[0].Values != nil {
					sources[i] = append(sources[i], n.points(v, residuals[0], n.rows))
				}
				residuals = residuals[1:]
			}
		}
		more, err := space.Values(ctx, sources)
		if err != nil {
			return nil, err
		}
		values = append(values, more...)
	}
	return values, nil
}

// best measures every candidate once, and draws surrogates only for those that lead.
func (n *neighbours) best(ctx context.Context, q Question) (Verdict, error) {
	const mostLooks = 3
	whole, err := n.space(ctx, q.Given)
	if err != nil {
		return nothing(), err
	}
	space := whole.At(n.rows)
	values := make([]float64, 1)
	if len(q.Candidates) > 1 {
		values, err = n.screen(ctx, space, sets(q.Candidates), q.Given)
		if err != nil {
			return nothing(), err
		}
	}
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	best, looks := nothing(), 0
	for _, i := range order {
		c := q.Candidates[i]
		// A later one is worth a look only if it stands out against the null just seen.
		if looks > 0 && !(n.used.Last.distance(values[i]) > normalAbove(uncorrected(min(best.P, q.Alpha), c.Weight, n.shares.Neighbours))) {
			continue
		}
		v, err := n.judge(ctx, space, c, q)
		if err != nil {
			return best, err
		}
		v.Index = i
		if v.P < best.P || looks == 0 {
			best = v
		}
		looks++
		if looks == mostLooks || best.P <= q.Alpha {
			break
		}
	}
	return best, nil
}

// Values returns KSG's value of each set at the rows that it measures, or nil without KSG.
func (t *Tests) Values(ctx context.Context, sets [][]lagged.Var, given []lagged.Var) ([]float64, error) {
	if t.neighbours == nil {
		return nil, nil
	}
	whole, err := t.neighbours.space(ctx, given)
	if err != nil {
		return nil, err
	}
	return t.neighbours.screen(ctx, whole.At(t.neighbours.rows), sets, given)
}

// Local returns KSG's value on residuals at every row. Many rows are dealt into hands
// that are measured apart, so that the time grows only as they do.
func (t *Tests) Local(ctx context.Context, source, given []lagged.Var) ([]float64, error) {
	n := t.neighbours
	space, err := n.space(ctx, given)
	if err != nil {
		return nil, err
	}
	x := n.standardised(source, given)
	local := make([]float64, n.Frame.Rows.Len)
	hands := max(1, len(local)/len(n.rows))
	for hand := range hands {
		var rows []int32
		for row := hand; row < len(local); row += hands {
			rows = append(rows, int32(row))
		}
		values, err := space.At(rows).Local(ctx, estimator.Pick(x, rows))
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			local[row] = values[i]
		}
	}
	return local, nil
}
