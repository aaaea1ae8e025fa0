package kernel

import "unsafe"

// Every arm64 processor has NEON. Its walks take half a block, so that each half
// stops as early as it can.
const half = Lanes / 2

//go:noescape
func nearestNEON(x, own *float32, rowBytes int, list *Entry, best *uint32, ranks int) uint32

//go:noescape
func countNEON(x, own *float32, rowBytes int, list *Entry, eps *uint32, n *int32)

//go:noescape
func scanNEON(values *float32, stride int, query *float32, columns int, offsets *uint32, points int, lo, hi uint64, out *Entry) int

//go:noescape
func partialDotsNEON(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64)

//go:noescape
func subtractFourNEON(rest *float64, columns *[4][]float64, weights *[4]float64, n int)

func accelerated() []*Kernel {
	return []*Kernel{{
		Name: "neon", Leaf: 128, RanksFrom: 3000,
		Nearest: func(x, own []float32, list []Entry, best []uint32, lanes int) (reach uint32) {
			for l := 0; l < lanes; l += half {
				reach = max(reach, nearestNEON(&x[l], &own[l], 4*len(own), unsafe.SliceData(list), &best[l], len(best)/Lanes))
			}
			return reach
		},
		Prefix: prefixPlain,
		Count: func(x, own []float32, list []Entry, eps *Radii, lanes int, n *Counts) {
			for l := 0; l < lanes; l += half {
				countNEON(&x[l], &own[l], 4*len(own), unsafe.SliceData(list), &eps[l], &n[l])
			}
		},
		Scan: func(columns []float32, stride int, query []float32, offsets []uint32, lo, hi uint32, out []Entry) int {
			return scanNEON(&columns[0], stride, &query[0], len(query), &offsets[0], len(offsets), uint64(lo), uint64(max(lo, hi)), &out[0])
		},
	}}
}

func partialDots(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64) {
	partialDotsNEON(a, b, n, parts)
}

func subtractFour(rest []float64, columns *[4][]float64, weights *[4]float64) {
	subtractFourNEON(&rest[0], columns, weights, len(rest))
}

// sideLayout gives the assembly the offsets of Side's fields, which an alias does not.
type sideLayout Side

//go:noescape
func spikeChildrenNEON(index *int32, dist *float32, level *Vector, boxes bool, open []int32, q []float32, inner, outer float32) int

//go:noescape
func spikeSiftNEON(s *sideLayout, index []int32, dist []float32)

//go:noescape
func spikeCountNEON(near []Vector, radius *Vector, count *Counts, farthest *Vector)

var spikeLoops = map[string]*SpikeLoops{"neon": {
	Children: spikeChildrenNEON,
	Sift:     func(s *Side, index []int32, dist []float32) { spikeSiftNEON((*sideLayout)(s), index, dist) },
	Count:    spikeCountNEON,
}}
