package shaders

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"syscall/js"
	"unsafe"

	"github.com/cogentcore/webgpu/wgpu"

	"github.com/headwater-net/headwater/internal/gpu/device"
)

// adapter holds what differs between native and browser. The library's browser
// half reports no errors, losses or adapter details, so this file asks JavaScript.
type adapter struct {
	name     string
	software bool
	device   *wgpu.Device
	queue    *wgpu.Queue
	js       js.Value // the GPUDevice
	lost     error
}

func openAdapter(hardwareOnly bool) (*adapter, error) {
	navigator := js.Global().Get("navigator")
	if !navigator.Truthy() || !navigator.Get("gpu").Truthy() {
		return nil, errors.New("this browser has no WebGPU, or the page is not on https or localhost")
	}
	found, err := await(navigator.Get("gpu").Call("requestAdapter", map[string]any{"powerPreference": "high-performance"}))
	if err != nil || !found.Truthy() {
		return nil, errors.Join(errors.New("this browser offers no WebGPU adapter"), err)
	}
	a := new(adapter)
	if a.name, a.software = describe(found); a.software && hardwareOnly {
		return nil, ErrSoftware
	}
	if a.js, err = await(found.Call("requestDevice")); err != nil {
		return nil, fmt.Errorf("the WebGPU adapter %s gave no device: %w", a.name, err)
	}
	wrapped := wgpu.NewDevice(a.js)
	a.device, a.queue = &wrapped, wrapped.GetQueue()
	var onLoss js.Func
	onLoss = js.FuncOf(func(_ js.Value, args []js.Value) any {
		a.lost = fmt.Errorf("the device was lost: %s", args[0].Get("message").String())
		onLoss.Release()
		return nil
	})
	a.js.Get("lost").Call("then", onLoss)
	return a, nil
}

func describe(adapter js.Value) (name string, software bool) {
	software = adapter.Get("isFallbackAdapter").Truthy() // where older browsers keep it
	var words []string
	if info := adapter.Get("info"); info.Truthy() {
		software = software || info.Get("isFallbackAdapter").Truthy()
		for _, key := range []string{"vendor", "architecture", "description"} {
			if word := info.Get(key); word.Truthy() {
				words = append(words, word.String())
			}
		}
	}
	name = cmp.Or(strings.Join(words, " "), "without a name")
	for _, known := range []string{"swiftshader", "llvmpipe", "software", "warp", "basic render"} {
		software = software || strings.Contains(strings.ToLower(name), known)
	}
	return name, software
}

// await is jsx.Await, but for the line that it prints to the console on a rejection.
func await(promise js.Value) (js.Value, error) {
	settled := make(chan js.Value, 1)
	f := js.FuncOf(func(_ js.Value, args []js.Value) any {
		settled <- args[0].Index(0)
		return nil
	})
	defer f.Release()
	js.Global().Get("Promise").Call("allSettled", []any{promise}).Call("then", f)
	outcome := <-settled
	if outcome.Get("status").String() == "rejected" {
		return js.Undefined(), errors.New(js.Global().Call("String", outcome.Get("reason")).String())
	}
	return outcome.Get("value"), nil
}

// scoped runs f, and returns the first error that the browser found in its calls.
// f must not wait, or another goroutine's calls would fall into its scopes.
func (a *adapter) scoped(f func() error) error {
	filters := []string{"out-of-memory", "internal", "validation"}
	for _, filter := range filters {
		a.js.Call("pushErrorScope", filter)
	}
	err := guard(f)
	scopes := make([]any, len(filters))
	for i := range scopes {
		scopes[len(scopes)-1-i] = a.js.Call("popErrorScope")
	}
	found, failure := await(js.Global().Get("Promise").Call("all", scopes))
	if a.lost != nil || failure != nil {
		return cmp.Or(a.lost, failure)
	}
	if found.Index(0).Truthy() {
		return device.ErrMemory
	}
	for i := range filters {
		if found.Index(i).Truthy() {
			return errors.New(found.Index(i).Get("message").String())
		}
	}
	return err
}

// gpuBuffer returns the only field of a buffer. The library's own transfers need
// a global named wasm, and take a failed mapping for a success.
func gpuBuffer(b *wgpu.Buffer) js.Value {
	_ = [1]byte{}[unsafe.Sizeof(*b)-unsafe.Sizeof(js.Value{})] // compiles only while the sizes agree
	return *(*js.Value)(unsafe.Pointer(b))
}

func (a *adapter) write(buffer *wgpu.Buffer, data []byte) error {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	a.js.Get("queue").Call("writeBuffer", gpuBuffer(buffer), 0, array)
	return nil
}

// upload opens no scopes, which would cost a wait. A write that fails shows as dropped work.
func (a *adapter) upload(buffer *wgpu.Buffer, data []byte) error { return a.write(buffer, data) }

func (*adapter) read(buffer *wgpu.Buffer, data []byte) error {
	if _, err := await(gpuBuffer(buffer).Call("mapAsync", uint32(wgpu.MapModeRead), 0, len(data))); err != nil {
		return fmt.Errorf("the device was lost: %w", err)
	}
	copy(data, buffer.GetMappedRange(0, uint(len(data))))
	return buffer.Unmap()
}

func endPass(pass *wgpu.ComputePassEncoder) error {
	pass.End()
	return nil
}

// release waits for the news of the loss, so that no callback outlives the program.
func (a *adapter) release() {
	a.js.Call("destroy")
	_, _ = await(a.js.Get("lost"))
}
