//go:build wgpu && !js

package shaders

/*
#include <stdint.h>

// WGPUInstanceExtras and WGPUInstanceDescriptor of the library's wgpu.h.
typedef struct {
	struct { const void *next; uint32_t type; } chain;
	uint32_t backends, flags, dx12_compiler, gles3_version;
	const char *dxil_path, *dxc_path;
} extras;
typedef struct { const extras *chain; } descriptor;
extern void *wgpuCreateInstance(const descriptor *);

static void *create_instance(uint32_t backends) {
	return wgpuCreateInstance(&(descriptor){&(extras){.chain.type = 0x00030006, .backends = backends}});
}
*/
import "C"

import (
	"unsafe"

	"github.com/cogentcore/webgpu/wgpu"
)

// newInstance leaves out OpenGL, whose start-up aborts where EGL has no driver,
// even beside a good Vulkan one. wgpu.CreateInstance cannot: given a descriptor,
// it passes C fields that it never set, and aborts now and then.
func newInstance() *wgpu.Instance {
	const backends = wgpu.InstanceBackendVulkan | wgpu.InstanceBackendMetal | wgpu.InstanceBackendDX12
	instance := new(wgpu.Instance)
	// Its only field is the C handle.
	*(*unsafe.Pointer)(unsafe.Pointer(instance)) = C.create_instance(C.uint32_t(backends))
	return instance
}
