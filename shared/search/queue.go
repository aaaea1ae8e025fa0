package search

import (
	"slices"
	"unsafe"

	"github.com/headwater-net/headwater/shared/internal/kernel"
)

// queues reports whether the kernel can take this batch's points in turns.
func (r *run) queues() bool {
	return r.cpu.kernel.Queue != nil && r.K <= kernel.MinRanks && r.Carried == 0
}

// inTurns is oneByOne for up to kernel.QueueLength places whose lists have been started.
func (r *run) inTurns(t *tile, b *view, from, to int) {
	queue, own, points := r.cpu.kernel.Queue, r.own(b, from), t.points[:to-from]
	yz, z := t.yz[from-t.first:], t.z[from-t.first:]
	yzHeads, zHeads := t.heads[0][:len(points)], t.heads[1][:len(points)]
	var start kernel.Point
	r.clearBest(ranksOf(&start))
	for i := range points {
		points[i], yzHeads[i] = start, unsafe.SliceData(yz[i].Entries)
	}
	queue.Nearest(b.x, own, yzHeads, t.points)
	for i := range points {
		b.own = r.own(b, from+i)
		reach := r.radii(t, b, &yz[i], ranksOf(&points[i]), slices.Max(epsOf(&points[i])[:]))
		if r.marginal == nil {
			r.cover(t, b, &z[i], reach)
		}
		yzHeads[i], zHeads[i] = unsafe.SliceData(yz[i].Entries), unsafe.SliceData(z[i].Entries)
	}
	queue.Prefix(yzHeads, t.points)
	if r.marginal != nil {
		for i := range points {
			b.own, b.eps = r.own(b, from+i), epsOf(&points[i])
			r.marginal.keep(t, b, from+i, &points[i].NYZ)
		}
		return
	}
	queue.Count(b.x, own, zHeads, t.points)
	for i := range points {
		p := &points[i]
		r.addTerms(b, &p.NZ, &p.NXZ, &p.NYZ)
	}
}

func ranksOf(p *kernel.Point) []uint32 { return unsafe.Slice(&p.Best[0][0], kernel.MinRanks*width) }

func epsOf(p *kernel.Point) *kernel.Radii { return &p.Best[kernel.MinRanks-1] }
