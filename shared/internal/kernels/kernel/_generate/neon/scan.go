package main

import (
	"fmt"
	"math/bits"
)

// scan takes 16 points at a time, in V0 to V3.
func scan() {
	const query, offsets, lo, width, weights = 4, 16, 20, 21, 22
	scanTable()
	function("scan", 8, "values", "stride", "query", "columns", "offsets", "points", "lo", "hi", "out")
	emit("SUB R6, R7")
	emit("VDUP R6, V%d.S4", lo)
	emit("VDUP R7, V%d.S4", width)
	emit("MOVD $scanTable<>(SB), R9")
	emit("FMOVQ 256(R9), F%d", weights)

	label("points")
	zero(0, 4)
	emit("MOVD R0, R10")
	emit("MOVD R2, R11")
	emit("MOVD R3, R12")
	label("column")
	emit("VLD1R.P 4(R11), [V%d.S4]", query)
	load(scratch, "R10", 0)
	load(scratch+2, "R10", 32)
	for d := range 4 {
		distance(scratch+d, scratch+d, query)
		umax(d, d, scratch+d)
	}
	emit("ADD R1<<2, R10")
	emit("SUB $1, R12")
	emit("CBNZ R12, column")

	load(offsets, "R4", 0)
	load(offsets+2, "R4", 32)
	for d := range 4 {
		// Below lo, the difference wraps round to a large number.
		sub(scratch, d, lo)
		above(scratch, width, scratch)
		and(scratch, scratch, weights)
		emit("VADDV V%d.S4, V%[1]d", scratch)
		emit("VMOV V%d.S[0], R10", scratch)
		emit("AND $0xf0, R10, R11")
		emit("ADD R9, R11")
		emit("FMOVQ (R11), F%d", scratch)
		for _, v := range []int{d, offsets + d} {
			emit("VTBL V%d.B16, [V%d.B16], V%[2]d.B16", scratch, v)
		}
		zip1(scratch, offsets+d, d)
		zip2(scratch+1, offsets+d, d)
		store(scratch, "R8", 0)
		emit("AND $7, R10")
		emit("ADD R10<<3, R8")
	}
	emit("ADD $64, R0")
	emit("ADD $64, R4")
	emit("SUB $16, R5")
	emit("CBNZ R5, points")

	emit("MOVD out+64(FP), R10")
	emit("SUB R10, R8")
	emit("LSR $3, R8")
	emit("MOVD R8, ret+72(FP)")
	emit("RET")
}

// scanTable has, for each mask of four lanes, the shuffle that moves its lanes to
// the front. Then come weights whose sum is 16 times the mask, plus its count.
func scanTable() {
	var words []int
	for mask := range 16 {
		order := make([]int, 4)
		for i, rest := 0, uint(mask); rest != 0; i, rest = i+1, rest&(rest-1) {
			order[i] = 0x03020100 + 0x04040404*bits.TrailingZeros(rest)
		}
		words = append(words, order...)
	}
	words = append(words, 0x11, 0x21, 0x41, 0x81)
	out.WriteString("\n")
	for i, word := range words {
		fmt.Fprintf(&out, "DATA scanTable<>+%d(SB)/4, $0x%08x\n", 4*i, word)
	}
	fmt.Fprintf(&out, "GLOBL scanTable<>(SB), RODATA|NOPTR, $%d\n", 4*len(words))
}

// dots multiplies and adds in two steps, to round as the plain twin does.
func dots() {
	const sums, sliceBytes = 16, 24
	function("partialDots", 0, "a", "b", "n", "parts")
	for c := range 6 {
		emit("MOVD %d(R%d), R%d", sliceBytes*(c-2*min(c/2, 1)), min(c/2, 1), 4+c)
	}
	zero(sums, 16)
	label("step")
	for c := range 6 {
		emit("FLDPQ.P 32(R%d), (F%d, F%d)", 4+c, 2*c, 2*c+1)
	}
	for s := range 16 {
		pair, half := s/2, s%2
		multiply(scratch+s%4, 2*(pair/4)+half, 4+2*(pair%4)+half)
		sum(sums+s, sums+s, scratch+s%4)
	}
	emit("SUB $4, R2")
	emit("CBNZ R2, step")
	for pair := range 8 {
		store(sums+2*pair, "R3", 32*pair)
	}
	emit("RET")
}

func subtractFour() {
	const factors, left, sliceBytes = 16, 8, 24
	function("subtractFour", 0, "rest", "columns", "weights", "n")
	for c := range 4 {
		emit("MOVD %d(R1), R%d", sliceBytes*c, 4+c)
		emit("VLD1R.P 8(R2), [V%d.D2]", factors+c)
	}
	label("step")
	for c := range 4 {
		emit("FLDPQ.P 32(R%d), (F%d, F%d)", 4+c, 2*c, 2*c+1)
	}
	load(left, "R0", 0)
	for half := range 2 {
		for c := range 4 {
			multiply(2*c+half, 2*c+half, factors+c)
		}
		sum(half, half, 2+half)
		sum(4+half, 4+half, 6+half)
		sum(half, half, 4+half)
		difference(left+half, left+half, half)
	}
	store(left, "R0", 0)
	emit("ADD $32, R0")
	emit("SUB $4, R3")
	emit("CBNZ R3, step")
	emit("RET")
}
