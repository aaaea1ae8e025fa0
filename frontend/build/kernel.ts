// The loops of shared/internal/kernels/kernel in WebAssembly SIMD. That package's Kernel type says
// what each does, and its dispatch_wasm.go calls them. The 16 lanes of a block are taken
// as parts of four, each of which stops as early as it can.
import wabt from "wabt";
import { spikeLoops } from "./spikes.ts";
import { add, distance, each, expand, int, type Loop, repeat, row, set, times } from "./wat.ts";

/** List entries between two tests for the end. Lists are padded for it. */
const unroll = 4;

const listDistance = (i: number): string => `(v128.load32_splat offset=${8 * i + 4} %at)`;

/** Sets d to the joint distance of the i-th entry ahead. */
function joint(i: number, wide: boolean): string {
  const first = `${set("place", `(i32.add %x ${times(`(i32.load offset=${8 * i} %at)`, 4)})`)}
    ${set("d", `(i32x4.max_s ${listDistance(i)} ${distance("(v128.load %place)", "%first")})`)}`;
  if (!wide) return first;
  const next = distance("(v128.load (i32.add %place %column))", "(v128.load (i32.add %own %column))");
  return `${first} ${set("column", int(row))}
    ${repeat(`${set("d", `(i32x4.max_s %d ${next})`)} ${add("column", row)}`, `(i32.lt_u %column ${times("%columns", row)})`)}`;
}

/** Does `step` with each joint distance, until the list's own distance reaches `eps` in every lane. */
function walk(step: string, eps: string): string {
  const loop = (wide: boolean) =>
    repeat(
      `${each(unroll, (i) => `${joint(i, wide)} ${step}`)} ${add("at", 8 * unroll)}`,
      `(v128.any_true (i32x4.lt_s ${listDistance(0)} ${eps}))`,
    );
  return `${set("at", "%list")} ${set("first", "(v128.load %own)")}
    (if (i32.gt_u %columns ${int(1)}) (then ${loop(true)}) (else ${loop(false)}))`;
}

/** Does `body` for each four lanes, moving the named addresses along. */
function parts(addresses: string[], body: string): string {
  return repeat(
    `${body} ${addresses.map((name) => add(name, 16)).join(" ")} ${add("lanes", -4)}`,
    `(i32.gt_s %lanes ${int(0)})`,
  );
}

// From the top down, no rank waits for another.
const insertInRegisters = `${each(3, (i) => set(`b${3 - i}`, `(i32x4.min_s %b${3 - i} (i32x4.max_s %b${2 - i} %d))`))}
  ${set("b0", "(i32x4.min_s %b0 %d)")}`;
const insertInMemory = `(if (v128.any_true (i32x4.lt_s %d %b3)) (then ${set("rank", "%best")}
  ${repeat(
    `${set("b0", "(v128.load %rank)")} ${set("b3", "(i32x4.min_s %b0 %d)")} (v128.store %rank %b3)
    ${set("d", "(i32x4.max_s %b0 %d)")} ${add("rank", row)}`,
    "(i32.le_u %rank %last)",
  )}))`;

const nearest = `${parts(
  ["x", "own", "best"],
  `${set("last", `(i32.add %best ${times(`(i32.sub %ranks ${int(1)})`, row)})`)} ${set("b3", "(v128.load %last)")}
  (if (i32.eq %ranks ${int(4)})
    (then ${each(3, (r) => set(`b${r}`, `(v128.load offset=${r * row} %best)`))}
      ${walk(insertInRegisters, "%b3")}
      ${each(4, (r) => `(v128.store offset=${r * row} %best %b${r})`)})
    (else ${walk(insertInMemory, "%b3")}))
  ${set("reach", "(i32x4.max_s %reach %b3)")}`,
)}
  ${each(3, () => set("reach", "(i32x4.max_s %reach (i8x16.shuffle 4 5 6 7 8 9 10 11 12 13 14 15 0 1 2 3 %reach %reach))"))}
  (i32x4.extract_lane 0 %reach)`;

const count = parts(
  ["x", "own", "eps", "n"],
  `${set("radius", "(v128.load %eps)")} ${set("sum", "(v128.const i32x4 0 0 0 0)")}
  ${walk(set("sum", "(i32x4.sub %sum (i32x4.lt_s %d %radius))"), "%radius")}
  (v128.store %n %sum)`,
);

// Four binary searches side by side, without branches to mispredict.
const prefix = `${parts(
  ["eps", "n"],
  `${each(4, (l) => `${set(`at${l}`, "%list")} ${set(`radius${l}`, `(i32.load offset=${4 * l} %eps)`)}`)}
  ${set("size", `(i32.add %length ${int(1)})`)}
  (if %length (then ${repeat(
    `${set("half", `(i32.shr_u %size ${int(1)})`)} ${set("size", "(i32.sub %size %half)")} ${set("half", times("%half", 8))}
    ${each(4, (l) => add(`at${l}`, `(i32.and %half (i32.shr_s (i32.sub (i32.load (i32.add %at${l} (i32.sub %half ${int(4)}))) %radius${l}) ${int(31)}))`))}`,
    `(i32.gt_u %size ${int(1)})`,
  )}))
  ${each(
    4,
    (l) => `${set("size", `(i32.shr_u (i32.sub %at${l} %list) ${int(3)})`)} (i32.store offset=${4 * l} %n %size)
      ${set("most", "(select %size %most (i32.gt_u %size %most))")}`,
  )}`,
)} %most`;

