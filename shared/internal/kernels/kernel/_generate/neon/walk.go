package main

import "fmt"

// A walk covers half a block, so each of these is a pair of registers or a run
// of pairs. Its function has x, own, the bytes of a row and the list in R0 to R3.
const (
	joint     = 0 // a pair for each entry of a step
	first     = 8 // the point's first column
	ownColumn = 10
	state     = 16 // four pairs: ranks or counts
	eps       = 24

	unroll     = 4
	blockBytes = 64
)

// step leaves the joint distances of the next entries in joint, and moves past them.
func step(name string) {
	widen := func(i, own int, row string) {
		load(scratch, row, 0)
		for half := range 2 {
			distance(scratch+half, scratch+half, own+half)
		}
		umax(joint+2*i+1, joint+2*i+min(own-first, 1), scratch+1)
		umax(joint+2*i, joint+2*i, scratch)
	}
	row := func(i int) string { return fmt.Sprint("R", 10+i) }
	label(name)
	for i := range unroll {
		emit("MOVWU.P 4(R3), %s", row(i))
		// The list's distance goes to one register of the pair, and both halves start from it.
		emit("VLD1R.P 4(R3), [V%d.S4]", joint+2*i)
		emit("ADD %s<<2, R0, %[1]s", row(i))
		widen(i, first, row(i))
	}
	emit("MOVD $%d, R7", blockBytes)
	emit("CMP R2, R7")
	emit("BHS %s_joined", name)
	label(name + "_column")
	emit("ADD R7, R1, R8")
	load(ownColumn, "R8", 0)
	for i := range unroll {
		emit("ADD $%d, %s", blockBytes, row(i))
		widen(i, ownColumn, row(i))
	}
	emit("ADD $%d, R7", blockBytes)
	emit("CMP R2, R7")
	emit("BLO %s_column", name)
	label(name + "_joined")
}

// while repeats the step until the list's distance reaches R6, as the infinite
// padding does at the latest.
func while(name string) {
	emit("MOVWU 4(R3), R7")
	emit("CMP R6, R7")
	emit("BLO %s", name)
}

func nearest() {
	function("nearest", 4, "x", "own", "rowBytes", "list", "best", "ranks")
	load(first, "R1", 0)
	emit("CMP $4, R5")
	emit("BNE many")
	nearestInRegisters()
	emit("MOVW R6, ret+48(FP)")
	emit("RET")
	label("many")
	nearestInMemory()
	emit("MOVW R6, ret+48(FP)")
	emit("RET")
}

func nearestInRegisters() {
	for rank := range 4 {
		load(state+2*rank, "R4", rank*blockBytes)
	}
	step("four")
	for d := joint; d < joint+2*unroll; d++ {
		// From the top down, no rank waits for another.
		ranks := state + d%2
		for rank := 3; rank > 0; rank-- {
			umax(scratch+rank, ranks+2*rank-2, d)
			umin(ranks+2*rank, ranks+2*rank, scratch+rank)
		}
		umin(ranks, ranks, d)
	}
	largest("R6", state+6)
	while("four")
	for rank := range 4 {
		store(state+2*rank, "R4", rank*blockBytes)
	}
}

func nearestInMemory() {
	emit("ADD R5<<6, R4, R5")
	load(eps, "R5", -blockBytes)
	step("deep")
	for half := range 2 {
		least := state + half
		umin(least, joint+half, joint+2+half)
		for i := 2; i < unroll; i++ {
			umin(least, least, joint+2*i+half)
		}
		above(least, eps+half, least)
	}
	largest("R7", state)
	emit("CBZ R7, skip")
	emit("MOVD R4, R8")
	label("rank")
	load(eps, "R8", 0)
	for d := joint; d < joint+2*unroll; d++ {
		// The rank goes back and forth between two pairs, and ends where it began.
		from, to := eps+d%2, state+d%2
		if d/2%2 == 1 {
			from, to = to, from
		}
		umin(to, from, d)
		umax(d, from, d)
	}
	store(eps, "R8", 0)
	emit("ADD $%d, R8", blockBytes)
	emit("CMP R5, R8")
	emit("BLO rank")
	label("skip")
	largest("R6", eps)
	while("deep")
}

func count() {
	function("count", 0, "x", "own", "rowBytes", "list", "eps", "n")
	load(first, "R1", 0)
	load(eps, "R4", 0)
	largest("R6", eps)
	zero(state, 2*unroll)
	step("count")
	for d := joint; d < joint+2*unroll; d++ {
		above(d, eps+d%2, d)
		sub(state+d, state+d, d)
	}
	while("count")
	for v := 2; v < 2*unroll; v++ {
		add(state+v%2, state+v%2, state+v)
	}
	store(state, "R5", 0)
	emit("RET")
}
