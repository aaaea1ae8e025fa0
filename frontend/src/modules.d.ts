declare module "*.css" {
  const text: string;
  export default text;
}

/** The Go toolchain's wasm_exec.js, which the build finds. */
declare module "go-wasm-exec";
