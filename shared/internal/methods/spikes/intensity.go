package spikes

import (
	"math"
	"math/bits"
	"slices"
)

// intensity is a target's rate under a model: a step function of time, in spikes
// per tick. It is kept whole, so the regression needs no bins and no sample times.
type intensity struct {
	// pieces end with an endless one. One starts just after each of the target's spikes.
	pieces []piece
	// table[t>>shift] is a piece that starts at or before tick t, and near it.
	table []int32
	shift int
	end   int64
	// mean is the rate over the stretches in which the target is watched.
	mean  float64
	spare []piece
}

type piece struct {
	start int64
	rate  float64
	// before is what the ticks before start hold.
	before counts
}

// counts are the target's spikes in some ticks, and the number that a model expects.
type counts struct{ seen, expected float64 }

func (c counts) plus(d counts) counts  { return counts{c.seen + d.seen, c.expected + d.expected} }
func (c counts) minus(d counts) counts { return counts{c.seen - d.seen, c.expected - d.expected} }

// gain is the log-likelihood that is won by expecting what was seen.
func (c counts) gain() float64 {
	switch {
	case c.expected <= 0:
		return 0
	case c.seen == 0:
		return c.expected
	}
	return max(0, float64(c.seen*math.Log(c.seen/c.expected))-c.seen+c.expected)
}

// ratio is seen over expected, drawn towards 1 so that it is never 0.
func (c counts) ratio() float64 { return (c.seen + 0.5) / (c.expected + 0.5) }

// level is ratio for a factor. It is drawn towards 1 only where nothing was seen:
// a sharp peak that is fitted too low passes for a link from any unit that shares its driver.
func (c counts) level() float64 {
	if c.seen == 0 || c.expected <= 0 {
		return c.ratio()
	}
	return c.seen / c.expected
}

// change multiplies a rate from some tick on, until the next change.
type change struct {
	start int64
	by    float64
}

// newIntensity is constant in the stretches, and 0 elsewhere.
func newIntensity(stretches []span, events []int64, end int64) *intensity {
	rate := float64(len(events)) / float64(max(1, totalTicks(stretches)))
	y := &intensity{pieces: []piece{{}}, end: end, mean: rate}
	var seen float64
	for _, s := range stretches {
		y.pieces = append(y.pieces, piece{s.first, rate, counts{seen: seen}})
		for ; len(events) > 0 && events[0] <= s.last; events = events[1:] {
			seen++
			y.pieces = append(y.pieces, piece{events[0] + 1, rate, counts{seen: seen}})
		}
		y.pieces = append(y.pieces, piece{s.last + 1, 0, counts{seen: seen}})
	}
	y.pieces = append(y.pieces, piece{math.MaxInt64, 0, counts{seen: seen}})
	y.multiply(nil)
	return y
}

// bytes is the memory that it takes, with its spare pieces and its table.
func (y *intensity) bytes() int { return 80 * len(y.pieces) }

// multiply applies changes, which are in order of time. It joins the pieces that
// become alike, so undoing a factor also frees its pieces.
func (y *intensity) multiply(changes []change) {
	changes = append(changes, change{start: math.MaxInt64})
	// Growing it piece by piece would copy it many times.
	out, by := append(slices.Grow(y.spare[:0], len(y.pieces)+len(changes)), piece{}), 1.0
	for i, now := 0, int64(0); now < math.MaxInt64; now = min(y.pieces[i+1].start, changes[0].start) {
		for y.pieces[i+1].start <= now {
			i++
		}
		for ; changes[0].start <= now; changes = changes[1:] {
			by = changes[0].by
		}
		last, rate, seen := &out[len(out)-1], y.pieces[i].rate*by, y.pieces[i].before.seen
		if seen != last.before.seen || math.Abs(rate-last.rate) > 1e-9*rate {
			out = append(out, piece{now, rate, counts{seen, last.before.expected + float64(last.rate*float64(now-last.start))}})
		}
	}
	y.spare, y.pieces = y.pieces, append(out, piece{start: math.MaxInt64})

	y.shift = bits.Len64(uint64(y.end) / uint64(2*len(y.pieces)))
	y.table = y.table[:0]
	for at, tick := int32(0), int64(0); tick <= y.end; tick += 1 << y.shift {
		for y.pieces[at+1].start <= tick {
			at++
		}
		y.table = append(y.table, at)
	}
	y.table = append(y.table, int32(len(y.pieces)-2))
}

// below leaves out the pieces whose rate is above a limit, with their spikes. The
// result is good until y changes.
func (y *intensity) below(limit float64) *intensity {
	if !slices.ContainsFunc(y.pieces, func(p piece) bool { return p.rate > limit }) {
		return y
	}
	kept := *y
	kept.pieces = slices.Clone(y.pieces)
	var sum counts
	for i := range len(y.pieces) - 1 {
		kept.pieces[i].before = sum
		if y.pieces[i].rate > limit {
			kept.pieces[i].rate = 0
		} else {
			sum = sum.plus(y.pieces[i+1].before.minus(y.pieces[i].before))
		}
	}
	return &kept
}

// upTo returns what the ticks before now hold, for a tick within the piece.
func (p *piece) upTo(now int64) counts {
	return counts{p.before.seen, p.before.expected + float64(p.rate*float64(now-p.start))}
}

// seek returns the piece that holds a tick, given one that starts no later.
func (y *intensity) seek(at int, now int64) int {
	if y.pieces[at+1].start > now {
		return at
	}
	return y.find(now)
}

// find returns the piece that holds a tick from 0 to the end.
func (y *intensity) find(now int64) int {
	at, high := int(y.table[now>>y.shift]), int(y.table[now>>y.shift+1])
	// Pieces crowd where the recording has a long pause elsewhere.
	for high-at > 8 {
		if middle := (at + high) / 2; y.pieces[middle].start <= now {
			at = middle
		} else {
			high = middle
		}
	}
	for y.pieces[at+1].start <= now {
		at++
	}
	return at
}

// correlate sums what lies before each of the rising lags from the given ticks.
// The difference of two sums is what lies between their lags, within a trial.
func (y *intensity) correlate(trials []span, ticks, lags []int64) []counts {
	sums := make([]counts, len(lags))
	for _, tick := range ticks {
		for tick > trials[0].last {
			trials = trials[1:]
		}
		low, high := trials[0].first, trials[0].last
		now := min(max(tick+lags[0], low), high)
		at := y.find(now)
		// Counting from the first lag keeps the sums small, and so exact enough to subtract.
		first := y.pieces[at].upTo(now)
		for i, lag := range lags {
			now = min(max(tick+lag, low), high)
			at = y.seek(at, now)
			sums[i] = sums[i].plus(y.pieces[at].upTo(now).minus(first))
		}
	}
	return sums
}
