package surrogate

import (
	"context"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/space"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// NewPooled shuffles all rows together, whatever their trial.
func NewPooled(rows int, s Settings) *Null {
	null := shuffled([]piece{{len: rows}}, s)
	null.Kind = shuffleKind
	return null
}

func newShuffle(rows *lagged.Rows, s Settings) (*Null, error) {
	return within(Shuffle, pieces(rows, rows.Len), s)
}

func newLocal(rows *lagged.Rows, s Settings) (*Null, error) {
	return within(Local, pieces(rows, s.Block), s)
}

// within shuffles the rows within each piece.
func within(name string, pieces []piece, s Settings) (*Null, error) {
	if total(pieces) < 2*len(pieces) {
		return nil, fault.Inputf("--null %s needs at least two samples to exchange within a trial; use --null trials", name)
	}
	return shuffled(pieces, s), nil
}

func shuffled(pieces []piece, s Settings) *Null {
	return &Null{Count: s.Wanted, Rows: total(pieces), move: func(surrogate int, rows []int32) {
		for i, p := range pieces {
			random.Shuffle(s.Key.Sub(surrogate, i), p.of(rows))
		}
	}}
}

func newConditional(rows *lagged.Rows, s Settings) (*Null, error) {
	null := &Null{Count: s.Wanted, Rows: rows.Len}
	null.Given = func(ctx context.Context, z [][]float32) (*Null, error) {
		swaps, err := swapNeighbours(ctx, z, rows.Len, s)
		swaps.Kind = null.Kind
		return swaps, err
	}
	return null, nil
}

// swapNeighbours swaps rows with near neighbours in z, which keeps the source's
// tie to z (Runge 2018). Rows swap in pairs, so that none is used twice: a repeated
// value would be a tie, which KSG reads as information. Without z it shuffles.
func swapNeighbours(ctx context.Context, z [][]float32, rows int, s Settings) (*Null, error) {
	if len(z) == 0 {
		return shuffled([]piece{{len: rows}}, s), nil
	}
	k := min(10, rows-1)
	nearest, err := space.Nearest(ctx, z, k, 1, 0)
	return &Null{Count: s.Wanted, Rows: rows, move: func(surrogate int, moved []int32) {
		r := s.Key.Sub(surrogate).Rand()
		free := make([]int32, 0, k)
		for _, i := range r.Perm(rows) {
			if moved[i] != int32(i) {
				continue
			}
			free = free[:0]
			for _, j := range nearest[i*k:][:k] {
				if moved[j] == j {
					free = append(free, j)
				}
			}
			if len(free) > 0 {
				j := free[r.IntN(len(free))]
				moved[i], moved[j] = j, int32(i)
			}
		}
	}}, err
}
