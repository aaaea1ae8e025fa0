// The batch kernel of package search. internal/gpu/device/queue.go describes the
// buffers and parameters, and docs/gpu.md the method. cuda/search.cu is its twin.

const THREADS = 64u;
const LEAF = 128u;
const SOURCE_LEAF = 16u;
const CHUNK = 64u;
const FAR = 0x1.fffffep+127f;

// Slots of `state`. The ranks follow them, rising.
const N_Z = 0u;
const N_XZ = 1u;
const N_YZ = 2u;
const CURSOR = 3u;
const RANKS = 4u;

// The header of `out`.
const PENDING = 0u;
const POINTS = 1u;
const BAD_MAP = 2u;
const CUT_OFF = 3u;
const SUMS = 4u;

struct Params {
    points: u32, depth: u32,
    z_groups: u32, groups: u32,
    columns: u32, carried: u32,
    k: u32, ranks: u32,
    sources: u32, lanes: u32, quads: u32,
    source_depth: u32, source_words: u32,
    first: u32, tile: u32,
    fresh: u32,
    pending: u32,
    steps: u32,
}

@group(0) @binding(0) var<storage, read> space: array<vec4<f32>>;
@group(0) @binding(1) var<storage, read> table: array<u32>;
@group(0) @binding(2) var<storage, read> sources: array<f32>;
@group(0) @binding(3) var<storage, read> maps: array<u32>;
@group(0) @binding(4) var<storage, read_write> x: array<vec4<f32>>;
@group(0) @binding(5) var<storage, read_write> state: array<u32>;
@group(0) @binding(6) var<storage, read_write> out: array<atomic<u32>>;
@group(0) @binding(7) var<uniform> p: Params;

struct Ids {
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
}

fn workgroup_index(ids: Ids) -> u32 { return ids.group.y * ids.grid.x + ids.group.x; }
fn largest(v: vec4<f32>) -> f32 { return max(max(v.x, v.y), max(v.z, v.w)); }
fn blocks() -> u32 { return (p.quads + THREADS - 1u) / THREADS; }

// The index in `state` of a slot, for the i-th place of the tile.
fn slot(which: u32, i: u32, lane: u32) -> u32 { return (which * p.tile + i) * p.quads * 4u + lane; }
// The cursor of a workgroup of `nearest`. That of `count` follows it.
fn cursor_slot(task: u32) -> u32 { return slot(RANKS + p.ranks, 0u, 2u * task); }

fn load(at: u32) -> vec4<u32> { return vec4(state[at], state[at + 1u], state[at + 2u], state[at + 3u]); }
fn store(at: u32, v: vec4<u32>) {
    state[at] = v.x;
    state[at + 1u] = v.y;
    state[at + 2u] = v.z;
    state[at + 3u] = v.w;
}
fn load_rank(rank: u32, i: u32, quad: u32) -> vec4<f32> { return bitcast<vec4<f32>>(load(slot(RANKS + rank, i, quad * 4u))); }
fn store_rank(rank: u32, i: u32, quad: u32, v: vec4<f32>) { store(slot(RANKS + rank, i, quad * 4u), bitcast<vec4<u32>>(v)); }

// Mesa's software driver ends every loop after one lap once a thread has run
// 65,535 in all. p.steps keeps clear of that; this reports it if it happens.
fn check_loops() {
    var laps = 0u;
    for (var rest = p.ranks; rest != 0u; rest >>= 1u) { laps++; }
    if laps < 3u { atomicStore(&out[CUT_OFF], 1u); }
}

// ---- Surrogates ----

// Where in `sources` the first column of a lane's value at a point is.
fn source_row(lane: u32, point: u32) -> u32 {
    let row = maps[lane / p.sources * p.points + point];
    if row >= p.points { atomicStore(&out[BAD_MAP], 1u); }
    return lane % p.sources * p.source_words + min(row, p.points - 1u);
}

// Forms X from the sources and maps. Spare lanes repeat the last.
@compute @workgroup_size(THREADS)
fn spread(ids: Ids, @builtin(local_invocation_index) thread: u32) {
    let index = workgroup_index(ids) * THREADS + thread;
    let place = index / p.quads;
    let quad = index % p.quads;
    if place >= p.points { return; }
    let point = table[place];
    let lane = min(quad * 4u + vec4(0u, 1u, 2u, 3u), vec4(p.lanes - 1u));
    var at = vec4(source_row(lane.x, point), source_row(lane.y, point), source_row(lane.z, point), source_row(lane.w, point));
    for (var c = 0u; c < p.columns; c++) {
        x[(place * p.columns + c) * p.quads + quad] = vec4(sources[at.x], sources[at.y], sources[at.z], sources[at.w]);
        at += p.points;
    }
    check_loops();
}

// ---- Neighbour lists, shared by the lanes of a workgroup ----

