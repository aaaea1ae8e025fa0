package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// sideType spells out kernel.Side.
const sideType = `struct {
	Values *float32; Windows, Donors *int32; Y [][16]float32; Own, Donor *int32; Best [][16]float32
	Kth, OtherKth, Radius *[16]float32; Reach *float32; Near [][16]float32; Hits []int32; Spill [][16]float32
}`

// sifter writes Sift. Most entries are too far in every lane, so a first pass only
// marks the others, without a branch. Later passes measure, exclude and rank those hits.
type sifter struct {
	isa
	side                gotypes.Component
	index, dist, values Register
	signless            VecVirtual
}

func (s sifter) field(name string) Register { return Load(s.side.Field(name), GP64()) }
func (s sifter) base(name string) Register  { return Load(s.side.Field(name).Base(), GP64()) }
func (s sifter) len(name string) Register   { return Load(s.side.Field(name).Len(), GP64()) }

func jumpIfZero(r Register, label string) {
	TESTQ(r, r)
	JZ(LabelRef(label))
}

func (s isa) spikeSift() {
	s.function("spikeSift", "func(s *"+sideType+", index []int32, dist []float32)")
	w := sifter{isa: s, side: Dereference(Param("s")), index: base("index"), dist: base("dist"), signless: s.splat(signlessBits)}
	w.values = w.field("Values")
	hits := w.mark()
	SUBQ(w.base("Hits"), hits)
	JZ(LabelRef("done"))
	SHRQ(U8(2), hits)
	rows, count := w.len("Near"), w.len("Near")
	ADDQ(hits, count)
	Store(count, w.side.Field("Near").Len())
	SHLQ(U8(6), rows)
	ADDQ(w.base("Near"), rows)
	bytes := hits
	SHLQ(U8(6), bytes)
	w.measure(rows, bytes)
	for at := 0; at < blockBytes; at += s.bytes {
		w.exclude(rows, bytes, at)
		w.rank(rows, bytes, at)
	}
	radius, other := s.loadAll(Mem{Base: w.field("Kth")}), w.field("OtherKth")
	for i, r := range radius {
		VPMAXSD(Mem{Base: other, Disp: i * s.bytes}, r, r)
	}
	stored := Mem{Base: w.field("Radius")}
	s.storeAll(radius, stored)
	MOVL(s.largest(stored).As32(), Mem{Base: w.field("Reach")})
	Label("done")
	finish()
}

// start returns an entry's point, and its distance in C in every lane.
func (s sifter) start(entry Register) (GPVirtual, whole) {
	point := GP64()
	MOVL(Mem{Base: s.index, Index: entry, Scale: 4}, point.As32())
	return point, s.each(func(int) VecVirtual { return s.broadcast(Mem{Base: s.dist, Index: entry, Scale: 4}) })
}

// add adds to d the distance from y of one of the values: of a vector at so many
// bytes, or of one value for all lanes at that index.
func (s sifter) add(d, y whole, at Register, byLane bool) {
	var value Op
	if !byLane {
		value = s.broadcast(Mem{Base: s.values, Index: at, Scale: 4})
	}
	for i := range d {
		if byLane {
			value = Mem{Base: s.values, Index: at, Scale: 1, Disp: i * s.bytes}
		}
		s.addApart(d[i], value, y[i], s.signless)
	}
}

// distances returns an entry's point and its joint distances. name sets its labels apart.
func (s sifter) distances(name string, entry Register) (GPVirtual, whole) {
	point, d := s.start(entry)
	left := s.len("Y")
	jumpIfZero(left, name+"Summed")
	y, at := s.base("Y"), clone(point)
	IMULQ(left, at)
	sum := func(label string, step U8, byLane bool) {
		Label(label)
		s.add(d, s.loadAll(Mem{Base: y}), at, byLane)
		ADDQ(U8(blockBytes), y)
		ADDQ(step, at)
		DECQ(left)
		JNZ(LabelRef(label))
	}
	jumpIfZero(s.field("Donors"), name+"Sample")
	SHLQ(U8(6), at)
	sum(name+"Spike", blockBytes, true)
	JMP(LabelRef(name + "Summed"))
	sum(name+"Sample", 1, false)
	Label(name + "Summed")
	return point, d
}

// mark lists in Hits the entries that are within the radius in some lane, and
// returns the end of that list. It takes 64 at a time, each as a bit of a word.
func (s sifter) mark() Register {
	hits, entry, radius := s.base("Hits"), zeroed(), s.loadAll(Mem{Base: s.field("Radius")})
	Label("run")
	stop, marks, entries := GP64(), zeroed(), length("index")
	LEAQ(Mem{Base: entry, Disp: 64}, stop)
	CMPQ(stop, entries)
	CMOVQGT(entries, stop)
	loop := func(label string, distances func() whole) {
		Label(label)
		NEGL(s.within(distances(), radius)) // carries unless it is 0
		ADCQ(marks, marks)
		INCQ(entry)
		CMPQ(entry, stop)
		JLT(LabelRef(label))
	}
	// One interval is the usual case, and has loops of its own.
	CMPQ(s.len("Y"), U8(1))
	JNE(LabelRef("several"))
	y := s.loadAll(Mem{Base: s.base("Y")})
	jumpIfZero(s.field("Donors"), "oneSample")
	for _, label := range []string{"oneSpike", "oneSample"} {
		loop(label, func() whole {
			point, d := s.start(entry)
			byLane := label == "oneSpike"
			if byLane {
				SHLQ(U8(6), point)
			}
			s.add(d, y, point, byLane)
			return d
		})
		JMP(LabelRef("marked"))
	}
	loop("several", func() whole {
		_, d := s.distances("mark", entry)
		return d
	})

	Label("marked")
	jumpIfZero(marks, "next")
	Label("hit")
	hit := GP64()
	BSFQ(marks, hit)
	NOTQ(hit)
	ADDQ(stop, hit)
	MOVL(hit.As32(), Mem{Base: hits})
	ADDQ(U8(4), hits)
	dropLowest(marks)
	JNZ(LabelRef("hit"))
	Label("next")
	CMPQ(entry, length("index"))
	JLT(LabelRef("run"))
	return hits
}

