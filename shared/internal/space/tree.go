package space

import (
	"math"
	"math/bits"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernel"
)

// tree is a k-d tree whose nodes are runs of whole vectors, for the kernel to scan.
type tree struct {
	kernel  *kernel.Kernel
	source  [][]float32
	order   []int32
	columns []float32 // [column][place], padded with infinities
	stride  int
	boxes   []float32 // the least and greatest value of each column, by node in heap order
	unnamed []uint32  // offsets for queries that only count
	leaves  []leaf    // in order, and one more that starts at the end
	leafAt  []int     // the leaf that starts at each vector, if one does
}

type leaf struct{ node, from int }

// flatLeaves full leaves are tested side by side. Partly filled, they are at most three times as many.
const flatLeaves = 16

// Splitting goes on below the kernel's leaves, for the sake of the order.
const finest = 2 * kernel.Lanes

func newTree(k *kernel.Kernel, columns [][]float32) *tree {
	n := len(columns[0])
	t := &tree{kernel: k, source: columns, order: make([]int32, n), stride: padded(n)}
	for i := range t.order {
		t.order[i] = int32(i)
	}
	t.boxes = make([]float32, (4*t.stride/finest+2)*2*len(columns))
	t.split(1, 0, t.stride, make([]uint64, n))
	t.columns = slices.Repeat([]float32{float32(math.Inf(1))}, t.stride*len(columns))
	for c, column := range columns {
		for place, point := range t.order {
			t.columns[c*t.stride+place] = column[point]
		}
	}
	t.unnamed = make([]uint32, t.stride)
	t.leafAt = make([]int, t.stride/kernel.Lanes+1)
	t.findLeaves(1, 0, t.stride)
	t.findLeaves(0, t.stride, t.stride)
	return t
}

func (t *tree) Order() []int32 { return t.order }
func (t *tree) dims() int      { return len(t.source) }

func (t *tree) box(node int) []float32 { return t.boxes[node*2*t.dims():][:2*t.dims()] }

func middle(from, to int) int { return from + padded((to-from)/2) }

func (t *tree) split(node, from, to int, keys []uint64) {
	points := t.order[from:min(to, len(t.order))]
	box, widest := t.box(node), 0
	for c, column := range t.source {
		lo, hi := column[points[0]], column[points[0]]
		for _, point := range points {
			if v := column[point]; v < lo {
				lo = v
			} else if v > hi {
				hi = v
			}
		}
		box[2*c], box[2*c+1] = lo, hi
		if hi-lo > box[2*widest+1]-box[2*widest] {
			widest = c
		}
	}
	if to-from <= finest {
		return
	}
	mid := middle(from, to)
	for i, point := range points {
		keys[i] = sortKey(t.source[widest][point], point)
	}
	partition(keys[:len(points)], mid-from)
	for i := range points {
		points[i] = int32(uint32(keys[i]))
	}
	t.split(2*node, from, mid, keys)
	t.split(2*node+1, mid, to, keys)
}

// partition moves the k smallest of some distinct keys to the front (quickselect).
func partition(keys []uint64, k int) {
	for state := uint64(len(keys)); k > 0 && k < len(keys); {
		state = state*6364136223846793005 + 1442695040888963407
		pivot, below := keys[int(state>>33)%len(keys)], 0
		for i, key := range keys {
			keys[i], keys[below] = keys[below], key
			below += isBelow(key, pivot)
		}
		if k <= below {
			keys = keys[:below]
		} else {
			keys, k = keys[below:], k-below
		}
	}
}

// isBelow compiles to a flag, not a branch.
func isBelow[T uint64 | float32](a, b T) int {
	if a < b {
		return 1
	}
	return 0
}

// gather leaves in s.found the points whose distance from point is in [lo, hi).
func (t *tree) gather(point int, lo, hi float32, offsets []uint32, s *Scratch) {
	s.query = s.query[:0]
	for _, column := range t.source {
		s.query = append(s.query, column[point])
	}
	s.found = sized(s.found, t.stride)[:0]
	t.visit(1, 0, t.stride, lo, hi, offsets, s)
}

// visit goes down to nodes of a few leaves, and tests all their boxes without a
// branch: which of them are near cannot be predicted.
func (t *tree) visit(node, from, to int, lo, hi float32, offsets []uint32, s *Scratch) {
	if t.far(node, s.query, hi) != 0 {
		return
	}
	if to-from > flatLeaves*t.kernel.Leaf {
		mid := middle(from, to)
		t.visit(2*node, from, mid, lo, hi, offsets, s)
		t.visit(2*node+1, mid, to, lo, hi, offsets, s)
		return
	}
	leaves := t.leaves[t.leafAt[from/kernel.Lanes] : t.leafAt[to/kernel.Lanes]+1]
	var near uint64
	for i, leaf := range leaves[:len(leaves)-1] {
		near |= (1 ^ t.far(leaf.node, s.query, hi)) << (i & 63)
	}
	for near != 0 {
		first := bits.TrailingZeros64(near)
		last := first + bits.TrailingZeros64(^(near >> first))
		near &^= 1<<last - 1
		from, to, n := leaves[first].from, leaves[last].from, len(s.found)
		n += t.kernel.Scan(t.columns[from:], t.stride, s.query, offsets[from:to],
			math.Float32bits(lo), math.Float32bits(hi), s.found[n:n+to-from])
		s.found = s.found[:n]
	}
}

// far is 1 if all of a node's box is at least radius from query, and else 0.
func (t *tree) far(node int, query []float32, radius float32) uint64 {
	box, near := t.boxes[node*2*len(query):][:2*len(query)], 1
	for c, q := range query {
		near &= isBelow(box[2*c]-q, radius) & isBelow(q-box[2*c+1], radius)
	}
	return uint64(1 ^ near)
}

// findLeaves lists the largest nodes that the kernel scans whole.
func (t *tree) findLeaves(node, from, to int) {
	if to-from > t.kernel.Leaf {
		t.findLeaves(2*node, from, middle(from, to))
		t.findLeaves(2*node+1, middle(from, to), to)
		return
	}
	t.leafAt[from/kernel.Lanes] = len(t.leaves)
	t.leaves = append(t.leaves, leaf{node, from})
}

func (t *tree) shell(l *List, radius float32, offsets []uint32, s *Scratch) {
	t.gather(l.point, l.Radius, radius, offsets, s)
	old := len(l.Entries)
	l.Entries = slices.Grow(l.Entries, len(s.found)+kernel.Padding)[:old+len(s.found)]
	sortShell(l.Entries[old:], s.found, l.Radius, radius, s)
}

func (t *tree) Count(points []int32, eps []uint32, n []int32, s *Scratch) {
	for i, point := range points {
		t.gather(int(point), 0, math.Float32frombits(eps[i]), t.unnamed, s)
		n[i] = int32(max(len(s.found)-1, 0))
	}
}
