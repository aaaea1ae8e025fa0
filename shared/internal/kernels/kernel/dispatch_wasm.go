//go:build js && wasmsimd

package kernel

import "unsafe"

// Go's WebAssembly has no vectors, so these loops are a module of their own that
// works in Go's memory. frontend/build/kernel.ts writes it, and the host links it.

//go:wasmimport headwater nearest
//go:noescape
func nearestSIMD(x, own *float32, columns int32, list *Entry, best *uint32, ranks, lanes int32) uint32

//go:wasmimport headwater prefix
//go:noescape
func prefixSIMD(list *Entry, length int32, eps *Radii, lanes int32, n *Counts) int32

//go:wasmimport headwater count
//go:noescape
func countSIMD(x, own *float32, columns int32, list *Entry, eps *Radii, lanes int32, n *Counts)

//go:wasmimport headwater scan
//go:noescape
func scanSIMD(values *float32, stride int32, query *float32, columns int32, offsets *uint32, points int32, lo, hi uint32, out *Entry) int32

//go:wasmimport headwater dots
//go:noescape
func dotsSIMD(a, b0, b1, b2, b3 *float64, n int32, parts *[4]float64)

//go:wasmimport headwater subtract
//go:noescape
func subtractSIMD(rest, c0, c1, c2, c3 *float64, weights *[4]float64, n int32)

func accelerated() []*Kernel {
	return []*Kernel{{
		Name: "simd128", Leaf: 256, RanksFrom: 8000,
		Nearest: func(x, own []float32, list []Entry, best []uint32, lanes int) uint32 {
			return nearestSIMD(&x[0], &own[0], int32(len(own)/Lanes), unsafe.SliceData(list), &best[0], int32(len(best)/Lanes), int32(lanes))
		},
		Prefix: func(list []Entry, eps *Radii, lanes int, n *Counts) int {
			return int(prefixSIMD(unsafe.SliceData(list), int32(len(list)), eps, int32(lanes), n))
		},
		Count: func(x, own []float32, list []Entry, eps *Radii, lanes int, n *Counts) {
			countSIMD(&x[0], &own[0], int32(len(own)/Lanes), unsafe.SliceData(list), eps, int32(lanes), n)
		},
		Scan: func(columns []float32, stride int, query []float32, offsets []uint32, lo, hi uint32, out []Entry) int {
			return int(scanSIMD(&columns[0], int32(stride), &query[0], int32(len(query)), &offsets[0], int32(len(offsets)), lo, hi, &out[0]))
		},
	}}
}

func partialDots(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64) {
	for i := range a {
		dotsSIMD(&a[i][0], &b[0][0], &b[1][0], &b[2][0], &b[3][0], int32(n), &parts[4*i])
	}
}

func subtractFour(rest []float64, columns *[4][]float64, weights *[4]float64) {
	subtractSIMD(&rest[0], &columns[0][0], &columns[1][0], &columns[2][0], &columns[3][0], weights, int32(len(rest)))
}
