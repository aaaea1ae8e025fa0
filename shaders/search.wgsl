// The batch kernel of package search. internal/gpu/device/queue.go describes the
// buffers and parameters, and docs/gpu.md the method. cuda/search.cu is its twin.
//
// Three rules keep clear of faults in shader compilers. tests/gpu/test_naga.py holds
// the translated shader to them.
//   - No num_workgroups: in a struct, Naga gives Direct3D the workgroup's own number instead.
//   - A barrier is in no branch and after no return, and its loop ends only on a
//     workgroupUniformLoad. Direct3D's FXC refuses a barrier in flow that may vary.
//   - Workgroup memory is atomic, or is stored at an index that the compiler cannot know.
//     Metal may replace a load by a store that it saw before a barrier (gfx-rs/wgpu, issue 4500).

const THREADS = 64u;
const MOST_TEAMS = 8u;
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
    team: u32, width: u32,
}

@group(0) @binding(0) var<storage, read> space: array<vec4<f32>>;
@group(0) @binding(1) var<storage, read> table: array<u32>;
@group(0) @binding(2) var<storage, read> sources: array<f32>;
@group(0) @binding(3) var<storage, read> maps: array<u32>;
@group(0) @binding(4) var<storage, read_write> x: array<vec4<f32>>;
@group(0) @binding(5) var<storage, read_write> state: array<u32>;
@group(0) @binding(6) var<storage, read_write> out: array<atomic<u32>>;
@group(0) @binding(7) var<uniform> p: Params;

fn workgroup_index(group: vec3<u32>) -> u32 { return group.y * p.width + group.x; }
fn largest(v: vec4<f32>) -> f32 { return max(max(v.x, v.y), max(v.z, v.w)); }
fn leaves() -> u32 { return 1u << p.depth; }
fn leaf_size() -> u32 { return 2u * p.team; }

// The index in `state` of a slot, for the i-th place of the tile.
fn slot(which: u32, i: u32, lane: u32) -> u32 { return (which * p.tile + i) * p.quads * 4u + lane; }
// The cursor of a team of `nearest`. That of `count` follows it.
fn cursor_slot(task: u32) -> u32 { return slot(RANKS + p.ranks, 0u, 2u * task); }

