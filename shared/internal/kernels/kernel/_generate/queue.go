package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.Point.
const (
	epsAt      = 3 * blockBytes
	nyzAt      = 4 * blockBytes
	nzAt       = 5 * blockBytes
	nxzAt      = 6 * blockBytes
	pointBytes = 7 * blockBytes
)

const (
	// A turn takes as many entries as pad a list.
	turnSteps = 16 / unroll
	// A job is its next entry, and the offsets of its lanes in the points and in own.
	jobBytes = 16
	// The ring holds two jobs for each of kernel.QueueLength points, with room to spare.
	ringBytes = 128 * jobBytes
)

// A turn walks a fixed stretch of one list, for one register's worth of lanes.
type turn struct {
	*walk
	point Register
}

func (t turn) field(at int) Mem { return Mem{Base: t.point, Disp: at} }

// steps emits body for the joint distances of each step.
func (t turn) steps(body func(ds []VecVirtual)) {
	for range turnSteps {
		t.label += "s"
		body(t.step())
	}
}

// queue gives each job turns until it is done. body returns ε. A job goes to the
// back of the ring without a branch, so the processor overlaps the turns.
func (s isa) queue(label string, ring Mem, rowBytes Register, many bool, body func(t turn) VecVirtual) {
	jobs, head, tail := GP64(), zeroed(), zeroed()
	LEAQ(ring, jobs)
	slot := func(at Register, disp int) Mem { return Mem{Base: jobs, Index: at, Scale: 1, Disp: disp} }

	lists, last, offsets, stride := base("lists"), end("lists", 8), zeroed(), GP64()
	MOVQ(U32(pointBytes), stride)
	high := clone(rowBytes)
	SHLQ(U8(32), high)
	ORQ(high, stride)
	Label(label + "_fill")
	entry := GP64()
	MOVQ(Mem{Base: lists}, entry)
	for part := 0; part < blockBytes; part += s.bytes {
		both := GP64()
		MOVQ(U64(part<<32|part), both)
		ADDQ(offsets, both)
		MOVQ(entry, slot(tail, 0))
		MOVQ(both, slot(tail, 8))
		ADDQ(U8(jobBytes), tail)
	}
	ADDQ(stride, offsets)
	ADDQ(U8(8), lists)
	CMPQ(lists, last)
	JB(LabelRef(label + "_fill"))

	t := turn{&walk{isa: s, label: label, entry: GP64(), mask: s.signless()}, nil}
	Label(label + "_turn")
	ahead := GP64()
	LEAQ(Mem{Base: head, Disp: 4 * jobBytes}, ahead)
	ANDQ(U32(ringBytes-1), ahead)
	MOVQ(slot(ahead, 0), ahead)
	PREFETCHT0(Mem{Base: ahead})
	PREFETCHT0(Mem{Base: ahead, Disp: 64})

	MOVQ(slot(head, 0), t.entry)
	point := GP64()
	MOVL(slot(head, 8), point.As32())
	x, own := clone(point), GP64()
	ANDQ(U8(blockBytes-1), x)
	ADDQ(base("x"), x)
	MOVL(slot(head, 12), own.As32())
	ADDQ(base("own"), own)
	t.x, t.own, t.first = x, own, s.load(Mem{Base: own})
	if many {
		t.ownBytes = rowBytes
	}
	ADDQ(pointer("points"), point)
	t.point = point
	eps := body(t)

	both, more := GP64(), zeroed()
	MOVQ(slot(head, 8), both)
	MOVQ(t.entry, slot(tail, 0))
	MOVQ(both, slot(tail, 8))
	s.testBelow(t.listDistance(-1), eps)
	SETNE(more.As8())
	SHLQ(U8(4), more)
	ADDQ(more, tail)
	ADDQ(U8(jobBytes), head)
	ANDQ(U32(ringBytes-1), tail)
	ANDQ(U32(ringBytes-1), head)
	CMPQ(head, tail)
	JNE(LabelRef(label + "_turn"))
}

// queues emits a function's queue for X of one column and of many.
func (s isa) queues(name string, body func(t turn) VecVirtual) {
	TEXT(name+"Queue"+s.name, 0, "func(x, own []float32, lists []*uint64, points *uint32)")
	Pragma("noescape")
	ring := AllocLocal(ringBytes)
	rowBytes := length("own")
	SHLQ(U8(2), rowBytes)
	CMPQ(rowBytes, U8(blockBytes))
	JNE(LabelRef("many"))
	s.queue("one", ring, rowBytes, false, body)
	JMP(LabelRef("done"))
	Label("many")
	s.queue("many", ring, rowBytes, true, body)
	Label("done")
}

