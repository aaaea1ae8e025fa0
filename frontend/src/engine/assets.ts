import { HeadwaterError } from "../errors.ts";

/** File names beside the bundle, which the build fills in. They hold a hash of the content. */
declare const ASSETS: Record<"engine" | "heavy" | "worker", string>;

// A user's bundler takes these files along only where it sees `new URL("./name", import.meta.url)`.
const addresses = {
  engine: new URL(ASSETS.engine, import.meta.url),
  heavy: new URL(ASSETS.heavy, import.meta.url),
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

/** Modules are stored gzipped, since many static hosts do not compress WebAssembly. */
export async function compile(name: ModuleName): Promise<WebAssembly.Module> {
  const blob = await download(addresses[name]);
  const [first] = new Uint8Array(await blob.slice(0, 1).arrayBuffer());
  // Some hosts declare the file's encoding, and the browser has then unpacked it.
  const stream = first === 0x1f ? blob.stream().pipeThrough(new DecompressionStream("gzip")) : blob.stream();
  return WebAssembly.compileStreaming(new Response(stream, { headers: { "Content-Type": "application/wasm" } }));
}

let workerAddress: string | undefined;

export function startWorker(): Worker {
  if (!workerAddress) {
    const url = addresses.worker;
    // A worker must be of the page's origin, but may import from another.
    const stub = new Blob([`import ${JSON.stringify(url.href)};`], { type: "text/javascript" });
    workerAddress = url.origin === location.origin ? url.href : URL.createObjectURL(stub);
  }
  return new Worker(workerAddress, { type: "module", name: "headwater" });
}
