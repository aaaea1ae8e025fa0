package main

import "fmt"

// In the spike loops the 16 lanes take four registers in a row. Distances are not
// negative, so they order as integers.
var (
	plus, minus      = encoded("FADD.4S", 0x4e20d400), encoded("FSUB.4S", 0x4ea0d400)
	greater, atLeast = encoded("CMGT.4S", 0x4ea03400), encoded("CMGE.4S", 0x4ea03c00) // with signs
	smax             = encoded("SMAX.4S", 0x4ea06400)
	or               = named("VORR", "B16")
	unless           = encoded("BIF.16B", 0x6ee01c00) // n where m is clear
)

// all does an op on whole vectors, and each on a vector and one register.
func all(do op, d, n, m int) {
	for q := range 4 {
		do(d+q, n+q, m+q)
	}
}

func each(do op, d, n, m int) {
	for q := range 4 {
		do(d+q, n+q, m)
	}
}

func vector(v int) string { return fmt.Sprintf("[V%d.S4, V%d.S4, V%d.S4, V%d.S4]", v, v+1, v+2, v+3) }

// next loads the vector at an address, and moves the address on.
func next(v int, at string) { emit("VLD1.P 64(%s), %s", at, vector(v)) }

// largestLane puts a vector's unsigned maximum in a general register, and spoils V8 and V9.
func largestLane(to string, v int) {
	umax(8, v, v+1)
	umax(9, v+2, v+3)
	largest(to, 8)
}

// countDown jumps back to a label until a register reaches 0.
func countDown(register, to string) {
	emit("SUB $1, %s", register)
	emit("CBNZ %s, %s", register, to)
}

func spikeChildren() {
	const sum, low, high, inner, outer, none, x = 0, 4, 8, 20, 21, 22, 23
	out.WriteString("\nTEXT ·spikeChildrenNEON(SB), NOSPLIT, $80-96\n")
	for i, argument := range []string{
		"MOVD index+0", "MOVD dist+8", "MOVD level+16", "MOVBU boxes+24", "MOVD open_base+32",
		"MOVD open_len+40", "MOVD q_base+56", "MOVD q_len+64", "MOVW inner+80", "MOVW outer+84",
	} {
		emit("%s(FP), R%d", argument, i)
	}
	emit("VDUP R8, V%d.S4", inner)
	emit("VDUP R9, V%d.S4", outer)
	zero(none, 1)
	emit("LSL $6, R7, R10")
	emit("LSL R3, R10, R10 // bytes per node")
	emit("MOVD $0, R11 // entries written")

	label("node")
	emit("MOVWU.P 4(R4), R12")
	emit("MADD R12, R2, R10, R13")
	emit("MOVD R6, R14")
	emit("MOVD R7, R15")
	zero(sum, 4)
	label("dimension")
	emit("VLD1R.P 4(R14), [V%d.S4]", x)
	next(low, "R13")
	emit("CBNZ R3, box")
	each(distance, low, low, x)
	emit("B sum")
	label("box")
	next(high, "R13")
	each(minus, low, low, x)
	each(func(d, n, m int) { minus(d, m, n) }, high, high, x)
	all(smax, low, low, high)
	each(smax, low, low, none)
	label("sum")
	all(plus, sum, sum, low)
	countDown("R15", "dimension")

	each(greater, low, sum, inner)
	each(greater, high, sum, outer)
	all(sub, low, low, high)
	largestLane("R13", low)
	emit("CBZ R13, next")
	// Every lane is written, and those that are out of range are written over.
	emit("MOVD $dists-64(SP), R14")
	emit("VST1 %s, (R14)", vector(sum))
	emit("LSL $4, R12")
	emit("MOVD $16, R15")
	label("keep")
	emit("MOVW.P 4(R14), R13")
	emit("MOVW R12, (R0)(R11<<2)")
	emit("MOVW R13, (R1)(R11<<2)")
	emit("CMP R8, R13")
	emit("CCMP GT, R13, R9, $0 // otherwise, as if above outer")
	emit("CINC LE, R11, R11")
	emit("ADD $1, R12")
	countDown("R15", "keep")
	label("next")
	countDown("R5", "node")
	emit("MOVD R11, ret+88(FP)")
	emit("RET")
}

// The registers of spikeSift. A window is its first times and then its last.
const (
	siftDistance, siftA, siftB     = 0, 4, 8
	siftRadius                     = 16
	ownWindow, donorWindow, farOff = 20, 22, 30
)

func field(name, to string) { emit("MOVD sideLayout_%s(R0), %s", name, to) }

