package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func (s isa) scan() {
	table := s.scanTable()
	s.function("scan", "func(columns []float32, stride int, query []float32, offsets []uint32, lo, hi uint32, out []uint64) int")
	columns, offsets, last, out := base("columns"), base("offsets"), end("offsets", 4), base("out")
	stride, query, lastQuery, tableAt := pointer("stride"), base("query"), end("query", 4), GP64()
	lo, hi, mask := s.broadcast(NewParamAddr("lo", 80)), s.broadcast(NewParamAddr("hi", 84)), s.signless()
	LEAQ(table, tableAt)

	Label("points")
	var ds []VecVirtual
	for range blockBytes / s.bytes {
		ds = append(ds, s.zero())
	}
	column, q := clone(columns), clone(query)
	Label("column")
	value := s.broadcast(Mem{Base: q})
	for i, d := range ds {
		s.widen(d, Mem{Base: column, Disp: i * s.bytes}, value, mask)
	}
	LEAQ(Mem{Base: column, Index: stride, Scale: 4}, column)
	ADDQ(U8(4), q)
	CMPQ(q, lastQuery)
	JB(LabelRef("column"))

	keep := keep256
	if s == avx512 {
		keep = keep512
	}
	for i, d := range ds {
		kept := GP64()
		keep(d, s.load(Mem{Base: offsets, Disp: i * s.bytes}), lo, hi, tableAt, out, kept)
		POPCNTL(kept.As32(), kept.As32())
		LEAQ(Mem{Base: out, Index: kept, Scale: entryBytes}, out)
	}
	ADDQ(U8(blockBytes), columns)
	ADDQ(U8(blockBytes), offsets)
	CMPQ(offsets, last)
	JB(LabelRef("points"))

	SUBQ(base("out"), out)
	SHRQ(U8(3), out)
	Store(out, ReturnIndex(0))
	finish()
}

// keep512 stores the entries with lo ≤ d < hi side by side, and their mask in kept.
func keep512(d, offsets, lo, hi VecVirtual, table, out Register, kept GPVirtual) {
	const notBelow = 5
	k := K()
	VPCMPGTD(d, hi, k)
	VPCMPD(U8(notBelow), lo, d, k, k)
	KMOVW(k, kept.As32())
	// Compressing to a register is far faster than to memory on some processors.
	VPCOMPRESSD(d, k, d)
	VPCOMPRESSD(offsets, k, offsets)
	for at := 0; at < 128; at += 64 {
		pairs := avx512.load(Mem{Base: table, Disp: at})
		VPERMI2D(d, offsets, pairs)
		VMOVUPS(pairs, Mem{Base: out, Disp: at})
	}
}

// keep256 is keep512 for AVX2, which compresses by a table of permutations.
func keep256(d, offsets, lo, hi VecVirtual, table, out Register, kept GPVirtual) {
	inside, early, order := YMM(), YMM(), YMM()
	VPCMPGTD(d, hi, inside)
	VPCMPGTD(d, lo, early)
	VPANDN(inside, early, inside)
	VMOVMSKPS(inside, kept.As32())
	VPMOVZXBD(Mem{Base: table, Index: kept, Scale: 8}, order)
	VPERMD(d, order, d)
	VPERMD(offsets, order, offsets)
	VPUNPCKLDQ(d, offsets, order)
	VPUNPCKHDQ(d, offsets, d)
	VMOVUPS(order, Mem{Base: out})
	VMOVUPS(d, Mem{Base: out, Disp: 32})
}

func (s isa) scanTable() Mem {
	table := GLOBL("scanTable"+s.name, RODATA|NOPTR)
	if s == avx512 {
		// Interleaves two registers.
		for i := range uint64(lanes) {
			DATA(int(i)*8, U64(i|(i+lanes)<<32))
		}
		return table
	}
	// Unpacking works within halves of a register, so kept lanes go to these slots.
	slots := []int{0, 1, 4, 5, 2, 3, 6, 7}
	for mask := range 256 {
		var order uint64
		for i, rest := 0, uint(mask); rest != 0; i, rest = i+1, rest&(rest-1) {
			order |= uint64(bits.TrailingZeros(rest)) << (8 * slots[i])
		}
		DATA(mask*8, U64(order))
	}
	return table
}
