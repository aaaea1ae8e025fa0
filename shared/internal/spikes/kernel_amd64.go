//go:build !purego

package spikes

import (
	"slices"

	"golang.org/x/sys/cpu"
)

// instructions names a set of kernels. All give the same bits.
type instructions int

const (
	plain instructions = iota
	avx2
	avx512
)

var kernels = func() instructions {
	switch {
	case cpu.X86.HasAVX512F:
		return avx512
	case cpu.X86.HasAVX2:
		return avx2
	}
	return plain
}()

func children(out *found, level []vector, boxes bool, open []int32, q []float32, inner, outer float32) {
	if kernels == plain || len(open) == 0 {
		childrenGo(out, level, boxes, open, q, inner, outer)
		return
	}
	out.reserve(len(open) * lanes)
	n := len(out.index)
	index, dist := &out.index[:n+1][n], &out.dist[:n+1][n]
	if kernels == avx512 {
		n += childrenAVX512(index, dist, &level[0], boxes, open, q, inner, outer)
	} else {
		n += childrenAVX2(index, dist, &level[0], boxes, open, q, inner, outer)
	}
	out.truncate(n)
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
	if kernels == plain {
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
		if kernels == avx512 {
			siftAVX512(v, s, index, dist)
		} else {
			siftAVX2(v, s, index, dist)
		}
	}
	w.radius = v.radius
	for kind := range v.sides {
		if kernels == avx512 {
			countAVX512(v.sides[kind].near, &w.radius, &w.count[kind], &w.farthest[kind])
		} else {
			countAVX2(v.sides[kind].near, &w.radius, &w.count[kind], &w.farthest[kind])
		}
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

// The children kernels are childrenGo. They need room for 16 entries per open
// node, and return the number written.

//go:noescape
func childrenAVX512(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int

// The sift kernels are walker.sift in all lanes, for a block that is not empty.
// They append to s.near, with infinity in the lanes that exclude an entry.

//go:noescape
func siftAVX512(w *wideWalker, s *side, index []int32, dist []float32)

//go:noescape
func countAVX512(near []vector, radius *vector, count *[lanes]int32, farthest *vector)

//go:noescape
func childrenAVX2(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int

//go:noescape
func siftAVX2(w *wideWalker, s *side, index []int32, dist []float32)

//go:noescape
func countAVX2(near []vector, radius *vector, count *[lanes]int32, farthest *vector)
