package spikes

import (
	"math"
	"slices"
)

// list holds one event's neighbours in C, in blocks of rising distance. It grows
// on demand, and serves every candidate and surrogate: distance in C is a lower
// bound on distance in J. No result depends on how it is cut into blocks.
type list struct {
	found
	blocks []block
	finder *finder
	query  []float32
	radius float32 // every history this near is listed
}

// block ends before entry end. No entry in it or after it is nearer than floor.
type block struct {
	end   int
	floor float32
}

// finder fills lists from one tree, for one goroutine.
type finder struct {
	*tree
	// want is the number of entries that a list should start with, and guess the
	// radius that would have given as many last time.
	want    int
	guess   float32
	growth  float32 // doubles the volume
	scratch [2]found
	counts  []int32
}

func newFinder(t *tree, want int) *finder {
	return &finder{tree: t, want: want, growth: float32(math.Pow(2, 1/float64(t.dims)))}
}

func (f *finder) start(l *list, query []float32) {
	l.truncate(0)
	l.blocks, l.finder, l.query, l.radius = l.blocks[:0], f, query, -1
	if f.guess == 0 {
		f.guess = 1e-6
	}
	l.extendTo(f.guess)
	for len(l.index) < f.want/4 {
		if !l.extend() {
			break
		}
	}
	f.guess = l.radius * float32(math.Pow(float64(f.want)/float64(len(l.index)+1), 0.7/float64(f.dims)))
	f.guess = min(f.guess, math.MaxFloat32)
}

// floor bounds the distance of block b, listed or not. It is infinite past the end.
func (l *list) floor(b int) float32 {
	switch {
	case b < len(l.blocks):
		return l.blocks[b].floor
	case len(l.index) == len(l.finder.times):
		return inf
	}
	return l.radius
}

// block returns the entries of block b, whose floor must be finite.
func (l *list) block(b int) ([]int32, []float32) {
	if b == len(l.blocks) {
		l.extend()
	}
	from := 0
	if b > 0 {
		from = l.blocks[b-1].end
	}
	return l.index[from:l.blocks[b].end], l.dist[from:l.blocks[b].end]
}

// extend adds at least one block, unless every history is listed.
func (l *list) extend() bool {
	n := len(l.index)
	if n == len(l.finder.times) {
		return false
	}
	for growth := l.finder.growth; len(l.index) == n; growth = min(growth*growth, 4) {
		l.extendTo(min(max(l.radius*growth, math.Nextafter32(l.radius, inf)), math.MaxFloat32))
	}
	return true
}

func (l *list) extendTo(radius float32) {
	from, floor := len(l.index), max(l.radius, 0)
	l.finder.shell(&l.found, l.query, l.radius, radius, &l.finder.scratch)
	l.radius = radius
	switch added := len(l.index) - from; {
	case added > max(2*from, firstBlock):
		l.split(from, floor)
	case added > 0:
		l.blocks = append(l.blocks, block{len(l.index), floor})
	}
}

const firstBlock = 10

// split sorts the entries that start at from into buckets, and joins those in
// blocks that grow with the list.
func (l *list) split(from int, floor float32) {
	f := l.finder
	old := &f.scratch[0]
	old.index, old.dist = append(old.index[:0], l.index[from:]...), append(old.dist[:0], l.dist[from:]...)
	buckets := len(old.index)/2 + 1
	scale := min(float32(buckets-1)/(l.radius-floor), math.MaxFloat32)
	counts := slices.Grow(f.counts[:0], buckets)[:buckets]
	f.counts = counts
	clear(counts)
	for _, d := range old.dist {
		counts[int32((d-floor)*scale)]++
	}
	first, start, end := len(l.blocks), from, from
	for b, n := range counts {
		counts[b] = int32(end)
		end += int(n)
		if end-start >= max(firstBlock, start*3/4) || end > start && b == buckets-1 {
			l.blocks = append(l.blocks, block{end: end})
			start = end
		}
	}
	for i, d := range old.dist {
		at := &counts[int32((d-floor)*scale)]
		l.index[*at], l.dist[*at] = old.index[i], d
		*at++
	}
	for b := first; b < len(l.blocks); b++ {
		least := inf
		for _, d := range l.dist[from:l.blocks[b].end] {
			if d < least {
				least = d
			}
		}
		l.blocks[b].floor, from = least, l.blocks[b].end
	}
}
