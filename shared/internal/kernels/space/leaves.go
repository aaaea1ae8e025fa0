package space

import "github.com/headwater-net/headwater/shared/internal/kernels/kernel"

// leaves lists the largest nodes of a tree that the kernel scans whole. Their boxes
// are coded in 15 bits a side, so that a subtraction tests four sides at once.
type leaves struct {
	from    []int // where each starts, and the last one ends
	at      []int // the leaf that starts at each vector, if one does
	centres []float32
	words   int // to a box
	codes   []uint64
}

// guards has the bit above each code.
const guards = 0x8000 * upward

func (t *tree) findLeaves() {
	t.leaves = leaves{at: make([]int, t.stride/kernel.Lanes+1), words: (t.dims() + 1) / 2}
	for _, column := range t.source {
		t.leaves.centres = append(t.leaves.centres, column[t.order[len(t.order)/2]])
	}
	t.addLeaves(1, 0, t.stride)
	t.leaves.start(t.stride)
}

func (l *leaves) start(from int) {
	l.at[from/kernel.Lanes], l.from = len(l.from), append(l.from, from)
}

func (t *tree) addLeaves(node, from, to int) {
	if to-from > t.kernel.Leaf {
		t.addLeaves(2*node, from, middle(from, to))
		t.addLeaves(2*node+1, middle(from, to), to)
		return
	}
	l, box := &t.leaves, t.box(node)
	l.start(from)
	codes := make([]uint64, l.words)
	for c := range l.centres {
		l.encode(codes, c, box[2*c], box[2*c+1])
	}
	l.codes = append(l.codes, codes...)
}

// encode adds to codes one that never falls as rising does, and one that never
// rises as falling does. They are finest near the centre, whatever the outliers.
func (l *leaves) encode(codes []uint64, column int, rising, falling float32) {
	centre := l.centres[column]
	pair := sortKey(rising-centre, 0)>>49 | ^sortKey(falling-centre, 0)>>49<<16
	codes[column/2] |= pair << (column % 2 * 32)
}

// bounds codes the cube within radius of query, for near.
func (l *leaves) bounds(codes []uint64, query []float32, radius float32) []uint64 {
	codes = sized(codes, l.words)
	for i := range codes {
		codes[i] = guards
	}
	for c, q := range query {
		l.encode(codes, c, q+radius, q-radius)
	}
	return codes
}

// near marks those of leaves first … last−1, at most 64, that may meet the bounds.
// It takes no branch, since which they are cannot be predicted.
func (l *leaves) near(first, last int, bounds []uint64) (marks uint64) {
	for leaf := last - 1; leaf >= first; leaf-- {
		kept := uint64(guards)
		for i, code := range l.codes[leaf*len(bounds):][:len(bounds)] {
			kept &= bounds[i] - code
		}
		marks = 2*marks + uint64(isBelow(guards-1, kept))
	}
	return marks
}
