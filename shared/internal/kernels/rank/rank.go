// Package rank sorts samples in linear time, for the loops that rank a whole
// recording once per lag or per iteration.
package rank

import (
	"math"

	"github.com/headwater-net/headwater/internal/base/random"
)

const (
	digitBits = 11
	digitMask = 1<<digitBits - 1
)

// Sorter keeps its buffers between calls. Its zero value is ready to use.
type Sorter struct{ items, spare []uint64 }

// Sort reorders the indices in order so that their values rise. Values are
// compared as float32, and equal ones keep their places in order.
func (s *Sorter) Sort(order []int32, values []float64) {
	n := len(order)
	if cap(s.items) < n {
		s.items, s.spare = make([]uint64, n), make([]uint64, n)
	}
	items, spare := s.items[:n], s.spare[:n]
	var starts [3][digitMask + 1]int32
	for i, at := range order {
		// Flipping these bits makes unsigned order agree with the floats' order.
		key := math.Float32bits(float32(values[at]))
		key ^= uint32(int32(key)>>31) | 1<<31
		items[i] = uint64(key)<<32 | uint64(at)
		starts[0][key&digitMask]++
		starts[1][key>>digitBits&digitMask]++
		starts[2][key>>(2*digitBits)]++
	}
	for pass := range starts {
		next, sum := &starts[pass], int32(0)
		for digit, count := range next {
			next[digit], sum = sum, sum+count
		}
		shift := uint(32+pass*digitBits) & 63
		for _, item := range items {
			digit := item >> shift & digitMask
			spare[next[digit]] = item
			next[digit]++
		}
		items, spare = spare, items
	}
	for i, item := range items {
		order[i] = int32(uint32(item))
	}
}

// Ranks gives each value its place from 0, with ties broken at random: broken
// by position, they would carry the time into the ranks.
func (s *Sorter) Ranks(key random.Key, values []float64) []int32 {
	order := make([]int32, len(values))
	for i := range order {
		order[i] = int32(i)
	}
	random.Shuffle(key, order)
	s.Sort(order, values)
	ranks := make([]int32, len(values))
	for place, at := range order {
		ranks[at] = int32(place)
	}
	return ranks
}
