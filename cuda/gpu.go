//go:build cuda

package cuda

import (
	_ "embed"
	"errors"
	"fmt"
	"runtime"

	"gorgonia.org/cu"

	"github.com/headwater-net/headwater/internal/gpu/device"
)

//go:embed search.ptx
var ptx string

// gpu is a context with the kernels loaded.
type gpu struct {
	name    string
	free    int64 // bytes, when it was opened
	context cu.CUContext
	kernels [device.Kernels]cu.Function
	streams [streams]cu.Stream
}

func openGPU(ordinal int) (*gpu, error) {
	d, err := cu.GetDevice(ordinal)
	if err != nil {
		return nil, err
	}
	g := new(gpu)
	if g.name, err = d.Name(); err != nil {
		return nil, err
	}
	capability, err := d.Attribute(cu.ComputeCapabilityMajor)
	if err != nil {
		return nil, err
	}
	if capability < 7 {
		return nil, fmt.Errorf("%s has compute capability %d, and the kernels need 7 (Volta) or later; try --backend webgpu", g.name, capability)
	}
	// A new context is current on the thread that made it, until do unbinds it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if g.context, err = d.MakeContext(cu.SchedBlockingSync); err != nil {
		return nil, fmt.Errorf("%s gave no context: %w", g.name, err)
	}
	if err := g.do(g.load); err != nil {
		g.close()
		return nil, err
	}
	return g, nil
}

func (g *gpu) load() error {
	module, err := cu.LoadData(ptx)
	if err != nil {
		return fmt.Errorf("%s did not load the kernels, which need NVIDIA's driver 525 or later: %w", g.name, err)
	}
	for k := range device.Kernels {
		if g.kernels[k], err = module.Function(k.String()); err != nil {
			return err
		}
	}
	for i := range g.streams {
		if g.streams[i], err = cu.MakeStream(cu.NonBlocking); err != nil {
			return err
		}
	}
	g.free, _, err = cu.MemInfo()
	return err
}

// do runs f with the context current. A context is current on an OS thread, so
// the goroutine stays on its thread meanwhile, and leaves none behind there.
func (g *gpu) do(f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cu.SetCurrentContext(g.context); err != nil {
		return err
	}
	return errors.Join(f(), cu.SetCurrentContext(cu.CUContext{}))
}

// close destroys the context, and with it the module and streams.
func (g *gpu) close() { _ = g.context.Destroy() }
