package device

import (
	"math"
	"math/bits"
)

// tree is a k-d tree without pointers. Node 1 is the root, node i has the
// children 2i and 2i+1, and leaf j holds the places from j·leaf on. Leaves past
// the last point are empty, and the kernels never read their boxes.
type tree struct {
	columns [][]float32
	depth   int
	order   []uint32  // the point at each place
	lo, hi  []float32 // [node][column]
}

func treeDepth(points, leaf int) int { return bits.Len(uint(ceilDiv(points, leaf) - 1)) }

func newTree(columns [][]float32, leaf int) *tree {
	n := len(columns[0])
	t := &tree{columns: columns, depth: treeDepth(n, leaf), order: make([]uint32, n)}
	t.lo = make([]float32, len(columns)*2<<t.depth)
	t.hi = make([]float32, len(t.lo))
	for i := range t.order {
		t.order[i] = uint32(i)
	}
	t.split(1, t.order, leaf<<t.depth, make([]float32, n))
	return t
}

func (t *tree) split(node int, points []uint32, room int, keys []float32) {
	lo, hi := t.lo[node*len(t.columns):], t.hi[node*len(t.columns):]
	widest := 0
	for c, column := range t.columns {
		least, most := float32(math.MaxFloat32), float32(-math.MaxFloat32)
		for _, point := range points {
			least, most = min(least, column[point]), max(most, column[point])
		}
		if lo[c], hi[c] = least, most; most-least > hi[widest]-lo[widest] {
			widest = c
		}
	}
	if node >= 1<<t.depth {
		return
	}
	half := room / 2
	if len(points) > half {
		for i, point := range points {
			keys[i] = t.columns[widest][point]
		}
		selectLeast(keys[:len(points)], points, half)
		t.split(2*node+1, points[half:], half, keys)
	}
	t.split(2*node, points[:min(half, len(points))], half, keys)
}

// selectLeast moves the k least keys, and their points, to the front (Hoare's Find).
func selectLeast(keys []float32, points []uint32, k int) {
	// Pivots from a fixed generator, because recordings are often periodic or sorted.
	state := uint32(len(keys))
	for left, right := 0, len(keys)-1; left < right; {
		state = state*1664525 + 1013904223
		pivot := keys[left+int(uint64(state)*uint64(right-left+1)>>32)]
		i, j := left, right
		for i <= j {
			for keys[i] < pivot {
				i++
			}
			for keys[j] > pivot {
				j--
			}
			if i <= j {
				keys[i], keys[j], points[i], points[j] = keys[j], keys[i], points[j], points[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			left = i
		}
		if k < i {
			right = j
		}
	}
}
