// Package surrogate makes null hypotheses as permutations of the source's rows.
// Variables are lagged first and moved afterwards, so that the target and its
// conditions stay fixed whatever the gaps.
package surrogate

import (
	"context"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Null is a numbered set of surrogates. It is safe for concurrent use.
type Null struct {
	*Kind
	// Count is the number of surrogates, and Rows of rows in each.
	Count, Rows int
	// CloseShifts more follow the surrogates. They are the shifts that are too short to be
	// among them, and each stands for CloseShiftShare of all shifts.
	CloseShifts     int
	CloseShiftShare float64
	// Given, if set, makes the maps, which then depend on the conditions z.
	Given func(ctx context.Context, z [][]float32) (*Null, error)
	// move permutes rows, which start in order, for a surrogate counted from 0.
	move func(surrogate int, rows []int32)
}

// None has no surrogates, only the data itself.
var None = &Null{Kind: new(Kind)}

// ByMaps returns count surrogates, each made by move from rows in order.
func ByMaps(rows, count int, move func(surrogate int, rows []int32)) *Null {
	return &Null{Kind: new(Kind), Count: count, Rows: rows, move: move}
}

// Map returns the row that each point takes in a surrogate, in buffer if that has
// room. Surrogate 0 is the data itself, whose map is nil; 1 … Count follow.
func (n *Null) Map(surrogate int, buffer []int32) []int32 {
	if surrogate == 0 {
		return nil
	}
	if cap(buffer) < n.Rows {
		buffer = make([]int32, n.Rows)
	}
	rows := buffer[:n.Rows]
	count(rows, 0)
	n.move(surrogate-1, rows)
	return rows
}

// count fills rows with first, first+1, ….
func count(rows []int32, first int) {
	for i := range rows {
		rows[i] = int32(first + i)
	}
}

// Settings are what any null may need.
type Settings struct {
	// Wanted is the number of surrogates, unless fewer exist.
	Wanted int
	// Lag is the longest lag in use, which a shift must exceed.
	Lag int
	// Block is the length of a block, or the range of a local shuffle.
	Block int
	// ByTrials makes the residual null exchange trials, and not shift.
	ByTrials bool
	Key      random.Key
}

// piece is a run of rows that moves, or is shuffled, as one.
type piece struct{ trial, first, len int }

func (p piece) of(rows []int32) []int32 { return rows[p.first:][:p.len] }

// pieces cuts each trial's rows into runs of at most size.
func pieces(rows *lagged.Rows, size int) []piece {
	var all []piece
	first := 0
	for trial, t := range rows.ByTrial() {
		for at := 0; at < t.Len; at += size {
			all = append(all, piece{trial, first + at, min(size, t.Len-at)})
		}
		first += t.Len
	}
	return all
}

func total(pieces []piece) int {
	last := pieces[len(pieces)-1]
	return last.first + last.len
}
