package search

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/kernels/space"
)

// tile is the working memory for a run of places: their neighbour lists, built
// as far as the lanes need them and then shared by all blocks of a group.
type tile struct {
	first   int // place
	yz, z   []space.List
	scratch space.Scratch
	warmer  warmer
	best    []uint32
	// The reach of the last two points; the smaller is the next list's first radius.
	recent       [2]float32
	nz, nxz, nyz kernel.Counts
	// points has an allocation of its own, which aligns it to cache lines.
	points *[kernel.QueueLength]kernel.Point
	heads  [kernel.QueueLength]*kernel.Entry
}

var tilePool = sync.Pool{New: func() any { return &tile{points: new([kernel.QueueLength]kernel.Point)} }}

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
	t.first, t.recent = from, [2]float32{}
	cold := 4*len(g.x) >= coldBytes && g.blocks > 2
	for block := range g.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := view{group: g, first: block * width, x: r.block(g, block), lanes: min(width, g.lanes-block*width)}
		if b.spareYZ = r.yz.Spare(g.blocks - block); r.z != nil {
			b.spareZ = r.z.Spare(g.blocks - block)
		}
		if cold && block == 1 {
			t.warmer.learn(len(b.x), r.stride, t.yz, t.z)
		}
		if cold && block > 0 {
			t.warmer.warm(b.x)
		}
		// The first block builds the lists, each to a radius that the one before suggests.
		if block == 0 || !r.queues() {
			r.oneByOne(t, &b, from, to)
		} else {
			for place := from; place < to; place += kernel.QueueLength {
				r.inTurns(t, &b, place, min(place+kernel.QueueLength, to))
			}
		}
		for l, sum := range b.sums[:b.lanes] {
			atomic.AddInt64(&r.sums[g.first+b.first+l], sum)
		}
	}
	return nil
}

// view is a block as one point sees it.
type view struct {
	group        *group
	first, lanes int // within the group
	x, own       []float32
	eps          *kernel.Radii
	sums         [width]int64
	// These widen the lists for the blocks to come.
	spareYZ, spareZ float32
}

func (r *run) own(b *view, place int) []float32 { return b.x[place*r.stride:][:r.stride] }

// oneByOne adds the terms of some places to a block's sums.
func (r *run) oneByOne(t *tile, b *view, from, to int) {
	for place := from; place < to; place++ {
		before, yz, z := b.sums[0], &t.yz[place-t.first], &t.z[place-t.first]
		b.own = r.own(b, place)
		r.clearBest(t.best)
		if yz.Radius == 0 {
			r.yz.Extend(yz, space.Widen(min(t.recent[0], t.recent[1]), b.spareYZ), &t.scratch)
		}
		reach := r.radii(t, b, yz, t.best, r.cpu.kernel.Nearest(b.x, b.own, yz.Entries, t.best, b.lanes))
		t.recent, b.eps = [2]float32{reach, t.recent[0]}, (*kernel.Radii)(t.best[len(t.best)-width:])
		r.conditioned(b, yz, &t.nyz)
		if r.marginal != nil {
			r.marginal.keep(t, b, place, &t.nyz)
		} else {
			r.cover(t, b, z, reach)
			r.cpu.kernel.Count(b.x, b.own, r.conditioned(b, z, &t.nz), b.eps, b.lanes, &t.nxz)
			r.addTerms(b, &t.nz, &t.nxz, &t.nyz)
		}
		if r.terms != nil {
			r.terms[r.order[place]] = b.sums[0] - before
		}
	}
}

// clearBest readies the ranks for a walk. With k below MinRanks, the first are
// taken by neighbours at distance 0.
func (r *run) clearBest(best []uint32) {
	taken := len(best) - r.K*width
	clear(best[:taken])
	for i := taken; i < len(best); i += width {
		*(*kernel.Radii)(best[i:]) = kernel.Far
	}
}

// radii finishes a walk of the whole list, whose largest ε was reach, and returns
// the largest ε. It extends the list until no point beyond it can be nearer.
func (r *run) radii(t *tile, b *view, list *space.List, best []uint32, reach uint32) float32 {
	for {
		radius, walked := math.Float32frombits(reach), len(list.Entries)
		if radius <= list.Radius {
			return radius
		}
		r.yz.Extend(list, min(space.Widen(radius, b.spareYZ), r.yz.Next(list)), &t.scratch)
		reach = r.cpu.kernel.Nearest(b.x, b.own, list.Entries[walked:], best, b.lanes)
	}
}

// cover extends a Z list to reach.
func (r *run) cover(t *tile, b *view, z *space.List, reach float32) {
	if reach > z.Radius || z.Radius == 0 {
		r.z.Extend(z, space.Widen(reach, b.spareZ), &t.scratch)
	}
}

func (r *run) addTerms(b *view, nz, nxz, nyz *kernel.Counts) {
	h, sums := r.harmonic, b.sums[:b.lanes]
	for l := range sums {
		sums[l] += h[nz[l]] - h[nxz[l]] - h[nyz[l]]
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
