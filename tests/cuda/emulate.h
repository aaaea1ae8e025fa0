// Just enough of CUDA C for a C++ compiler to run search.cu: one block at a time,
// its threads as fibres that take turns between barriers.
#pragma once

#include <setjmp.h>
#include <ucontext.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <functional>
#include <vector>

#define __device__
#define __global__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(threads, blocks)
#define __shared__ static

struct Dim3 {
    unsigned x, y, z;
};
inline Dim3 threadIdx, blockIdx, gridDim;

// What the running kernel has done wrong, if anything.
inline const char *kernel_fault;

// Array is a kernel's pointer, with the rest of its allocation as its bounds.
template <class T>
struct Array {
    T *data;
    size_t size;

    T &operator[](size_t i) const {
        if (__builtin_expect(i < size, true)) return data[i];
        kernel_fault = "a kernel reached outside its buffer";
        alignas(16) static char nowhere[16];
        return *reinterpret_cast<T *>(nowhere);
    }
};

using std::min;
// The values are finite, and these are far quicker than the library's.
inline float fminf(float a, float b) { return a < b ? a : b; }
inline float fmaxf(float a, float b) { return a > b ? a : b; }
inline float fabsf(float a) { return __builtin_fabsf(a); }
inline int __ffs(int v) { return __builtin_ffs(v); }
inline unsigned __float_as_uint(float v) { return __builtin_bit_cast(unsigned, v); }
inline float __uint_as_float(unsigned v) { return __builtin_bit_cast(float, v); }

template <class T>
T atomicAdd(T *at, T v) {
    return (*at += v) - v;
}
inline void atomicMax(unsigned *at, unsigned v) { *at = std::max(*at, v); }

namespace block {

struct Fibre {
    jmp_buf resume;
    bool done;
    std::vector<char> stack = std::vector<char>(64 << 10);
};

constexpr unsigned MOST_THREADS = 1024;
inline Fibre *fibres[MOST_THREADS];
inline jmp_buf scheduler;
inline const std::function<void()> *body;

// _setjmp, unlike swapcontext, makes no system call.
__attribute__((noinline)) inline void yield() {
    if (!_setjmp(fibres[threadIdx.x]->resume)) _longjmp(scheduler, 1);
}

inline void serve() {
    for (;;) {
        yield();
        (*body)();
        fibres[threadIdx.x]->done = true;
    }
}

__attribute__((noinline)) inline void create(unsigned thread) {
    Fibre *fibre = fibres[threadIdx.x = thread] = new Fibre;
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {fibre->stack.data(), 0, fibre->stack.size()};
    makecontext(&context, serve, 0);
    if (!_setjmp(scheduler)) setcontext(&context);
}

__attribute__((noinline)) inline void resume(unsigned thread) {
    if (!_setjmp(scheduler)) _longjmp(fibres[threadIdx.x = thread]->resume, 1);
}

// Runs one block. Blocks differ in the order of their threads, so that a missing
// barrier gives a wrong result whichever thread it would have held back.
inline void run(unsigned threads, const std::function<void()> &kernel) {
    static bool backwards;
    backwards = !backwards;
    body = &kernel;
    for (unsigned t = 0; t < threads; t++) {
        if (!fibres[t]) create(t);
        fibres[t]->done = false;
    }
    for (unsigned done = 0; done < threads;) {
        for (unsigned i = 0; i < threads; i++) {
            unsigned t = backwards ? threads - 1 - i : i;
            if (fibres[t]->done) continue;
            resume(t);
            done += fibres[t]->done;
        }
        if (done > 0 && done < threads) kernel_fault = "only some threads of a block reached a barrier";
    }
}

}  // namespace block

inline void __syncthreads() { block::yield(); }
