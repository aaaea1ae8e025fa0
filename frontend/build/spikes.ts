// The spike loops of shared/internal/kernels/kernel in WebAssembly SIMD. Its SpikeLoops type says what
// each does, and its spikes_wasm.go calls them. Distances are not negative, so they order as integers.
import { add, distance, each, int, type Loop, repeat, row, set, times } from "./wat.ts";

/** The 16 lanes are four quarters, and a vector's locals end in their numbers. */
const quarters = (line: (q: number) => string): string => each(4, line);
const load = (at: string, q: number, skip = 0): string => `(v128.load offset=${16 * q + skip} %${at})`;
const store = (at: string, q: number, value: string): string => `(v128.store offset=${16 * q} %${at} ${value})`;
const splat = (at: string, skip = 0): string => `(v128.load32_splat offset=${skip} %${at})`;
const zero = "(v128.const i32x4 0 0 0 0)";
const plus = (q: number, value: string): string => set(`d${q}`, `(f32x4.add %d${q} ${value})`);
const fold = (op: string, value: (q: number) => string): string =>
  `(${op} (${op} ${value(0)} ${value(1)}) (${op} ${value(2)} ${value(3)}))`;

/** Does `body` as many times as the local `count` says, if any. */
const counted = (count: string, body: string): string =>
  `(if %${count} (then ${repeat(`${body} ${add(count, -1)}`, `%${count}`)}))`;

/** Does `body` for each dimension, with the address of its value of `point` in `own`. */
const dimensions = (point: string, bytes: number, body: string): string =>
  `${set("own", `%${point}`)} ${set("left", "%dims")} ${counted("left", `${body} ${add("own", bytes)}`)}`;

const toBox = (q: number): string =>
  `(i32x4.max_s ${zero} (i32x4.max_s (f32x4.sub ${load("at", q)} %x) (f32x4.sub %x ${load("at", q, row)})))`;

const children = `${set("from", splat("inner"))} ${set("to", splat("outer"))}
  ${counted(
    "nodes",
    `${set("node", "(i32.load %open)")} ${add("open", 4)} ${quarters((q) => set(`d${q}`, zero))}
    ${set("at", `(i32.add %level (i32.shl ${times("(i32.mul %node %dims)", row)} %boxes))`)}
    (if %boxes
      (then ${dimensions("q", 4, `${set("x", splat("own"))} ${quarters((q) => plus(q, toBox(q)))} ${add("at", 2 * row)}`)})
      (else ${dimensions("q", 4, `${set("x", splat("own"))} ${quarters((q) => plus(q, distance(load("at", q), "%x")))} ${add("at", row)}`)}))
    ${quarters(
      (q) => `${set("mask", `(i32x4.bitmask (v128.and (f32x4.gt %d${q} %from) (f32x4.le %d${q} %to)))`)}
      (if %mask (then ${each(
        4,
        (l) => `(i32.store (i32.add %index %kept) (i32.add ${times("%node", 16)} ${int(4 * q + l)}))
          (v128.store32_lane ${l} (i32.add %dist %kept) %d${q})
          ${add("kept", `(i32.and (i32.shr_u ${times("%mask", 4)} ${int(l)}) ${int(4)})`)}`,
      )}))`,
    )}`,
  )}
  (i32.shr_u %kept ${int(2)})`;

/** Makes a quarter infinite where the window from `first` to `last` meets the event's own or its donor's. */
function exclude(q: number, first: string, last: string): string {
  const misses = (from: string, to: string) => `(v128.or (i32x4.gt_s ${first} ${to}) (i32x4.gt_s ${from} ${last}))`;
  const clear = `(v128.and ${misses(splat("window"), splat("window", 4))} ${misses(load("donor", q), load("donor", q, row))})`;
  return set(`d${q}`, `(v128.bitselect %d${q} (v128.const f32x4 inf inf inf inf) ${clear})`);
}

const hit = `${set("at", `(i32.add %windows ${times("%j", 8)})`)} ${quarters((q) => exclude(q, splat("at"), splat("at", 4)))}
  (if %donors (then ${set("at", `(i32.add %donors ${times("%j", 2 * row)})`)}
    ${quarters((q) => exclude(q, load("at", q), load("at", q, row)))}))
  ${quarters((q) => store("near", q, `%d${q}`))} ${add("near", row)} ${add("kept", 1)} ${set("at", "%best")}
  ${repeat(
    `${quarters(
      (q) => `${set("x", load("at", q))} ${store("at", q, `(i32x4.min_s %x %d${q})`)}
        ${set(`d${q}`, `(i32x4.max_s %x %d${q})`)}`,
    )} ${add("at", row)}`,
    "(i32.le_u %at %last)",
  )}
  ${quarters((q) => set(`r${q}`, `(i32x4.max_s ${load("last", q)} ${load("other", q)})`))}`;

/** Adds the source's intervals, whose values take `bytes` each. */
const intervals = (bytes: number, value: (q: number) => string): string =>
  `${set("at", `(i32.add %values ${times("(i32.mul %j %dims)", bytes)})`)}
  ${dimensions("y", row, `${quarters((q) => plus(q, distance(value(q), load("own", q))))} ${add("at", bytes)}`)}`;

const sift = `${quarters((q) => set(`r${q}`, load("radius", q)))}
  ${counted(
    "entries",
    `${set("j", "(i32.load %index)")} ${set("x", splat("dist"))} ${quarters((q) => set(`d${q}`, "%x"))}
    (if %donors (then ${intervals(row, (q) => load("at", q))}) (else ${intervals(4, () => splat("at"))}))
    (if (v128.any_true ${fold("v128.or", (q) => `(f32x4.le %d${q} %r${q})`)}) (then ${hit}))
    ${add("index", 4)} ${add("dist", 4)}`,
  )}
  ${quarters((q) => store("radius", q, `%r${q}`))} ${set(
    "x",
    fold("i32x4.max_s", (q) => `%r${q}`),
  )}
  ${each(3, () => set("x", "(i32x4.max_s %x (i8x16.shuffle 4 5 6 7 8 9 10 11 12 13 14 15 0 1 2 3 %x %x))"))}
  (v128.store32_lane 0 %reach %x) %kept`;

const count = `${counted(
  "entries",
  `${quarters(
    (q) => `${set("x", load("near", q))} ${set("inside", `(f32x4.le %x ${load("radius", q)})`)}
    ${set(`n${q}`, `(i32x4.sub %n${q} %inside)`)} ${set(`d${q}`, `(i32x4.max_s %d${q} (v128.and %x %inside))`)}`,
  )} ${add("near", row)}`,
)}
  ${quarters((q) => `${store("count", q, `%n${q}`)} ${store("farthest", q, `%d${q}`)}`)}`;

export const spikeLoops: Loop[] = [
  {
    name: "spikeChildren",
    params: "index dist level boxes open nodes q dims inner outer",
    returns: true,
    ints: "node at own left mask kept",
    vectors: "from to x d0 d1 d2 d3",
    body: children,
  },
  {
    name: "spikeSift",
    params: "index dist entries values y dims windows donors window donor best last other radius reach near",
    returns: true,
    ints: "j at own left kept",
    vectors: "x d0 d1 d2 d3 r0 r1 r2 r3",
    body: sift,
  },
  {
    name: "spikeCount",
    params: "near entries radius count farthest",
    returns: false,
    ints: "",
    vectors: "x inside d0 d1 d2 d3 n0 n1 n2 n3",
    body: count,
  },
];
