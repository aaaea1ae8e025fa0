package direction

import "math/bits"

// boxCounter counts the points (place, values[place]) in a rectangle, in
// O(log n), where values is a permutation. It is a wavelet matrix (Claude and
// Navarro 2012): a row of bits per binary digit, each stably sorted by the last.
type boxCounter struct {
	n      int32
	levels []bitRow // the highest digit first
}

type bitRow struct {
	words []bitWord
	zeros int32
}

type bitWord struct {
	bits   uint64
	before int32 // ones in the earlier words
}

func newBoxCounter(values []int32) boxCounter {
	n := len(values)
	c := boxCounter{n: int32(n), levels: make([]bitRow, bits.Len(uint(n)))}
	now, ones := append(make([]int32, 0, n), values...), make([]int32, n)
	for l := range c.levels {
		digit, words := len(c.levels)-1-l, make([]bitWord, n/64+1)
		var zeroCount, oneCount int32
		for i, v := range now {
			bit := v >> digit & 1
			words[i/64].bits |= uint64(bit) << (i % 64)
			now[zeroCount], ones[oneCount] = v, v
			zeroCount, oneCount = zeroCount+1-bit, oneCount+bit
		}
		copy(now[zeroCount:], ones)
		for w := 1; w < len(words); w++ {
			words[w].before = words[w-1].before + int32(bits.OnesCount64(words[w-1].bits))
		}
		c.levels[l] = bitRow{words, zeroCount}
	}
	return c
}

func (r *bitRow) onesBefore(i int32) int32 {
	w := r.words[i>>6]
	return w.before + int32(bits.OnesCount64(w.bits&(1<<(i&63)-1)))
}

// below counts the places in [from, to) whose value is below limit, for 0 ≤ limit ≤ n.
func (c boxCounter) below(from, to, limit int32) (count int32) {
	for l := range c.levels {
		row := &c.levels[l]
		a, b := row.onesBefore(from), row.onesBefore(to)
		one := -(limit >> (len(c.levels) - 1 - l) & 1) // a mask: these branches cannot be predicted
		from, to = from-a, to-b
		count += (to - from) & one
		from ^= (from ^ (row.zeros + a)) & one
		to ^= (to ^ (row.zeros + b)) & one
	}
	return count
}

// span is the ranks from, …, to−1. On a circle it may reach past 0 or n.
type span struct{ from, to int32 }

// arc is the ranks within reach of centre on a circle of n.
func arc(centre, reach, n int32) span {
	from := centre - reach
	if from < 0 {
		from += n
	}
	return span{from, from + min(2*reach+1, n)}
}

// interval is the ranks within reach of centre on a line of n.
func interval(centre, reach, n int32) span {
	return span{max(centre-reach, 0), min(centre+reach+1, n)}
}

// count counts the points whose place and value lie in the given spans.
func (c boxCounter) count(places, values span) int32 {
	switch {
	case places.to > c.n:
		return c.count(span{places.from, c.n}, values) + c.count(span{0, places.to - c.n}, values)
	case values.to > c.n:
		return places.to - places.from - c.count(places, span{values.to - c.n, values.from})
	}
	return c.below(places.from, places.to, values.to) - c.below(places.from, places.to, values.from)
}
