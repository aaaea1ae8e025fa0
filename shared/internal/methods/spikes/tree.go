package spikes

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// lanes is the width of the kernels: the children of a node of the tree, and
// the surrogates that are estimated together. It is the same on every processor.
const lanes = kernel.Lanes

type vector = kernel.Vector

var inf = float32(math.Inf(1))

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// tree finds the histories within an L1 distance of a point. It is a k-d tree
// with four splits to a node, so that one vector operation tests all children.
type tree struct {
	// histories are in the tree's order, by which they are numbered.
	*histories
	// origin gives the number that each had before.
	origin []int32
	// points holds a vector per dimension for each run of 16 histories.
	points []vector
	// boxes[0] bounds those runs, boxes[1] runs of 16 of them, and so on up to
	// the root: a vector of minima and one of maxima per dimension.
	boxes [][]vector
	loops *kernel.SpikeLoops
}

func newTree(h *histories, loops *kernel.SpikeLoops) *tree {
	size := len(h.times)
	t := &tree{histories: &histories{dims: h.dims}, origin: make([]int32, size), points: emptyNodes(size, h.dims), loops: loops}
	for i := range t.origin {
		t.origin[i] = int32(i)
	}
	arrange(h, t.origin, make([]uint64, size))
	t.times, t.values, t.windows = make([]int64, size), make([]float32, 0, len(h.values)), make([]window, size)
	for i, from := range t.origin {
		t.times[i], t.values, t.windows[i] = h.times[from], append(t.values, h.at(int(from))...), h.windows[from]
		for d, x := range t.at(i) {
			t.points[i/lanes*t.dims+d][i%lanes] = x
		}
	}
	below, sides := t.points, 1
	for n := nodes(size); n > 1; n = nodes(n) {
		boxes := emptyNodes(n, 2*t.dims)
		for i := range n {
			for d := range t.dims {
				low, high := bounds(below[(i*t.dims+d)*sides:][:sides])
				at := (i/lanes*t.dims + d) * 2
				boxes[at][i%lanes], boxes[at+1][i%lanes] = low, high
			}
		}
		t.boxes = append(t.boxes, boxes)
		below, sides = boxes, 2
	}
	return t
}

func nodes(children int) int { return (children + lanes - 1) / lanes }

// emptyNodes puts every child out of reach.
func emptyNodes(children, vectors int) []vector {
	all := make([]vector, nodes(children)*vectors)
	for i := range all {
		for lane := range lanes {
			all[i][lane] = inf
		}
	}
	return all
}

func bounds(vectors []vector) (low, high float32) {
	low, high = inf, -inf
	for i := range vectors {
		for _, x := range &vectors[i] {
			if x < low {
				low = x
			}
			if x > high && x < inf {
				high = x
			}
		}
	}
	return low, high
}

// arrange splits the histories in order along their widest dimension at a power of two, again
// and again, so that every aligned run of them is a compact box.
func arrange(h *histories, order []int32, keys []uint64) {
	if len(order) <= lanes {
		return
	}
	dim := widest(h, order)
	keys = keys[:len(order)]
	for i, m := range order {
		keys[i] = pack(h.at(int(m))[dim], m)
	}
	half := lanes
	for 2*half < len(order) {
		half *= 2
	}
	partition(keys, half)
	for i, key := range keys {
		order[i] = int32(uint32(key))
	}
	arrange(h, order[:half], keys)
	arrange(h, order[half:], keys)
}

// pack makes a key that sorts by a value that is not negative, then by index.
func pack(value float32, index int32) uint64 {
	return uint64(math.Float32bits(value))<<32 | uint64(index)
}

// widest judges by the distances within a few pairs.
func widest(h *histories, order []int32) (dim int) {
	stride := max(1, len(order)/32)
	var most float32
	for d := range h.dims {
		var spread float32
		for i := 0; i < len(order)/2; i += stride {
			spread += abs(h.at(int(order[i]))[d] - h.at(int(order[i+len(order)/2]))[d])
		}
		if spread > most {
			dim, most = d, spread
		}
	}
	return dim
}

// partition moves the n smallest of distinct keys to the front.
func partition(keys []uint64, n int) {
	for state := uint64(len(keys)); n > 0 && n < len(keys); {
		state = state*6364136223846793005 + 1442695040888963407
		pick, last := int(state>>32*uint64(len(keys))>>32), len(keys)-1
		pivot := keys[pick]
		keys[pick] = keys[last]
		less := 0
		for i, key := range keys[:last] {
			keys[i], keys[less] = keys[less], key
			if key < pivot {
				less++
			}
		}
		keys[last], keys[less] = keys[less], pivot
		if n <= less {
			keys = keys[:less]
		} else {
			keys, n = keys[less+1:], n-less-1
		}
	}
}

// found lists histories by number, each with its distance.
type found struct {
	index []int32
	dist  []float32
}

func (f *found) truncate(n int) { f.index, f.dist = f.index[:n], f.dist[:n] }

// reserve makes room for n more.
func (f *found) reserve(n int) {
	f.index, f.dist = slices.Grow(f.index, n), slices.Grow(f.dist, n)
}

// shell appends to out the histories farther from q than inner, up to outer.
func (t *tree) shell(out *found, q []float32, inner, outer float32, scratch *[2]found) {
	open, next := &scratch[0], &scratch[1]
	open.index = append(open.index[:0], 0)
	for _, boxes := range slices.Backward(t.boxes) {
		next.truncate(0)
		children(t.loops, next, boxes, true, open.index, q, -1, outer)
		open, next = next, open
	}
	children(t.loops, out, t.points, false, open.index, q, inner, outer)
}

// childrenGo appends those children of the open nodes whose distance from q
// lies in (inner, outer]. Rounding is monotonic, so no box is farther than its points.
func childrenGo(out *found, level []vector, boxes bool, open []int32, q []float32, inner, outer float32) {
	for _, node := range open {
		var dist vector
		for d, x := range q {
			at := int(node)*len(q) + d
			if !boxes {
				for lane, v := range &level[at] {
					dist[lane] += abs(v - x)
				}
				continue
			}
			low, high := &level[2*at], &level[2*at+1]
			for lane := range lanes {
				if x < low[lane] {
					dist[lane] += low[lane] - x
				} else if x > high[lane] {
					dist[lane] += x - high[lane]
				}
			}
		}
		for lane, d := range &dist {
			if d > inner && d <= outer {
				out.index, out.dist = append(out.index, node*lanes+int32(lane)), append(out.dist, d)
			}
		}
	}
}
