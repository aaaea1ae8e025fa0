package estimator

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// products keeps the centred sums of products that the Gaussian estimator has
// needed so far. A greedy step adds one fixed variable, so it costs one new
// product per candidate and surrogate.
type products struct {
	data  *Data
	rows  *lagged.Rows
	sums  map[lagged.Var]float64
	still map[[2]lagged.Var]float64
	// moved has the products of (fixed, moving) under the first surrogates of null.
	moved map[[2]lagged.Var][]float64
	null  *surrogate.Null
	// ledger keeps moved, or is nil. An entry has from and to, the fixed variable, and
	// then each moving one with its products under the surrogates from … to−1.
	ledger *steps.Ledger
}

func newProducts(d *Data, rows *lagged.Rows) products {
	return products{
		data: d, rows: rows, sums: map[lagged.Var]float64{},
		still: map[[2]lagged.Var]float64{}, moved: map[[2]lagged.Var][]float64{},
	}
}

func (p *products) column(v lagged.Var, buffer []float64) []float64 {
	return lagged.Column(p.rows, p.data.standard()[v.Process], v.Lag, buffer)
}

func (p *products) sum(v lagged.Var) float64 {
	sum, ok := p.sums[v]
	if !ok {
		sum = floats.Sum(p.column(v, nil))
		p.sums[v] = sum
	}
	return sum
}

func (p *products) offset(a, b lagged.Var) float64 { return p.sum(a) * p.sum(b) / float64(p.rows.Len) }

// covariance is N times the covariance of two variables.
func (p *products) covariance(a, b lagged.Var) float64 {
	product, ok := p.still[[2]lagged.Var{a, b}]
	if !ok {
		product = floats.Dot(p.column(a, nil), p.column(b, nil)) - p.offset(a, b)
		p.still[[2]lagged.Var{a, b}], p.still[[2]lagged.Var{b, a}] = product, product
	}
	return product
}

// across returns N times the covariances, as [moving][fixed][surrogate], for at
// least the surrogates before to.
func (p *products) across(ctx context.Context, fixed, moving []lagged.Var, null *surrogate.Null, to int) ([][][]float64, error) {
	// Every null has the data itself as surrogate 0.
	if to > 1 && null != p.null {
		for pair, products := range p.moved {
			p.moved[pair] = products[:1:1]
		}
		p.null = null
		p.resume(ctx)
	}
	all := make([][][]float64, len(moving))
	for _, f := range fixed {
		var lacking []lagged.Var
		seen, from := map[lagged.Var]bool{}, to
		for _, v := range moving {
			if have := len(p.moved[[2]lagged.Var{f, v}]); have < to && !seen[v] {
				lacking, seen[v], from = append(lacking, v), true, min(from, have)
			}
		}
		if err := p.multiply(ctx, f, lacking, null, from, to); err != nil {
			return nil, err
		}
		for i, v := range moving {
			all[i] = append(all[i], p.moved[[2]lagged.Var{f, v}])
		}
	}
	return all, nil
}

// multiply fills in surrogates from … to−1. Rather than move every candidate, it
// moves the one fixed column the other way.
func (p *products) multiply(ctx context.Context, f lagged.Var, moving []lagged.Var, null *surrogate.Null, from, to int) error {
	const together = 8 // surrogates that share a pass over the candidates
	fixed, n := p.column(f, nil), p.rows.Len
	out, offsets := make([][]float64, len(moving)), make([]float64, len(moving))
	for i, v := range moving {
		out[i], offsets[i] = slices.Grow(p.moved[[2]lagged.Var{f, v}][:from], to-from)[:to], p.offset(f, v)
	}
	err := parallel.For(ctx, p.data.Threads, (to-from+together-1)/together, func(ctx context.Context, chunk int) error {
		first := from + chunk*together
		lefts := unmove(fixed, null, first, min(first+together, to))
		var rights, buffers [4][]float64
		for i := 0; i < len(moving) && ctx.Err() == nil; i += len(rights) {
			for j := range rights {
				if buffers[j] == nil && len(p.rows.Runs) > 1 {
					buffers[j] = make([]float64, n)
				}
				rights[j] = p.column(moving[min(i+j, len(moving)-1)], buffers[j])
			}
			for m := 0; m < len(lefts); m += 2 {
				for at, dot := range kernel.Dots(&[2][]float64{lefts[m], lefts[min(m+1, len(lefts)-1)]}, &rights) {
					if left, right := m+at/4, i+at%4; left < len(lefts) && right < len(moving) {
						out[right][first+left] = dot - offsets[right]
					}
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, v := range moving {
		p.moved[[2]lagged.Var{f, v}] = out[i]
	}
	p.keep(f, moving, from, to)
	return nil
}

// resume takes up the products that earlier runs made under the null.
func (p *products) resume(ctx context.Context) {
	if !steps.Kept(ctx) {
		return
	}
	// A null is known by its first map, since the maps may depend on the conditions.
	p.ledger = steps.Open(ctx, steps.Label{"moved products", p.null.Name, p.null.Count, p.null.Map(1, nil)})
	for entry := range p.ledger.Earlier() {
		from, to, fixed := int(entry[0]), int(entry[1]), lagged.Var{Process: int(entry[2]), Lag: int(entry[3])}
		for one := range slices.Chunk(entry[4:], 2+to-from) {
			pair := [2]lagged.Var{fixed, {Process: int(one[0]), Lag: int(one[1])}}
			if have := p.moved[pair]; from <= len(have) && len(have) < to {
				p.moved[pair] = append(have[:from], one[2:]...)
			}
		}
	}
}

func (p *products) keep(fixed lagged.Var, moving []lagged.Var, from, to int) {
	if p.ledger == nil || to <= 1 || len(moving) == 0 {
		return
	}
	if from == 1 { // the data's own product may be from before this null
		from = 0
	}
	entry := []float64{float64(from), float64(to), float64(fixed.Process), float64(fixed.Lag)}
	for _, v := range moving {
		entry = append(append(entry, float64(v.Process), float64(v.Lag)), p.moved[[2]lagged.Var{fixed, v}][from:to]...)
	}
	p.ledger.Add(entry)
}

// unmove returns column under the inverse of each surrogate's map.
func unmove(column []float64, null *surrogate.Null, from, to int) [][]float64 {
	var all [][]float64
	var rows []int32
	for s := from; s < to; s++ {
		moved := column
		rows = null.Map(s, rows)
		if rows != nil {
			moved = make([]float64, len(column))
			for point, row := range rows {
				moved[row] = column[point]
			}
		}
		all = append(all, moved)
	}
	return all
}
