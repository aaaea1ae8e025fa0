package space

import (
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// Nearest returns the k nearest neighbours of points 0, step, 2·step, …, one
// after another, ties going to the earlier point. Points up to apart rows away
// are not neighbours, and must leave k that are.
func Nearest(ctx context.Context, columns [][]float32, k, step, apart int) ([]int32, error) {
	n := len(columns[0])
	offsets, exclude := make([]uint32, n), Exclusion{make([]int32, n), apart}
	for i := range offsets {
		offsets[i], exclude.Times[i] = uint32(i), int32(i)
	}
	space := New(kernel.Available()[0], columns)
	lister := NewLister(space, offsets, exclude)
	nearest := make([]int32, (n+step-1)/step*k)
	var list List
	var scratch Scratch
	reach, spare := float32(0), lister.Spare(2)
	for _, point := range space.Order() {
		if int(point)%step != 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		list.Reset(int(point))
		lister.Extend(&list, Widen(reach, spare), &scratch)
		for len(list.Entries) < k && list.Radius <= math.MaxFloat32 {
			lister.Extend(&list, lister.Next(&list), &scratch)
		}
		slices.Sort(list.Entries)
		for i, e := range list.Entries[:k] {
			nearest[int(point)/step*k+i] = int32(uint32(e))
		}
		reach = distance(list.Entries[k-1])
	}
	return nearest, nil
}
