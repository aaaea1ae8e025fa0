package spikes

import (
	"math/bits"

	"github.com/headwater-net/headwater/shared/internal/methods/network"
)

// Interval names one coordinate of a history. Lag 1 is the time since the
// train's last spike, lag 2 the interval that this spike ended, and so on.
type Interval = network.Var

// History lists the first n intervals of a train.
func History(train, n int) []Interval {
	history := make([]Interval, n)
	for i := range history {
		history[i] = Interval{Process: train, Lag: i + 1}
	}
	return history
}

// window is the time that a history covers. Two histories that overlap are not
// independent, and so never count as neighbours. Long recordings count it in
// several ticks at once, to fit the kernels' 32 bits.
type window struct{ first, last int32 }

func (w window) overlaps(v window) bool { return w.first <= v.last && v.first <= w.last }

// embedding takes a set of intervals at any tick.
type embedding struct {
	axes   []axis
	end    int64 // the recording's last tick
	coarse int   // turns ticks into a window's units
}

type axis struct {
	*train
	index int
	knee  float64 // the interval that maps to ½, or 0 for a linear scale
	unit  float64 // of a linear scale, in ticks
	noise uint64
	clock bool // the axis is Recording.TrialTime
	lead  []int64
}

// kneeShare sets the default scale, x / (x + knee), by the train's mean interval.
// It makes slow and fast trains count alike, and spends the neighbours on recent
// spikes, where synapses act. Transfer entropy is the same on any scale.
const kneeShare = 0.25

// clockWeight is the length of a trial on that scale, on which an interval is below 1.
const clockWeight = 10

func (t *Target) embed(intervals []Interval) embedding {
	end := t.end()
	e := embedding{end: end, coarse: bits.Len64(uint64(end) >> 31)}
	for _, v := range intervals {
		a := axis{train: &t.trains[v.Process], index: v.Lag, unit: 1, noise: uint64(t.key.Sub(noiseStream, v.Process, v.Lag))}
		switch a.clock = v == t.TrialTime(); {
		case a.clock:
			// A response may come at any time in a trial, so this axis stays linear.
			if a.lead = t.lead; !t.Linear {
				a.unit = float64(end) / float64(clockWeight*len(t.trials))
			}
		case !t.Linear:
			a.knee = kneeShare * float64(end) / float64(a.spikes+1)
		}
		e.axes = append(e.axes, a)
	}
	return e
}

// window covers the ticks from since to now, but at most an eighth of the
// recording: else a unit that falls silent would make all later histories overlap.
func (e *embedding) window(since, now int64) window {
	return window{int32(max(since, now-e.end>>3) >> e.coarse), int32(now >> e.coarse)}
}

// at returns the coordinate at a tick, and the tick that it reaches back to.
func (a *axis) at(now int64) (value float32, from int64) {
	from, to := a.interval(now, a.index)
	if a.clock {
		if to -= from; a.lead != nil {
			to += a.lead[a.before(now)]
		}
		from, to = now, now+to
	}
	// Spreading each value over its tick breaks ties, in X and U alike.
	z := (uint64(now) + a.noise) * 0x9e3779b97f4a7c15
	z = (z ^ z>>32) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>29) * 0x94d049bb133111eb
	x := float64(to-from) + float64(int64(z>>40))*0x1p-24
	if a.knee > 0 {
		return float32(x / (x + a.knee)), from
	}
	return float32(x / a.unit), from
}

// histories holds an embedding at a list of ticks.
type histories struct {
	dims    int
	times   []int64
	values  []float32 // by time, then interval
	windows []window
}

func (h *histories) at(i int) []float32 { return h.values[i*h.dims:][:h.dims] }

func (e *embedding) take(times []int64) *histories {
	h := &histories{len(e.axes), times, make([]float32, 0, len(e.axes)*len(times)), make([]window, len(times))}
	for i, now := range times {
		since := now
		for d := range e.axes {
			value, from := e.axes[d].at(now)
			h.values, since = append(h.values, value), min(since, from)
		}
		h.windows[i] = e.window(since, now)
	}
	return h
}

// latest returns the train that fired last before a tick, and how long ago.
// Like lull it sees only the trains whose last spike the embedding holds: the
// others' last spikes may be what is being tested.
func (e *embedding) latest(now int64) (latest *train, elapsed int64) {
	for _, a := range e.axes {
		if since := now - a.marks[a.before(now)]; a.index == 1 && (latest == nil || since < elapsed) {
			latest, elapsed = a.train, since
		}
	}
	return latest, elapsed
}

// lull returns the stretch around a tick in which none of the trains fires:
// after its first tick, up to and including its last.
func (e *embedding) lull(now int64) span {
	lull := span{0, e.end}
	for _, a := range e.axes {
		if a.index == 1 {
			last := a.before(now)
			lull = span{max(lull.first, a.marks[last]), min(lull.last, a.marks[last+1])}
		}
	}
	return lull
}
