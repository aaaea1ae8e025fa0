declare module "*.css" {
  const text: string;
  export default text;
}

/** The Go toolchain's wasm_exec.js, which the build finds. */
declare module "go-wasm-exec";

/** What that file defines. */
declare class Go {
  argv: string[];
  importObject: WebAssembly.Imports;
  exit: (code: number) => void;
  run(instance: WebAssembly.Instance): Promise<void>;
}
