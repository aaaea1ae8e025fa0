package regress

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// Over the whole recording, the product of two lagged series depends only on the
// difference of their lags. So all targets share those sums, and a frame takes off
// the few samples that are not among its rows.

// overlapKey names eight sums: of a[t]·b[t+d] for d from 8·block on.
type overlapKey struct{ a, b, block int32 }

// overlaps keeps the sums that have been asked for, while it has room. It is safe for concurrent use.
type overlaps [64]struct {
	sync.RWMutex
	sums map[overlapKey]*[8]float64
}

// mostOverlaps bounds their number, at about a hundred bytes each.
var mostOverlaps = sync.OnceValue(func() int { return memory.Scratch(100<<20) / 100 })

// get returns the sums of two series, which begin with at least eight zeros.
func (o *overlaps) get(key overlapKey, a, b []float64) *[8]float64 {
	shard := &o[uint32(31*key.a+key.b)%uint32(len(o))]
	shard.RLock()
	sums := shard.sums[key]
	shard.RUnlock()
	if sums != nil {
		return sums
	}
	sums = slide(a, b, 8*int(key.block))
	shard.Lock()
	defer shard.Unlock()
	if shard.sums == nil {
		shard.sums = map[overlapKey]*[8]float64{}
	}
	if len(shard.sums) < mostOverlaps()/len(o) {
		shard.sums[key] = sums
	}
	return sums
}

// slide sums a[t]·b[t+d] for eight d from first on. Both are 0 beyond their ends.
func slide(a, b []float64, first int) *[8]float64 {
	var sums [8]float64
	from, to := max(0, -first), len(a)-max(0, first+7)
	if from < to {
		sums = kernel.Slides(a[from:to], b[from+first:to+first+7])
	}
	for i := range sums {
		sums[i] += stretchDot(a, b, 0, -first-i, max(from, to), len(a))
	}
	return &sums
}

// stretchDot sums a[t−lagA]·b[t−lagB] for t from … to−1. Both are 0 beyond their ends.
func stretchDot(a, b []float64, lagA, lagB, from, to int) float64 {
	from, to = max(from, lagA, lagB), min(to, len(a)+min(lagA, lagB))
	if from >= to {
		return 0
	}
	return floats.Dot(a[from-lagA:to-lagA], b[from-lagB:to-lagB])
}

// stretch is some places in a series of Signals.
type stretch struct{ from, to int }

// planOverlaps lists the stretches between the runs, if the frame gains by them.
func (f *Frame) planOverlaps() {
	// A look-up and a stretch each take about as long as so many rows, and they must save most of the time.
	const lookUp, perStretch, gain = 256, 64, 8
	samples := f.signals.samples
	if f.ByTime || gain*(lookUp+perStretch*(len(f.Rows.Runs)+1)+samples-f.Rows.Len) > f.Rows.Len {
		return
	}
	from := padding
	f.reach = f.Horizon
	for _, run := range f.Rows.Runs {
		f.between, from = append(f.between, stretch{from, padding + run.At()}), padding+run.At()+run.Len
		if run.Trial > 0 {
			f.reach = min(f.reach, run.Start)
		}
	}
	f.between = append(f.between, stretch{from, padding + samples + f.Horizon})
}

// overlapping returns the column of a term from the shared sums, or nil if they cannot give it.
func (f *Frame) overlapping(t term, values []float64) *column {
	if f.between == nil || t.product || t.form >= firstHat || t.Lag > f.reach {
		return nil
	}
	whole := f.signals.forms[t.Process][t.form]()
	c := &column{term: t, id: f.made, values: values, whole: whole.values, sum: whole.sum}
	for _, s := range f.between {
		if from, to := max(s.from-t.Lag, 0), min(s.to-t.Lag, len(c.whole)); from < to {
			c.sum -= floats.Sum(c.whole[from:to])
		}
	}
	// Where the rows hold little of a series, the difference would lose digits.
	c.size = f.overlap(c, c)
	if !(c.size > whole.squares/4) {
		return nil
	}
	f.made++
	return c
}

// overlap is the centred product of two columns that overlapping made.
func (f *Frame) overlap(a, b *column) float64 {
	if a.series() > b.series() || a.series() == b.series() && a.Lag < b.Lag {
		a, b = b, a
	}
	d := a.Lag - b.Lag
	if key := (overlapKey{a.series(), b.series(), int32(d >> 3)}); key != f.lastKey || f.lastSums == nil {
		f.lastKey, f.lastSums = key, f.signals.overlaps.get(key, a.whole, b.whole)
	}
	sum := f.lastSums[d&7]
	for _, s := range f.between {
		sum -= stretchDot(a.whole, b.whole, a.Lag, b.Lag, s.from, s.to)
	}
	return sum - a.sum*b.sum/float64(f.Rows.Len)
}

// series numbers a term's form of its process.
func (t term) series() int32 { return int32(t.Process)*int32(firstHat) + int32(t.form) }
