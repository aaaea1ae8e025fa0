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

// subtractFour rounds as its plain twin does, too.
func subtractFour() {
	TEXT("subtractFourAVX", NOSPLIT, "func(rest *float64, columns *[4][]float64, weights *[4]float64, n int)")
	Pragma("noescape")
	i := zeroed()
	rest, n, weights := Mem{Base: pointer("rest"), Index: i, Scale: 8}, pointer("n"), pointer("weights")
	var columns [4]Mem
	var factors, terms [4]VecVirtual
	for c := range columns {
		columns[c] = Mem{Base: Load(Dereference(Param("columns")).Index(c).Base(), GP64()), Index: i, Scale: 8}
		factors[c], terms[c] = YMM(), YMM()
		VBROADCASTSD(Mem{Base: weights, Disp: 8 * c}, factors[c])
	}
	Label("step")
	for c, column := range columns {
		VMULPD(column, factors[c], terms[c])
	}
	VADDPD(terms[1], terms[0], terms[0])
	VADDPD(terms[3], terms[2], terms[2])
	VADDPD(terms[2], terms[0], terms[0])
	left := avx2.load(rest)
	VSUBPD(terms[0], left, left)
	VMOVUPD(left, rest)
	ADDQ(U8(4), i)
	CMPQ(i, n)
	JB(LabelRef("step"))
	finish()
}
