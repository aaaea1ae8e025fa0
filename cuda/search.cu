// The batch kernel of package search. internal/gpu/device/queue.go describes the
// buffers and parameters, and docs/gpu.md the method. shaders/search.wgsl is its twin.
//
// After a change, run `go generate ./cuda` to write search.ptx again.

typedef unsigned int u32;
typedef unsigned long long u64;

template <class T>
using Array = T *__restrict__;

#define INLINE __device__ __forceinline__

constexpr u32 THREADS = 64, MOST_TEAMS = 8, SOURCE_LEAF = 16, CHUNK = 64;
constexpr u32 BLOCKS = 12;  // per multiprocessor; asking for more makes ptxas spill
constexpr u32 FAR = 0x7f7fffff;  // the bits of the largest float

// Slots of `state`. The ranks follow them, rising.
enum : u32 { N_Z, N_XZ, N_YZ, CURSOR, RANKS };
// The header of `out`.
enum : u32 { PENDING, POINTS, BAD_MAP, CUT_OFF, SUMS };

struct Params {
    u32 points, depth;
    u32 z_groups, groups;
    u32 columns, carried;
    u32 k, ranks;
    u32 sources, lanes, quads;
    u32 source_depth, source_words;
    u32 first, tile;
    u32 fresh;
    u32 pending;
    u32 steps;
    u32 team, width;
};

// ---- Four lanes, or four columns, at a time ----

template <class T>
struct alignas(16) Four {
    T x, y, z, w;
};
typedef Four<float> Floats;
typedef Four<u32> Words;

#define EACH(F, a, b) {F(a.x, b.x), F(a.y, b.y), F(a.z, b.z), F(a.w, b.w)}
#define PLUS(a, b) (a + b)
#define MINUS(a, b) (a - b)
#define APART(a, b) fabsf(a - b)
#define BELOW(a, b) u32(a < b)

INLINE Floats splat(float v) { return {v, v, v, v}; }
INLINE Floats least(Floats a, Floats b) { return EACH(fminf, a, b); }
INLINE Floats most(Floats a, Floats b) { return EACH(fmaxf, a, b); }
INLINE Floats operator-(Floats a, Floats b) { return EACH(MINUS, a, b); }
INLINE Floats apart(Floats a, Floats b) { return EACH(APART, a, b); }
INLINE Words operator+(Words a, Words b) { return EACH(PLUS, a, b); }
INLINE Words below(Floats a, Floats b) { return EACH(BELOW, a, b); }
INLINE bool any_below(Floats a, Floats b) { return (a.x < b.x) | (a.y < b.y) | (a.z < b.z) | (a.w < b.w); }
INLINE float largest(Floats v) { return fmaxf(fmaxf(v.x, v.y), fmaxf(v.z, v.w)); }
INLINE u32 trailing_zeros(u32 v) { return __ffs(v) - 1; }

// ---- Neighbour lists, shared by the lanes of a team ----

struct alignas(16) Entry {
    u32 row;     // where the neighbour starts in x
    float near;  // its distance in the space that is searched
    float yz;
};

__shared__ Entry list[2 * THREADS];  // a leaf for each team
__shared__ u32 listed[MOST_TEAMS], widest[MOST_TEAMS], agreed_reach[MOST_TEAMS];
__shared__ u32 walkers, agreed_walkers;

// A team of p.team threads takes one place, and each of them four lanes.
struct Task {
    u32 team, member;
    u32 index;  // of the team in the launch
    u32 i, place, quad;
    u32 own;      // where the thread's lanes start in x
    bool exists;  // false for the teams past the end of the launch
};

// A walk visits leaf (own leaf XOR cursor) for a rising cursor, so near leaves
// come first, and an aligned run of cursors is a subtree.
struct Walk {
    u32 cursor, work;
};

struct Search {
    Array<const Floats> space;
    Array<const u32> table;
    Array<const float> sources;
    Array<const u32> maps;
    Array<Floats> x;
    Array<u32> state;
    Array<u32> out;
    Params p;

