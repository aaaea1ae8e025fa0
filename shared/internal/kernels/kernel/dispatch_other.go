//go:build !amd64 && !arm64 && !(js && wasmsimd)

package kernel

func accelerated() []*Kernel { return nil }

func partialDots(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64) {
	partialDotsPlain(a, b, n, parts)
}

func subtractFour(rest []float64, columns *[4][]float64, weights *[4]float64) {
	subtractFourPlain(rest, columns, weights)
}

var spikeLoops map[string]*SpikeLoops
