// Package devicetest holds the tests that every GPU back end runs beside the
// conformance suite: the cases that only the way of package device makes hard.
package devicetest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

// Agree fails the test unless the back end gives the CPU's sums.
func Agree(t *testing.T, backend search.Backend, s sample.Shape) {
	t.Helper()
	if err := compare(t.Context(), backend, s.Batch()); err != nil {
		t.Errorf("%+v: %v", s, err)
	}
}

func compare(ctx context.Context, backend search.Backend, b *search.Batch) error {
	cpu, err := search.NewCPU(search.CPUSettings{Threads: 1})
	if err != nil {
		return err
	}
	want, err := cpu.Sums(ctx, b)
	if err != nil {
		return err
	}
	got, err := backend.Sums(ctx, b)
	if err == nil && !slices.Equal(got, want) {
		return fmt.Errorf("the sums start with %v, and the CPU's with %v", got[:min(4, len(got))], want[:min(4, len(want))])
	}
	return err
}

// Edges checks subnormal differences, wide Y and Z, more lanes than one piece
// holds, and a map that points outside its source.
func Edges(t *testing.T, backend search.Backend) {
	for _, s := range []sample.Shape{
		{Points: 150, X: 1, Y: 1, Z: 1, Sources: 1, Maps: 3, K: 4, Scale: 1e-38},
		{Points: 150, X: 2, Y: 1, Sources: 1, Maps: 3, K: 4, Scale: 1e-43},
		{Points: 60, X: 1, Y: 1, Z: 1, Sources: 1, Maps: 2, K: 4, Scale: 1e37},
		{Points: 140, X: 17, Y: 5, Z: 9, Sources: 2, Maps: 1, K: 2},
		{Points: 131, X: 1, Y: 1, Sources: 2, Maps: 131, K: 4, Theiler: 2},
		{Points: 8, X: 1, Y: 1, Z: 1, Sources: 3, Maps: 3000, K: 4},
		{Points: 8, X: 1, Y: 1, Sources: 9000, Maps: 1, K: 4},
	} {
		Agree(t, backend, s)
	}
	sound := sample.Shape{Points: 20, X: 1, Y: 1, Z: 1, Sources: 1, Maps: 2, K: 4}
	for _, row := range []int32{-1, 20} {
		b := sound.Batch()
		b.Maps[1][7] = row
		if _, err := backend.Sums(t.Context(), b); !errors.Is(err, device.ErrUnfit) {
			t.Errorf("a map with row %d: %v", row, err)
		}
	}
	Agree(t, backend, sound)
}

// Tight are limits under which small batches split as large ones do: into many
// pieces and tiles, on grids of several rows, with threads that stop after a few leaves.
var Tight = device.Limits{Memory: 96 << 10, Buffer: 32 << 10, Steps: 500, Width: 7}

// Splits is for a back end with Tight limits. It ends with seeded random shapes.
func Splits(t *testing.T, backend search.Backend) {
	for _, s := range []sample.Shape{
		{Points: 300, X: 2, Y: 1, Z: 2, Sources: 5, Maps: 4, K: 6, Theiler: 3, Carried: 1},
		{Points: 270, X: 1, Y: 1, Z: 1, Sources: 1, Maps: 37, K: 3},
		{Points: 140, X: 2, Y: 1, Sources: 11, Maps: 2, K: 4, Theiler: 5},
	} {
		Agree(t, backend, s)
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		s := sample.Shape{
			Points: 30 + r.IntN(250), X: 1 + r.IntN(3), Y: 1 + r.IntN(2), Z: r.IntN(3),
			Sources: 1 + r.IntN(3), Maps: 1 + r.IntN(3), K: 1 + r.IntN(9), Theiler: r.IntN(4),
			// The last scale leaves a few subnormal values, so that most distances tie.
			Scale: []float64{1, 1e20, 3e-45}[r.IntN(3)],
		}
		if s.Z > 0 {
			s.Carried = r.IntN(s.X)
		}
		Agree(t, backend, s)
	}
	huge := sample.Shape{Points: 5000, X: 1, Y: 1, Z: 1, Sources: 2, Maps: 2, K: 4}
	if _, err := backend.Sums(t.Context(), huge.Batch()); !errors.Is(err, device.ErrUnfit) {
		t.Errorf("a batch too large for the memory: %v", err)
	}
}
