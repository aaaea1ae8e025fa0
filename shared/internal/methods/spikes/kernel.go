package spikes

import "slices"

// kernel has the inner loops in vector instructions. All give the bits of the plain ones.
type kernel struct {
	// children is childrenGo. It needs room for 16 entries per open node, and
	// returns the number written.
	children func(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int
	// sift is walker.sift in all lanes, for a block that is not empty. It appends
	// to s.near, with infinity in the lanes that exclude an entry.
	sift func(w *wideWalker, s *side, index []int32, dist []float32)
	// count gives the number and the largest of the distances within radius.
	count func(near []vector, radius *vector, count *[lanes]int32, farthest *vector)
}

// fastest is nil where there are only the plain loops.
var fastest = append(accelerated(), nil)[0]

func children(out *found, level []vector, boxes bool, open []int32, q []float32, inner, outer float32) {
	if fastest == nil || len(open) == 0 {
		childrenGo(out, level, boxes, open, q, inner, outer)
		return
	}
	out.reserve(len(open) * lanes)
	n := len(out.index)
	index, dist := &out.index[:n+1][n], &out.dist[:n+1][n]
	out.truncate(n + fastest.children(index, dist, &level[0], boxes, open, q, inner, outer))
}

// wideWalker is measureGo's state for all lanes at once. The assembly reads it.
type wideWalker struct {
	radius vector
	reach  float32 // the largest radius
	own    window
	donor  *laneWindows
	y      []vector // the event's own source intervals
	k      int
	hits   []int32
	spill  []vector
	sides  [2]side
}

// side is the state of the walk through X or through U.
type side struct {
	values  *float32
	windows *window
	donors  *laneWindows // nil for U, whose values are the same in all lanes
	best    []vector     // the smallest distances, k rounded up to a multiple of 4
	near    []vector     // the entries that were within the radius in some lane
}

var farAway = emptyNodes(1, 1)[0]

func (w *walker) measure(lists *[2]list, b *batch, i, dims int) {
	if fastest == nil {
		w.measureGo(lists, b, i, dims)
		return
	}
	v := &w.wide
	v.start(b, i, dims, w.k)
	for next := [2]int{}; ; {
		kind, floor := nearer(lists, next)
		if floor > v.reach || floor == inf {
			break
		}
		index, dist := lists[kind].block(next[kind])
		next[kind]++
		s := &v.sides[kind]
		if len(index) > len(v.hits) {
			v.hits, v.spill = make([]int32, 2*len(index)), make([]vector, 2*len(index))
		}
		if len(index) > cap(s.near)-len(s.near) {
			s.near = slices.Grow(s.near, len(index))
		}
		fastest.sift(v, s, index, dist)
	}
	w.radius = v.radius
	for kind := range v.sides {
		fastest.count(v.sides[kind].near, &w.radius, &w.count[kind], &w.farthest[kind])
	}
}

func (v *wideWalker) start(b *batch, i, dims, k int) {
	v.radius, v.reach, v.k = farAway, inf, k
	v.own, v.donor, v.y = b.windows[atEvents][i], &b.donors[i], b.events[i*b.dims:][:dims]
	v.sides[atEvents].values, v.sides[atEvents].donors = &b.events[0][0], &b.donors[0]
	v.sides[atSamples].values = &b.samples[0]
	for kind := range v.sides {
		s := &v.sides[kind]
		if s.best == nil {
			s.best = make([]vector, (k+3)&^3)
		}
		for j := range s.best {
			s.best[j] = farAway
		}
		s.windows, s.near = &b.windows[kind][0], s.near[:0]
	}
}
