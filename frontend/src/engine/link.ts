/** The modules of build/kernel.ts, which the build fills in. */
declare const KERNEL: Record<"loops" | "relay", number[]>;

/** Instantiates a Go program that was built with the tag wasmsimd, and gives it its vector loops. */
export async function link(program: WebAssembly.Module, imports: WebAssembly.Imports): Promise<WebAssembly.Instance> {
  const { instance: relay } = await WebAssembly.instantiate(new Uint8Array(KERNEL.relay));
  const go = await WebAssembly.instantiate(program, { ...imports, headwater: relay.exports });
  await WebAssembly.instantiate(new Uint8Array(KERNEL.loops), { go: go.exports, relay: relay.exports });
  return go;
}
