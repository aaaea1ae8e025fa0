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
	// A set has the buffers of package device, and last its parameters.
	sets [device.Sets][device.Buffers + 1]*wgpu.Buffer
	// readable takes the Out of every step in a round, so that one mapping reads them all.
	readable *wgpu.Buffer
	staging  []uint32
}

const paramsSize = uint64(unsafe.Sizeof(device.Params{}))

func bytesOf(words []uint32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
}

func (q *queue) create(size uint64, usage wgpu.BufferUsage) (*wgpu.Buffer, error) {
	return q.device.CreateBuffer(&wgpu.BufferDescriptor{Size: size, Usage: usage | wgpu.BufferUsageCopyDst})
}

func destroy(buffer *wgpu.Buffer) {
	if buffer != nil {
		buffer.Destroy()
		buffer.Release()
	}
}

func (q *queue) open() (err error) {
	q.readable, err = q.create(4*device.Sets*device.MostOut, wgpu.BufferUsageMapRead)
	return err
}

func (q *queue) Resize(set int, words device.Sizes) error {
	return q.call(func() (err error) {
		buffers := q.sets[set][:]
		for _, buffer := range buffers {
			destroy(buffer)
		}
		clear(buffers)
		if words == (device.Sizes{}) {
			return nil
		}
		for b, count := range words {
			buffers[b], err = q.create(4*uint64(count), wgpu.BufferUsageStorage|wgpu.BufferUsageCopySrc)
			if err != nil {
				return err
			}
		}
		buffers[device.Buffers], err = q.create(paramsSize, wgpu.BufferUsageUniform)
		return err
	})
}

func (q *queue) Write(set int, b device.Buffer, words int, fill func([]uint32)) error {
	q.staging = slices.Grow(q.staging[:0], words)[:words]
	fill(q.staging)
	return guard(func() error { return q.upload(q.sets[set][b], bytesOf(q.staging)) })
}

func (q *queue) Run(steps []*device.Step) error {
	words := 0
	err := q.call(func() error {
		for _, step := range steps {
			if err := q.submit(step, words); err != nil {
				return err
			}
			words += len(step.Out)
		}
		return nil
	})
	if err != nil {
		return err
	}
	outs := make([]uint32, max(words, 1))
	err = guard(func() error { return q.read(q.readable, bytesOf(outs)) })
	for _, step := range steps {
		outs = outs[copy(step.Out, outs):]
	}
	return err
}

// submit sends a step on its own, as a driver's time limit is on each submission. Its
// Out goes to a word of readable.
func (q *queue) submit(step *device.Step, word int) error {
	buffers := q.sets[step.Set]
	if err := q.write(buffers[device.Buffers], unsafe.Slice((*byte)(unsafe.Pointer(&step.Params)), paramsSize)); err != nil {
		return err
	}
	var entries []wgpu.BindGroupEntry
	for i, buffer := range buffers {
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
	for _, l := range step.Launches {
		pass.SetPipeline(q.pipelines[l.Kernel])
		pass.DispatchWorkgroups(uint32(l.Width), uint32(l.Height), 1)
	}
	if err := endPass(pass); err != nil {
		return err
	}
	if err := encoder.CopyBufferToBuffer(buffers[device.Out], 0, q.readable, 4*uint64(word), 4*uint64(len(step.Out))); err != nil {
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