    INLINE u32 thread_index() const { return (blockIdx.y * p.width + blockIdx.x) * THREADS + threadIdx.x; }
    INLINE u32 leaf_size() const { return 2 * p.team; }
    INLINE u32 leaves() const { return 1u << p.depth; }

    // A slot of `state`, for the i-th place of the tile.
    INLINE u32 &slot(u32 which, u32 i, u32 lane) const { return state[(which * p.tile + i) * p.quads * 4 + lane]; }
    INLINE Words &counts(u32 which, u32 i, u32 quad) const { return reinterpret_cast<Words &>(slot(which, i, quad * 4)); }
    INLINE Floats &rank(u32 r, u32 i, u32 quad) const { return reinterpret_cast<Floats &>(slot(RANKS + r, i, quad * 4)); }
    // The cursors of a team of `nearest` and of `count`.
    INLINE u32 &nearest_cursor(u32 task) const { return slot(RANKS + p.ranks, 0, 2 * task); }
    INLINE u32 &count_cursor(u32 task) const { return slot(RANKS + p.ranks, 0, 2 * task + 1); }

    // Where in `sources` the first column of a lane's value at a point is.
    INLINE u32 source_row(u32 lane, u32 point) const {
        u32 row = maps[lane / p.sources * p.points + point];
        if (row >= p.points) atomicMax(&out[BAD_MAP], 1u);
        return lane % p.sources * p.source_words + min(row, p.points - 1);
    }

    // Forms X from the sources and maps. Spare lanes repeat the last.
    INLINE void spread() const {
        u32 place = thread_index() / p.quads, quad = thread_index() % p.quads;
        if (place >= p.points) return;
        u32 at[4];
        for (u32 l = 0; l < 4; l++) at[l] = source_row(min(quad * 4 + l, p.lanes - 1), table[place]);
        for (u32 c = 0; c < p.columns; c++) {
            u32 skip = c * p.points;
            x[(place * p.columns + c) * p.quads + quad] = {sources[at[0] + skip], sources[at[1] + skip],
                                                           sources[at[2] + skip], sources[at[3] + skip]};
        }
    }

    INLINE bool walking(Walk walk) const { return walk.cursor < leaves() && walk.work < p.steps; }

    // Moves on to a leaf whose box is within reach in the first `groups` groups.
    INLINE void seek(Walk &walk, u32 place, u32 groups, float reach) const {
        for (u32 height = trailing_zeros(walk.cursor | leaves()); walking(walk);) {
            u32 leaf = place / leaf_size() ^ walk.cursor;
            u32 box = p.groups * (p.points + 2 * ((leaves() + leaf) >> height));
            Floats gap = splat(0);
#pragma unroll 1
            for (u32 g = 0; g < groups; g++) {
                Floats own = space[g * p.points + place];
                gap = most(gap, most(space[box + 2 * g] - own, own - space[box + 2 * g + 1]));
            }
            if (largest(gap) >= reach || (leaf >> height << height) * leaf_size() >= p.points) {
                walk.cursor += 1u << height;
                walk.work += 2 * groups + 4;
                height = trailing_zeros(walk.cursor);
            } else if (height-- == 0) {
                return;
            }
        }
    }

    // Lists the points of the walk's leaf that are within reach in the first `groups`
    // groups, and returns how many they are.
    INLINE u32 scan(Task t, Walk walk, u32 groups, float reach) const {
        if (walking(walk)) {
            u32 first = (t.place / leaf_size() ^ walk.cursor) * leaf_size();
            u32 window = table[p.points + t.place], barred = table[2 * p.points + t.place] - window;
#pragma unroll 1
            for (u32 other = first + t.member; other < min(first + leaf_size(), p.points); other += p.team) {
                float near = 0, yz = 0;
#pragma unroll 1
                for (u32 g = 0; g < p.groups; g++) {
                    yz = fmaxf(yz, largest(apart(space[g * p.points + other], space[g * p.points + t.place])));
                    if (g < groups) near = yz;
                }
                if (near < reach && table[other] - window >= barred) {
                    list[t.team * leaf_size() + atomicAdd(&listed[t.team], 1u)] = {other * p.columns * p.quads, near, yz};
                }
            }
        }
        __syncthreads();
        return listed[t.team];
    }

