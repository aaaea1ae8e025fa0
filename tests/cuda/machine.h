// What translated PTX runs on: its arithmetic, and memory that checks every access
// for bounds, alignment and races.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <vector>

#include "block.h"

using u32 = uint32_t;
using s32 = int32_t;
using u64 = uint64_t;
using s64 = int64_t;

struct Kernel {
    const char *name;
    void (*run)(const u64 *arguments);
    int arguments;
    unsigned most_threads;
};

// A register is bits, which each instruction reads as its own type.
template <class To, class From>
To as(From v) {
    if constexpr (std::is_same_v<To, float> == std::is_same_v<From, float>) return To(v);
    else if constexpr (std::is_same_v<To, float>) return __builtin_bit_cast(float, u32(v));
    else return To(__builtin_bit_cast(u32, v));
}

template <class To, class From>
void put(To &to, From v) { to = as<To>(v); }

inline u64 widen(u32 v) { return v; }
inline s64 widen(s32 v) { return v; }
inline bool complement(bool v) { return !v; }
inline u32 complement(u32 v) { return ~v; }
inline u32 leading_zeros(u32 v) { return v ? __builtin_clz(v) : ~0u; }

inline u32 divisor(u32 v) {
    if (!v) kernel_fault = "a kernel divided by zero";
    return std::max(v, 1u);
}

template <class T>
T shift_left(T v, u32 by) { return by < 8 * sizeof v ? v << by : 0; }

template <class T>
T shift_right(T v, u32 by) {
    static_assert(std::is_unsigned_v<T>);
    return by < 8 * sizeof v ? v >> by : 0;
}

inline u32 reverse_bits(u32 v) {
    u32 reversed = 0;
    for (; v; v &= v - 1) reversed |= 0x80000000u >> __builtin_ctz(v);
    return reversed;
}

inline u64 insert_bits(u64 field, u64 into, u32 at, u32 length) {
    u64 mask = shift_left(shift_left(u64(1), length) - 1, at);
    return (into & ~mask) | (shift_left(field, at) & mask);
}

// ---- Memory ----

enum Access { LD, ST, ATOM };

// The last access of each kind to a word, as phase << 8 | thread.
struct Shadow {
    u64 last[3];
};

struct Region {
    std::vector<u32> words;
    std::vector<Shadow> shadows;

    explicit Region(size_t bytes) : words((bytes + 3) / 4, ~0u), shadows(words.size()) {}
};

// An address is a region's number and an offset, so a pointer cannot stray into a neighbour.
struct Memory {
    int offset_bits;
    // Accesses before this phase are ordered before all that follow.
    const u64 &since;
    std::vector<Region *> regions;

    u64 add(Region *region) { return regions.push_back(region), u64(regions.size()) << offset_bits; }
};

inline Memory global_memory{40, block::launch_phase, {}}, shared_memory{20, block::first_phase, {}};

inline u64 declare_shared(size_t bytes) { return shared_memory.add(new Region(bytes)); }

// Two accesses race if one is a store or only one is atomic, and they come from different
// blocks of a launch, or from different threads of a block with no barrier between them.
template <Access access>
void note(Shadow &shadow, u64 since) {
    constexpr u64 SEVERAL = 255;
    u64 now = block::phase << 8 | tid.x;
    auto unordered = [&](u64 then) {
        u64 phase = then >> 8;
        return then != now && (phase == block::phase || (phase >= since && phase < block::first_phase));
    };
    for (Access other : {LD, ST, ATOM}) {
        if ((other != access || access == ST) && unordered(shadow.last[other])) kernel_fault = "two threads raced for a word";
    }
    // One from an earlier block is kept, as it races with whatever this one would.
    u64 &last = shadow.last[access];
    if (!unordered(last)) last = now;
    else if (last >> 8 == block::phase) last |= SEVERAL;
}

template <class T, int count, Access access>
T *touch(const Memory &memory, u64 address) {
    constexpr u64 bytes = sizeof(T) * count;
    u64 number = (address >> memory.offset_bits) - 1, offset = address & ((u64(1) << memory.offset_bits) - 1);
    Region *region = number < memory.regions.size() ? memory.regions[number] : nullptr;
    bool inside = region && offset + bytes <= 4 * region->words.size();
    if (!inside || offset % bytes) {
        kernel_fault = inside ? "a kernel's access was not aligned" : "a kernel reached outside its buffer";
        block::abandon();
    }
    for (u64 word = 0; word < bytes / 4; word++) note<access>(region->shadows[offset / 4 + word], memory.since);
    return reinterpret_cast<T *>(&region->words[offset / 4]);
}
