//go:build !amd64 || purego

package spikes

type wideWalker struct{}

func children(out *found, level []vector, boxes bool, open []int32, q []float32, inner, outer float32) {
	childrenGo(out, level, boxes, open, q, inner, outer)
}

func (w *walker) measure(lists *[2]list, b *batch, i, dims int) {
	w.measureGo(lists, b, i, dims)
}
