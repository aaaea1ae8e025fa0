package search

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/steps"
)

// stretches does a group in steps, since with many points and columns one can take hours.
// Marginal counts cannot go so, as they need the radii of all points first.
func (r *run) stretches(ctx context.Context, g *group) error {
	const places = 4096
	for from := 0; from < r.n; from += places {
		to := min(from+places, r.n)
		if err := r.step(ctx, g, from, to, func(ctx context.Context) error { return r.tiles(ctx, g, from, to) }); err != nil {
			return err
		}
	}
	return nil
}

// step has work add the terms of a group at places from … to−1, or adds those of an earlier run.
func (r *run) step(ctx context.Context, g *group, from, to int, work func(context.Context) error) error {
	if !steps.Kept(ctx) {
		return work(ctx)
	}
	type added struct{ Sums, Terms []int64 }
	sums := r.sums[g.first:][:g.lanes]
	before := slices.Clone(sums)
	// The order of the places follows from the kernel.
	a, err := steps.Do(ctx, steps.Label{"places", r.cpu.kernel.Name, g.first, g.lanes, from, to}, func(ctx context.Context) (a added, err error) {
		err = work(ctx)
		for lane, sum := range sums {
			a.Sums = append(a.Sums, sum-before[lane])
		}
		for place := from; place < to && r.terms != nil; place++ {
			a.Terms = append(a.Terms, r.terms[r.order[place]])
		}
		return a, err
	})
	for lane, sum := range a.Sums {
		sums[lane] = before[lane] + sum
	}
	for i, term := range a.Terms {
		r.terms[r.order[from+i]] = term
	}
	return err
}
