//go:build cuda

package cuda

// #include <cuda.h>
import "C"

import (
	"errors"
	"fmt"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/headwater-net/headwater/internal/gpu/device"
)

// queue implements device.Queue on a stream.
type queue struct {
	*gpu
	stream cu.Stream
	sets   [device.Sets][device.Buffers]buffer
}

type buffer struct {
	address cu.DevicePtr
	// Only copies from page-locked memory run beside the host and the kernels.
	pinned []uint32
}

func (q *queue) Resize(set int, words device.Sizes) error {
	buffers := &q.sets[set]
	err := q.do(func() error {
		// A piece that was given up may have left copies on their way.
		err := q.stream.Synchronize()
		for b := range buffers {
			err = errors.Join(err, buffers[b].release())
		}
		for b := range device.Buffers {
			if err == nil && words[b] > 0 {
				// The host never touches X or State.
				err = buffers[b].allocate(words[b], b != device.X && b != device.State)
			}
		}
		return err
	})
	if errors.Is(err, cu.OutOfMemory) {
		return device.ErrMemory
	}
	return q.explain(err)
}

func (b *buffer) release() (err error) {
	if b.address != 0 {
		err = cu.MemFree(b.address)
	}
	if b.pinned != nil {
		err = errors.Join(err, cu.MemFreeHost(unsafe.Pointer(&b.pinned[0])))
	}
	*b = buffer{}
	return err
}

func (b *buffer) allocate(words int64, pin bool) error {
	address, err := cu.MemAlloc(4 * words)
	if err != nil {
		return err
	}
	b.address = address
	if !pin {
		return nil
	}
	var host unsafe.Pointer
	switch result := C.cuMemAllocHost(&host, C.size_t(4*words)); result { // package cu lacks it
	case C.CUDA_SUCCESS:
		b.pinned = unsafe.Slice((*uint32)(host), words)
		return nil
	case C.CUDA_ERROR_OUT_OF_MEMORY:
		return cu.OutOfMemory
	default:
		return fmt.Errorf("cuMemAllocHost gave error %d", result)
	}
}

func (q *queue) Write(set int, b device.Buffer, words int, fill func([]uint32)) error {
	to := q.sets[set][b]
	fill(to.pinned[:words])
	return q.explain(q.do(func() error {
		return cu.MemcpyHtoDAsync(to.address, unsafe.Pointer(&to.pinned[0]), 4*int64(words), q.stream)
	}))
}

func (q *queue) Run(steps []*device.Step) error {
	return q.explain(q.do(func() error {
		for _, step := range steps {
			if err := q.enqueue(step); err != nil {
				return err
			}
		}
		err := q.stream.Synchronize()
		for _, step := range steps {
			copy(step.Out, q.sets[step.Set][device.Out].pinned)
		}
		return err
	}))
}

func (q *queue) enqueue(step *device.Step) error {
	buffers := &q.sets[step.Set]
	var args []unsafe.Pointer
	for b := range buffers {
		args = append(args, unsafe.Pointer(&buffers[b].address))
	}
	for at := uintptr(0); at < unsafe.Sizeof(step.Params); at += 8 {
		args = append(args, unsafe.Add(unsafe.Pointer(&step.Params), at))
	}
	for _, l := range step.Launches {
		if err := q.kernels[l.Kernel].Launch(l.Width, l.Height, 1, l.Threads(), 1, 1, 0, q.stream, args); err != nil {
			return err
		}
	}
	out := buffers[device.Out]
	return cu.MemcpyDtoHAsync(unsafe.Pointer(&out.pinned[0]), out.address, 4*int64(len(step.Out)), q.stream)
}

func (q *queue) explain(err error) error {
	if err != nil {
		return fmt.Errorf("%s failed or was lost: %w", q.name, err)
	}
	return nil
}
