package search

import (
	"math"
	"math/bits"

	"github.com/headwater-net/headwater/shared/internal/kernels/space"
)

// coldBytes is the size of a group from which its blocks are unlikely to be in any cache.
const coldBytes = 8 << 20

// warmer reads the rows of a block that a tile's walks will mostly need. Read in
// order beforehand they arrive many at a time; in a walk each would stall it.
type warmer struct {
	marked  []uint64 // a bit for each vector of a block
	offsets []uint32
	sink    uint32 // keeps the reads
}

// learn notes the rows that the lists hold so far.
func (w *warmer) learn(blockValues, stride int, lists ...[]space.List) {
	w.marked, w.offsets = resize(w.marked, blockValues/width/64+1), w.offsets[:0]
	clear(w.marked)
	for _, some := range lists {
		for i := range some {
			for _, e := range some[i].Entries {
				vector := uint32(e) / width
				w.marked[vector/64] |= 1 << (vector % 64)
			}
		}
	}
	for i, word := range w.marked {
		for ; word != 0; word &= word - 1 {
			for column := 0; column < stride; column += width {
				w.offsets = append(w.offsets, uint32((64*i+bits.TrailingZeros64(word))*width+column))
			}
		}
	}
}

func (w *warmer) warm(x []float32) {
	var read uint32
	for _, offset := range w.offsets {
		read |= math.Float32bits(x[offset])
	}
	w.sink = read
}
