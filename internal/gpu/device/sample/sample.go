// Package sample makes seeded batches, to time and test back ends on.
package sample

import (
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/search"
)

// Shape describes a seeded batch of independent normal values.
type Shape struct {
	Points, X, Y, Z     int
	Sources, Maps       int
	K, Theiler, Carried int
	// Scale multiplies the values, unless it is 0.
	Scale float64
}

// Batch makes the batch.
func (s Shape) Batch() *search.Batch {
	r := rand.New(rand.NewPCG(uint64(s.Points), uint64(s.Maps)))
	scale := s.Scale
	if scale == 0 {
		scale = 1
	}
	columns := func(count int) [][]float32 {
		all := make([][]float32, count)
		for i := range count * s.Points {
			all[i%count] = append(all[i%count], float32(scale*r.NormFloat64()))
		}
		return all
	}
	b := &search.Batch{Y: columns(s.Y), Z: columns(s.Z), K: s.K, Theiler: s.Theiler, Carried: s.Carried, Maps: make([][]int32, s.Maps)}
	for range s.Sources {
		b.Sources = append(b.Sources, columns(s.X))
	}
	for i := range s.Points {
		b.Times = append(b.Times, int32(i+i/9))
	}
	for m := range b.Maps[1:] {
		rows := make([]int32, s.Points)
		for i := range rows {
			j := r.IntN(i + 1)
			rows[i], rows[j] = rows[j], int32(i)
		}
		b.Maps[m+1] = rows
	}
	return b
}
