package direction

import (
	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/rank"
)

// neighbours estimates I(X;Y|Z) from the smallest rectangle that holds a point's
// k nearest neighbours (eq. 13), averaged over τ. All three variables are ranks,
// and those of the phases X and Z lie on a circle. A point is named by its Z.
type neighbours struct {
	ranked
	k       int
	lags    []neighbourLag
	digamma []float64
}

// neighbourLag is all that one τ's surrogates share.
type neighbourLag struct {
	y      []int32
	yz     boxCounter
	probes []probe
}

// A probe is a point at which the estimate's local term is taken.
type probe struct {
	place, reach int32
	near         []int32 // the other points within reach in (Y, Z)
}

// newNeighbours spreads at most points probes evenly over the driven phase.
func newNeighbours(key random.Key, d driven, k, points int) *neighbours {
	n := len(d.rows)
	e := &neighbours{ranked: newRanked(key.Sub(0), d), k: k, digamma: make([]float64, n+1)}
	for c := 1; c <= n; c++ {
		e.digamma[c] = mathext.Digamma(float64(c))
	}
	points = min(points, n)
	var sorter rank.Sorter
	for _, tau := range d.taus {
		lag := neighbourLag{y: e.byPlace(sorter.Ranks(key.Sub(tau), d.increments(tau)))}
		lag.yz = newBoxCounter(lag.y)
		for p := range points {
			place := int32(int64(p) * int64(n) / int64(points))
			lag.probes = append(lag.probes, lag.probe(place, lag.likelyReach(place, k)))
		}
		e.lags = append(e.lags, lag)
	}
	return e
}

// likelyReach is a distance that holds 1.6 k + 4 neighbours if X is unrelated,
// so that it seldom holds fewer than k.
func (l *neighbourLag) likelyReach(place int32, k int) int32 {
	n := l.yz.n
	for reach := int32(k); ; reach += reach/16 + 1 {
		near := l.yz.count(arc(place, reach, n), interval(l.y[place], reach, n))
		if reach >= n || float64(near)*float64(min(2*reach+1, n)) >= (1.6*float64(k)+4)*float64(n) {
			return min(reach, n)
		}
	}
}

func (l *neighbourLag) probe(place, reach int32) probe {
	n := l.yz.n
	places, y := arc(place, reach, n), l.y[place]
	near, found := make([]int32, l.yz.count(places, interval(y, reach, n))), 0
	for at := places.from; at < places.to; at++ {
		j := at
		if j >= n {
			j -= n
		}
		near[found] = j
		found += oneIf(apart(l.y[j], y) <= reach) & oneIf(j != place)
	}
	return probe{place, reach, near[:found]}
}

func (*neighbours) encode(key random.Key, phases []float64) []int32 {
	return new(rank.Sorter).Ranks(key, phases)
}

func (e *neighbours) coupling(driver []int32) float64 {
	x := e.byPlace(driver)
	xz, n := newBoxCounter(x), int32(len(x))
	scratch := make([]uint64, n)
	sum, terms := 0.0, 0
	for l := range e.lags {
		lag := &e.lags[l]
		for _, p := range lag.probes {
			var rx, ry, rz int32
			for _, neighbour := range lag.nearest(p, x, e.k, scratch) {
				j := int32(uint32(neighbour))
				rx = max(rx, around(x[j], x[p.place], n))
				ry = max(ry, apart(lag.y[j], lag.y[p.place]))
				rz = max(rz, around(j, p.place, n))
			}
			places := arc(p.place, rz, n)
			nz := places.to - places.from - 1
			nxz := xz.count(places, arc(x[p.place], rx, n)) - 1
			nyz := lag.yz.count(places, interval(lag.y[p.place], ry, n)) - 1
			sum += e.digamma[nz] - e.digamma[nxz] - e.digamma[nyz] + 1/float64(nxz) + 1/float64(nyz)
		}
		terms += len(lag.probes)
	}
	return e.digamma[e.k] - 2/float64(e.k) + sum/float64(terms)
}

// nearest returns p's k nearest neighbours in the maximum norm, in no order,
// each as distance<<32 | place.
func (l *neighbourLag) nearest(p probe, x []int32, k int, scratch []uint64) []uint64 {
	n, centre := int32(len(x)), x[p.place]
	found := within(scratch, p.near, x, arc(centre, p.reach, n))
	if len(found) < k {
		return l.nearest(l.probe(p.place, min(p.reach+p.reach/2+1, n)), x, k, scratch)
	}
	for i, place := range found {
		j := int32(place)
		found[i] |= uint64(max(around(x[j], centre, n), apart(l.y[j], l.y[p.place]), around(j, p.place, n))) << 32
	}
	moveLeastFirst(found, k)
	return found[:k]
}

// within lists the places whose x lies on the arc.
func within(out []uint64, places, x []int32, on span) []uint64 {
	n, width, found := int32(len(x)), on.to-on.from, 0
	for _, j := range places {
		along := x[j] - on.from
		along += n & (along >> 31)
		out[found] = uint64(j)
		found += oneIf(along < width)
	}
	return out[:found]
}

// moveLeastFirst is quickselect, for distinct values, without branches on them.
func moveLeastFirst(values []uint64, k int) {
	for k > 0 && k < len(values) {
		last := len(values) - 1
		pivot, less := values[k], 0
		values[k] = values[last]
		for i, v := range values[:last] {
			values[i], values[less] = values[less], v
			less += oneIf(v < pivot)
		}
		values[last], values[less] = values[less], pivot
		if less >= k {
			values = values[:less]
		} else {
			values, k = values[less+1:], k-less-1
		}
	}
}

func apart(a, b int32) int32 { return max(a-b, b-a) }

func around(a, b, n int32) int32 { return min(apart(a, b), n-apart(a, b)) }

// oneIf compiles to a flag move, where a branch would be mispredicted.
func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
