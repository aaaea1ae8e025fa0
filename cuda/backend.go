//go:build cuda

package cuda

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"gorgonia.org/cu"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

// Each GPU has two streams, so that one copies while the other computes.
const streams = 2

// Settings configure Open. The zero value takes every GPU that the driver shows,
// which the variable CUDA_VISIBLE_DEVICES can narrow.
type Settings struct {
	limits device.Limits // for tests
}

// Backend is a search.Backend on all usable GPUs.
type Backend struct {
	gpus   []*gpu
	engine *device.Engine
	left   []error // why other GPUs are not in use
}

// Open loads the kernels on each GPU, and checks launches of every shape there
// against the CPU. It leaves out those that fail, and fails if none is left.
func Open(ctx context.Context, s Settings) (*Backend, error) {
	count, err := cu.NumDevices()
	if err != nil || count == 0 {
		return nil, errors.Join(errors.New("the NVIDIA driver shows no GPU"), err)
	}
	b := new(Backend)
	for ordinal := range count {
		g, err := openGPU(ordinal)
		if err == nil {
			if err = probe(ctx, g, s); err != nil {
				g.close()
			}
		}
		if err != nil {
			b.left = append(b.left, fmt.Errorf("GPU %d: %w", ordinal, err))
			continue
		}
		b.gpus = append(b.gpus, g)
	}
	if len(b.gpus) == 0 {
		return nil, errors.Join(b.left...)
	}
	b.engine = newEngine(b.gpus, s)
	return b, nil
}

func probe(ctx context.Context, g *gpu, s Settings) error {
	alone := newEngine([]*gpu{g}, s)
	defer alone.Close(func() {})
	if err := alone.Check(ctx); err != nil {
		return fmt.Errorf("%s %w: %w", g.name, device.ErrCheck, err)
	}
	return nil
}

func newEngine(gpus []*gpu, s Settings) *device.Engine {
	var all []device.GPU
	for _, g := range gpus {
		own := device.GPU{Limits: cmp.Or(s.limits, device.Limits{
			Memory: g.free / 5 * 4 / streams, // a fifth is left to the driver and the display
			Buffer: 8 << 30,                  // the kernels index by 32 bits
			Steps:  1 << 18, Width: device.Width,
		})}
		for _, stream := range g.streams {
			own.Queues = append(own.Queues, &queue{gpu: g, stream: stream})
		}
		all = append(all, own)
	}
	return device.NewEngine(all...)
}

// Name implements search.Backend.
func (*Backend) Name() string { return "cuda" }

// Device names the GPUs in use, and those left out with the reason.
func (b *Backend) Device() string {
	var names []string
	for _, g := range b.gpus {
		names = append(names, g.name)
	}
	for _, err := range b.left {
		names = append(names, "without "+err.Error())
	}
	return strings.Join(names, ", ")
}

// Sums implements search.Backend.
func (b *Backend) Sums(ctx context.Context, batch *search.Batch) ([]int64, error) {
	sums, err := b.engine.Sums(ctx, batch)
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("CUDA: %w", err)
	}
	return sums, err
}

// Close waits for the batches in hand, and gives the GPUs back.
func (b *Backend) Close() {
	b.engine.Close(func() {
		for _, g := range b.gpus {
			g.close()
		}
	})
}
