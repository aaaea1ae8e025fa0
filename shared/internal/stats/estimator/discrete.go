package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Discrete is the plug-in estimate. With S the sum of n ln n over the states
// that occur, N·I = S(x,y,z) − S(x,z) − S(y,z) + S(z).
var Discrete = &Kind{
	Name: "discrete", Summary: "counts symbols",
	Method: func(Settings) string {
		return "Information was estimated from the counts of discrete symbols (the plug-in estimator)."
	},
	Symbols: true, Scale: Standardise,
	New: func(d *Data, rows *lagged.Rows, _ search.Backend) Estimator {
		return &discrete{basis{Data: d, rows: rows}}
	},
	Cost: func(rows float64) float64 { return rows * 4e-9 },
}

type discrete struct{ basis }

// Sums of n ln n are in fixed point, so that equal tables give equal values.
const countScale = 1 << 30

// states numbers the joint states of some variables in each row, from 0.
func (e *discrete) states(vars ...[]lagged.Var) []int32 {
	joint := make([]int32, e.rows.Len)
	for i, column := range lagged.Columns(e.rows, e.symbols(), slices.Concat(vars...)) {
		if i == 0 && slices.Max(column) < int32(len(column)) {
			copy(joint, column)
			continue
		}
		numbers := map[int64]int32{}
		for row, symbol := range column {
			joint[row] = number(numbers, int64(joint[row])<<32|int64(symbol))
		}
	}
	return joint
}

// classes has the rows sorted by a fixed state, so that any moving state can be
// counted within each class in an array no larger than its own alphabet.
type classes struct {
	rows []int32
	ends []int
}

func classify(states []int32) classes {
	c := classes{rows: make([]int32, len(states))}
	for i := range c.rows {
		c.rows[i] = int32(i)
	}
	slices.SortFunc(c.rows, func(a, b int32) int { return cmp.Or(cmp.Compare(states[a], states[b]), cmp.Compare(a, b)) })
	for i, row := range c.rows {
		if i+1 == len(c.rows) || states[row] != states[c.rows[i+1]] {
			c.ends = append(c.ends, i+1)
		}
	}
	return c
}

// sum returns S of the classes joined with x. counts is all 0 before and after.
func (c classes) sum(x, counts []int32, nLogN []int64) int64 {
	var sum int64
	start := 0
	for _, end := range c.ends {
		rows := c.rows[start:end]
		for _, row := range rows {
			counts[x[row]]++
		}
		for _, row := range rows {
			sum += nLogN[counts[x[row]]]
			counts[x[row]] = 0
		}
		start = end
	}
	return sum
}

func (e *discrete) Values(ctx context.Context, q Query, null *surrogate.Null, from, to int) ([][]float64, error) {
	n := e.rows.Len
	nLogN := make([]int64, n+1)
	for i := 2; i <= n; i++ {
		nLogN[i] = int64(math.Round(float64(i) * math.Log(float64(i)) * countScale))
	}
	z, yz := classify(e.states(q.Given)), classify(e.states(q.Given, q.Target))
	xs, ws := make([][]int32, len(q.Sources)), make([][]int32, len(q.Sources))
	for s, source := range q.Sources {
		xs[s] = e.states(source)
		if q.Carried > 0 {
			ws[s] = e.states(source[len(source)-q.Carried:])
		}
	}
	none, counts := make([]int32, n), make([]int32, n)
	unmoved := yz.sum(none, counts, nLogN) - z.sum(none, counts, nLogN)

	values := table(to-from, len(q.Sources))
	return values, parallel.For(ctx, e.Threads, to-from, func(_ context.Context, i int) error {
		rows, moved, counts := null.Map(from+i, nil), make([]int32, n), make([]int32, n)
		gain := func(x []int32) int64 {
			for point, row := range rows {
				moved[point] = x[row]
			}
			if rows != nil {
				x = moved
			}
			return yz.sum(x, counts, nLogN) - z.sum(x, counts, nLogN)
		}
		for s, x := range xs {
			base := unmoved
			if q.Carried > 0 {
				base = gain(ws[s])
			}
			values[i][s] = float64(max(gain(x)-base, 0)) / countScale / float64(n)
		}
		return nil
	})
}

func (e *discrete) Local(_ context.Context, q Query) ([]float64, error) {
	source := q.Sources[0]
	free := len(source) - q.Carried
	x, y, z := source[:free], q.Target, slices.Concat(q.Given, source[free:])
	local := make([]float64, e.rows.Len)
	add := func(sign float64, states []int32) {
		counts := make([]float64, len(states))
		for _, s := range states {
			counts[s]++
		}
		for row, s := range states {
			local[row] += sign * math.Log(counts[s])
		}
	}
	add(1, e.states(x, y, z))
	add(-1, e.states(x, z))
	add(-1, e.states(y, z))
	add(1, e.states(z))
	return local, nil
}
