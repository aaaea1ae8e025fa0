package space

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// Line is the space of one column, where neighbours are a range of ranks.
type Line struct {
	ranks  *kernel.Ranks // may be nil
	order  []int32
	rank   []int32
	sorted []float32 // the value of rank r is at r+1, between infinities
	// A grid over the values gives a first guess at the rank of any value.
	below         []int32
	origin, scale float32
}

func newLine(k *kernel.Kernel, column []float32) *Line {
	n := len(column)
	keys := make([]uint64, n)
	for i, v := range column {
		keys[i] = sortKey(v, int32(i))
	}
	slices.Sort(keys)
	inf := float32(math.Inf(1))
	l := &Line{ranks: k.Ranks, order: make([]int32, n), rank: make([]int32, n), below: make([]int32, 4*n+1)}
	l.sorted = slices.Repeat([]float32{inf}, 1+n+kernel.Window)
	l.sorted[0] = -inf
	for r, key := range keys {
		point := int32(uint32(key))
		l.order[r], l.rank[point], l.sorted[r+1] = point, int32(r), column[point]
	}
	// The grid leaves out the tails, so that an outlier cannot stretch it.
	l.origin = l.sorted[1+n/1024]
	l.scale = min(float32(4*n)/(l.sorted[n-n/1024]-l.origin+1e-30), 1e30)
	r := 0
	for cell := range l.below {
		for r < n && l.cell(l.sorted[r+1]) < cell {
			r++
		}
		l.below[cell] = int32(r)
	}
	return l
}

// Order implements Space.
func (l *Line) Order() []int32 { return l.order }
func (l *Line) dims() int      { return 1 }

// cell may return any cell for a value far outside the grid.
func (l *Line) cell(v float32) int {
	return min(max(int((v-l.origin)*l.scale), 0), len(l.below)-1)
}

// span returns the ranks nearer to rank than a positive radius.
func (l *Line) span(rank int32, radius float32) (from, to int) {
	v := l.sorted[rank+1]
	// The edge is nearly always within two steps of the guess, which take no branch.
	from, to = int(l.below[l.cell(v-radius)]), int(l.below[l.cell(v+radius)])
	if s := (*[4]float32)(l.sorted[from:]); v-s[0] >= radius && v-s[3] < radius {
		from += 2 - isBelow(v-s[1], radius) - isBelow(v-s[2], radius)
	} else {
		from = l.settle(from, func(u float32) bool { return v-u >= radius })
	}
	if s := (*[4]float32)(l.sorted[to:]); s[0]-v < radius && s[3]-v >= radius {
		to += isBelow(s[1]-v, radius) + isBelow(s[2]-v, radius)
	} else {
		to = l.settle(to, func(u float32) bool { return u-v < radius })
	}
	return from, to
}

// settle counts the values that come before some edge, searching outward from a guess.
func (l *Line) settle(guess int, before func(float32) bool) int {
	lo, hi := guess, guess+1
	for step := 1; !before(l.sorted[lo]); step *= 2 {
		lo, hi = max(lo-step, 0), lo
	}
	for step := 1; before(l.sorted[hi]); step *= 2 {
		lo, hi = hi, min(hi+step, len(l.sorted)-1)
	}
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; before(l.sorted[mid]) {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// Ranked is some points of a Line, with their ranks and values at hand.
type Ranked struct {
	line   *Line
	rank   []int32
	values []float32
}

// Set makes r some points of l, keeping its memory.
func (r *Ranked) Set(l *Line, points []int32) {
	r.line, r.rank, r.values = l, sized(r.rank, len(points)), sized(r.values, len(points))
	ranks, values, rankOf, sorted := r.rank[:len(points)], r.values[:len(points)], l.rank, l.sorted[1:]
	for i, point := range points {
		rank := rankOf[point]
		ranks[i], values[i] = rank, sorted[rank]
	}
}

// spans holds the ranks from … to−1 that are near each of some points.
type spans struct {
	*Ranked
	from, to []int32
}

// find fills in the spans. Each holds its own point, even where eps is 0.
func (s *spans) find(points *Ranked, eps []uint32) {
	l, n := points.line, len(points.rank)
	s.Ranked, s.from, s.to = points, sized(s.from, n), sized(s.to, n)
	ranks, from, to, values, eps := s.rank[:n], s.from[:n], s.to[:n], s.values[:n], eps[:n]
	done := 0
	if l.ranks != nil && n >= kernel.Window {
		done = n - n%kernel.Window
		l.ranks.Spans(l.sorted, l.below, l.origin, l.scale, values[:done], eps, from, to)
	}
	for i, radius := range eps {
		if radius == 0 {
			from[i], to[i] = ranks[i], ranks[i]+1
		} else if i >= done || from[i]|to[i] < 0 {
			a, b := l.span(ranks[i], math.Float32frombits(radius))
			from[i], to[i] = int32(a), int32(b)
		}
	}
}

// others counts each span's ranks but its own.
func (s *spans) others(n []int32) {
	to, n := s.to[:len(s.from)], n[:len(s.from)]
	for i, from := range s.from {
		n[i] = to[i] - from - 1
	}
}

// Count implements Space.
func (l *Line) Count(points []int32, eps []uint32, n []int32, s *Scratch) {
	s.ranked.Set(l, points)
	s.spans.find(&s.ranked, eps)
	s.spans.others(n)
}

// shell merges the ranks on the two sides, which are each in order already.
func (l *Line) shell(list *List, radius float32, offsets []uint32, _ *Scratch) {
	rank := l.rank[list.point]
	from, to := l.span(rank, radius)
	left, right := int(rank), int(rank)
	if list.Radius > 0 {
		left, right = l.span(rank, list.Radius)
	}
	old, n := len(list.Entries), left-from+to-right
	list.Entries = slices.Grow(list.Entries, n+kernel.Padding)[:old+n]
	out := list.Entries[old:]
	v := l.sorted[rank+1]
	entry := func(r int) kernel.Entry {
		return kernel.Entry(kernel.Distance(l.sorted[r+1], v))<<32 | kernel.Entry(offsets[r])
	}
	i := 0
	for ; left > from && right < to; i++ {
		a, b := entry(left-1), entry(right)
		out[i] = min(a, b)
		step := isBelow(a, b)
		left, right = left-step, right+1-step
	}
	for ; left > from; i, left = i+1, left-1 {
		out[i] = entry(left - 1)
	}
	for ; right < to; i, right = i+1, right+1 {
		out[i] = entry(right)
	}
}
