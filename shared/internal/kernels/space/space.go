// Package space finds the neighbours of points by float32 max-norm distance.
package space

import (
	"math"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// Space indexes the rows of some columns.
type Space interface {
	// Order lists the points so that neighbours stand near each other.
	Order() []int32
	// Count writes to n how many other points are nearer to each of points than
	// its eps, the bits of a float32.
	Count(points []int32, eps []uint32, n []int32, s *Scratch)

	dims() int
	// shell appends to l, in order, the points from l.Radius up to radius, the
	// list's own among them. offsets is indexed like Order.
	shell(l *List, radius float32, offsets []uint32, s *Scratch)
}

// New indexes the rows of columns: a *Line for one column, else a k-d tree.
func New(k *kernel.Kernel, columns [][]float32) Space {
	if len(columns) == 1 {
		return newLine(k, columns[0])
	}
	return newTree(k, columns)
}

// Scratch is working memory that one goroutine reuses between queries.
type Scratch struct {
	query   []float32
	bounds  []uint64
	found   []kernel.Entry
	buckets []uint16
	counts  []uint64
	ends    []int32
	clumps  [][2]int32
	barred  []uint32
	ranked  Ranked
	spans   spans
}

// sortKey packs a value and its row so that integers sort as the values do.
func sortKey(v float32, row int32) uint64 {
	b := math.Float32bits(v)
	b ^= uint32(int32(b)>>31) | 1<<31
	return uint64(b)<<32 | uint64(row)
}

// sized returns a slice of n values, of any content, in s's memory if it fits.
func sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