    // Empties the lists, and sets each team's reach to the largest of its threads'.
    // Returns whether any team of the block is still walking.
    INLINE bool agree(Task t, Walk walk, float reach) const {
        atomicMax(&widest[t.team], __float_as_uint(reach));
        if (t.member == 0 && walking(walk)) atomicAdd(&walkers, 1u);
        __syncthreads();
        if (t.member == 0) agreed_reach[t.team] = widest[t.team], widest[t.team] = listed[t.team] = 0;
        if (threadIdx.x == 0) agreed_walkers = walkers, walkers = 0;
        __syncthreads();
        return agreed_walkers != 0;
    }

    INLINE void past_leaf(Walk &walk, u32 entries) const {
        walk.cursor += walking(walk);
        walk.work += entries * (p.columns + p.ranks) + 4 * p.groups + 16;
    }

    INLINE void pause(u32 &cursor, Walk walk) const {
        cursor = walk.cursor;
        if (walk.cursor < leaves()) atomicAdd(&out[PENDING], 1u);
    }

    // Widens d by columns first … end−1 of X, but stops once no lane is inside eps.
    INLINE Floats widen(Floats d, u32 own, u32 other, u32 first, u32 end, Floats eps) const {
        for (u32 c = first; c < end && any_below(d, eps); c++) d = most(d, apart(x[other + c * p.quads], x[own + c * p.quads]));
        return d;
    }

    // Finds the thread's task, and clears what `agree` adds to.
    INLINE Task start() const {
        if (threadIdx.x < MOST_TEAMS) widest[threadIdx.x] = 0;
        if (threadIdx.x == 0) walkers = 0;
        __syncthreads();
        u32 index = thread_index() / p.team, i = index % p.tile, place = p.first + i;
        u32 first = index / p.tile * p.team, member = threadIdx.x % p.team, quad = first + member;
        return {threadIdx.x / p.team, member, index, i, place, quad, place * p.columns * p.quads + quad, first < p.quads};
    }

    INLINE void clear(Task t) const {
        if (t.member == 0) count_cursor(t.index) = 0;
        for (u32 s = 0; s < RANKS; s++) counts(s, t.i, t.quad) = {};
        // With k below 4, the first ranks are taken by neighbours at distance 0.
        for (u32 r = 0; r < p.ranks; r++) rank(r, t.i, t.quad) = splat(r < p.ranks - p.k ? 0 : __uint_as_float(FAR));
    }

    // Finds ε, the k-th least joint distance.
    INLINE void nearest() const {
        Task t = start();
        Walk walk = {leaves(), 0};
        if (t.exists) walk.cursor = p.fresh ? 0 : nearest_cursor(t.index);
        bool busy = walking(walk) && t.quad < p.quads;

        // The last four ranks stay in registers.
        u32 low = p.ranks - 4;
        Floats a = {}, b = {}, c = {}, eps = {}, own_x = {};
        if (busy) {
            if (p.fresh) clear(t);
            a = rank(low, t.i, t.quad), b = rank(low + 1, t.i, t.quad), c = rank(low + 2, t.i, t.quad);
            eps = rank(low + 3, t.i, t.quad), own_x = x[t.own];
        }
        float own_reach = largest(eps);
        while (agree(t, walk, own_reach)) {
            float reach = __uint_as_float(agreed_reach[t.team]);
            seek(walk, t.place, p.groups, reach);
            u32 entries = scan(t, walk, p.groups, reach);
            for (u32 e = 0; busy && e < entries; e++) {
                Entry entry = list[t.team * leaf_size() + e];
                if (entry.near >= own_reach) continue;
                u32 other = entry.row + t.quad;
                Floats d = widen(most(splat(entry.near), apart(x[other], own_x)), t.own, other, 1, p.columns, eps);
                if (!any_below(d, eps)) continue;
#pragma unroll 1
                for (u32 r = 0; r < low; r++) {
                    Floats held = rank(r, t.i, t.quad);
                    rank(r, t.i, t.quad) = least(held, d);
                    d = most(held, d);
                }
                eps = least(eps, most(c, d));
                c = least(c, most(b, d));
                b = least(b, most(a, d));
                a = least(a, d);
                own_reach = largest(eps);
            }
            past_leaf(walk, entries);
        }
        if (busy) {
            rank(low, t.i, t.quad) = a, rank(low + 1, t.i, t.quad) = b, rank(low + 2, t.i, t.quad) = c;
            rank(low + 3, t.i, t.quad) = eps;
            if (t.member == 0) pause(nearest_cursor(t.index), walk);
        }
    }

