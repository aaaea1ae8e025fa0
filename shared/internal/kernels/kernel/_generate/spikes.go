package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The predicates of VCMPPS.
const (
	notAbove = U8(2)
	above    = U8(6)
)

// whole is all the lanes: one register, or two halves.
type whole []VecVirtual

// each makes a register for each part of the lanes, which starts at so many bytes.
func (s isa) each(part func(at int) VecVirtual) (w whole) {
	for at := 0; at < blockBytes; at += s.bytes {
		w = append(w, part(at))
	}
	return w
}

func (s isa) loadAll(m Mem) whole {
	return s.each(func(at int) VecVirtual { return s.load(m.Offset(at)) })
}

func (s isa) zeroAll() whole { return s.each(func(int) VecVirtual { return s.zero() }) }

func (s isa) storeAll(w whole, m Mem) {
	for i, v := range w {
		VMOVUPS(v, m.Offset(i*s.bytes))
	}
}

func (s isa) splat(bits uint32) VecVirtual {
	r, v := GP32(), s.vector()
	MOVL(U32(bits), r)
	VMOVD(r, v.AsX())
	VPBROADCASTD(v.AsX(), v)
	return v
}

const signlessBits, infinityBits = 0x7fffffff, 0x7f800000

// addApart adds |a − b| to sum.
func (s isa) addApart(sum VecVirtual, a Op, b, signless VecVirtual) {
	d := s.vector()
	VSUBPS(a, b, d)
	VANDPS(signless, d, d)
	VADDPS(d, sum, sum)
}

func argument(name string) Mem {
	b, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return b.Addr
}

func (s isa) spikeChildren() {
	var numbers Mem
	if s == avx512 {
		numbers = GLOBL("laneNumbers", RODATA|NOPTR)
		for lane := range lanes {
			DATA(4*lane, U32(lane))
		}
	}
	s.function("spikeChildren", "func(index *int32, dist *float32, level *[16]float32, boxes bool, open []int32, q []float32, inner, outer float32) int")
	index, dist, level, boxes := pointer("index"), pointer("dist"), pointer("level"), Load(Param("boxes"), GP64())
	open, lastOpen, query, lastQuery := base("open"), end("open", 4), base("q"), end("q", 4)
	inner, outer, signless, zero := s.broadcast(argument("inner")), s.broadcast(argument("outer")), s.splat(signlessBits), s.zero()
	nodeBytes, kept := length("q"), zeroed()
	IMULQ(boxes, nodeBytes)
	ADDQ(length("q"), nodeBytes)
	SHLQ(U8(6), nodeBytes)

	Label("node")
	at, q, sums := GP64(), clone(query), s.zeroAll()
	MOVL(Mem{Base: open}, at.As32())
	IMULQ(nodeBytes, at)
	ADDQ(level, at)
	dimensions := func(name string, bytes int, add func(sum VecVirtual, low Mem, x VecVirtual)) {
		Label(name)
		x := s.broadcast(Mem{Base: q})
		for i, sum := range sums {
			add(sum, Mem{Base: at, Disp: i * s.bytes}, x)
		}
		ADDQ(U32(bytes), at)
		ADDQ(U8(4), q)
		CMPQ(q, lastQuery)
		JB(LabelRef(name))
	}
	TESTQ(boxes, boxes)
	JNZ(LabelRef("box"))
	dimensions("point", blockBytes, func(sum VecVirtual, value Mem, x VecVirtual) { s.addApart(sum, value, x, signless) })
	JMP(LabelRef("keep"))
	dimensions("box", 2*blockBytes, func(sum VecVirtual, low Mem, x VecVirtual) {
		under, over := s.load(low), s.vector()
		VSUBPS(x, under, under)
		VSUBPS(low.Offset(blockBytes), x, over)
		VMAXPS(under, over, over)
		VMAXPS(zero, over, over)
		VADDPS(over, sum, sum)
	})

	Label("keep")
	node, toIndex, toDist := Mem{Base: open}, Mem{Base: index, Index: kept, Scale: 4}, Mem{Base: dist, Index: kept, Scale: 4}
	if s == avx512 {
		keepChildren512(sums[0], inner, outer, node, numbers, toIndex, toDist)
	} else {
		keepChildren256(sums, inner, outer, node, toIndex, toDist)
	}
	ADDQ(U8(4), open)
	CMPQ(open, lastOpen)
	JB(LabelRef("node"))
	Store(kept, ReturnIndex(0))
	finish()
}

