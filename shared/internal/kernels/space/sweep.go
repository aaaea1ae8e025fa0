package space

import "math/bits"

// sweeper counts the points in boxes of ranks. Each count is the difference of two
// edges: the points with an x rank in some range and a z rank below some limit. It
// sweeps along z in strips of 64 points, and answers an edge from a few bit counts,
// however many points lie inside.
type sweeper struct {
	xRank  []int32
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

// count writes to inside how many points each box holds besides its own.
func (p *sweeper) count(z, x *spans, inside []int32) {
	n := len(inside)
	strips := n/64 + 1
	p.xRank, p.sorted, p.starts = sized(p.xRank, n), sized(p.sorted, 2*n), sized(p.starts, strips+1)
	clear(p.starts)
	for i, rank := range z.rank {
		p.xRank[rank], inside[i] = x.rank[i], -1
		p.starts[z.from[i]>>6+1]++
		p.starts[z.to[i]>>6+1]++
	}
	for s := range strips {
		p.starts[s+1] += p.starts[s]
	}
	for i := range int32(n) {
		for upper, limit := range [2]int32{z.from[i], z.to[i]} {
			p.sorted[p.starts[limit>>6]] = edge{limit, x.from[i], x.to[i], 2*i + int32(upper)}
			p.starts[limit>>6]++
		}
	}
	p.words = sized(p.words, strips)
	clear(p.words)
	var done int32
	for s, end := range p.starts[:strips] {
		p.sweep(p.xRank[s*64:min(s*64+64, n)], p.sorted[done:end], inside)
		done = end
	}
}

// sweep takes in the next strip and answers the edges that end in it.
func (p *sweeper) sweep(ranks []int32, edges []edge, inside []int32) {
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
		inside[e.id>>1] += count * (e.id&1*2 - 1)
	}
	for _, r := range ranks {
		w := &words[r>>6]
		w.swept, w.strip = w.swept|w.strip, 0
	}
}

func onesBelow(set uint64, position int32) int32 {
	return int32(bits.OnesCount64(set & (1<<(position&63) - 1)))
}