// within returns a word that is 0 unless d is within the radius in some lane. It spoils d.
func (s sifter) within(d, radius whole) Register {
	bits := GP32()
	if s.isa == avx512 {
		k := K()
		VCMPPS(notAbove, radius[0], d[0], k)
		KMOVW(k, bits)
		return bits
	}
	for i := range d {
		VCMPPS(notAbove, radius[i], d[i], d[i])
	}
	VORPS(d[0], d[1], d[0])
	VMOVMSKPS(d[0], bits)
	return bits
}

// eachRow runs body on the rows of some bytes, with the offset of each.
func eachRow(label string, bytes Register, body func(offset Register)) {
	offset := zeroed()
	Label(label)
	body(offset)
	ADDQ(U8(blockBytes), offset)
	CMPQ(offset, bytes)
	JLT(LabelRef(label))
}

// measure stores the hits' distances in rows, and turns each hit into its point.
func (s sifter) measure(rows, bytes Register) {
	hit := s.base("Hits")
	eachRow("measure", bytes, func(offset Register) {
		entry := GP64()
		MOVL(Mem{Base: hit}, entry.As32())
		point, d := s.distances("measure", entry)
		s.storeAll(d, Mem{Base: rows, Index: offset, Scale: 1})
		MOVL(point.As32(), Mem{Base: hit})
		ADDQ(U8(4), hit)
	})
}

// window is the first and the last time in each of a register's lanes.
type window struct{ first, last VecVirtual }

func (s sifter) sharedWindow(m Mem) window { return window{s.broadcast(m), s.broadcast(m.Offset(4))} }
func (s sifter) laneWindows(m Mem) window  { return window{s.load(m), s.load(m.Offset(blockBytes))} }

// exclude makes distances infinite where a hit's windows meet those of the spike
// in hand, in the part of the lanes that starts at so many bytes.
func (s sifter) exclude(rows, bytes Register, at int) {
	mine := []window{s.sharedWindow(Mem{Base: s.field("Own")}), s.laneWindows(Mem{Base: s.field("Donor"), Disp: at})}
	hit, windows, donors, infinity := s.base("Hits"), s.field("Windows"), s.field("Donors"), s.splat(infinityBits)
	label := fmt.Sprint("exclude", at)
	eachRow(label, bytes, func(offset Register) {
		row, point := Mem{Base: rows, Index: offset, Scale: 1, Disp: at}, GP64()
		MOVL(Mem{Base: hit}, point.As32())
		d := s.load(row)
		s.banish(d, infinity, s.sharedWindow(Mem{Base: windows, Index: point, Scale: 8}), mine)
		jumpIfZero(donors, label+"Done")
		SHLQ(U8(7), point)
		s.banish(d, infinity, s.laneWindows(Mem{Base: donors, Index: point, Scale: 1, Disp: at}), mine)
		Label(label + "Done")
		VMOVUPS(d, row)
		ADDQ(U8(4), hit)
	})
}

// banish sets d to infinity in the lanes where w overlaps any of the others.
func (s sifter) banish(d, infinity VecVirtual, w window, others []window) {
	for _, v := range others {
		if s.isa == avx512 {
			k := K()
			VPCMPD(notAbove, v.last, w.first, k)
			VPCMPD(notAbove, w.last, v.first, k, k)
			VMOVAPS(infinity, k, d)
			continue
		}
		later, earlier := YMM(), YMM()
		VPCMPGTD(v.last, w.first, later)
		VPCMPGTD(w.last, v.first, earlier)
		VPOR(later, earlier, later)
		VPANDN(infinity, later, later)
		VPMAXSD(later, d, d)
	}
}

// rank passes the rows down the chain of the smallest distances. Four links at a
// time stay in registers, and what falls off them feeds the next four.
func (s sifter) rank(rows, bytes Register, at int) {
	const links = 4
	best, left, from, spill := s.base("Best"), s.len("Best"), clone(rows), s.base("Spill")
	label := fmt.Sprint("links", at)
	Label(label)
	link := func(i int) Mem { return Mem{Base: best, Disp: i*blockBytes + at} }
	var chain []VecVirtual
	for i := range links {
		chain = append(chain, s.load(link(i)))
	}
	eachRow(fmt.Sprint("rank", at), bytes, func(offset Register) {
		d := s.load(Mem{Base: from, Index: offset, Scale: 1, Disp: at})
		for _, held := range chain {
			larger := s.vector()
			VPMAXSD(d, held, larger)
			VPMINSD(d, held, held)
			d = larger
		}
		VMOVUPS(d, Mem{Base: spill, Index: offset, Scale: 1, Disp: at})
	})
	for i, held := range chain {
		VMOVUPS(held, link(i))
	}
	MOVQ(spill, from)
	ADDQ(U32(links*blockBytes), best)
	SUBQ(U8(links), left)
	JNZ(LabelRef(label))
}
