package search

import (
	"math"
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
	heads := t.heads[:len(points)]
	var start kernel.Point
	r.clearBest(ranksOf(&start))
	for i := range points {
		points[i], heads[i] = start, unsafe.SliceData(yz[i].Entries)
	}
	queue.Nearest(b.x, own, heads, t.points)
	for i := range points {
		p := &points[i]
		b.own, b.eps = r.own(b, from+i), &p.Best[kernel.MinRanks-1]
		largest := slices.Max(b.eps[:])
		reach := math.Float32frombits(largest)
		if reach > yz[i].Radius {
			reach = r.radii(t, b, &yz[i], ranksOf(p), largest)
			r.conditioned(b, &yz[i], &p.NYZ)
		}
		if r.marginal != nil {
			r.marginal.keep(t, b, from+i, &p.NYZ)
			continue
		}
		r.cover(t, b, &z[i], reach)
		heads[i] = unsafe.SliceData(z[i].Entries)
	}
	if r.marginal != nil {
		return
	}
	queue.Count(b.x, own, heads, t.points)
	for i := range points {
		p := &points[i]
		r.addTerms(b, &p.NZ, &p.NXZ, &p.NYZ)
	}
}

func ranksOf(p *kernel.Point) []uint32 { return unsafe.Slice(&p.Best[0][0], kernel.MinRanks*width) }