/** Stores four points' entries, moving on past those that are kept. */
const keep = (
  v: number,
): string => `${set("mask", `(i32x4.bitmask (v128.andnot (i32x4.gt_s %below %d${v}) (i32x4.gt_s %from %d${v})))`)}
  (if %mask (then ${each(
    4,
    (l) => `(i32.store %at (i32.load offset=${16 * v + 4 * l} %offsets)) (v128.store32_lane offset=4 ${l} %at %d${v})
      ${add("at", `(i32.and (i32.shl %mask ${int(3 - l)}) ${int(8)})`)}`,
  )}))`;

const scan = `${set("at", "%out")} ${set("from", "(i32x4.splat %lo)")} ${set("below", "(i32x4.splat %hi)")}
  ${repeat(
    `${each(4, (v) => set(`d${v}`, "(v128.const i32x4 0 0 0 0)"))} ${set("place", "%values")} ${set("column", int(0))}
    ${repeat(
      `${set("q", `(v128.load32_splat (i32.add %query ${times("%column", 4)}))`)}
      ${each(4, (v) => set(`d${v}`, `(i32x4.max_s %d${v} ${distance(`(v128.load offset=${16 * v} %place)`, "%q")})`))}
      ${add("place", times("%stride", 4))} ${add("column", 1)}`,
      "(i32.lt_u %column %columns)",
    )}
    ${each(4, keep)} ${add("values", row)} ${add("offsets", row)} ${add("points", -16)}`,
    `(i32.gt_s %points ${int(0)})`,
  )}
  (i32.shr_u (i32.sub %at %out) ${int(3)})`;

// Sum 2j + h takes half h of every four products with column j.
const dots = `${repeat(
  `${each(8, (s) => {
    const load = (name: string) => `(v128.load offset=${16 * (s % 2)} (i32.add %${name} %at))`;
    return set(`s${s}`, `(f64x2.add %s${s} (f64x2.mul ${load("a")} ${load(`b${s >> 1}`)}))`);
  })} ${add("at", 32)}`,
  `(i32.lt_u %at ${times("%n", 8)})`,
)}
  ${each(8, (s) => `(v128.store offset=${16 * s} %parts %s${s})`)}`;

const weighted = (c: number): string => `(f64x2.mul %w${c} (v128.load (i32.add %c${c} %at)))`;

const subtract = `${each(4, (c) => set(`w${c}`, `(v128.load64_splat offset=${8 * c} %weights)`))}
  ${repeat(
    `${set("sum", `(f64x2.add (f64x2.add ${weighted(0)} ${weighted(1)}) (f64x2.add ${weighted(2)} ${weighted(3)}))`)}
    (v128.store %rest (f64x2.sub (v128.load %rest) %sum)) ${add("rest", 16)} ${add("at", 16)}`,
    `(i32.lt_u %at ${times("%n", 8)})`,
  )}`;

const functions: Loop[] = [
  {
    name: "nearest",
    params: "x own columns list best ranks lanes",
    returns: true,
    ints: "at place column rank last",
    vectors: "d first b0 b1 b2 b3 reach",
    body: nearest,
  },
  {
    name: "prefix",
    params: "list length eps lanes n",
    returns: true,
    ints: `size half most ${each(4, (l) => `at${l} radius${l}`)}`,
    vectors: "",
    body: prefix,
  },
  {
    name: "count",
    params: "x own columns list eps lanes n",
    returns: false,
    ints: "at place column",
    vectors: "d first radius sum",
    body: count,
  },
  {
    name: "scan",
    params: "values stride query columns offsets points lo hi out",
    returns: true,
    ints: "at place column mask",
    vectors: "q from below d0 d1 d2 d3",
    body: scan,
  },
  {
    name: "dots",
    params: "a b0 b1 b2 b3 n parts",
    returns: false,
    ints: "at",
    vectors: each(8, (s) => `s${s}`),
    body: dots,
  },
  {
    name: "subtract",
    params: "rest c0 c1 c2 c3 weights n",
    returns: false,
    ints: "at",
    vectors: "w0 w1 w2 w3 sum",
    body: subtract,
  },
  ...spikeLoops,
];

const declare = (names: string, form: string): string => names.replace(/\w+/g, (name) => form.replace("_", name));
const result = (returns: boolean): string => (returns ? "(result i32)" : "");

const loops = `(module
  (import "go" "mem" (memory 0)) (import "relay" "table" (table ${functions.length} funcref))
  ${functions.map((f) => `(func $${f.name} ${declare(f.params, "(param $_ i32)")} ${result(f.returns)} ${declare(f.ints, "(local $_ i32)")} ${declare(f.vectors, "(local $_ v128)")} ${f.body})`).join("\n")}
  (elem ${int(0)} ${functions.map((f) => `$${f.name}`).join(" ")}))`;

// Go imports the loops and they import its memory. The relay breaks the circle with a table that they fill later.
const relay = `(module (table (export "table") ${functions.length} funcref)
  ${functions
    .map(
      (f, i) => `(func (export "${f.name}") ${declare(f.params, "(param $_ i32)")} ${result(f.returns)}
        (call_indirect (param ${declare(f.params, "i32")}) ${result(f.returns)} ${declare(f.params, "%_")} ${int(i)}))`,
    )
    .join("\n")})`;

/** The bytes of the two modules, for src/engine/link.ts. */
export async function assembleKernel(): Promise<{ loops: number[]; relay: number[] }> {
  const { parseWat } = await wabt();
  const assemble = (text: string) => {
    const module = parseWat("kernel.wat", expand(text));
    module.validate();
    return [...module.toBinary({}).buffer];
  };
  return { loops: assemble(loops), relay: assemble(relay) };
}
