package spikes

func accelerated() []*kernel { return []*kernel{{childrenNEON, siftNEON, countNEON}} }

//go:noescape
func childrenNEON(index *int32, dist *float32, level *vector, boxes bool, open []int32, q []float32, inner, outer float32) int

//go:noescape
func siftNEON(w *wideWalker, s *side, index []int32, dist []float32)

//go:noescape
func countNEON(near []vector, radius *vector, count *[lanes]int32, farthest *vector)
