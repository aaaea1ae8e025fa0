//go:build js || wgpu

package shaders

import (
	"slices"
	"unsafe"

	"github.com/cogentcore/webgpu/wgpu"

	"github.com/headwater-net/headwater/internal/gpu/device"
)

// queue implements device.Queue.
type queue struct {
	*Backend
	buffers [device.Buffers]*wgpu.Buffer
	// These two come and go with Out.
	params, readable *wgpu.Buffer
	staging          []uint32
}

const paramsSize = uint64(unsafe.Sizeof(device.Params{}))

func bytesOf(words []uint32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
}

func (q *queue) Resize(b device.Buffer, words int) error {
	return q.call(func() error {
		var err error
		replace := func(buffer **wgpu.Buffer, size uint64, usage wgpu.BufferUsage) {
			if *buffer != nil {
				(*buffer).Destroy()
				(*buffer).Release()
				*buffer = nil
			}
			if words > 0 && err == nil {
				*buffer, err = q.device.CreateBuffer(&wgpu.BufferDescriptor{Size: size, Usage: usage | wgpu.BufferUsageCopyDst})
			}
		}
		replace(&q.buffers[b], 4*uint64(words), wgpu.BufferUsageStorage|wgpu.BufferUsageCopySrc)
		if b == device.Out {
			replace(&q.params, paramsSize, wgpu.BufferUsageUniform)
			replace(&q.readable, 4*uint64(words), wgpu.BufferUsageMapRead)
		}
		return err
	})
}

func (q *queue) Write(b device.Buffer, words int, fill func([]uint32)) error {
	q.staging = slices.Grow(q.staging[:0], words)[:words]
	fill(q.staging)
	q.calls.Lock()
	defer q.calls.Unlock()
	return guard(func() error { return q.write(q.buffers[b], bytesOf(q.staging)) })
}

func (q *queue) Run(p *device.Params, launches []device.Launch, out []uint32) error {
	return q.call(func() error {
		if err := q.write(q.params, unsafe.Slice((*byte)(unsafe.Pointer(p)), paramsSize)); err != nil {
			return err
		}
		if err := q.submit(launches, 4*uint64(len(out))); err != nil {
			return err
		}
		return q.read(q.readable, bytesOf(out))
	})
}

func (q *queue) submit(launches []device.Launch, outBytes uint64) error {
	var entries []wgpu.BindGroupEntry
	for i, buffer := range append(q.buffers[:], q.params) {
		entries = append(entries, wgpu.BindGroupEntry{Binding: uint32(i), Buffer: buffer, Size: wgpu.WholeSize})
	}
	group, err := q.device.CreateBindGroup(&wgpu.BindGroupDescriptor{Layout: q.layout, Entries: entries})
	if err != nil {
		return err
	}
	defer group.Release()
	encoder, err := q.device.CreateCommandEncoder(nil)
	if err != nil {
		return err
	}
	defer encoder.Release()
	pass := encoder.BeginComputePass(nil)
	pass.SetBindGroup(0, group, []uint32{})
	for _, l := range launches {
		pass.SetPipeline(q.pipelines[l.Kernel])
		pass.DispatchWorkgroups(uint32(l.Width), uint32(l.Height), 1)
	}
	if err := endPass(pass); err != nil {
		return err
	}
	if err := encoder.CopyBufferToBuffer(q.buffers[device.Out], 0, q.readable, 0, outBytes); err != nil {
		return err
	}
	commands, err := encoder.Finish(nil)
	if err != nil {
		return err
	}
	defer commands.Release()
	q.queue.Submit(commands)
	return nil
}
