package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// dots multiplies and adds in two steps, to round as the plain twin does.
func dots() {
	TEXT("partialDotsAVX", NOSPLIT, "func(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64)")
	Pragma("noescape")
	i := GP64()
	XORQ(i, i)
	columns := func(name string, count int) []Mem {
		var all []Mem
		for c := range count {
			at := Load(Dereference(Param(name)).Index(c).Base(), GP64())
			all = append(all, Mem{Base: at, Index: i, Scale: 8})
		}
		return all
	}
	a, b, n := columns("a", 2), columns("b", 4), pointer("n")
	var sums [8]VecVirtual
	for s := range sums {
		sums[s] = avx2.zero()
	}
	Label("step")
	us := []VecVirtual{avx2.load(a[0]), avx2.load(a[1])}
	for c, column := range b {
		v := avx2.load(column)
		for r, u := range us {
			product := YMM()
			VMULPD(u, v, product)
			VADDPD(product, sums[4*r+c], sums[4*r+c])
		}
	}
	ADDQ(U8(4), i)
	CMPQ(i, n)
	JB(LabelRef("step"))
	parts := pointer("parts")
	for s, sum := range sums {
		VMOVUPD(sum, Mem{Base: parts, Disp: 32 * s})
	}
	finish()
}
