package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// unroll is the number of list entries in a step. Lists are padded for it.
const unroll = 4

// walk is the state of one pass along a list, for one register's worth of lanes.
type walk struct {
	isa
	label         string
	part          int // the byte offset of these lanes in a block
	x, own, entry Register
	end           Register
	ownBytes      Register   // nil where X has one column
	first, mask   VecVirtual // the point's first column, and signless
}

// walks emits body for X of one column and of many, and for each part of a block.
func (s isa) walks(label string, body func(w *walk)) {
	CMPQ(length("own"), U8(lanes))
	JNE(LabelRef(label + "_many"))
	for _, columns := range []string{"_one", "_many"} {
		Label(label + columns)
		for part := 0; part < blockBytes; part += s.bytes {
			w := &walk{isa: s, label: fmt.Sprint(label, columns, part), part: part}
			w.x, w.own, w.entry, w.end = base("x"), base("own"), base("list"), end("list", entryBytes)
			if columns == "_many" {
				w.ownBytes = length("own")
				SHLQ(U8(2), w.ownBytes)
			}
			w.first, w.mask = s.load(Mem{Base: w.own, Disp: part}), s.signless()
			body(w)
		}
		JMP(LabelRef("done"))
	}
}

func (w *walk) ref(name string) LabelRef { return LabelRef(w.label + "_" + name) }
func (w *walk) mark(name string)         { Label(string(w.ref(name))) }

// listDistance broadcasts the distance of the i-th entry ahead.
func (w *walk) listDistance(i int) VecVirtual {
	return w.broadcast(Mem{Base: w.entry, Disp: i*entryBytes + 4})
}

// step returns the joint distances of the next entries, and moves past them.
func (w *walk) step() []VecVirtual {
	var ds []VecVirtual
	var rows []GPVirtual
	for i := range unroll {
		d, row := w.listDistance(i), GP64()
		MOVL(Mem{Base: w.entry, Disp: i * entryBytes}, row.As32())
		w.widen(d, Mem{Base: w.x, Index: row, Scale: 4, Disp: w.part}, w.first, w.mask)
		ds, rows = append(ds, d), append(rows, row)
	}
	if w.ownBytes != nil {
		column, x := GP64(), GP64()
		MOVQ(U32(blockBytes), column)
		w.mark("column")
		own := w.load(Mem{Base: w.own, Index: column, Scale: 1, Disp: w.part})
		LEAQ(Mem{Base: w.x, Index: column, Scale: 1}, x)
		for i, d := range ds {
			w.widen(d, Mem{Base: x, Index: rows[i], Scale: 4, Disp: w.part}, own, w.mask)
		}
		ADDQ(U8(blockBytes), column)
		CMPQ(column, w.ownBytes)
		JB(w.ref("column"))
	}
	ADDQ(U8(unroll*entryBytes), w.entry)
	return ds
}

func (s isa) nearest() {
	s.function("nearest", "func(x, own []float32, list []uint64, best []uint32, lanes int) uint32")
	CMPQ(length("best"), U8(4*lanes))
	JNE(LabelRef("deep"))
	s.walks("four", (*walk).nearestInRegisters)
	Label("deep")
	s.walks("deep", (*walk).nearestInMemory)
	Label("done")
	Store(s.largest(Mem{Base: end("best", 4), Disp: -blockBytes}).As32(), ReturnIndex(0))
	finish()
}

// until repeats body until the list's distance reaches eps in every lane, as the
// infinite padding does at the latest.
func (w *walk) until(eps VecVirtual, body func()) {
	w.mark("step")
	body()
	w.testBelow(w.listDistance(0), eps)
	JNZ(w.ref("step"))
}

func (w *walk) nearestInRegisters() {
	best := base("best")
	at := func(rank int) Mem { return Mem{Base: best, Disp: rank*blockBytes + w.part} }
	ranks := []VecVirtual{w.load(at(0)), w.load(at(1)), w.load(at(2)), w.load(at(3))}
	w.until(ranks[3], func() {
		for _, d := range w.step() {
			// From the top down, no rank waits for another.
			for i := 3; i > 0; i-- {
				t := w.vector()
				VPMAXSD(ranks[i-1], d, t)
				VPMINSD(t, ranks[i], ranks[i])
			}
			VPMINSD(d, ranks[0], ranks[0])
		}
	})
	for i, rank := range ranks {
		VMOVUPS(rank, at(i))
	}
}

