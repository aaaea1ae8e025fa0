package space

import (
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernel"
)

// sortShell sorts from into to. The distances lie in [lo, hi) and are spread
// smoothly, so one pass over buckets leaves little for an insertion sort.
func sortShell(to, from []kernel.Entry, lo, hi float32, dims int, s *Scratch) {
	const few, crowded = 12, 32
	n := len(from)
	scale := 1 / (hi - lo)
	if n <= few || !(scale > 0 && scale < 1e30) {
		copy(to, from)
		slices.Sort(to)
		return
	}
	// Points thicken towards the rim of a ball; squaring evens them out.
	var bend float32
	if lo == 0 && dims > 1 {
		bend = 1
	}
	count := 2 * n
	s.buckets = sized(s.buckets, count+1+n)
	starts, bucketOf := s.buckets[:count+1], s.buckets[count+1:]
	clear(starts)
	bend, straight := bend*float32(count), (1-bend)*float32(count)
	for i, e := range from {
		t := (distance(e) - lo) * scale
		b := min(int32(t*(t*bend+straight)), int32(count))
		bucketOf[i] = b
		starts[b]++
	}
	var sum, fullest int32
	for b, size := range starts {
		starts[b], sum, fullest = sum, sum+size, max(fullest, size)
	}
	for i, b := range bucketOf {
		to[starts[b]] = from[i]
		starts[b]++
	}
	if fullest > crowded {
		slices.Sort(to)
		return
	}
	// Most entries are at most one place out, which min and max mend without a branch.
	below, top := kernel.Entry(0), to[0]
	for i := 1; i < len(to); i++ {
		e := min(to[i], top)
		top = max(to[i], top)
		to[i-1] = e
		if e < below {
			j := i - 1
			for ; j > 0 && to[j-1] > e; j-- {
				to[j] = to[j-1]
			}
			to[j], e = e, below
		}
		below = e
	}
	to[n-1] = top
}