struct Entry {
    row: u32, // where the neighbour starts in x
    near: f32, // its distance in the space that is searched
    yz: f32,
}

var<workgroup> list: array<Entry, LEAF>;
var<workgroup> listed: atomic<u32>;
var<workgroup> widest: atomic<u32>;
var<workgroup> agreed: vec2<u32>;

// A walk visits leaf (own leaf XOR cursor) for a rising cursor, so near leaves
// come first, and an aligned run of cursors is a subtree.
struct Walk {
    cursor: u32,
    work: u32,
}

fn walking(walk: Walk) -> bool { return walk.cursor < 1u << p.depth && walk.work < p.steps; }

// Moves on to a leaf whose box is within reach in the first `groups` groups.
fn seek(start: Walk, place: u32, groups: u32, reach: f32) -> Walk {
    var walk = start;
    var height = countTrailingZeros(walk.cursor | (1u << p.depth));
    while walking(walk) {
        let leaf = (place / LEAF) ^ walk.cursor;
        let box = p.groups * (p.points + 2u * (((1u << p.depth) + leaf) >> height));
        var gap = vec4(0.0);
        for (var g = 0u; g < groups; g++) {
            let own = space[g * p.points + place];
            gap = max(gap, max(space[box + 2u * g] - own, own - space[box + 2u * g + 1u]));
        }
        if largest(gap) >= reach || ((leaf >> height) << height) * LEAF >= p.points {
            walk.cursor += 1u << height;
            walk.work += 2u * groups + 4u;
            height = countTrailingZeros(walk.cursor);
        } else if height == 0u {
            break;
        } else {
            height--;
        }
    }
    return walk;
}

// Lists the points of a leaf that are within reach in the first `groups` groups.
fn scan(cursor: u32, place: u32, groups: u32, reach: f32, thread: u32) {
    let first = ((place / LEAF) ^ cursor) * LEAF;
    let window = vec2(table[p.points + place], table[2u * p.points + place]);
    for (var other = first + thread; other < min(first + LEAF, p.points); other += THREADS) {
        var near = vec4(0.0);
        var yz = vec4(0.0);
        for (var g = 0u; g < p.groups; g++) {
            yz = max(yz, abs(space[g * p.points + other] - space[g * p.points + place]));
            if g < groups { near = yz; }
        }
        if largest(near) < reach && table[other] - window.x >= window.y - window.x {
            list[atomicAdd(&listed, 1u)] = Entry(other * p.columns * p.quads, largest(near), largest(yz));
        }
    }
    workgroupBarrier();
}

// Empties the list. Returns the bits of the largest reach of any thread, and the list's length.
fn agree(reach: f32, thread: u32) -> vec2<u32> {
    atomicMax(&widest, bitcast<u32>(reach));
    workgroupBarrier();
    if thread == 0u { agreed = vec2(atomicExchange(&widest, 0u), atomicExchange(&listed, 0u)); }
    return workgroupUniformLoad(&agreed);
}

fn cursors(task: u32, thread: u32) -> vec2<u32> {
    if thread == 0u { agreed = vec2(state[cursor_slot(task)], state[cursor_slot(task) + 1u]); }
    return workgroupUniformLoad(&agreed);
}

fn past_leaf(walk: Walk, entries: u32) -> Walk {
    return Walk(walk.cursor + 1u, walk.work + entries * (p.columns + p.ranks) + 4u * p.groups + 16u);
}

fn pause(at: u32, walk: Walk, thread: u32) {
    if thread == 0u {
        state[at] = walk.cursor;
        if walk.cursor < 1u << p.depth { atomicAdd(&out[PENDING], 1u); }
    }
    check_loops();
}

// Widens d by columns first … end−1 of X, but stops once no lane is inside eps.
fn widen(d: vec4<f32>, own: u32, other: u32, first: u32, end: u32, eps: vec4<f32>) -> vec4<f32> {
    var wide = d;
    for (var c = first; c < end && any(wide < eps); c++) {
        wide = max(wide, abs(x[other + c * p.quads] - x[own + c * p.quads]));
    }
    return wide;
}

