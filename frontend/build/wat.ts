// Pieces of WebAssembly text. Addresses are in bytes.

/** The bytes of one column, or one rank, of a block. */
export const row = 64;

/** `%name` is short for reading a local. */
export const expand = (text: string): string => text.replace(/%(\w+)/g, "(local.get $$$1)");
export const each = (n: number, line: (i: number) => string): string =>
  Array.from({ length: n }, (_, i) => line(i)).join("\n");
export const int = (value: number): string => `(i32.const ${value})`;
export const set = (name: string, value: string): string => `(local.set $${name} ${value})`;
export const add = (name: string, value: string | number): string =>
  set(name, `(i32.add %${name} ${typeof value === "number" ? int(value) : value})`);
export const times = (value: string, factor: number): string => `(i32.mul ${value} ${int(factor)})`;
export const repeat = (body: string, condition: string): string => `(loop ${body} (br_if 0 ${condition}))`;
export const distance = (a: string, b: string): string => `(f32x4.abs (f32x4.sub ${a} ${b}))`;

/** A function, with its whole-number and vector locals. All its parameters are whole numbers. */
export interface Loop {
  name: string;
  params: string;
  returns: boolean;
  ints: string;
  vectors: string;
  body: string;
}
