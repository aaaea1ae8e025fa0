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
		x := r.block(g, block)
		lanes := min(width, g.lanes-block*width)
		var sums [width]int64
		for place := from; place < to; place++ {
			own := x[place*r.stride:][:r.stride]
			yz, z := &t.yz[place-from], &t.z[place-from]
			eps, reach := r.radii(t, x, own, yz, lanes, g.blocks > 1)
			before := sums[0]
			r.conditioned(x, own, yz, eps, lanes, &t.nyz)
			if r.z == nil {
				for l, n := range t.nyz[:lanes] {
					sums[l] -= r.harmonic[n]
					g.eps[(block*width+l)*r.n+place] = eps[l]
				}
				if r.Theiler > 0 {
					r.marginal.bar(t, x, own, z, eps, lanes, g.barred[block*width*r.n+place:])
				}
			} else {
				if reach > z.Radius || z.Radius == 0 {
					r.z.Extend(z, r.z.Widen(reach, g.blocks > 1), &t.scratch)
				}
				inside := r.conditioned(x, own, z, eps, lanes, &t.nz)
				r.cpu.kernel.Count(x, own, inside, eps, lanes, &t.nxz)
				for l, h := 0, r.harmonic; l < lanes; l++ {
					sums[l] += h[t.nz[l]] - h[t.nxz[l]] - h[t.nyz[l]]
				}
			}
			if r.terms != nil {
				r.terms[r.order[place]] = sums[0] - before
			}
		}
		for l, sum := range sums[:lanes] {
			atomic.AddInt64(&r.sums[g.first+block*width+l], sum)
		}
	}
	return nil
}

// radii finds ε in every lane, and the largest of them. It extends the list
// until it is certain that no point beyond it is nearer.
func (r *run) radii(t *tile, x, own []float32, list *space.List, lanes int, shared bool) (*kernel.Radii, float32) {
	// With k below MinRanks, the first ranks are taken by neighbours at distance 0.
	taken := len(t.best) - r.K*width
	clear(t.best[:taken])
	for i := taken; i < len(t.best); i += width {
		*(*kernel.Radii)(t.best[i:]) = kernel.Far
	}
	if list.Radius == 0 {
		r.yz.Extend(list, r.yz.Widen(min(t.recent[0], t.recent[1]), shared), &t.scratch)
	}
	for walked := 0; ; {
		reach := math.Float32frombits(r.cpu.kernel.Nearest(x, own, list.Entries[walked:], t.best, lanes))
		if reach <= list.Radius {
			t.recent = [2]float32{reach, t.recent[0]}
			return (*kernel.Radii)(t.best[len(t.best)-width:]), reach
		}
		walked = len(list.Entries)
		r.yz.Extend(list, min(r.yz.Widen(reach, shared), r.yz.Next(list)), &t.scratch)
	}
}

// conditioned counts the neighbours inside ε in the list's space joined with the
// carried columns. It returns the entries that some lane has inside ε.
func (r *run) conditioned(x, own []float32, list *space.List, eps *kernel.Radii, lanes int, n *kernel.Counts) []kernel.Entry {
	inside := list.Entries[:r.cpu.kernel.Prefix(list.Entries, eps, lanes, n)]
	if r.Carried > 0 {
		skip := (r.dims - r.Carried) * width
		r.cpu.kernel.Count(x[skip:], own[skip:], inside, eps, lanes, n)
	}
	return inside
}