func (w *walk) nearestInMemory() {
	last := end("best", 4)
	eps := w.load(Mem{Base: last, Disp: w.part - blockBytes})
	w.until(eps, func() {
		ds := w.step()
		least := w.vector()
		VPMINSD(ds[0], ds[1], least)
		for _, d := range ds[2:] {
			VPMINSD(d, least, least)
		}
		w.testBelow(least, eps)
		JZ(w.ref("skip"))
		rank := base("best")
		w.mark("rank")
		VMOVUPS(Mem{Base: rank, Disp: w.part}, eps)
		for _, d := range ds {
			VPMINSD(d, eps, least)
			VPMAXSD(d, eps, d)
			VMOVAPS(least, eps)
		}
		VMOVUPS(eps, Mem{Base: rank, Disp: w.part})
		ADDQ(U8(blockBytes), rank)
		CMPQ(rank, last)
		JB(w.ref("rank"))
		w.mark("skip")
	})
}

func (s isa) count() {
	s.function("count", "func(x, own []float32, list []uint64, eps *[16]uint32, lanes int, n *[16]int32)")
	s.walks("count", func(w *walk) {
		eps, minusOne := s.load(Mem{Base: pointer("eps"), Disp: w.part}), s.minusOne()
		counts := []VecVirtual{s.zero(), s.zero(), s.zero(), s.zero()}
		w.mark("step")
		for i, d := range w.step() {
			s.tally(counts[i], d, eps, minusOne)
		}
		CMPQ(w.entry, w.end)
		JB(w.ref("step"))
		for _, c := range counts[1:] {
			VPADDD(c, counts[0], counts[0])
		}
		VMOVUPS(counts[0], Mem{Base: pointer("n"), Disp: w.part})
	})
	Label("done")
	finish()
}

// prefix first counts whole runs of entries in all lanes at once, by each run's
// last entry, and then looks inside one run per lane.
func (s isa) prefix() {
	const run, runShift = 16, 4
	s.function("prefix", "func(list []uint64, eps *[16]uint32, lanes int, n *[16]int32) int")
	list, eps, n := base("list"), pointer("eps"), pointer("n")
	for part := 0; part < blockBytes; part += s.bytes {
		w := &walk{isa: s, label: fmt.Sprint("runs", part), entry: clone(list)}
		radius, runs, minusOne := s.load(Mem{Base: eps, Disp: part}), s.zero(), s.minusOne()
		w.mark("step")
		d := w.listDistance(run - 1)
		s.testBelow(d, radius)
		JZ(w.ref("done"))
		s.tally(runs, d, radius, minusOne)
		ADDQ(U32(run*entryBytes), w.entry)
		JMP(w.ref("step"))
		w.mark("done")
		VPSLLD(U8(runShift), runs, runs)
		VMOVUPS(runs, Mem{Base: n, Disp: part})
	}
	most := zeroed()
	for l := range lanes {
		count := GP64()
		MOVL(Mem{Base: n, Disp: 4 * l}, count.As32())
		ADDL(s.below(Mem{Base: list, Index: count, Scale: entryBytes}, s.broadcast(Mem{Base: eps, Disp: 4 * l})), count.As32())
		MOVL(count.As32(), Mem{Base: n, Disp: 4 * l})
		CMPL(count.As32(), most.As32())
		CMOVLHI(count.As32(), most.As32())
	}
	Store(most, ReturnIndex(0))
	finish()
}

// below counts how many of the 16 entries at m are nearer than radius.
func (s isa) below(m Mem, radius VecVirtual) Register {
	total := GP32()
	for at := 0; at < 16*entryBytes; at += 2 * s.bytes {
		const highWords = 0b11011101
		d, bits := s.load(m.Offset(at)), GP32()
		VSHUFPS(U8(highWords), m.Offset(at+s.bytes), d, d)
		if s == avx512 {
			k := K()
			VPCMPGTD(d, radius, k)
			KMOVW(k, bits)
		} else {
			VPCMPGTD(d, radius, d)
			VMOVMSKPS(d, bits)
		}
		if at == 0 {
			POPCNTL(bits, total)
		} else {
			POPCNTL(bits, bits)
			ADDL(bits, total)
		}
	}
	return total
}
