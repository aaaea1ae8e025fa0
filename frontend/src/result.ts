// The JSON of a result, which docs/results.md describes. wasm/catalog generates the types from Go's.
export type * from "./generated/catalog.ts";
