//go:build js || wgpu

package shaders

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"

	"github.com/cogentcore/webgpu/wgpu"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

//go:embed search.wgsl
var source string

var limits = device.Limits{
	// WebGPU does not tell how much memory is free.
	Memory: 384 << 20,
	// Its default for maxStorageBufferBindingSize.
	Buffer: 128 << 20,
	Width:  device.Width,
	// A leaf may add as many again, and check_loops in the shader says why 65,535 is the most.
	Steps: 30_000,
}

// Settings configure Open. The zero value takes the best adapter, software or not.
type Settings struct {
	// HardwareOnly makes Open return ErrSoftware before it spends any time on a
	// software adapter.
	HardwareOnly bool

	// For tests.
	limits device.Limits
	source string
}

// ErrSoftware is Open's refusal under HardwareOnly.
var ErrSoftware = errors.New("the only WebGPU adapter is a software one, slower than the CPU back end")

// Backend is a search.Backend on one WebGPU adapter. Once its device is lost,
// every call of Sums fails.
type Backend struct {
	*adapter
	engine    *device.Engine
	layout    *wgpu.BindGroupLayout
	pipelines [device.Kernels]*wgpu.ComputePipeline
	queues    [2]queue
}

// Open takes an adapter, and checks launches of every shape on it against the CPU.
func Open(ctx context.Context, s Settings) (*Backend, error) {
	b := new(Backend)
	err := guard(func() (err error) {
		b.adapter, err = openAdapter(s.HardwareOnly)
		return err
	})
	if err != nil {
		return nil, err
	}
	gpu := device.GPU{Limits: cmp.Or(s.limits, limits)}
	for i := range b.queues {
		b.queues[i].Backend = b
		gpu.Queues = append(gpu.Queues, &b.queues[i])
	}
	b.engine = device.NewEngine(gpu)
	err = b.call(func() error { return errors.Join(b.compile(s.source), b.queues[0].open(), b.queues[1].open()) })
	if err == nil {
		err = b.engine.Check(ctx)
	}
	if err != nil {
		b.Close()
		return nil, fmt.Errorf("the WebGPU adapter %s %w: %w", b.name, device.ErrCheck, err)
	}
	return b, nil
}

// Hardware is Open under HardwareOnly, in the form that "auto" takes.
func Hardware(ctx context.Context) (auto.Device, error) {
	b, err := Open(ctx, Settings{HardwareOnly: true})
	if err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Backend) compile(code string) error {
	module, err := b.device.CreateShaderModule(&wgpu.ShaderModuleDescriptor{WGSLDescriptor: &wgpu.ShaderModuleWGSLDescriptor{Code: cmp.Or(code, source)}})
	if err != nil {
		return err
	}
	defer module.Release()
	entries := make([]wgpu.BindGroupLayoutEntry, device.Buffers+1)
	for i := range entries {
		kind := wgpu.BufferBindingTypeStorage
		if device.Buffer(i) < device.X {
			kind = wgpu.BufferBindingTypeReadOnlyStorage
		} else if device.Buffer(i) == device.Buffers {
			kind = wgpu.BufferBindingTypeUniform
		}
		entries[i] = wgpu.BindGroupLayoutEntry{Binding: uint32(i), Visibility: wgpu.ShaderStageCompute, Buffer: wgpu.BufferBindingLayout{Type: kind}}
	}
	if b.layout, err = b.device.CreateBindGroupLayout(&wgpu.BindGroupLayoutDescriptor{Entries: entries}); err != nil {
		return err
	}
	layout, err := b.device.CreatePipelineLayout(&wgpu.PipelineLayoutDescriptor{BindGroupLayouts: []*wgpu.BindGroupLayout{b.layout}})
	if err != nil {
		return err
	}
	defer layout.Release()
	for k := range device.Kernels {
		b.pipelines[k], err = b.device.CreateComputePipeline(&wgpu.ComputePipelineDescriptor{
			Layout: layout, Compute: wgpu.ProgrammableStageDescriptor{Module: module, EntryPoint: k.String()},
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// call runs calls of the library, and returns their first error however it is raised.
func (b *Backend) call(f func() error) error {
	return guard(func() error { return b.scoped(f) })
}

// guard turns a panic into an error: that is how a JavaScript exception arrives.
func guard(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	return f()
}

// Name implements search.Backend.
func (*Backend) Name() string { return "webgpu" }

// Device describes the adapter.
func (b *Backend) Device() string { return b.name }

// Software reports whether the adapter runs on the CPU.
func (b *Backend) Software() bool { return b.software }

// Sums implements search.Backend.
func (b *Backend) Sums(ctx context.Context, batch *search.Batch) ([]int64, error) {
	sums, err := b.engine.Sums(ctx, batch)
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("WebGPU: %w", err)
	}
	return sums, err
}

// Close waits for the batches in hand, and gives the device back.
func (b *Backend) Close() {
	b.engine.Close(func() {
		for _, pipeline := range b.pipelines {
			if pipeline != nil {
				pipeline.Release()
			}
		}
		for i := range b.queues {
			destroy(b.queues[i].readable)
		}
		if b.layout != nil {
			b.layout.Release()
		}
		b.release()
	})
}
