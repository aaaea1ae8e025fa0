// Runs a kernel one block at a time, its threads as fibres that take turns between barriers.
#pragma once

#include <setjmp.h>
#include <ucontext.h>

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

struct Dim3 {
    unsigned x, y, z;
};
inline Dim3 tid, ctaid;

// What the running kernel has done wrong, if anything.
inline const char *kernel_fault;

namespace block {

struct Fibre {
    jmp_buf resume;
    int stop;  // the barrier at which it waits, or ENDED
    std::vector<char> stack = std::vector<char>(64 << 10);
};

constexpr int ENDED = -1;
constexpr unsigned MOST_THREADS = 128;

// A phase is one block's time between two barriers. These are the present one, and
// the first of the present block and launch.
inline uint64_t phase = 1, first_phase, launch_phase;
// A barrier to leave out, for showing that races are found.
inline long skipped = -1;

inline Fibre *fibres[MOST_THREADS];
inline jmp_buf scheduler;
inline const std::function<void()> *body;

// _setjmp, unlike swapcontext, makes no system call.
__attribute__((noinline)) inline void yield() {
    if (!_setjmp(fibres[tid.x]->resume)) _longjmp(scheduler, 1);
}

inline void serve() {
    for (;;) {
        yield();
        (*body)();
        fibres[tid.x]->stop = ENDED;
    }
}

__attribute__((noinline)) inline void create(unsigned thread) {
    Fibre *fibre = fibres[tid.x = thread] = new Fibre;
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {fibre->stack.data(), 0, fibre->stack.size()};
    makecontext(&context, serve, 0);
    if (!_setjmp(scheduler)) setcontext(&context);
}

__attribute__((noinline)) inline void resume(unsigned thread) {
    if (!_setjmp(scheduler)) _longjmp(fibres[tid.x = thread]->resume, 1);
}

// Leaves a thread that cannot go on. Its block then ends, and its fibre is made anew.
[[noreturn]] inline void abandon() { _longjmp(scheduler, 1); }

inline void run(unsigned threads, const std::function<void()> &kernel) {
    body = &kernel;
    for (unsigned t = 0; t < threads; t++) {
        if (!fibres[t]) create(t);
    }
    first_phase = ++phase;
    do {
        for (unsigned t = 0; t < threads && !kernel_fault; t++) {
            resume(t);
            if (!kernel_fault && fibres[t]->stop != fibres[0]->stop) kernel_fault = "only some threads of a block reached a barrier";
        }
        phase++;
    } while (!kernel_fault && fibres[0]->stop != ENDED);
    for (unsigned t = 0; kernel_fault && t < threads; t++) delete std::exchange(fibres[t], nullptr);
}

}  // namespace block

inline void barrier(int number) {
    if (number == block::skipped) return;
    block::fibres[tid.x]->stop = number;
    block::yield();
}