// keepChildren512 appends the children in range, and moves the index of index and dist past them.
func keepChildren512(d, inner, outer VecVirtual, node, numbers, index, dist Mem) {
	k, children, n := K(), ZMM(), GP64()
	VCMPPS(above, inner, d, k)
	VCMPPS(notAbove, outer, d, k, k)
	VPSLLD_BCST(U8(4), node, children)
	VPADDD(numbers, children, children)
	VPCOMPRESSD(d, k, d)
	VPCOMPRESSD(children, k, children)
	VMOVUPS(d, dist)
	VMOVUPS(children, index)
	KMOVW(k, n.As32())
	POPCNTL(n.As32(), n.As32())
	ADDQ(n, index.Index)
}

// keepChildren256 is keepChildren512 for AVX2. Few are kept, so it takes them one by one.
func keepChildren256(ds whole, inner, outer VecVirtual, node, index, dist Mem) {
	local, mask := AllocLocal(blockBytes), zeroed()
	avx2.storeAll(ds, local)
	for i, d := range ds {
		far, bits := YMM(), GP32()
		VCMPPS(above, inner, d, far)
		VCMPPS(notAbove, outer, d, d)
		VANDPS(far, d, d)
		VMOVMSKPS(d, bits)
		if i > 0 {
			SHLL(U8(8), bits)
		}
		ORL(bits, mask.As32())
	}
	JZ(LabelRef("kept"))
	Label("child")
	lane, word := GP64(), GP32()
	BSFQ(mask, lane)
	MOVL(local.Idx(lane, 4), word)
	MOVL(word, dist)
	MOVL(node, word)
	SHLL(U8(4), word)
	ADDL(lane.As32(), word)
	MOVL(word, index)
	INCQ(index.Index)
	dropLowest(mask)
	JNZ(LabelRef("child"))
	Label("kept")
}

// dropLowest clears the lowest set bit, and sets the zero flag if none is left.
func dropLowest(mask Register) {
	less := GP64()
	LEAQ(Mem{Base: mask, Disp: -1}, less)
	ANDQ(less, mask)
}

func (s isa) spikeCount() {
	s.function("spikeCount", "func(near [][16]float32, radius *[16]float32, count *[16]int32, farthest *[16]float32)")
	near, left := base("near"), length("near")
	radius, counts, farthest, minusOne := s.loadAll(Mem{Base: pointer("radius")}), s.zeroAll(), s.zeroAll(), s.minusOne()
	TESTQ(left, left)
	JZ(LabelRef("done"))
	Label("row")
	for i, d := range s.loadAll(Mem{Base: near}) {
		if s == avx512 {
			k := K()
			VCMPPS(notAbove, radius[i], d, k)
			VPSUBD(minusOne, counts[i], k, counts[i])
			VPMAXSD(d, farthest[i], k, farthest[i])
			continue
		}
		within := YMM()
		VCMPPS(notAbove, radius[i], d, within)
		VPSUBD(within, counts[i], counts[i])
		VPAND(within, d, d)
		VPMAXSD(d, farthest[i], farthest[i])
	}
	ADDQ(U8(blockBytes), near)
	DECQ(left)
	JNZ(LabelRef("row"))
	Label("done")
	s.storeAll(counts, Mem{Base: pointer("count")})
	s.storeAll(farthest, Mem{Base: pointer("farthest")})
	finish()
}
