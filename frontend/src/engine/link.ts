/** The modules of build/kernel.ts, which the build fills in. */
declare const KERNEL: Record<"loops" | "relay", number[]>;

/**
 * Instantiates a Go program that was built with the tag wasmsimd, and gives it its vector loops.
 * It waits for no promise, because a worker of WebKitGTK can sleep through the end of `WebAssembly.instantiate`.
 */
export function link(program: WebAssembly.Module, imports: WebAssembly.Imports): WebAssembly.Instance {
  const { Instance, Module } = WebAssembly;
  const relay = new Instance(new Module(new Uint8Array(KERNEL.relay)));
  const go = new Instance(program, { ...imports, headwater: relay.exports });
  // The loops enter themselves in the relay's table.
  new Instance(new Module(new Uint8Array(KERNEL.loops)), { go: go.exports, relay: relay.exports });
  return go;
}