// Finds ε, the k-th least joint distance, for one place in up to 256 lanes.
@compute @workgroup_size(THREADS)
fn nearest(ids: Ids, @builtin(local_invocation_index) thread: u32) {
    let task = workgroup_index(ids);
    if task >= p.tile * blocks() { return; }
    let i = task % p.tile;
    let place = p.first + i;
    let quad = task / p.tile * THREADS + thread;
    let busy = quad < p.quads;
    let own = place * p.columns * p.quads + quad;

    var walk = Walk(0u, 0u);
    if p.fresh == 0u {
        walk.cursor = cursors(task, thread).x;
        if !walking(walk) { return; }
    } else if busy {
        if thread == 0u { state[cursor_slot(task) + 1u] = 0u; }
        for (var s = 0u; s < RANKS + p.ranks; s++) {
            // With k below 4, the first ranks are taken by neighbours at distance 0.
            store(slot(s, i, quad * 4u), vec4(select(0u, bitcast<u32>(FAR), s >= RANKS + p.ranks - p.k)));
        }
    }

    // The last four ranks stay in registers. An idle thread's ε of 0 admits nothing.
    let low = p.ranks - 4u;
    var a = vec4(0.0);
    var b = a;
    var c = a;
    var eps = a;
    var own_x = a;
    if busy {
        a = load_rank(low, i, quad);
        b = load_rank(low + 1u, i, quad);
        c = load_rank(low + 2u, i, quad);
        eps = load_rank(low + 3u, i, quad);
        own_x = x[own];
    }
    var own_reach = largest(eps);
    var reach = bitcast<f32>(agree(own_reach, thread).x);
    loop {
        walk = seek(walk, place, p.groups, reach);
        if !walking(walk) { break; }
        scan(walk.cursor, place, p.groups, reach, thread);
        let entries = select(0u, atomicLoad(&listed), busy);
        for (var e = 0u; e < entries; e++) {
            let near = list[e].near;
            if near >= own_reach { continue; }
            let other = list[e].row + quad;
            var d = widen(max(vec4(near), abs(x[other] - own_x)), own, other, 1u, p.columns, eps);
            if !any(d < eps) { continue; }
            for (var rank = 0u; rank < low; rank++) {
                let held = load_rank(rank, i, quad);
                store_rank(rank, i, quad, min(held, d));
                d = max(held, d);
            }
            eps = min(eps, max(c, d));
            c = min(c, max(b, d));
            b = min(b, max(a, d));
            a = min(a, d);
            own_reach = largest(eps);
        }
        let result = agree(own_reach, thread);
        reach = bitcast<f32>(result.x);
        walk = past_leaf(walk, result.y);
    }
    if busy {
        store_rank(low, i, quad, a);
        store_rank(low + 1u, i, quad, b);
        store_rank(low + 2u, i, quad, c);
        store_rank(low + 3u, i, quad, eps);
    }
    pause(cursor_slot(task), walk, thread);
}

// Counts n_z, n_xz and n_yz along the Z list. Without Z it counts n_y alone.
@compute @workgroup_size(THREADS)
fn count(ids: Ids, @builtin(local_invocation_index) thread: u32) {
    let task = workgroup_index(ids);
    if task >= p.tile * blocks() { return; }
    let i = task % p.tile;
    let place = p.first + i;
    let quad = task / p.tile * THREADS + thread;
    let busy = quad < p.quads;
    let own = place * p.columns * p.quads + quad;

    let saved = cursors(task, thread);
    var walk = Walk(saved.y, 0u);
    if saved.x < 1u << p.depth || !walking(walk) { return; }

    var eps = vec4(0.0);
    var own_x = eps;
    if busy {
        eps = load_rank(p.ranks - 1u, i, quad);
        own_x = x[own];
    }
    let own_reach = largest(eps);
    let reach = bitcast<f32>(agree(own_reach, thread).x);
    let groups = select(p.z_groups, p.groups, p.z_groups == 0u);
    let free = p.columns - p.carried;
    var n_z = vec4(0u);
    var n_xz = n_z;
    var n_yz = n_z;
    loop {
        walk = seek(walk, place, groups, reach);
        if !walking(walk) { break; }
        scan(walk.cursor, place, groups, reach, thread);
        let entries = select(0u, atomicLoad(&listed), busy);
        for (var e = 0u; e < entries; e++) {
            let entry = list[e];
            if entry.near >= own_reach { continue; }
            let other = entry.row + quad;
            let z = widen(vec4(entry.near), own, other, free, p.columns, eps);
            n_yz += vec4<u32>(max(z, vec4(entry.yz)) < eps);
            if p.z_groups != 0u {
                n_z += vec4<u32>(z < eps);
                n_xz += vec4<u32>(widen(max(z, abs(x[other] - own_x)), own, other, 1u, free, eps) < eps);
            }
        }
        walk = past_leaf(walk, agree(0.0, thread).y);
    }
    if busy {
        store(slot(N_Z, i, quad * 4u), load(slot(N_Z, i, quad * 4u)) + n_z);
        store(slot(N_XZ, i, quad * 4u), load(slot(N_XZ, i, quad * 4u)) + n_xz);
        store(slot(N_YZ, i, quad * 4u), load(slot(N_YZ, i, quad * 4u)) + n_yz);
    }
    pause(cursor_slot(task) + 1u, walk, thread);
}

// ---- Without Z ----

