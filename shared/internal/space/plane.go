package space

import (
	"math"
	"math/bits"
)

// Plane counts neighbours in two columns, x and z, by their ranks. Each count is
// the difference of two edges: the points with an x rank in some range and a z
// rank below some limit. It sweeps along z in strips of 64 points, and answers an
// edge from a few bit counts, however many points lie inside.
//
// The zero value is ready, and keeps its memory between calls.
type Plane struct {
	xRank  []int32
	edges  []edge
	sorted []edge
	starts []int32
	words  []word
}

type edge struct {
	limit, from, to int32
	id              int32 // twice the place, plus 1 for the upper edge
}

// word covers 64 x ranks: those of the strips swept so far, and of the strip in
// hand, each with its count in earlier words.
type word struct {
	swept, strip             uint64
	sweptBefore, stripBefore int32
}

// Count writes, for each rank i of z, how many other points are nearer than
// eps[i] (the bits of a float32) in z, and in both x and z. That point's x is
// x's row rows[i], and rows is a permutation.
func (p *Plane) Count(z, x *Line, rows []int32, eps []uint32, nz, nxz []int32) {
	n := len(rows)
	strips := n/64 + 1
	p.xRank, p.edges, p.starts = sized(p.xRank, n), sized(p.edges, 2*n)[:0], sized(p.starts, strips+1)
	clear(p.starts)
	for i, row := range rows {
		p.xRank[i] = x.rank[row]
	}
	for i, rank := range p.xRank {
		if eps[i] == 0 {
			nz[i], nxz[i] = 0, 0
			continue
		}
		radius := math.Float32frombits(eps[i])
		lo, hi := z.span(int32(i), radius)
		from, to := x.span(rank, radius)
		nz[i], nxz[i] = int32(hi-lo-1), -1
		p.edges = append(p.edges,
			edge{int32(lo), int32(from), int32(to), int32(2 * i)},
			edge{int32(hi), int32(from), int32(to), int32(2*i + 1)})
		p.starts[lo>>6+1]++
		p.starts[hi>>6+1]++
	}
	for s := range strips {
		p.starts[s+1] += p.starts[s]
	}
	p.sorted = sized(p.sorted, len(p.edges))
	for _, e := range p.edges {
		p.sorted[p.starts[e.limit>>6]] = e
		p.starts[e.limit>>6]++
	}
	p.words = sized(p.words, strips)
	clear(p.words)
	var done int32
	for s, end := range p.starts[:strips] {
		p.sweep(p.xRank[s*64:min(s*64+64, n)], p.sorted[done:end], nxz)
		done = end
	}
}

// sweep takes in the next strip and answers the edges that end in it.
func (p *Plane) sweep(ranks []int32, edges []edge, nxz []int32) {
	words := p.words
	for _, r := range ranks {
		words[r>>6].strip |= 1 << (r & 63)
	}
	var before int32
	for i := range words {
		w := &words[i]
		w.sweptBefore += w.stripBefore
		w.stripBefore = before
		before += int32(bits.OnesCount64(w.strip))
	}
	// lowest[j] marks the strip's j points of lowest x, by their z offset.
	var lowest [65]uint64
	for i, r := range ranks {
		w := &words[r>>6]
		lowest[w.stripBefore+onesBelow(w.strip, r)+1] = 1 << i
	}
	for j := range ranks {
		lowest[j+1] |= lowest[j]
	}
	for _, e := range edges {
		a, b := &words[e.from>>6], &words[e.to>>6]
		inStrip := lowest[b.stripBefore+onesBelow(b.strip, e.to)] &^ lowest[a.stripBefore+onesBelow(a.strip, e.from)]
		count := b.sweptBefore + onesBelow(b.swept, e.to) - a.sweptBefore - onesBelow(a.swept, e.from) + onesBelow(inStrip, e.limit)
		nxz[e.id>>1] += count * (e.id&1*2 - 1)
	}
	for _, r := range ranks {
		w := &words[r>>6]
		w.swept, w.strip = w.swept|w.strip, 0
	}
}

func onesBelow(set uint64, position int32) int32 {
	return int32(bits.OnesCount64(set & (1<<(position&63) - 1)))
}
