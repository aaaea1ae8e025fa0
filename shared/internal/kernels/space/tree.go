package space

import (
	"math"
	"math/bits"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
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
	leaves  leaves
}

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
	t.findLeaves()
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
	s.bounds = t.leaves.bounds(s.bounds, s.query, hi)
	t.visit(1, 0, t.stride, lo, hi, offsets, s)
}

// visit goes down to nodes of a few leaves, and scans the runs of those that are near.
func (t *tree) visit(node, from, to int, lo, hi float32, offsets []uint32, s *Scratch) {
	if to-from > flatLeaves*t.kernel.Leaf {
		box := t.box(node)
		for c, q := range s.query {
			if box[2*c]-q >= hi || q-box[2*c+1] >= hi {
				return
			}
		}
		mid := middle(from, to)
		t.visit(2*node, from, mid, lo, hi, offsets, s)
		t.visit(2*node+1, mid, to, lo, hi, offsets, s)
		return
	}
	leaf := t.leaves.at[from/kernel.Lanes]
	starts := t.leaves.from[leaf:]
	for near := t.leaves.near(leaf, t.leaves.at[to/kernel.Lanes], s.bounds); near != 0; {
		first := bits.TrailingZeros64(near)
		last := first + bits.TrailingZeros64(^(near >> first))
		near &^= 1<<last - 1
		from, to, n := starts[first], starts[last], len(s.found)
		n += t.kernel.Scan(t.columns[from:], t.stride, s.query, offsets[from:to],
			math.Float32bits(lo), math.Float32bits(hi), s.found[n:n+to-from])
		s.found = s.found[:n]
	}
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
