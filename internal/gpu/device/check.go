package device

import (
	"context"
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

// Under these bounds a small batch runs as a large one does: in several tiles, on
// grids of several rows, with threads that stop and resume.
const (
	crampedTile  = 70
	crampedWidth = 2
	crampedSteps = 300
)

// checkShapes take every kernel, every size of team, and every branch of the kernels.
var checkShapes = []sample.Shape{
	{Points: 135, X: 1, Y: 1, Z: 2, Sources: 3, Maps: 45, K: 4},
	{Points: 75, X: 3, Y: 1, Z: 5, Sources: 2, Maps: 9, K: 6, Carried: 1, Theiler: 2},
	{Points: 75, X: 2, Y: 1, Sources: 5, Maps: 10, K: 3, Theiler: 3},
	{Points: 40, X: 1, Y: 1, Sources: 10, Maps: 27, K: 4},
}

// Check compares launches of every shape with the CPU, quickly enough to do before
// trusting a device.
func (e *Engine) Check(ctx context.Context) error {
	cpu, err := search.NewCPU(search.CPUSettings{Threads: 1})
	if err != nil {
		return err
	}
	return parallel.For(ctx, len(checkShapes), len(checkShapes), func(ctx context.Context, i int) error {
		b := checkShapes[i].Batch()
		want, err := cpu.Sums(ctx, b)
		if err != nil {
			return err
		}
		got, err := e.sums(ctx, b, true)
		if err == nil && !slices.Equal(got, want) {
			return fmt.Errorf("its sums differ from the CPU's for the batch %+v", checkShapes[i])
		}
		return err
	})
}
