package surrogate

import (
	"context"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/space"
)

// NewPooled shuffles all rows together, whatever their trial.
func NewPooled(rows int, s Settings) *Null {
	return shuffled(Shuffle, []piece{{len: rows}}, s)
}

// newLocal shuffles the rows within each piece.
func newLocal(name string, pieces []piece, s Settings) (*Null, error) {
	if total(pieces) < 2*len(pieces) {
		return nil, fault.Inputf("--null %s needs at least two samples to exchange within a trial; use --null trials", name)
	}
	return shuffled(name, pieces, s), nil
}

func shuffled(name string, pieces []piece, s Settings) *Null {
	return &Null{Name: name, Count: s.Wanted, Rows: total(pieces), move: func(surrogate int, rows []int32) {
		for i, p := range pieces {
			random.Shuffle(s.Key.Sub(surrogate, i), p.of(rows))
		}
	}}
}

// NewConditional swaps rows with near neighbours in z, which keeps the source's
// tie to z (Runge 2018). Rows swap in pairs, so that none is used twice: a repeated
// value would be a tie, which KSG reads as information. Without z it shuffles.
func NewConditional(ctx context.Context, z [][]float32, rows int, s Settings) (*Null, error) {
	if len(z) == 0 {
		return shuffled(Conditional, []piece{{len: rows}}, s), nil
	}
	k := min(10, rows-1)
	nearest, err := space.Nearest(ctx, z, k, 1, 0)
	return &Null{Name: Conditional, Count: s.Wanted, Rows: rows, move: func(surrogate int, moved []int32) {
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
