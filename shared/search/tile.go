package search

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/headwater-net/headwater/shared/internal/kernel"
	"github.com/headwater-net/headwater/shared/internal/space"
)

// tile is the working memory for a run of places: their neighbour lists, built
// as far as the lanes need them and then shared by all blocks of a group.
type tile struct {
	yz, z   []space.List
	scratch space.Scratch
	best    []uint32
	// The reach of the last two points; the smaller is the next list's first radius.
	recent       [2]float32
	nz, nxz, nyz kernel.Counts
}

var tilePool = sync.Pool{New: func() any { return new(tile) }}

// tile adds the terms of places from … to−1 to all sums of g.
func (r *run) tile(ctx context.Context, g *group, from, to int) error {
	t := tilePool.Get().(*tile)
	defer tilePool.Put(t)
	t.yz, t.z = resize(t.yz, to-from), resize(t.z, to-from)
	for i, point := range r.order[from:to] {
		t.yz[i].Reset(int(point))
		t.z[i].Reset(int(point))
	}
	t.best = resize(t.best, max(r.K, kernel.MinRanks)*width)
	t.recent = [2]float32{}
	for block := range g.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := view{x: r.block(g, block), lanes: min(width, g.lanes-block*width), shared: g.blocks > 1}
		var sums [width]int64
		for place := from; place < to; place++ {
			before, z := sums[0], &t.z[place-from]
			b.own = b.x[place*r.stride:][:r.stride]
			reach := r.radii(t, &b, &t.yz[place-from])
			r.conditioned(&b, &t.yz[place-from], &t.nyz)
			if r.marginal != nil {
				r.marginal.keep(t, &b, z, g, block*width*r.n+place, &sums)
			} else {
				r.alongZ(t, &b, z, reach, &sums)
			}
			if r.terms != nil {
				r.terms[r.order[place]] = sums[0] - before
			}
		}
		for l, sum := range sums[:b.lanes] {
			atomic.AddInt64(&r.sums[g.first+block*width+l], sum)
		}
	}
	return nil
}

// view is a block as one point sees it.
type view struct {
	x, own []float32
	lanes  int
	// shared says that other blocks will use the point's lists too.
	shared bool
	eps    *kernel.Radii
}

// alongZ adds a point's terms, counting n_z and n_xz along its Z list.
func (r *run) alongZ(t *tile, b *view, z *space.List, reach float32, sums *[width]int64) {
	if reach > z.Radius || z.Radius == 0 {
		r.z.Extend(z, r.z.Widen(reach, b.shared), &t.scratch)
	}
	r.cpu.kernel.Count(b.x, b.own, r.conditioned(b, z, &t.nz), b.eps, b.lanes, &t.nxz)
	for l, h := 0, r.harmonic; l < b.lanes; l++ {
		sums[l] += h[t.nz[l]] - h[t.nxz[l]] - h[t.nyz[l]]
	}
}

// radii sets ε in every lane, and returns the largest. It extends the list
// until it is certain that no point beyond it is nearer.
func (r *run) radii(t *tile, b *view, list *space.List) float32 {
	// With k below MinRanks, the first ranks are taken by neighbours at distance 0.
	taken := len(t.best) - r.K*width
	clear(t.best[:taken])
	for i := taken; i < len(t.best); i += width {
		*(*kernel.Radii)(t.best[i:]) = kernel.Far
	}
	if list.Radius == 0 {
		r.yz.Extend(list, r.yz.Widen(min(t.recent[0], t.recent[1]), b.shared), &t.scratch)
	}
	for walked := 0; ; {
		reach := math.Float32frombits(r.cpu.kernel.Nearest(b.x, b.own, list.Entries[walked:], t.best, b.lanes))
		if reach <= list.Radius {
			t.recent = [2]float32{reach, t.recent[0]}
			b.eps = (*kernel.Radii)(t.best[len(t.best)-width:])
			return reach
		}
		walked = len(list.Entries)
		r.yz.Extend(list, min(r.yz.Widen(reach, b.shared), r.yz.Next(list)), &t.scratch)
	}
}

// conditioned counts the neighbours inside ε in the list's space joined with the
// carried columns. It returns the entries that some lane has inside ε.
func (r *run) conditioned(b *view, list *space.List, n *kernel.Counts) []kernel.Entry {
	inside := list.Entries[:r.cpu.kernel.Prefix(list.Entries, b.eps, b.lanes, n)]
	if r.Carried > 0 {
		skip := (r.dims - r.Carried) * width
		r.cpu.kernel.Count(b.x[skip:], b.own[skip:], inside, b.eps, b.lanes, n)
	}
	return inside
}
