// A stand-in for NVIDIA's libcuda.so.1, for tests only. It runs cuda/search.ptx on
// the CPU, as translate.py gives it, and holds the host to the driver's rules: a current context, handles of
// that context, launch limits, buffer bounds and finite memory. Work on a stream
// waits until the stream is synchronised, and new memory holds rubbish.
//
// It reads these variables whenever a context is made:
//   STANDIN_DEVICES       the number of GPUs (1)
//   STANDIN_MEMORY        bytes in each (256 MiB)
//   STANDIN_TAKEN         bytes of those that cuMemGetInfo calls free, but are not (0)
//   STANDIN_LOSE_AFTER    launches after which a GPU is lost (never)
//   STANDIN_OLD           a GPU, by number, that has compute capability 6 (none)
//   STANDIN_SKIP_BARRIER  a barrier of the PTX, by number, that is left out (none)
//   STANDIN_REPORT        a file that gains a line of JSON as each context ends

#include <cuda.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <mutex>
#include <set>
#include <string>

#include "machine.h"

namespace kernels {
#include "kernels.h"
}

using Work = std::function<CUresult()>;
using Blocks = std::map<size_t, size_t>;  // sizes by address

struct CUctx_st {
    int device;
    long memory, taken, lose_after;
    long used = 0, launches = 0, refusals = 0, overlaps = 0;
    CUresult fault = CUDA_SUCCESS;  // sticks, as a real one does
    const char *kernel_fault = "";
    Blocks buffers = {}, pinned = {};
    std::map<size_t, Region> regions = {};  // the buffers' contents
    std::set<CUstream> streams = {};
};

struct CUstream_st {
    std::vector<Work> waiting;
};

struct CUmod_st {
    CUcontext context;
};

struct CUfunc_st {
    CUcontext context;
    const Kernel &kernel;
};

namespace {

std::mutex driver;
bool initialised;
std::set<CUcontext> contexts;
thread_local CUcontext current;

long setting(const char *name, long fallback) {
    const char *value = getenv(name);
    return value && *value ? atol(value) : fallback;
}

CUresult refuse(CUresult result, const char *why) {
    fprintf(stderr, "stand-in driver: %s\n", why);
    return result;
}

CUresult on_device(CUdevice device, const Work &call) {
    std::lock_guard lock(driver);
    if (!initialised) return refuse(CUDA_ERROR_NOT_INITIALIZED, "cuInit was not called");
    return device >= 0 && device < setting("STANDIN_DEVICES", 1) ? call() : CUDA_ERROR_INVALID_DEVICE;
}

CUresult in_context(const Work &call) {
    std::lock_guard lock(driver);
    if (!contexts.count(current)) return refuse(CUDA_ERROR_INVALID_CONTEXT, "this thread has no current context");
    return current->fault ? current->fault : call();
}

// The bytes from an address to the end of its block, or 0 if it is in none.
size_t room(const Blocks &blocks, size_t address) {
    auto block = blocks.upper_bound(address);
    if (block == blocks.begin()) return 0;
    size_t end = std::prev(block)->first + std::prev(block)->second;
    return address < end ? end - address : 0;
}

CUresult release(Blocks &blocks, size_t address) {
    return blocks.erase(address) ? CUDA_SUCCESS : refuse(CUDA_ERROR_INVALID_VALUE, "freeing what this context did not allocate");
}

CUresult enqueue(CUstream stream, Work work) {
    if (!current->streams.count(stream)) return refuse(CUDA_ERROR_INVALID_HANDLE, "the stream is not of this context");
    for (CUstream other : current->streams) current->overlaps += other != stream && !other->waiting.empty();
    stream->waiting.push_back(std::move(work));
    return CUDA_SUCCESS;
}

CUresult copy(CUdeviceptr device, const void *host, size_t bytes, CUstream stream, bool to_device) {
    return in_context([&] {
        auto inside = [=] { return bytes <= room(current->buffers, device) && bytes <= room(current->pinned, size_t(host)); };
        if (!inside()) return refuse(CUDA_ERROR_INVALID_VALUE, "a copy passes the end of a buffer, or its host memory is not pinned");
        return enqueue(stream, [=] {
            if (!inside()) return refuse(CUDA_ERROR_ILLEGAL_ADDRESS, "memory was freed under a copy");
            void *there = reinterpret_cast<void *>(device), *here = const_cast<void *>(host);
            memcpy(to_device ? there : here, to_device ? here : there, bytes);
            return CUDA_SUCCESS;
        });
    });
}

constexpr int POINTERS = 7;  // the first arguments of every kernel

CUresult execute(const Kernel &kernel, Dim3 grid, unsigned threads, std::vector<u64> arguments) {
    if (current->launches++ == current->lose_after) return CUDA_ERROR_LAUNCH_FAILED;
    global_memory.regions.clear();
    for (int i = 0; i < POINTERS; i++) {
        auto found = current->regions.find(arguments[i]);
        arguments[i] = global_memory.add(found == current->regions.end() ? nullptr : &found->second);
    }
    std::function<void()> thread = [&] { kernel.run(arguments.data()); };
    kernel_fault = nullptr, block::launch_phase = ++block::phase;
    for (ctaid.y = 0; ctaid.y < grid.y; ctaid.y++) {
        for (ctaid.x = 0; ctaid.x < grid.x; ctaid.x++) {
            for (Region *shared : shared_memory.regions) std::fill(shared->words.begin(), shared->words.end(), 0x7f7f7f7f);
            block::run(threads, thread);
            if (kernel_fault) {
                current->kernel_fault = kernel_fault;
                return refuse(CUDA_ERROR_ILLEGAL_ADDRESS, kernel_fault);
            }
        }
    }
    return CUDA_SUCCESS;
}

}  // namespace

