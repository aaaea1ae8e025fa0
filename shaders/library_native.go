//go:build wgpu && !js

package shaders

// This file calls wgpu-native itself, where the Go library's wrappers will not do.

/*
#include <stdint.h>
#include <stdlib.h>

// WGPUInstanceExtras and WGPUInstanceDescriptor of the library's wgpu.h.
typedef struct {
	struct { const void *next; uint32_t type; } chain;
	uint32_t backends, flags, dx12_compiler, gles3_version;
	const char *dxil_path, *dxc_path;
} extras;
typedef struct { const extras *chain; } descriptor;
extern void *wgpuCreateInstance(const descriptor *);
extern void wgpuBufferMapAsync(void *, uint32_t, size_t, size_t, void (*)(uint32_t, void *), void *);
extern void wgpuDevicePushErrorScope(void *, uint32_t);
extern void wgpuDevicePopErrorScope(void *, void (*)(uint32_t, const char *, void *), void *);

static void *create_instance(uint32_t backends) {
	return wgpuCreateInstance(&(descriptor){&(extras){.chain.type = 0x00030006, .backends = backends}});
}

static void on_mapped(uint32_t status, void *at) { *(int64_t *)at = status; }

static void map_async(void *buffer, uint32_t mode, size_t size, int64_t *status) {
	wgpuBufferMapAsync(buffer, mode, 0, size, on_mapped, status);
}

static void on_scope(uint32_t type, const char *message, void *at) { *(uint32_t *)at = type; }

static uint32_t pop_scope(void *device) {
	uint32_t type = 0;
	wgpuDevicePopErrorScope(device, on_scope, &type);
	return type;
}
*/
import "C"

import (
	"strings"
	"unsafe"

	"github.com/cogentcore/webgpu/wgpu"

	"github.com/headwater-net/headwater/internal/gpu/device"
)

// handle returns the C handle of one of the library's objects, which is its last field.
func handle[T wgpu.Instance | wgpu.Device | wgpu.Buffer](object *T) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(object), unsafe.Sizeof(*object)-unsafe.Sizeof(uintptr(0))))
}

// newInstance leaves out OpenGL, whose start-up aborts where EGL has no driver,
// even beside a good Vulkan one. wgpu.CreateInstance cannot: given a descriptor,
// it passes C fields that it never set, and aborts now and then.
func newInstance() *wgpu.Instance {
	const backends = wgpu.InstanceBackendVulkan | wgpu.InstanceBackendMetal | wgpu.InstanceBackendDX12
	instance := new(wgpu.Instance)
	*handle(instance) = C.create_instance(C.uint32_t(backends))
	return instance
}

// mapAsync starts to map a buffer for reading. The function that it returns gives the
// outcome, once, after a poll of the device has found it. The library's own MapAsync
// leaves C a pointer to Go memory that nothing keeps alive.
func mapAsync(buffer *wgpu.Buffer, size int) (outcome func() (wgpu.BufferMapAsyncStatus, bool)) {
	const pending = -1
	status := (*C.int64_t)(C.malloc(C.sizeof_int64_t))
	*status = pending
	C.map_async(*handle(buffer), C.uint32_t(wgpu.MapModeRead), C.size_t(size), status)
	return func() (wgpu.BufferMapAsyncStatus, bool) {
		if *status == pending {
			return 0, false
		}
		defer C.free(unsafe.Pointer(status))
		return wgpu.BufferMapAsyncStatus(*status), true
	}
}

// watchMemory runs f, and returns device.ErrMemory if the device ran out. The library
// catches validation errors only, and aborts on any other. It files some failed
// allocations under validation, and those show by their words alone.
func watchMemory(d *wgpu.Device, f func() error) error {
	const outOfMemory = 1 // WGPUErrorFilter_OutOfMemory
	C.wgpuDevicePushErrorScope(*handle(d), outOfMemory)
	err := f()
	caught := C.pop_scope(*handle(d)) != 0
	if caught || err != nil && strings.Contains(err.Error(), "Not enough memory left") {
		return device.ErrMemory
	}
	return err
}
