package kernel

import "golang.org/x/sys/cpu"

func accelerated() []*Kernel {
	var kernels []*Kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512BW {
		kernels = append(kernels, &Kernel{
			Name: "avx512", Leaf: 256, RanksFrom: 8000,
			Nearest: nearestAVX512, Prefix: prefixAVX512, Count: countAVX512, Scan: scanAVX512,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		kernels = append(kernels, &Kernel{
			Name: "avx2", Leaf: 128, RanksFrom: 3000,
			Nearest: nearestAVX2, Prefix: prefixAVX2, Count: countAVX2, Scan: scanAVX2,
		})
	}
	return kernels
}

func partialDots(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64) {
	if !cpu.X86.HasAVX {
		partialDotsPlain(a, b, n, parts)
		return
	}
	partialDotsAVX(a, b, n, parts)
}