CUresult cuInit(unsigned) {
    initialised = setting("STANDIN_DEVICES", 1) > 0;
    return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDeviceGetCount(int *count) {
    *count = setting("STANDIN_DEVICES", 1);
    return initialised ? CUDA_SUCCESS : CUDA_ERROR_NOT_INITIALIZED;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    return on_device(ordinal, [&] { return *device = ordinal, CUDA_SUCCESS; });
}

CUresult cuDeviceGetName(char *name, int size, CUdevice device) {
    return on_device(device, [&] { return snprintf(name, size, "stand-in GPU %d", device), CUDA_SUCCESS; });
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
    return on_device(device, [&] {
        *value = device == setting("STANDIN_OLD", -1) ? 6 : 7;
        return attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR ? CUDA_SUCCESS : CUDA_ERROR_NOT_SUPPORTED;
    });
}

CUresult cuCtxCreate(CUcontext *context, unsigned, CUdevice device) {
    return on_device(device, [&] {
        current = *context = new CUctx_st{device, setting("STANDIN_MEMORY", 256 << 20), setting("STANDIN_TAKEN", 0),
                                          setting("STANDIN_LOSE_AFTER", -1)};
        block::skipped = setting("STANDIN_SKIP_BARRIER", -1);
        contexts.insert(current);
        return CUDA_SUCCESS;
    });
}

CUresult cuCtxSetCurrent(CUcontext context) {
    std::lock_guard lock(driver);
    if (context && !contexts.count(context)) return refuse(CUDA_ERROR_INVALID_CONTEXT, "no such context");
    current = context;
    return CUDA_SUCCESS;
}

CUresult cuCtxDestroy(CUcontext context) {
    std::lock_guard lock(driver);
    if (!contexts.erase(context)) return refuse(CUDA_ERROR_INVALID_CONTEXT, "no such context");
    if (const char *path = getenv("STANDIN_REPORT"); FILE *report = path ? fopen(path, "a") : nullptr) {
        fprintf(report, "{\"device\": %d, \"launches\": %ld, \"refusals\": %ld, \"overlaps\": %ld, \"leaks\": %zu, \"fault\": \"%s\"}\n",
                context->device, context->launches, context->refusals, context->overlaps, context->buffers.size() + context->pinned.size(),
                context->kernel_fault);
        fclose(report);
    }
    return CUDA_SUCCESS;
}

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
    return in_context([&] {
        if (strcmp(static_cast<const char *>(image), kernels::PTX)) return refuse(CUDA_ERROR_INVALID_PTX, "this is not the PTX that was translated");
        return *module = new CUmod_st{current}, CUDA_SUCCESS;
    });
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
    return in_context([&] {
        if (module->context != current) return refuse(CUDA_ERROR_INVALID_HANDLE, "the module is not of this context");
        for (const Kernel &kernel : kernels::KERNELS) {
            if (!strcmp(kernel.name, name)) return *function = new CUfunc_st{current, kernel}, CUDA_SUCCESS;
        }
        return CUDA_ERROR_NOT_FOUND;
    });
}

