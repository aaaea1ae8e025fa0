//go:build wgpu && !js

package shaders

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/cogentcore/webgpu/wgpu"
)

// adapter holds what differs between native and browser.
type adapter struct {
	name     string
	software bool
	device   *wgpu.Device
	queue    *wgpu.Queue
	instance *wgpu.Instance
	// The library reports errors through one stack per device, so calls take turns.
	turn sync.Mutex
}

func openAdapter(hardwareOnly bool) (*adapter, error) {
	wgpu.SetLogLevel(wgpu.LogLevelOff)
	instance := newInstance()
	a := &adapter{instance: instance}
	if err := a.open(hardwareOnly); err != nil {
		instance.Release()
		return nil, err
	}
	return a, nil
}

func (a *adapter) open(hardwareOnly bool) error {
	found, err := a.instance.RequestAdapter(&wgpu.RequestAdapterOptions{PowerPreference: wgpu.PowerPreferenceHighPerformance})
	if err != nil {
		if runtime.GOOS == "linux" {
			return errors.New("there is no WebGPU adapter; install the Vulkan loader (libvulkan1) and your GPU's Vulkan driver")
		}
		return errors.New("there is no WebGPU adapter; install your GPU's driver")
	}
	defer found.Release()
	info := found.GetInfo()
	// The library's Name is only the device's number.
	a.name = fmt.Sprintf("%s on %v (%04x:%04x)", info.DriverDescription, info.BackendType, info.VendorId, info.DeviceId)
	a.software = info.AdapterType == wgpu.AdapterTypeCPU
	if a.software && hardwareOnly {
		return ErrSoftware
	}
	if a.device, err = found.RequestDevice(nil); err != nil {
		return fmt.Errorf("the WebGPU adapter %s gave no device: %w", a.name, err)
	}
	a.queue = a.device.GetQueue()
	return nil
}

// scoped runs calls of the library, and returns their first error.
func (a *adapter) scoped(f func() error) error {
	a.turn.Lock()
	defer a.turn.Unlock()
	return watchMemory(a.device, f)
}

// write is for use within scoped, and upload for use on its own.
func (a *adapter) write(buffer *wgpu.Buffer, data []byte) error {
	return a.queue.WriteBuffer(buffer, 0, data)
}

func (a *adapter) upload(buffer *wgpu.Buffer, data []byte) error {
	return a.scoped(func() error { return a.write(buffer, data) })
}

// read waits for the work that fills a buffer, and lets other calls through meanwhile.
// A waiting Poll will not do: after five seconds it takes the work for done, and frees
// what it still uses.
func (a *adapter) read(buffer *wgpu.Buffer, data []byte) error {
	a.turn.Lock()
	defer a.turn.Unlock()
	outcome, start := mapAsync(buffer, len(data)), time.Now()
	for {
		a.device.Poll(false, nil)
		switch status, known := outcome(); {
		case !known:
			a.turn.Unlock()
			time.Sleep(min(time.Since(start)/16, 2*time.Millisecond))
			a.turn.Lock()
		case status != wgpu.BufferMapAsyncStatusSuccess:
			return fmt.Errorf("the device was lost (%v)", status)
		default:
			copy(data, buffer.GetMappedRange(0, uint(len(data))))
			return buffer.Unmap()
		}
	}
}

func endPass(pass *wgpu.ComputePassEncoder) error {
	defer pass.Release()
	return pass.End()
}

func (a *adapter) release() {
	a.queue.Release()
	a.device.Release()
	a.instance.Release()
}
