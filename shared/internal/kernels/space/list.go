package space

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// List holds all neighbours of a point that are nearer than Radius, by rising
// distance. Once extended, it is padded as the kernels need.
type List struct {
	Entries []kernel.Entry
	Radius  float32
	point   int
	// idle counts the latest extensions in a row that found little.
	idle int
}

// Reset empties l for another point, keeping its memory.
func (l *List) Reset(point int) { *l = List{Entries: l.Entries[:0], point: point} }

// Exclusion is a Theiler window: points whose times differ by at most Window
// are not neighbours. Times rise strictly, and may be nil if Window is 0.
type Exclusion struct {
	Times  []int32
	Window int
}

// Span returns the points that are not neighbours of point, itself included.
func (e Exclusion) Span(point int) (from, to int) {
	if e.Window == 0 {
		return point, point + 1
	}
	from, to = max(point-e.Window, 0), min(point+e.Window+1, len(e.Times))
	for int(e.Times[point]-e.Times[from]) > e.Window {
		from++
	}
	for int(e.Times[to-1]-e.Times[point]) > e.Window {
		to--
	}
	return from, to
}

// Lister makes the lists of a space.
type Lister struct {
	space            Space
	byPoint, byOrder []uint32
	exclude          Exclusion
	growth           float32 // the factor on a radius that nearly triples its volume
}

// NewLister returns a Lister whose entries name each point by its offset.
// Offsets are distinct.
func NewLister(s Space, offsets []uint32, exclude Exclusion) *Lister {
	l := &Lister{space: s, byPoint: offsets, exclude: exclude, growth: float32(math.Exp2(1.5 / float64(s.dims())))}
	l.byOrder = make([]uint32, padded(len(offsets)))
	for i, point := range s.Order() {
		l.byOrder[i] = offsets[point]
	}
	return l
}

// Spare returns the factor for Widen, for lists that some blocks will share. They
// get room to spare because extending one costs another search, and more so the
// more columns there are.
func (l *Lister) Spare(blocks int) float32 {
	if blocks == 1 {
		return 1
	}
	dims := float64(l.space.dims())
	doublings := 0.5 + math.Log2(float64(blocks))*min(max(dims-2, 0), 4)/20
	return float32(math.Exp2(doublings / dims))
}

// Widen returns a radius that covers reach.
func Widen(reach, spare float32) float32 {
	const least = 1e-6 // so that growth by factors has something to start from
	return max(reach*spare, least)
}

// Next returns the radius to try for a list that has run out. The steps grow while they
// find little, as in the void around a clump of tied values.
func (l *Lister) Next(list *List) float32 {
	if len(list.Entries) < 4 {
		return list.Radius * 2
	}
	radius := list.Radius * l.growth
	for range list.idle {
		radius *= 2
	}
	return radius
}

// Extend grows list to a larger radius.
func (l *Lister) Extend(list *List, radius float32, s *Scratch) {
	old := len(list.Entries)
	l.space.shell(list, radius, l.byOrder, s)
	if fresh := list.Entries[old:]; l.exclude.Window > 0 {
		from, to := l.exclude.Span(list.point)
		s.barred = append(s.barred[:0], l.byPoint[from:to]...)
		list.Entries = list.Entries[:old+len(without(fresh, s.barred))]
	} else if list.Radius == 0 {
		own := slices.Index(fresh, kernel.Entry(l.byPoint[list.point]))
		list.Entries = slices.Delete(list.Entries, own, own+1)
	}
	if list.idle++; 16*(len(list.Entries)-old) >= old {
		list.idle = 0
	}
	list.close(radius)
}

// Barred fills an empty list with just the points that the exclusion bars, by
// their distance in some columns.
func (l *Lister) Barred(list *List, columns [][]float32) {
	from, to := l.exclude.Span(list.point)
	for j := from; j < to; j++ {
		var d uint32
		for _, column := range columns {
			d = max(d, kernel.Distance(column[j], column[list.point]))
		}
		if j != list.point {
			list.Entries = append(list.Entries, kernel.Entry(d)<<32|kernel.Entry(l.byPoint[j]))
		}
	}
	slices.Sort(list.Entries)
	list.close(float32(math.Inf(1)))
}

func (l *List) close(radius float32) {
	n := len(l.Entries)
	l.Entries, l.Radius = append(l.Entries, padding...)[:n], radius
}

var padding = slices.Repeat([]kernel.Entry{kernel.End}, kernel.Padding)

// without removes the entries with barred offsets, of which a small bit set
// rules out nearly all at a glance.
func without(entries []kernel.Entry, barred []uint32) []kernel.Entry {
	var maybe [64]uint64
	hash := func(offset uint32) uint32 { return offset * 0x9e3779b1 >> 20 }
	for _, offset := range barred {
		maybe[hash(offset)/64] |= 1 << (hash(offset) % 64)
	}
	kept := 0
	for _, e := range entries {
		if h := hash(uint32(e)); maybe[h/64]>>(h%64)&1 == 0 || !slices.Contains(barred, uint32(e)) {
			entries[kept] = e
			kept++
		}
	}
	return entries[:kept]
}

func distance(e kernel.Entry) float32 { return math.Float32frombits(uint32(e >> 32)) }

// padded rounds a number of points up to whole vectors.
func padded(n int) int { return (n + kernel.Lanes - 1) &^ (kernel.Lanes - 1) }
