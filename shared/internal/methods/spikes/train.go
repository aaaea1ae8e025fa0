package spikes

import (
	"math"
	"math/bits"
)

// train answers questions about one unit's past in constant time.
type train struct {
	// marks are the spikes, and before each trial's a mark for its start, which
	// stands in for the spikes that were not recorded. The last mark is endless.
	marks []int64
	// start gives, for each mark, the mark that starts its trial.
	start []int32
	// table[t>>shift] is a mark before tick t, and near it.
	table  []int32
	shift  int
	spikes int
}

func (t *train) appendTrial(start int64, spikes []int64) {
	first := int32(len(t.marks))
	t.marks = append(append(t.marks, start), spikes...)
	for range len(spikes) + 1 {
		t.start = append(t.start, first)
	}
	t.spikes += len(spikes)
}

// seal ends the train after tick end.
func (t *train) seal(end int64) {
	t.shift = bits.Len64(uint64(end) / uint64(4*len(t.marks)))
	t.marks = append(t.marks, math.MaxInt64)
	t.table = make([]int32, end>>t.shift+2)
	mark := int32(0)
	for i := range t.table {
		for t.marks[mark+1] < int64(i)<<t.shift {
			mark++
		}
		t.table[i] = mark
	}
}

// before returns the last mark before a tick. A spike in the same tick is not
// history, so that synchrony is not read as a direction.
func (t *train) before(now int64) int {
	low, high := int(t.table[now>>t.shift]), int(t.table[now>>t.shift+1])
	for low < high {
		if middle := (low + high + 1) / 2; t.marks[middle] < now {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low
}

// interval returns the ends of the index-th most recent interval (eq. 16). It
// is empty if it would lie before the trial. A negative index counts into the future.
func (t *train) interval(now int64, index int) (from, to int64) {
	last := t.before(now)
	if index < 0 {
		ahead := func(n int) int64 { return max(now, t.marks[min(last+n, len(t.marks)-2)]) }
		return ahead(-index - 1), ahead(-index)
	}
	if index == 1 {
		return t.marks[last], now
	}
	start := int(t.start[last])
	return t.marks[max(start, last-index+1)], t.marks[max(start, last-index+2)]
}
