//go:build js && wasmsimd

package kernel

import "unsafe"

// frontend/build/spikes.ts writes these loops, and the host links them.

//go:wasmimport headwater spikeChildren
//go:noescape
func spikeChildrenSIMD(index *int32, dist *float32, level *Vector, boxes bool, open *int32, nodes int32, q *float32, dims int32, inner, outer *float32) int32

//go:wasmimport headwater spikeSift
//go:noescape
func spikeSiftSIMD(index *int32, dist *float32, entries int32, values *float32, y *Vector, dims int32,
	windows, donors, own, donor *int32, best, kth, otherKth, radius *Vector, reach *float32, near *Vector) int32

//go:wasmimport headwater spikeCount
//go:noescape
func spikeCountSIMD(near *Vector, entries int32, radius *Vector, count *Counts, farthest *Vector)

var spikeLoops = map[string]*SpikeLoops{"simd128": {
	Children: func(index *int32, dist *float32, level *Vector, boxes bool, open []int32, q []float32, inner, outer float32) int {
		return int(spikeChildrenSIMD(index, dist, level, boxes, &open[0], int32(len(open)), &q[0], int32(len(q)), &inner, &outer))
	},
	Sift: func(s *Side, index []int32, dist []float32) {
		n := len(s.Near)
		n += int(spikeSiftSIMD(&index[0], &dist[0], int32(len(index)), s.Values, unsafe.SliceData(s.Y), int32(len(s.Y)),
			s.Windows, s.Donors, s.Own, s.Donor, &s.Best[0], s.Kth, s.OtherKth, s.Radius, s.Reach, &s.Near[:n+1][n]))
		s.Near = s.Near[:n]
	},
	Count: func(near []Vector, radius *Vector, count *Counts, farthest *Vector) {
		spikeCountSIMD(unsafe.SliceData(near), int32(len(near)), radius, count, farthest)
	},
}}
