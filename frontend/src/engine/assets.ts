import startUnpacker, { decompress } from "brotli-dec-wasm/web";
import { asError, HeadwaterError } from "../errors.ts";

/** File names beside the bundle, which the build fills in. They hold a hash of the content. */
declare const ASSETS: Record<"engine" | "heavy" | "unpacker" | "worker", string>;

// A user's bundler takes these files along only where it sees `new URL("./name", import.meta.url)`.
const addresses = {
  engine: new URL(ASSETS.engine, import.meta.url),
  heavy: new URL(ASSETS.heavy, import.meta.url),
  unpacker: new URL(ASSETS.unpacker, import.meta.url),
  worker: new URL(ASSETS.worker, import.meta.url),
};

export type ModuleName = "engine" | "heavy";

export async function download(url: URL, signal?: AbortSignal): Promise<Blob> {
  let response: Response;
  try {
    response = await fetch(url, { signal: signal ?? null });
  } catch {
    signal?.throwIfAborted();
    const why = "check the address and the connection; a server of another origin must allow the request (CORS)";
    throw new HeadwaterError("failure", `${url} could not be fetched: ${why}`);
  }
  if (!response.ok) throw new HeadwaterError("input", `${url}: the server answered ${response.status}`);
  return response.blob();
}

let announce = () => {};
/** Settles once the engine has been downloaded. */
export const engineLoaded = new Promise<void>((resolve) => {
  announce = resolve;
});

/** A copy of the worker's script, which needs no server. */
let workerCopy: string | undefined;
let tools: Promise<void> | undefined;

/** Fetches the two small files that every module needs. */
async function loadTools(): Promise<void> {
  const [script, packed] = await Promise.all([download(addresses.worker), download(addresses.unpacker)]);
  workerCopy = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  const [first] = new Uint8Array(await packed.slice(0, 1).arrayBuffer());
  // Some hosts declare the file's encoding, and the browser has then unpacked it.
  const stream = first === 0x1f ? packed.stream().pipeThrough(new DecompressionStream("gzip")) : packed.stream();
  await startUnpacker({ module_or_path: await new Response(stream).arrayBuffer() });
}

/** Modules are stored packed, since many static hosts do not compress WebAssembly. */
export async function compile(name: ModuleName): Promise<WebAssembly.Module> {
  tools ??= loadTools().catch((thrown) => {
    tools = undefined;
    throw thrown;
  });
  const [packed] = await Promise.all([downloadModule(name), tools]);
  announce();
  return WebAssembly.compile(decompress(new Uint8Array(await packed.arrayBuffer())) as Uint8Array<ArrayBuffer>);
}

async function downloadModule(name: ModuleName): Promise<Blob> {
  try {
    return await download(addresses[name]);
  } catch (thrown) {
    if (name === "engine") throw thrown;
    const remedy = "If the page's server is away, bring it back; if it has a new release, reload the page.";
    throw new HeadwaterError("failure", `This needs the engine's second module: ${asError(thrown).message}. ${remedy}`);
  }
}

/**
 * Where a worker's script can be had, best first. Its own address suits the strictest security policy, but must be
 * of the page's origin, which a sandboxed frame does not have, and needs the server.
 */
export function workerAddresses(): string[] {
  const own = addresses.worker.origin === self.origin ? [addresses.worker.href] : [];
  return workerCopy ? [...own, workerCopy] : own;
}