// The distance between two rows of `sources`. The first has its columns p.points apart.
fn source_distance(own: u32, other: u32, stride: u32) -> f32 {
    var d = 0.0;
    for (var c = 0u; c < p.columns; c++) {
        d = max(d, abs(sources[other + c * stride] - sources[own + c * p.points]));
    }
    return d;
}

// Counts n_x for one place and lane. A map only reorders rows, so the source's
// own tree serves all its lanes. Past the last leaf, the cursor runs through the
// Theiler window, whose points are taken out again.
@compute @workgroup_size(THREADS)
fn marginal(ids: Ids, @builtin(local_invocation_index) thread: u32) {
    let index = workgroup_index(ids) * THREADS + thread;
    let i = index / p.lanes;
    let lane = index % p.lanes;
    if i >= p.tile || state[cursor_slot(lane / (4u * THREADS) * p.tile + i)] < 1u << p.depth { return; }
    let place = p.first + i;
    let eps = bitcast<f32>(state[slot(RANKS + p.ranks - 1u, i, lane)]);
    let own = source_row(lane, table[place]);
    let rows = lane % p.sources * p.source_words + p.points * p.columns;
    let boxes = rows + p.points * p.columns;
    let leaves = 1u << p.source_depth;
    let window = table[p.points + place];
    let end = leaves + table[2u * p.points + place] - window;

    var n = state[slot(N_XZ, i, lane)];
    var cursor = state[slot(CURSOR, i, lane)];
    var height = countTrailingZeros(cursor | leaves);
    // Threads that share a vector unit pay for each other's branches, so every lap
    // is charged as a leaf. The first descent is free, so that the cursor always moves.
    let laps = p.source_depth + 1u + p.steps / ((SOURCE_LEAF + 3u) * (p.columns + 2u));
    for (var lap = 0u; lap < laps && cursor < end; lap++) {
        if cursor >= leaves {
            n -= u32(source_distance(own, source_row(lane, window + cursor - leaves), p.points) < eps);
            cursor++;
            continue;
        }
        let box = boxes + ((leaves + cursor) >> height) * p.columns * 2u;
        var gap = 0.0;
        var extent = 0.0;
        for (var c = 0u; c < p.columns; c++) {
            let below = sources[own + c * p.points] - sources[box + 2u * c];
            let above = sources[box + 2u * c + 1u] - sources[own + c * p.points];
            gap = max(gap, -min(below, above));
            extent = max(extent, max(below, above));
        }
        let first = cursor * SOURCE_LEAF;
        let last = min((cursor + (1u << height)) * SOURCE_LEAF, p.points);
        if first < last && gap < eps {
            if extent < eps {
                n += last - first;
            } else if height > 0u {
                height--;
                continue;
            } else {
                for (var row = first; row < last; row++) {
                    n += u32(source_distance(own, rows + row * p.columns, 1u) < eps);
                }
            }
        }
        cursor += 1u << height;
        height = countTrailingZeros(cursor);
    }
    state[slot(N_Z, i, lane)] = p.points - 1u;
    state[slot(N_XZ, i, lane)] = n;
    state[slot(CURSOR, i, lane)] = cursor;
    if cursor < end { atomicAdd(&out[PENDING], 1u); }
    check_loops();
}

// ---- Sums, in two words because WGSL has no 64-bit integers ----

fn harmonic(n: u32) -> vec2<u32> { return vec2(table[3u * p.points + 2u * n], table[3u * p.points + 2u * n + 1u]); }
fn plus(a: vec2<u32>, b: vec2<u32>) -> vec2<u32> { return a + b + vec2(0u, u32(a.x + b.x < a.x)); }
fn minus(a: vec2<u32>, b: vec2<u32>) -> vec2<u32> { return a - b - vec2(0u, u32(a.x < b.x)); }

// Adds the tile's terms to the sums, once no thread has work left.
@compute @workgroup_size(THREADS)
fn reduce(ids: Ids, @builtin(local_invocation_index) thread: u32) {
    let index = workgroup_index(ids) * THREADS + thread;
    let first = index / p.lanes * CHUNK;
    let lane = index % p.lanes;
    if first >= p.tile || atomicLoad(&out[PENDING]) != p.pending { return; }
    let end = min(first + CHUNK, p.tile);
    var sum = vec2(0u);
    for (var i = first; i < end; i++) {
        sum = plus(sum, harmonic(state[slot(N_Z, i, lane)]));
        sum = minus(sum, plus(harmonic(state[slot(N_XZ, i, lane)]), harmonic(state[slot(N_YZ, i, lane)])));
    }
    let before = atomicAdd(&out[SUMS + 2u * lane], sum.x);
    atomicAdd(&out[SUMS + 2u * lane + 1u], sum.y + u32(before + sum.x < before));
    if lane == 0u { atomicAdd(&out[POINTS], end - first); }
}
