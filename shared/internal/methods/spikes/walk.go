package spikes

import "github.com/headwater-net/headwater/shared/internal/kernels/kernel"

// The two sets of histories.
const (
	atEvents  = iota // X, at the target's spikes
	atSamples        // U, at times that ignore the target
)

// source holds one candidate's histories, in the order of the trees.
type source struct {
	embedding
	dims    int
	windows [2][]window // these cover C as well
	samples []float32   // by sample, then interval
}

// batch is a source under 16 assignments of histories to events.
type batch struct {
	*source
	events []vector // by event, then interval
	donors []laneWindows
	used   int // the lanes that are wanted
}

// laneWindows are the windows that an event inherits with its source histories.
type laneWindows struct{ first, last [lanes]int32 }

func (w *laneWindows) at(lane int) window { return window{w.first[lane], w.last[lane]} }

func (s *space) newSource(intervals []Interval) *source {
	src := &source{embedding: s.embed(intervals), dims: len(intervals)}
	for kind, t := range s.trees {
		h := src.take(t.times)
		for i, w := range t.windows {
			h.windows[i].first = min(h.windows[i].first, w.first)
		}
		src.windows[kind] = h.windows
		if kind == atSamples {
			src.samples = h.values
		}
	}
	return src
}

func (src *source) newBatch(g group) *batch {
	b := &batch{src, make([]vector, len(g.donors)*src.dims), make([]laneWindows, len(g.donors)), g.used}
	for i := range g.donors {
		for lane, now := range &g.donors[i].time {
			since := now
			for d := range src.axes {
				value, from := src.axes[d].at(now)
				b.events[i*src.dims+d][lane], since = value, min(since, from)
			}
			w := src.window(since, now)
			b.donors[i].first[lane], b.donors[i].last[lane] = min(w.first, g.donors[i].since[lane]), w.last
		}
	}
	return b
}

// ball describes, for each lane, the neighbours of an event within the larger of
// its k-th distances in X and in U (Box 1). If either set has fewer than k
// neighbours, radius is infinite and the rest means nothing.
type ball struct {
	radius   vector
	count    [2][lanes]int32
	farthest [2]vector
}

// walker measures balls, for one goroutine.
type walker struct {
	ball
	k     int
	best  [2][]float32
	near  [2][]float32
	loops *kernel.SpikeLoops
	wide  wideWalker
}

func newWalker(k int, loops *kernel.SpikeLoops) *walker {
	w := &walker{k: k, loops: loops, best: [2][]float32{make([]float32, k), make([]float32, k)}}
	w.connect()
	return w
}

// nearer picks the list whose next block has the lower floor.
func nearer(lists *[2]list, next [2]int) (kind int, floor float32) {
	x, u := lists[atEvents].floor(next[atEvents]), lists[atSamples].floor(next[atSamples])
	if x <= u {
		return atEvents, x
	}
	return atSamples, u
}

// measureGo finds event i's ball in the space of C and the first dims source
// intervals: none for C itself, all for J.
func (w *walker) measureGo(lists *[2]list, b *batch, i, dims int) {
	for lane := range b.used {
		for kind := range w.best {
			w.near[kind] = w.near[kind][:0]
			for j := range w.best[kind] {
				w.best[kind][j] = inf
			}
		}
		radius := inf
		for next := [2]int{}; ; {
			kind, floor := nearer(lists, next)
			if floor > radius || floor == inf {
				break
			}
			index, dist := lists[kind].block(next[kind])
			next[kind]++
			radius = w.sift(b, i, lane, dims, kind, index, dist, radius)
		}
		w.radius[lane] = radius
		for kind, near := range w.near {
			var count int32
			var farthest float32
			for _, d := range near {
				if d <= radius {
					count, farthest = count+1, max(farthest, d)
				}
			}
			w.count[kind][lane], w.farthest[kind][lane] = count, farthest
		}
	}
}

// sift notes the entries that lie within radius in one lane, and returns the new radius.
func (w *walker) sift(b *batch, i, lane, dims, kind int, index []int32, dist []float32, radius float32) float32 {
	own, donor, y := b.windows[atEvents][i], b.donors[i].at(lane), b.events[i*b.dims:][:dims]
	best, other := w.best[kind], w.best[1-kind][w.k-1]
	for n, j := range index {
		d := dist[n]
		for dim := range y {
			if kind == atEvents {
				d += abs(b.events[int(j)*b.dims+dim][lane] - y[dim][lane])
			} else {
				d += abs(b.samples[int(j)*b.dims+dim] - y[dim][lane])
			}
		}
		if d > radius {
			continue
		}
		if v := b.windows[kind][j]; v.overlaps(own) || v.overlaps(donor) {
			continue
		}
		if kind == atEvents && (b.donors[j].at(lane).overlaps(own) || b.donors[j].at(lane).overlaps(donor)) {
			continue
		}
		w.near[kind] = append(w.near[kind], d)
		insert(best, d)
		radius = max(best[w.k-1], other)
	}
	return radius
}

// insert keeps the smallest values, in order.
func insert(best []float32, d float32) {
	at := len(best) - 1
	if d >= best[at] {
		return
	}
	for ; at > 0 && best[at-1] > d; at-- {
		best[at] = best[at-1]
	}
	best[at] = d
}
