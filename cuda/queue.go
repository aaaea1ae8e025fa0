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
	stream  cu.Stream
	buffers [device.Buffers]cu.DevicePtr
	// Only copies from page-locked memory run beside the host and the kernels.
	pinned [device.Buffers][]uint32
}

func (q *queue) Resize(b device.Buffer, words int) error {
	err := q.do(func() error {
		if err := q.release(b); err != nil || words == 0 {
			return err
		}
		return q.allocate(b, words)
	})
	if errors.Is(err, cu.OutOfMemory) {
		return device.ErrMemory
	}
	return q.explain(err)
}

func (q *queue) release(b device.Buffer) error {
	if q.buffers[b] == 0 {
		return nil
	}
	// A cancelled piece may have left copies on their way.
	err := errors.Join(q.stream.Synchronize(), cu.MemFree(q.buffers[b]))
	if q.pinned[b] != nil {
		err = errors.Join(err, cu.MemFreeHost(unsafe.Pointer(&q.pinned[b][0])))
	}
	q.buffers[b], q.pinned[b] = 0, nil
	return err
}

func (q *queue) allocate(b device.Buffer, words int) error {
	buffer, err := cu.MemAlloc(4 * int64(words))
	if err != nil {
		return err
	}
	if q.buffers[b] = buffer; b == device.X || b == device.State {
		return nil // the host never touches these
	}
	var host unsafe.Pointer
	switch result := C.cuMemAllocHost(&host, C.size_t(4*words)); result { // package cu lacks it
	case C.CUDA_SUCCESS:
		q.pinned[b] = unsafe.Slice((*uint32)(host), words)
		return nil
	case C.CUDA_ERROR_OUT_OF_MEMORY:
		return cu.OutOfMemory
	default:
		return fmt.Errorf("cuMemAllocHost gave error %d", result)
	}
}

func (q *queue) Write(b device.Buffer, words int, fill func([]uint32)) error {
	fill(q.pinned[b][:words])
	return q.explain(q.do(func() error {
		return cu.MemcpyHtoDAsync(q.buffers[b], unsafe.Pointer(&q.pinned[b][0]), 4*int64(words), q.stream)
	}))
}

func (q *queue) Run(p *device.Params, launches []device.Launch, out []uint32) error {
	var args []unsafe.Pointer
	for b := range q.buffers {
		args = append(args, unsafe.Pointer(&q.buffers[b]))
	}
	for at := uintptr(0); at <= unsafe.Offsetof(p.Steps); at += 8 {
		args = append(args, unsafe.Add(unsafe.Pointer(p), at))
	}
	return q.explain(q.do(func() error {
		for _, l := range launches {
			if err := q.kernels[l.Kernel].Launch(l.Width, l.Height, 1, l.Threads(), 1, 1, 0, q.stream, args); err != nil {
				return err
			}
		}
		host := q.pinned[device.Out]
		if err := cu.MemcpyDtoHAsync(unsafe.Pointer(&host[0]), q.buffers[device.Out], 4*int64(len(out)), q.stream); err != nil {
			return err
		}
		err := q.stream.Synchronize()
		copy(out, host)
		return err
	}))
}

func (q *queue) explain(err error) error {
	if err != nil {
		return fmt.Errorf("%s failed or was lost: %w", q.name, err)
	}
	return nil
}
