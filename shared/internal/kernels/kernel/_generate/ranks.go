package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// spans guesses each edge from the grid, and finds it among eight sorted values.
func spans() {
	// The edge's place in a window, by the window's comparisons; far below 0 if it lies outside.
	places := GLOBL("spanPlaces", RODATA|NOPTR)
	for mask := range 256 {
		place := bits.OnesCount(uint(mask)) - 1
		if mask == 0 || mask == 255 {
			place = -1 << 30
		}
		DATA(4*mask, I32(place))
	}
	s := avx2
	s.function("spans", "func(sorted []float32, below []int32, origin, scale float32, values []float32, eps []uint32, from, to []int32)")
	cells := AllocLocal(2 * s.bytes)
	sorted, below, values, eps, table := base("sorted"), base("below"), base("values"), base("eps"), GP64()
	outs, last := []Register{base("from"), base("to")}, end("values", 4)
	origin, scale, zero, top := s.broadcast(NewParamAddr("origin", 48)), s.broadcast(NewParamAddr("scale", 52)), s.zero(), YMM()
	lastCell := length("below")
	DECQ(lastCell)
	VMOVQ(lastCell, top.AsX())
	VPBROADCASTD(top.AsX(), top)
	LEAQ(places, table)

	Label("points")
	for side, move := range []func(...Op){VSUBPS, VADDPS} {
		cell := s.load(Mem{Base: values})
		move(Mem{Base: eps}, cell, cell)
		VSUBPS(origin, cell, cell)
		VMULPS(scale, cell, cell)
		VCVTTPS2DQ(cell, cell)
		VPMAXSD(zero, cell, cell)
		VPMINSD(top, cell, cell)
		VMOVUPS(cell, cells.Offset(side*s.bytes))
	}
	for at := 0; at < s.bytes; at += 4 {
		v, radius := s.broadcast(Mem{Base: values, Disp: at}), s.broadcast(Mem{Base: eps, Disp: at})
		for side, out := range outs {
			const less, atLeast = 1, 13
			edge, mask := GP64(), GP64()
			MOVL(cells.Offset(side*s.bytes+at), edge.As32())
			MOVL(Mem{Base: below, Index: edge, Scale: 4}, edge.As32())
			window := s.load(Mem{Base: sorted, Index: edge, Scale: 4})
			if side == 0 {
				VSUBPS(window, v, window)
				VCMPPS(U8(atLeast), radius, window, window)
			} else {
				VSUBPS(v, window, window)
				VCMPPS(U8(less), radius, window, window)
			}
			VMOVMSKPS(window, mask.As32())
			ADDL(Mem{Base: table, Index: mask, Scale: 4}, edge.As32())
			MOVL(edge.As32(), Mem{Base: out, Disp: at})
		}
	}
	for _, r := range append(outs, values, eps) {
		ADDQ(U8(s.bytes), r)
	}
	CMPQ(values, last)
	JB(LabelRef("points"))
	finish()
}

const strip, stripShift = 32, 5

// boxes takes each box's edges down to whole strips, reads that box from the
// table, and mends it by the four part strips.
func boxes() {
	// The bits of a strip's first n ranks, once packing has swapped its middle quarters.
	firsts := GLOBL("stripFirsts", RODATA|NOPTR)
	for n := range strip {
		m := uint32(1)<<n - 1
		DATA(4*n, U32(m&0xff0000ff|m&0xff00<<8|m&0xff0000>>8))
	}
	avx2.function("boxes", "func(table []uint64, stride int, byZ, byX []uint16, from, to, lo, hi, n []int32)")
	masks, i := GP64(), zeroed()
	LEAQ(firsts, masks)

	Label("point")
	edges := func(names ...string) (all []GPVirtual) {
		for _, name := range names {
			r := GP64()
			MOVL(Mem{Base: base(name), Index: i, Scale: 4}, r.As32())
			all = append(all, r)
		}
		return all
	}
	x, z, total := edges("from", "to"), edges("lo", "hi"), zeroed()
	DECL(total.As32()) // for the box's own point
	signed := []func(Op, Op){SUBL, ADDL}
	// parts counts the ranks within a range in the part strips before two ends, which it rounds down.
	parts := func(name string, ends, within []GPVirtual) {
		// Shifted by half the range, a signed comparison tests both bounds at once.
		size, first := clone(within[1]), clone(within[0])
		SUBL(first.As32(), size.As32())
		var bounds []VecVirtual
		for _, r := range []GPVirtual{first, size} {
			v := YMM()
			ADDL(U32(1<<15), r.As32())
			VMOVD(r.As32(), v.AsX())
			VPBROADCASTW(v.AsX(), v)
			bounds = append(bounds, v)
		}
		ranks := base(name)
		for side, end := range ends {
			part, inside, halves := clone(end), GP32(), []VecVirtual{YMM(), YMM()}
			ANDL(U8(strip-1), part.As32())
			SUBL(part.As32(), end.As32())
			for h, v := range halves {
				VMOVDQU(Mem{Base: ranks, Index: end, Scale: 2, Disp: 32 * h}, v)
				VPSUBW(bounds[0], v, v)
				VPCMPGTW(v, bounds[1], v)
			}
			VPACKSSWB(halves[1], halves[0], halves[0])
			VPMOVMSKB(halves[0], inside)
			ANDL(Mem{Base: masks, Index: part, Scale: 4}, inside)
			POPCNTL(inside, inside)
			signed[side](inside, total.As32())
		}
	}
	parts("byZ", z, x)
	parts("byX", x, z)
	table, stride := base("table"), pointer("stride")
	for side := range 2 {
		SHRL(U8(stripShift), x[side].As32())
		SHRL(U8(stripShift), z[side].As32())
		IMULQ(stride, z[side])
		LEAQ(Mem{Base: table, Index: z[side], Scale: 8}, z[side])
	}
	for corner := range 4 {
		count := GP32()
		MOVWLZX(Mem{Base: z[corner/2], Index: x[corner%2], Scale: 2}, count)
		signed[1^corner/2^corner%2](count, total.As32())
	}
	MOVL(total.As32(), Mem{Base: base("n"), Index: i, Scale: 4})
	INCQ(i)
	CMPQ(i, length("n"))
	JB(LabelRef("point"))
	finish()
}
