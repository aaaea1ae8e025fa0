//go:build wgpu && !js

package shaders

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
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
	a.name = fmt.Sprintf("%s on %v", info.DriverDescription, info.BackendType)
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

// scoped has nothing to add: the native library returns its errors.
func (*adapter) scoped(f func() error) error { return f() }

func (a *adapter) write(buffer *wgpu.Buffer, data []byte) error {
	return a.queue.WriteBuffer(buffer, 0, data)
}

// wait returns when the device has finished all its work. A waiting Poll will not
// do: after five seconds it takes the work for done, and frees what it still uses.
func (a *adapter) wait() {
	for start := time.Now(); !a.device.Poll(false, nil); {
		time.Sleep(min(time.Since(start)/16, 2*time.Millisecond))
	}
}

// collector guards the setting of the garbage collector, which all devices share.
var collector sync.Mutex

// mapNow maps a buffer that no work uses any more. MapAsync leaves C a pointer to
// Go memory that nothing keeps alive, so no collection may run until it calls back.
func (a *adapter) mapNow(buffer *wgpu.Buffer, size int) (status wgpu.BufferMapAsyncStatus, err error) {
	collector.Lock()
	defer collector.Unlock()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	status = wgpu.BufferMapAsyncStatusUnknown
	err = buffer.MapAsync(wgpu.MapModeRead, 0, uint64(size), func(s wgpu.BufferMapAsyncStatus) { status = s })
	a.wait()
	return status, err
}

func (a *adapter) read(buffer *wgpu.Buffer, data []byte) error {
	a.wait()
	status, err := a.mapNow(buffer, len(data))
	if err != nil {
		return err
	}
	if status != wgpu.BufferMapAsyncStatusSuccess {
		return fmt.Errorf("the device was lost (%v)", status)
	}
	copy(data, buffer.GetMappedRange(0, uint(len(data))))
	return buffer.Unmap()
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