CUresult cuStreamCreate(CUstream *stream, unsigned) {
    return in_context([&] { return current->streams.insert(*stream = new CUstream_st), CUDA_SUCCESS; });
}

CUresult cuStreamSynchronize(CUstream stream) {
    return in_context([&] {
        if (!current->streams.count(stream)) return refuse(CUDA_ERROR_INVALID_HANDLE, "the stream is not of this context");
        for (const Work &work : stream->waiting) {
            if (!current->fault) current->fault = work();
        }
        stream->waiting.clear();
        return current->fault;
    });
}

CUresult cuMemGetInfo(size_t *free, size_t *total) {
    return in_context([&] { return *free = current->memory - current->used, *total = current->memory, CUDA_SUCCESS; });
}

CUresult cuMemAlloc(CUdeviceptr *buffer, size_t bytes) {
    return in_context([&] {
        if (bytes == 0) return refuse(CUDA_ERROR_INVALID_VALUE, "an allocation of no bytes");
        if (current->used + current->taken + long(bytes) > current->memory) return current->refusals++, CUDA_ERROR_OUT_OF_MEMORY;
        current->used += bytes;
        Region region(bytes);
        *buffer = size_t(region.words.data());
        current->buffers[*buffer] = bytes;
        current->regions.emplace(*buffer, std::move(region));
        return CUDA_SUCCESS;
    });
}

CUresult cuMemFree(CUdeviceptr buffer) {
    return in_context([&] {
        current->used -= room(current->buffers, buffer);
        current->regions.erase(buffer);
        return release(current->buffers, buffer);
    });
}

CUresult cuMemAllocHost(void **host, size_t bytes) {
    return in_context([&] {
        *host = memset(malloc(bytes), 0xff, bytes);
        current->pinned[size_t(*host)] = bytes;
        return CUDA_SUCCESS;
    });
}

CUresult cuMemFreeHost(void *host) {
    return in_context([&] {
        CUresult result = release(current->pinned, size_t(host));
        if (!result) free(host);
        return result;
    });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, size_t bytes, CUstream stream) { return copy(to, from, bytes, stream, true); }

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, size_t bytes, CUstream stream) { return copy(from, to, bytes, stream, false); }

CUresult cuLaunchKernel(CUfunction function, unsigned width, unsigned height, unsigned depth, unsigned threads, unsigned threads_y,
                        unsigned threads_z, unsigned shared, CUstream stream, void **arguments, void **) {
    return in_context([&] {
        if (function->context != current) return refuse(CUDA_ERROR_INVALID_HANDLE, "the kernel is not of this context");
        const Kernel &kernel = function->kernel;
        if (width < 1 || width > 0x7fffffff || height < 1 || height > 65535 || threads < 1 || threads > kernel.most_threads || shared > 48 << 10) {
            return refuse(CUDA_ERROR_INVALID_VALUE, "a launch passes the limits");
        }
        if (depth != 1 || threads_y != 1 || threads_z != 1) return refuse(CUDA_ERROR_NOT_SUPPORTED, "only flat blocks in a plane are emulated");
        std::vector<u64> values;
        for (int i = 0; i < kernel.arguments; i++) values.push_back(*static_cast<u64 *>(arguments[i]));
        return enqueue(stream, [=] { return execute(function->kernel, {width, height, 1}, threads, values); });
    });
}