func spikeSift() {
	out.WriteString("\nTEXT ·spikeSiftNEON(SB), NOSPLIT, $0-56\n")
	for i, argument := range []string{"s+0", "index_base+8", "index_len+16", "dist_base+32"} {
		emit("MOVD %s(FP), R%d", argument, i)
	}
	for i, name := range []string{"Values", "Donors", "Y", "Y+8", "Near+8", "Kth", "OtherKth"} {
		field(name, fmt.Sprint("R", 4+i))
	}
	field("Own", "R11")
	emit("VLD2R (R11), [V%d.S4, V%d.S4]", ownWindow, ownWindow+1)
	field("Donor", "R11")
	next(donorWindow, "R11")
	next(donorWindow+4, "R11")
	emit("MOVD $0x7f800000, R11")
	emit("VDUP R11, V%d.S4", farOff)
	field("Radius", "R11")
	emit("VLD1 (R11), %s", vector(siftRadius))

	label("entry")
	emit("MOVWU.P 4(R1), R12")
	jointDistance()
	all(atLeast, siftA, siftRadius, siftDistance)
	largestLane("R13", siftA)
	emit("CBZ R13, next")
	exclude()
	field("Near", "R13")
	emit("ADD R8<<6, R13")
	emit("VST1 %s, (R13)", vector(siftDistance))
	emit("ADD $1, R8")

	field("Best", "R13")
	field("Best+8", "R15")
	label("rank")
	emit("VLD1 (R13), %s", vector(siftB))
	all(umin, siftA, siftB, siftDistance)
	all(umax, siftDistance, siftB, siftDistance)
	emit("VST1.P %s, 64(R13)", vector(siftA))
	countDown("R15", "rank")
	emit("VLD1 (R9), %s", vector(siftA))
	emit("VLD1 (R10), %s", vector(siftB))
	all(umax, siftRadius, siftA, siftB)
	label("next")
	countDown("R2", "entry")

	emit("MOVD R8, sideLayout_Near+8(R0)")
	emit("VST1 %s, (R11)", vector(siftRadius))
	largestLane("R13", siftRadius)
	field("Reach", "R14")
	emit("MOVW R13, (R14)")
	emit("RET")
}

// jointDistance measures the next entry, whose point is in R12.
func jointDistance() {
	emit("VLD1R.P 4(R3), [V%d.S4]", siftDistance)
	for q := 1; q < 4; q++ {
		and(siftDistance+q, siftDistance, siftDistance)
	}
	emit("CBZ R7, summed")
	emit("MUL R7, R12, R13")
	emit("MOVD R6, R14")
	emit("MOVD R7, R15")
	sum := func(name string, shift int, apart func()) {
		emit("ADD R13<<%d, R4, R13", shift)
		label(name)
		next(siftB, "R14")
		apart()
		all(plus, siftDistance, siftDistance, siftA)
		countDown("R15", name)
	}
	emit("CBZ R5, samples")
	sum("spike", 6, func() {
		next(siftA, "R13")
		all(distance, siftA, siftA, siftB)
	})
	emit("B summed")
	label("samples")
	sum("sample", 2, func() {
		emit("VLD1R.P 4(R13), [V%d.S4]", scratch)
		each(distance, siftA, siftB, scratch)
	})
	label("summed")
}

// exclude makes distances infinite where the windows of the point in R12 meet those of the spike in hand.
func exclude() {
	quarter := func(q, first, last int) {
		apart := func(d, otherFirst, otherLast int) {
			greater(d, first, otherLast)
			greater(d+1, otherFirst, last)
			or(d, d, d+1)
		}
		apart(scratch, ownWindow, ownWindow+1)
		apart(scratch+1, donorWindow+q, donorWindow+4+q)
		and(scratch, scratch, scratch+1)
		unless(siftDistance+q, farOff, scratch)
	}
	field("Windows", "R13")
	emit("ADD R12<<3, R13")
	emit("VLD2R (R13), [V%d.S4, V%d.S4]", siftA, siftA+1)
	for q := range 4 {
		quarter(q, siftA, siftA+1)
	}
	emit("CBZ R5, excluded")
	emit("ADD R12<<7, R5, R13")
	next(siftA, "R13")
	next(siftB, "R13")
	for q := range 4 {
		quarter(q, siftA+q, siftB+q)
	}
	label("excluded")
}

func spikeCount() {
	const counts, farthest, row, radius = 0, 4, 8, 16
	out.WriteString("\nTEXT ·spikeCountNEON(SB), NOSPLIT, $0-48\n")
	for i, argument := range []string{"near_base+0", "near_len+8", "radius+24", "count+32", "farthest+40"} {
		emit("MOVD %s(FP), R%d", argument, i)
	}
	next(radius, "R2")
	zero(counts, 8)
	emit("CBZ R1, done")
	label("row")
	next(row, "R0")
	all(atLeast, scratch, radius, row)
	all(sub, counts, counts, scratch)
	all(and, row, row, scratch)
	all(umax, farthest, farthest, row)
	countDown("R1", "row")
	label("done")
	emit("VST1 %s, (R3)", vector(counts))
	emit("VST1 %s, (R4)", vector(farthest))
	emit("RET")
}