// exchange puts two of v in order.
func (s isa) exchange(v []VecVirtual, pairs ...[2]int) {
	for _, p := range pairs {
		low := s.vector()
		VPMINSD(v[p[0]], v[p[1]], low)
		VPMAXSD(v[p[0]], v[p[1]], v[p[1]])
		v[p[0]] = low
	}
}

func (s isa) nearestQueue() {
	s.queues("nearest", func(t turn) VecVirtual {
		var ranks []VecVirtual
		for i := range 4 {
			ranks = append(ranks, s.load(t.field(i*blockBytes)))
		}
		t.steps(func(ds []VecVirtual) {
			// Sort the four, keep the lower half of a bitonic merge, and sort that.
			s.exchange(ds, [2]int{0, 1}, [2]int{2, 3}, [2]int{0, 2}, [2]int{1, 3}, [2]int{1, 2})
			for i, rank := range ranks {
				VPMINSD(ds[3-i], rank, rank)
			}
			s.exchange(ranks, [2]int{0, 2}, [2]int{1, 3}, [2]int{0, 1}, [2]int{2, 3})
		})
		for i, rank := range ranks {
			VMOVUPS(rank, t.field(i*blockBytes))
		}
		t.wholeSteps(nyzAt, ranks[3], s.minusOne())
		return ranks[3]
	})
	lastSteps(nyzAt, true)
}

// wholeSteps adds to the field at how many of the steps just taken lie wholly inside ε.
func (t turn) wholeSteps(at int, eps, minusOne VecVirtual) {
	n := t.load(t.field(at))
	for step := range turnSteps {
		t.tally(n, t.listDistance(-1-step*unroll), eps, minusOne)
	}
	VMOVUPS(n, t.field(at))
}

func (s isa) countQueue() {
	s.queues("count", func(t turn) VecVirtual {
		eps, minusOne := s.load(t.field(epsAt)), s.minusOne()
		n := s.load(t.field(nxzAt))
		t.steps(func(ds []VecVirtual) {
			for _, d := range ds {
				s.tally(n, d, eps, minusOne)
			}
		})
		VMOVUPS(n, t.field(nxzAt))
		t.wholeSteps(nzAt, eps, minusOne)
		return eps
	})
	lastSteps(nzAt, false)
}

// lastSteps turns the field's counts of whole steps into counts of entries. If ε
// was still falling when they were counted, it may have fallen to a tie among them.
func lastSteps(at int, falling bool) {
	lists, last, point := base("lists"), end("lists", 8), pointer("points")
	Label("point")
	list := GP64()
	MOVQ(Mem{Base: lists}, list)
	for l := range lanes {
		n, eps, step := GP64(), GP32(), GP64()
		MOVL(Mem{Base: point, Disp: at + 4*l}, n.As32())
		MOVL(Mem{Base: point, Disp: epsAt + 4*l}, eps)
		SHLL(U8(2), n.As32())
		if falling {
			stepBack(fmt.Sprint("lane", l), list, n, eps)
		}
		LEAQ(Mem{Base: list, Index: n, Scale: entryBytes}, step)
		for i := range unroll - 1 {
			CMPL(Mem{Base: step, Disp: i*entryBytes + 4}, eps)
			ADCL(U8(0), n.As32())
		}
		MOVL(n.As32(), Mem{Base: point, Disp: at + 4*l})
	}
	ADDQ(U32(pointBytes), point)
	ADDQ(U8(8), lists)
	CMPQ(lists, last)
	JB(LabelRef("point"))
	finish()
}

// stepBack lowers n by whole steps until the entry before it is inside ε.
func stepBack(label string, list Register, n GPVirtual, eps Register) {
	// Entry 0 stands in for the one before it, which spares a branch that is hard to predict.
	Label(label)
	before := clone(n)
	SUBQ(U8(1), before)
	ADCQ(U8(0), before)
	CMPL(Mem{Base: list, Index: before, Scale: entryBytes, Disp: 4}, eps)
	JB(LabelRef(label + "_inside"))
	SUBL(U8(unroll), n.As32())
	JAE(LabelRef(label))
	XORL(n.As32(), n.As32())
	Label(label + "_inside")
}