    // Counts n_z, n_xz and n_yz along the Z list. Without Z it counts n_y alone.
    INLINE void count() const {
        Task t = start();
        Walk walk = {leaves(), 0};
        if (t.exists && nearest_cursor(t.index) >= leaves()) walk.cursor = count_cursor(t.index);
        bool busy = walking(walk) && t.quad < p.quads;

        Floats eps = {}, own_x = {};
        if (busy) eps = rank(p.ranks - 1, t.i, t.quad), own_x = x[t.own];
        float own_reach = largest(eps);
        u32 groups = p.z_groups ? p.z_groups : p.groups, free = p.columns - p.carried;
        Words n_z = {}, n_xz = {}, n_yz = {};
        while (agree(t, walk, own_reach)) {
            float reach = __uint_as_float(agreed_reach[t.team]);
            seek(walk, t.place, groups, reach);
            u32 entries = scan(t, walk, groups, reach);
            for (u32 e = 0; busy && e < entries; e++) {
                Entry entry = list[t.team * leaf_size() + e];
                if (entry.near >= own_reach) continue;
                u32 other = entry.row + t.quad;
                Floats z = widen(splat(entry.near), t.own, other, free, p.columns, eps);
                n_yz = n_yz + below(most(z, splat(entry.yz)), eps);
                if (p.z_groups == 0) continue;
                n_z = n_z + below(z, eps);
                n_xz = n_xz + below(widen(most(z, apart(x[other], own_x)), t.own, other, 1, free, eps), eps);
            }
            past_leaf(walk, entries);
        }
        if (busy) {
            counts(N_Z, t.i, t.quad) = counts(N_Z, t.i, t.quad) + n_z;
            counts(N_XZ, t.i, t.quad) = counts(N_XZ, t.i, t.quad) + n_xz;
            counts(N_YZ, t.i, t.quad) = counts(N_YZ, t.i, t.quad) + n_yz;
            if (t.member == 0) pause(count_cursor(t.index), walk);
        }
    }

    // The distance between two rows of `sources`. The first has its columns p.points apart.
    INLINE float source_distance(u32 own, u32 other, u32 stride) const {
        float d = 0;
#pragma unroll 1
        for (u32 c = 0; c < p.columns; c++) d = fmaxf(d, fabsf(sources[other + c * stride] - sources[own + c * p.points]));
        return d;
    }