fn load(at: u32) -> vec4<u32> { return vec4(state[at], state[at + 1u], state[at + 2u], state[at + 3u]); }
fn store(at: u32, v: vec4<u32>) {
    state[at] = v.x;
    state[at + 1u] = v.y;
    state[at + 2u] = v.z;
    state[at + 3u] = v.w;
}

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
fn spread(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let index = workgroup_index(group) * THREADS + thread;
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

// ---- Neighbour lists, shared by the lanes of a team ----

// A team of p.team threads takes one place, and each of them four lanes.
struct Task {
    thread: u32, team: u32, member: u32,
    index: u32, // of the team in the launch
    i: u32, place: u32, quad: u32,
    own: u32, // where the thread's lanes start in x
    exists: bool, // false for the teams past the end of the launch
}

fn task(group: vec3<u32>, thread: u32) -> Task {
    let index = (workgroup_index(group) * THREADS + thread) / p.team;
    let i = index % p.tile;
    let first = index / p.tile * p.team;
    let member = thread % p.team;
    let place = p.first + i;
    let quad = first + member;
    return Task(thread, thread / p.team, member, index, i, place, quad, place * p.columns * p.quads + quad, first < p.quads);
}

fn load_rank(rank: u32, t: Task) -> vec4<f32> { return bitcast<vec4<f32>>(load(slot(RANKS + rank, t.i, t.quad * 4u))); }
fn store_rank(rank: u32, t: Task, v: vec4<f32>) { store(slot(RANKS + rank, t.i, t.quad * 4u), bitcast<vec4<u32>>(v)); }

struct Entry {
    row: u32, // where the neighbour starts in x
    near: f32, // its distance in the space that is searched
    yz: f32,
}

var<workgroup> list: array<Entry, (2u * THREADS)>; // a leaf for each team
var<workgroup> listed: array<atomic<u32>, MOST_TEAMS>;
var<workgroup> widest: array<atomic<u32>, MOST_TEAMS>;
var<workgroup> walkers: atomic<u32>;
// By thread. The first of a team has its reach in x, and the first of all has `walkers` in y.
var<workgroup> agreed: array<vec2<u32>, THREADS>;

// A walk visits leaf (own leaf XOR cursor) for a rising cursor, so near leaves
// come first, and an aligned run of cursors is a subtree.
struct Walk {
    cursor: u32,
    work: u32,
}

fn walking(walk: Walk) -> bool { return walk.cursor < leaves() && walk.work < p.steps; }

// Moves on to a leaf whose box is within reach in the first `groups` groups.
fn seek(start: Walk, place: u32, groups: u32, reach: f32) -> Walk {
    var walk = start;
    var height = countTrailingZeros(walk.cursor | leaves());
    while walking(walk) {
        let leaf = (place / leaf_size()) ^ walk.cursor;
        let box = p.groups * (p.points + 2u * ((leaves() + leaf) >> height));
        var gap = vec4(0.0);
        for (var g = 0u; g < groups; g++) {
            let own = space[g * p.points + place];
            gap = max(gap, max(space[box + 2u * g] - own, own - space[box + 2u * g + 1u]));
        }
        if largest(gap) >= reach || ((leaf >> height) << height) * leaf_size() >= p.points {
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

// Lists the points of the walk's leaf that are within reach in the first `groups`
// groups, and returns how many they are.
fn scan(t: Task, walk: Walk, groups: u32, reach: f32) -> u32 {
    if walking(walk) {
        let first = ((t.place / leaf_size()) ^ walk.cursor) * leaf_size();
        let window = vec2(table[p.points + t.place], table[2u * p.points + t.place]);
        for (var other = first + t.member; other < min(first + leaf_size(), p.points); other += p.team) {
            var near = vec4(0.0);
            var yz = vec4(0.0);
            for (var g = 0u; g < p.groups; g++) {
                yz = max(yz, abs(space[g * p.points + other] - space[g * p.points + t.place]));
                if g < groups { near = yz; }
            }
            if largest(near) < reach && table[other] - window.x >= window.y - window.x {
                let at = t.team * leaf_size() + atomicAdd(&listed[t.team], 1u);
                list[at] = Entry(other * p.columns * p.quads, largest(near), largest(yz));
            }
        }
    }
    workgroupBarrier();
    return atomicLoad(&listed[t.team]);
}

// Empties the lists, and sets each team's reach to the largest of its threads'.
// Returns whether any team of the workgroup is still walking.
fn agree(t: Task, walk: Walk, reach: f32) -> bool {
    atomicMax(&widest[t.team], bitcast<u32>(reach));
    if t.member == 0u && walking(walk) { atomicAdd(&walkers, 1u); }
    workgroupBarrier();
    var news = vec2(0u);
    if t.member == 0u {
        news.x = atomicExchange(&widest[t.team], 0u);
        atomicStore(&listed[t.team], 0u);
    }
    if t.thread == 0u { news.y = atomicExchange(&walkers, 0u); }
    agreed[t.thread] = news;
    return workgroupUniformLoad(&agreed[0]).y != 0u;
}

fn team_reach(t: Task) -> f32 { return bitcast<f32>(agreed[t.thread - t.member].x); }

fn past_leaf(walk: Walk, entries: u32) -> Walk {
    return Walk(walk.cursor + u32(walking(walk)), walk.work + entries * (p.columns + p.ranks) + 4u * p.groups + 16u);
}

fn pause(at: u32, walk: Walk) {
    state[at] = walk.cursor;
    if walk.cursor < leaves() { atomicAdd(&out[PENDING], 1u); }
}

// Widens d by columns first … end−1 of X, but stops once no lane is inside eps.
fn widen(d: vec4<f32>, own: u32, other: u32, first: u32, end: u32, eps: vec4<f32>) -> vec4<f32> {
    var wide = d;
    for (var c = first; c < end && any(wide < eps); c++) {
        wide = max(wide, abs(x[other + c * p.quads] - x[own + c * p.quads]));
    }
    return wide;
}

// Finds ε, the k-th least joint distance.
@compute @workgroup_size(THREADS)
fn nearest(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let t = task(group, thread);
    var walk = Walk(leaves(), 0u);
    if t.exists { walk.cursor = select(state[cursor_slot(t.index)], 0u, p.fresh != 0u); }
    let busy = walking(walk) && t.quad < p.quads;
    if busy && p.fresh != 0u {
        if t.member == 0u { state[cursor_slot(t.index) + 1u] = 0u; }
        for (var s = 0u; s < RANKS + p.ranks; s++) {
            // With k below 4, the first ranks are taken by neighbours at distance 0.
            store(slot(s, t.i, t.quad * 4u), vec4(select(0u, bitcast<u32>(FAR), s >= RANKS + p.ranks - p.k)));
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
        a = load_rank(low, t);
        b = load_rank(low + 1u, t);
        c = load_rank(low + 2u, t);
        eps = load_rank(low + 3u, t);
        own_x = x[t.own];
    }
    var own_reach = largest(eps);
    while agree(t, walk, own_reach) {
        let reach = team_reach(t);
        walk = seek(walk, t.place, p.groups, reach);
        let entries = scan(t, walk, p.groups, reach);
        for (var e = 0u; busy && e < entries; e++) {
            let entry = list[t.team * leaf_size() + e];
            if entry.near >= own_reach { continue; }
            let other = entry.row + t.quad;
            var d = widen(max(vec4(entry.near), abs(x[other] - own_x)), t.own, other, 1u, p.columns, eps);
            if !any(d < eps) { continue; }
            for (var rank = 0u; rank < low; rank++) {
                let held = load_rank(rank, t);
                store_rank(rank, t, min(held, d));
                d = max(held, d);
            }
            eps = min(eps, max(c, d));
            c = min(c, max(b, d));
            b = min(b, max(a, d));
            a = min(a, d);
            own_reach = largest(eps);
        }
        walk = past_leaf(walk, entries);
    }
    if busy {
        store_rank(low, t, a);
        store_rank(low + 1u, t, b);
        store_rank(low + 2u, t, c);
        store_rank(low + 3u, t, eps);
        if t.member == 0u { pause(cursor_slot(t.index), walk); }
    }
    check_loops();
}

// Counts n_z, n_xz and n_yz along the Z list. Without Z it counts n_y alone.
@compute @workgroup_size(THREADS)
fn count(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let t = task(group, thread);
    var walk = Walk(leaves(), 0u);
    if t.exists && state[cursor_slot(t.index)] >= leaves() { walk.cursor = state[cursor_slot(t.index) + 1u]; }
    let busy = walking(walk) && t.quad < p.quads;

    var eps = vec4(0.0);
    var own_x = eps;
    if busy {
        eps = load_rank(p.ranks - 1u, t);
        own_x = x[t.own];
    }
    let own_reach = largest(eps);
    let groups = select(p.z_groups, p.groups, p.z_groups == 0u);
    let free = p.columns - p.carried;
    var n_z = vec4(0u);
    var n_xz = n_z;
    var n_yz = n_z;
    while agree(t, walk, own_reach) {
        let reach = team_reach(t);
        walk = seek(walk, t.place, groups, reach);
        let entries = scan(t, walk, groups, reach);
        for (var e = 0u; busy && e < entries; e++) {
            let entry = list[t.team * leaf_size() + e];
            if entry.near >= own_reach { continue; }
            let other = entry.row + t.quad;
            let z = widen(vec4(entry.near), t.own, other, free, p.columns, eps);
            n_yz += vec4<u32>(max(z, vec4(entry.yz)) < eps);
            if p.z_groups != 0u {
                n_z += vec4<u32>(z < eps);
                n_xz += vec4<u32>(widen(max(z, abs(x[other] - own_x)), t.own, other, 1u, free, eps) < eps);
            }
        }
        walk = past_leaf(walk, entries);
    }
    if busy {
        store(slot(N_Z, t.i, t.quad * 4u), load(slot(N_Z, t.i, t.quad * 4u)) + n_z);
        store(slot(N_XZ, t.i, t.quad * 4u), load(slot(N_XZ, t.i, t.quad * 4u)) + n_xz);
        store(slot(N_YZ, t.i, t.quad * 4u), load(slot(N_YZ, t.i, t.quad * 4u)) + n_yz);
        if t.member == 0u { pause(cursor_slot(t.index) + 1u, walk); }
    }
    check_loops();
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
fn marginal(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let index = workgroup_index(group) * THREADS + thread;
    let i = index / p.lanes;
    let lane = index % p.lanes;
    if i >= p.tile || state[cursor_slot(lane / (4u * p.team) * p.tile + i)] < leaves() { return; }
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
fn reduce(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let index = workgroup_index(group) * THREADS + thread;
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
