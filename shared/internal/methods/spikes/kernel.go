package spikes

import (
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// children is childrenGo, in vector instructions if loops is not nil.
func children(loops *kernel.SpikeLoops, out *found, level []vector, boxes bool, open []int32, q []float32, inner, outer float32) {
	if loops == nil || len(open) == 0 {
		childrenGo(out, level, boxes, open, q, inner, outer)
		return
	}
	out.reserve(len(open) * lanes)
	n := len(out.index)
	index, dist := &out.index[:n+1][n], &out.dist[:n+1][n]
	out.truncate(n + loops.Children(index, dist, &level[0], boxes, open, q, inner, outer))
}

// wideWalker is measureGo's state for all lanes at once.
type wideWalker struct {
	reach float32
	sides [2]kernel.Side
}

var farAway = emptyNodes(1, 1)[0]

// measure is measureGo, in vector instructions if there are any.
func (w *walker) measure(lists *[2]list, b *batch, i, dims int) {
	if w.loops == nil {
		w.measureGo(lists, b, i, dims)
		return
	}
	w.startWide(b, i, dims)
	for next := [2]int{}; ; {
		kind, floor := nearer(lists, next)
		if floor > w.wide.reach || floor == inf {
			break
		}
		index, dist := lists[kind].block(next[kind])
		next[kind]++
		s := &w.wide.sides[kind]
		if len(index) > len(s.Hits) {
			s.Hits, s.Spill = make([]int32, 2*len(index)), make([]vector, 2*len(index))
		}
		if len(index) > cap(s.Near)-len(s.Near) {
			s.Near = slices.Grow(s.Near, len(index))
		}
		w.loops.Sift(s, index, dist)
	}
	for kind := range w.wide.sides {
		w.loops.Count(w.wide.sides[kind].Near, &w.radius, &w.count[kind], &w.farthest[kind])
	}
}

// connect points the two sides at what they share.
func (w *walker) connect() {
	sides := &w.wide.sides
	for kind := range sides {
		sides[kind].Best = make([]vector, (w.k+3)&^3)
	}
	for kind := range sides {
		s := &sides[kind]
		s.Kth, s.OtherKth, s.Radius, s.Reach = &s.Best[w.k-1], &sides[1-kind].Best[w.k-1], &w.radius, &w.wide.reach
	}
}

func (w *walker) startWide(b *batch, i, dims int) {
	w.radius, w.wide.reach = farAway, inf
	sides := &w.wide.sides
	sides[atEvents].Values, sides[atEvents].Donors = &b.events[0][0], &b.donors[0].first[0]
	sides[atSamples].Values = &b.samples[0]
	for kind := range sides {
		s := &sides[kind]
		for j := range s.Best {
			s.Best[j] = farAway
		}
		s.Y, s.Own, s.Donor = b.events[i*b.dims:][:dims], &b.windows[atEvents][i].first, &b.donors[i].first[0]
		s.Windows, s.Near = &b.windows[kind][0].first, s.Near[:0]
	}
}
