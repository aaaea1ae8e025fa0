// Package search does the neighbour searches behind the KSG estimate of
// I(X;Y|Z), many X at a time against one (Y, Z). A Backend returns integers, so
// all back ends agree to the bit; package searchtest checks that they do.
package search

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Backend computes batches. It must be safe for concurrent use.
type Backend interface {
	// Name is "cpu", "webgpu", "cuda" or the like.
	Name() string
	// Sums returns, for each lane of b, the sum over points of
	// H[n_z] − H[n_xz] − H[n_yz], with H from Harmonics. A back end splits the
	// batch to fit its memory, and returns ctx's error soon after ctx ends.
	Sums(ctx context.Context, b *Batch) ([]int64, error)
}

// Batch is one (Y, Z) and many X, each called a lane. Lane m·len(Sources)+s
// holds source s with its rows moved by map m.
//
// Distances are float32 max norms: the largest |a − b| over the columns, each
// difference rounded to float32. A point's ε is its distance in (X, Y, Z) to its
// K-th nearest neighbour, and n counts its neighbours strictly inside ε in a
// subspace. A point is not its own neighbour. Without Z, n_z is Points() − 1.
type Batch struct {
	// Y and Z are lists of columns with a finite value per point. Z may be empty.
	Y, Z [][]float32
	// Sources are lists of columns, equally many in each.
	Sources [][][]float32
	// Carried is how many of each source's last columns are conditioned on: they
	// move with the source but count as part of Z. It needs a Z.
	Carried int
	// Maps are permutations: point i takes row Maps[m][i] of the source. A nil
	// map leaves the rows in place.
	Maps [][]int32
	// K is the number of neighbours, from 1 to MaxK.
	K int
	// Points whose Times differ by at most Theiler are not neighbours. Times rise
	// strictly, and may be nil if Theiler is 0.
	Theiler int
	Times   []int32
}

// The limits of a batch.
const (
	MaxK = 128
	// MaxValues bounds points × columns of one source.
	MaxValues = 1 << 27
)

// Points is the number of rows in every column.
func (b *Batch) Points() int { return len(b.Y[0]) }

// Lanes is the number of sums that b asks for.
func (b *Batch) Lanes() int { return len(b.Maps) * len(b.Sources) }

// Validate reports the first way in which b breaks the rules of its fields,
// but for the content of its maps. A back end calls it before anything else.
func (b *Batch) Validate() error {
	if len(b.Y) == 0 || len(b.Sources) == 0 || len(b.Maps) == 0 {
		return errors.New("search: a batch needs Y, a source and a map")
	}
	n, dims := b.Points(), len(b.Sources[0])
	switch {
	case b.K < 1 || b.K > MaxK:
		return fmt.Errorf("search: K is %d, not between 1 and %d", b.K, MaxK)
	case b.Theiler < 0 || b.Theiler > 0 && len(b.Times) != n:
		return fmt.Errorf("search: a Theiler window of %d with %d times for %d points", b.Theiler, len(b.Times), n)
	case b.Theiler > n || n <= b.K+2*b.Theiler:
		return fmt.Errorf("search: %d points are too few for K = %d and a Theiler window of %d", n, b.K, b.Theiler)
	case b.Carried < 0 || b.Carried >= dims || b.Carried > 0 && len(b.Z) == 0:
		return fmt.Errorf("search: cannot carry %d of %d source columns with %d in Z", b.Carried, dims, len(b.Z))
	case int64(n)*int64(dims) > MaxValues:
		return fmt.Errorf("search: %d points × %d columns pass the limit of %d", n, dims, MaxValues)
	}
	for _, m := range b.Maps {
		if m != nil && len(m) != n {
			return fmt.Errorf("search: a map has %d rows, not %d", len(m), n)
		}
	}
	for _, source := range b.Sources {
		if len(source) != dims {
			return fmt.Errorf("search: sources have both %d and %d columns", dims, len(source))
		}
	}
	return checkColumns(n, append([][][]float32{b.Y, b.Z}, b.Sources...))
}

func checkColumns(n int, groups [][][]float32) error {
	for _, columns := range groups {
		for _, column := range columns {
			if len(column) != n {
				return fmt.Errorf("search: a column has %d rows, not %d", len(column), n)
			}
			for _, v := range column {
				// Half the range, so that differences are finite too.
				if !(v <= math.MaxFloat32/2 && v >= -math.MaxFloat32/2) {
					return fmt.Errorf("search: a column holds %g", v)
				}
			}
		}
	}
	return nil
}

const harmonicBits = 32

// Harmonics returns H[0] … H[n−1], where H[i] = 1 + 1/2 + … + 1/i = ψ(i+1) + γ
// in fixed point, so that sums of them do not depend on their order.
func Harmonics(n int) []int64 {
	const guard = 26
	table := make([]int64, n)
	var sum int64
	for i := 1; i < n; i++ {
		sum += 1 << (harmonicBits + guard) / int64(i)
		table[i] = sum >> guard
	}
	return table
}

// Nats turns a sum over points into the estimate ψ(k) + ⟨ψ(n_z+1) − ψ(n_xz+1) −
// ψ(n_yz+1)⟩ (Kraskov et al. 2004, eq. 8; Frenzel and Pompe 2007).
func Nats(sum int64, points, k int) float64 {
	sum += int64(points) * Harmonics(k)[k-1]
	return float64(sum) / float64(points) / (1 << harmonicBits)
}