    // Without Z, counts n_x for one place and lane. A map only reorders rows, so the
    // source's own tree serves all its lanes. Past the last leaf, the cursor runs
    // through the Theiler window, whose points are taken out again.
    INLINE void marginal() const {
        u32 i = thread_index() / p.lanes, lane = thread_index() % p.lanes, place = p.first + i;
        if (i >= p.tile || nearest_cursor(lane / (4 * p.team) * p.tile + i) < leaves()) return;
        float eps = __uint_as_float(slot(RANKS + p.ranks - 1, i, lane));
        u32 own = source_row(lane, table[place]);
        u32 rows = lane % p.sources * p.source_words + p.points * p.columns, boxes = rows + p.points * p.columns;
        u32 tips = 1u << p.source_depth, window = table[p.points + place];
        u32 end = tips + table[2 * p.points + place] - window;

        u32 n = slot(N_XZ, i, lane), cursor = slot(CURSOR, i, lane), height = trailing_zeros(cursor | tips);
        // The first descent is free, so that the cursor always moves.
        u32 laps = p.source_depth + 1 + p.steps / ((SOURCE_LEAF + 3) * (p.columns + 2));
        for (u32 lap = 0; lap < laps && cursor < end; lap++) {
            if (cursor >= tips) {
                n -= source_distance(own, source_row(lane, window + cursor++ - tips), p.points) < eps;
                continue;
            }
            u32 box = boxes + ((tips + cursor) >> height) * p.columns * 2;
            float gap = 0, extent = 0;
#pragma unroll 1
            for (u32 c = 0; c < p.columns; c++) {
                float v = sources[own + c * p.points], down = v - sources[box + 2 * c], up = sources[box + 2 * c + 1] - v;
                gap = fmaxf(gap, -fminf(down, up));
                extent = fmaxf(extent, fmaxf(down, up));
            }
            u32 first = cursor * SOURCE_LEAF, last = min((cursor + (1u << height)) * SOURCE_LEAF, p.points);
            if (first < last && gap < eps) {
                if (extent < eps) {
                    n += last - first;
                } else if (height > 0) {
                    height--;
                    continue;
                } else {
                    for (u32 row = first; row < last; row++) n += source_distance(own, rows + row * p.columns, 1) < eps;
                }
            }
            cursor += 1u << height;
            height = trailing_zeros(cursor);
        }
        slot(N_Z, i, lane) = p.points - 1, slot(N_XZ, i, lane) = n, slot(CURSOR, i, lane) = cursor;
        if (cursor < end) atomicAdd(&out[PENDING], 1u);
    }

    INLINE u64 harmonic(u32 which, u32 i, u32 lane) const {
        u32 at = 3 * p.points + 2 * slot(which, i, lane);
        return table[at] | u64(table[at + 1]) << 32;
    }

    // Adds the tile's terms to the sums, once no thread has work left.
    INLINE void reduce() const {
        u32 first = thread_index() / p.lanes * CHUNK, lane = thread_index() % p.lanes;
        if (first >= p.tile || out[PENDING] != p.pending) return;
        u32 end = min(first + CHUNK, p.tile);
        u64 sum = 0;
        for (u32 i = first; i < end; i++) sum += harmonic(N_Z, i, lane) - harmonic(N_XZ, i, lane) - harmonic(N_YZ, i, lane);
        atomicAdd(reinterpret_cast<u64 *>(&out[SUMS + 2 * lane]), sum);
        if (lane == 0) atomicAdd(&out[POINTS], end - first);
    }
};

// gorgonia.org/cu passes eight bytes per argument, so Params arrives in pairs.
#define PAIR(word) u32(word), u32(word >> 32)
#define KERNEL(name)                                                                                           \
    extern "C" __global__ void __launch_bounds__(THREADS, BLOCKS)                                              \
        name(Array<const Floats> space, Array<const u32> table, Array<const float> sources,                    \
             Array<const u32> maps, Array<Floats> x, Array<u32> state, Array<u32> out, u64 a, u64 b, u64 c,    \
             u64 d, u64 e, u64 f, u64 g, u64 h, u64 i, u64 j) {                                                \
        Params p = {PAIR(a), PAIR(b), PAIR(c), PAIR(d), PAIR(e), PAIR(f), PAIR(g), PAIR(h), PAIR(i), PAIR(j)}; \
        Search{space, table, sources, maps, x, state, out, p}.name();                                          \
    }

KERNEL(spread)
KERNEL(nearest)
KERNEL(count)
KERNEL(marginal)
KERNEL(reduce)
