package kernel

import "golang.org/x/sys/cpu"

func accelerated() []*Kernel {
	var kernels []*Kernel
	ranks := &Ranks{Spans: spansAVX2, Boxes: boxesAVX2}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512BW {
		kernels = append(kernels, &Kernel{
			Name: "avx512", Leaf: 256, RanksFrom: 2000,
			Nearest: nearestAVX512, Prefix: prefixAVX512, Count: countAVX512, Scan: scanAVX512,
			Queue: &Queue{typed(nearestQueueAVX512), typed(countQueueAVX512)}, Ranks: ranks,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		kernels = append(kernels, &Kernel{
			Name: "avx2", Leaf: 128, RanksFrom: 600,
			Nearest: nearestAVX2, Prefix: prefixAVX2, Count: countAVX2, Scan: scanAVX2,
			Queue: &Queue{typed(nearestQueueAVX2), typed(countQueueAVX2)}, Ranks: ranks,
		})
	}
	return kernels
}

// typed adapts a generated function, which cannot name this package's types.
func typed(walk func(x, own []float32, lists []*Entry, points *uint32)) func(x, own []float32, lists []*Entry, points *[QueueLength]Point) {
	return func(x, own []float32, lists []*Entry, points *[QueueLength]Point) {
		walk(x, own, lists, &points[0].Best[0][0])
	}
}

func partialDots(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64) {
	if !cpu.X86.HasAVX {
		partialDotsPlain(a, b, n, parts)
		return
	}
	partialDotsAVX(a, b, n, parts)
}

func subtractFour(rest []float64, columns *[4][]float64, weights *[4]float64) {
	if !cpu.X86.HasAVX {
		subtractFourPlain(rest, columns, weights)
		return
	}
	subtractFourAVX(&rest[0], columns, weights, len(rest))
}

var spikeLoops = map[string]*SpikeLoops{
	"avx512": {spikeChildrenAVX512, spikeSiftAVX512, spikeCountAVX512},
	"avx2":   {spikeChildrenAVX2, spikeSiftAVX2, spikeCountAVX2},
}
