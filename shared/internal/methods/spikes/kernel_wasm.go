//go:build js && wasmsimd

package spikes

import "unsafe"

// frontend/build/spikes.ts writes these loops, and the host links them.

//go:wasmimport headwater spikeChildren
//go:noescape
func childrenSIMD(index *int32, dist *float32, level *vector, boxes bool, open *int32, nodes int32, q *float32, dims int32, inner, outer *float32) int32

//go:wasmimport headwater spikeSift
//go:noescape
func siftSIMD(index *int32, dist *float32, entries int32, values *float32, y *vector, dims int32,
	windows, donors, own, donor unsafe.Pointer, best, last, other, radius *vector, reach *float32, near *vector) int32

//go:wasmimport headwater spikeCount
//go:noescape
func countSIMD(near *vector, entries int32, radius *vector, count *[lanes]int32, farthest *vector)

func accelerated() []*kernel {
	return []*kernel{{
		children: func(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int {
			return int(childrenSIMD(index, dist, level, boxes, &open[0], int32(len(open)), &q[0], int32(len(q)), &inner, &outer))
		},
		sift: func(w *wideWalker, s *side, index []int32, dist []float32) {
			other, n := &w.sides[atEvents], len(s.near)
			if s == other {
				other = &w.sides[atSamples]
			}
			n += int(siftSIMD(&index[0], &dist[0], int32(len(index)), s.values, unsafe.SliceData(w.y), int32(len(w.y)),
				unsafe.Pointer(s.windows), unsafe.Pointer(s.donors), unsafe.Pointer(&w.own), unsafe.Pointer(w.donor),
				&s.best[0], &s.best[w.k-1], &other.best[w.k-1], &w.radius, &w.reach, &s.near[:n+1][n]))
			s.near = s.near[:n]
		},
		count: func(near []vector, radius *vector, count *[lanes]int32, farthest *vector) {
			countSIMD(unsafe.SliceData(near), int32(len(near)), radius, count, farthest)
		},
	}}
}
