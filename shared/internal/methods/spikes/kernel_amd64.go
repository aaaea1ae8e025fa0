package spikes

import "golang.org/x/sys/cpu"

func accelerated() (all []*kernel) {
	if cpu.X86.HasAVX512F {
		all = append(all, &kernel{childrenAVX512, siftAVX512, countAVX512})
	}
	if cpu.X86.HasAVX2 {
		all = append(all, &kernel{childrenAVX2, siftAVX2, countAVX2})
	}
	return all
}

//go:noescape
func childrenAVX512(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int

//go:noescape
func siftAVX512(w *wideWalker, s *side, index []int32, dist []float32)

//go:noescape
func countAVX512(near []vector, radius *vector, count *[lanes]int32, farthest *vector)

//go:noescape
func childrenAVX2(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int

//go:noescape
func siftAVX2(w *wideWalker, s *side, index []int32, dist []float32)

//go:noescape
func countAVX2(near []vector, radius *vector, count *[lanes]int32, farthest *vector)
