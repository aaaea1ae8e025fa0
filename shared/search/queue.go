package search

import (
	"math"
	"unsafe"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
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
		largest := largestOf(b.eps)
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

// largestOf compares in four chains, which the processor runs side by side.
func largestOf(e *kernel.Radii) uint32 {
	return max(max(e[0], e[1], e[2], e[3]), max(e[4], e[5], e[6], e[7]),
		max(e[8], e[9], e[10], e[11]), max(e[12], e[13], e[14], e[15]))
}

func ranksOf(p *kernel.Point) []uint32 { return unsafe.Slice(&p.Best[0][0], kernel.MinRanks*width) }
