package space

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// Multiplying by upward adds each of a word's four 16-bit counts to those above it.
const upward = 0x0001_0001_0001_0001

// crowded is how many entries of one bucket are too many for an insertion sort.
const crowded = 32

// sortShell sorts from into to, and leaves from in any state. The distances lie in [lo, hi).
// Where they are spread smoothly, one pass over buckets leaves little for an insertion sort.
func sortShell(to, from []kernel.Entry, lo, hi float32, s *Scratch) {
	const few = 12
	n := len(from)
	scale := 1 / (hi - lo)
	if n > few && n < math.MaxUint16/2-2 && scale > 0 && scale < 1e30 {
		s.counts, s.buckets = sized(s.counts, n/2+1), sized(s.buckets, n)
		clear(s.counts)
		counts := unsafe.Slice((*uint16)(unsafe.Pointer(&s.counts[0])), 4*len(s.counts))
		if lo == 0 {
			bucketBall(s.buckets, counts, from, scale)
		} else {
			bucketShell(s.buckets, counts, from, lo, hi)
		}
		if starts(s.counts)&^((crowded-1)*upward) == 0 {
			scatter(to, from, s.buckets, counts)
			mend(to)
			return
		}
	}
	copy(to, from)
	if n <= crowded {
		slices.Sort(to)
		return
	}
	spreadClumps(to, from, s)
	mend(to)
}

// spreadClumps nearly sorts entries whose distances come in clumps, as tied values give. Buckets
// span just the range that is taken, and each crowded one is spread again.
func spreadClumps(entries, spare []kernel.Entry, s *Scratch) {
	least, most := entries[0], entries[0]
	for _, e := range entries {
		least, most = min(least, e), max(most, e)
	}
	shift := max(bits.Len64(most-least)-bits.Len(uint(len(entries)))-1, 0) & 63
	s.ends = sized(s.ends, int((most-least)>>shift)+1)
	ends := s.ends
	clear(ends)
	for _, e := range entries {
		ends[(e-least)>>shift]++
	}
	first, before := len(s.clumps), int32(0)
	for b, count := range ends {
		if count >= crowded {
			s.clumps = append(s.clumps, [2]int32{before, before + count})
		}
		ends[b], before = before, before+count
	}
	copy(spare, entries)
	for _, e := range spare[:len(entries)] {
		at := &ends[(e-least)>>shift]
		entries[*at] = e
		*at++
	}
	for len(s.clumps) > first {
		clump := s.clumps[len(s.clumps)-1]
		s.clumps = s.clumps[:len(s.clumps)-1]
		spreadClumps(entries[clump[0]:clump[1]], spare, s) // entries differ, so it is a smaller part
	}
}

// bucketBall gives each entry a bucket, and counts them.
func bucketBall(buckets, counts []uint16, from []kernel.Entry, scale float32) {
	// Points thicken towards the rim of a ball; squaring evens them out.
	last := float32(len(counts) - 1)
	for i, e := range from[:len(buckets)] {
		t := distance(e) * scale
		b := uint16(int32(t * t * last))
		buckets[i] = b
		counts[b]++
	}
}

// bucketShell is bucketBall where the distances are close enough to be spread as their bits are.
func bucketShell(buckets, counts []uint16, from []kernel.Entry, lo, hi float32) {
	first := uint64(math.Float32bits(lo))
	scale := uint64(len(counts)) << 32 / (uint64(math.Float32bits(hi)) - first)
	for i, e := range from[:len(buckets)] {
		b := uint16((e>>32 - first) * scale >> 32)
		buckets[i] = b
		counts[b]++
	}
}

// starts replaces each count by the sum of those before it, and returns all their bits together.
func starts(words []uint64) (all uint64) {
	var before uint64
	for i, counts := range words {
		sums := counts * upward
		words[i] = sums<<16 + before*upward
		before, all = before+sums>>48, all|counts
	}
	return all
}

func scatter(to, from []kernel.Entry, buckets, starts []uint16) {
	for i, e := range from[:len(buckets)] {
		at := &starts[buckets[i]]
		to[*at] = e
		*at++
	}
}

// mend is an insertion sort. Most entries are at most one place out, which min
// and max put right without a branch.
func mend(entries []kernel.Entry) {
	below, top := kernel.Entry(0), entries[0]
	for i := 1; i < len(entries); i++ {
		e := min(entries[i], top)
		top = max(entries[i], top)
		entries[i-1] = e
		if e < below {
			j := i - 1
			for ; j > 0 && entries[j-1] > e; j-- {
				entries[j] = entries[j-1]
			}
			entries[j], e = e, below
		}
		below = e
	}
	entries[len(entries)-1] = top
}
