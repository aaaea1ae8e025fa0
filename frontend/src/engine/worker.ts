// The script of a worker: it starts the Go program and passes calls to it.
import "go-wasm-exec";
import { link } from "./link.ts";
import type { Attachment, FromWorker, Outcome, ToWorker } from "./protocol.ts";

declare const fs: { writeSync(descriptor: number, bytes: Uint8Array): number };
declare function headwaterCall(
  operation: string,
  text: string,
  attachment: Attachment,
  onProgress: (news: number | string) => void,
  onDone: (outcome: Outcome) => void,
): void;

function send(message: FromWorker): void {
  postMessage(message, { transfer: "bytes" in message ? [message.bytes.buffer] : [] });
}

async function start(module: WebAssembly.Module): Promise<void> {
  // The Go runtime prints only as it dies.
  let lastWords = "";
  fs.writeSync = (_, bytes) => {
    lastWords += new TextDecoder().decode(bytes);
    return bytes.length;
  };
  const go = new Go();
  go.exit = () => crash(lastWords);
  go.run(await link(module, go.importObject)).catch(crash);
}

function crash(cause: unknown): void {
  const text = String(cause);
  send({ error: text.slice(0, 300), kind: /out of memory|allocat/i.test(text) ? "memory" : "crash" });
}

let started: Promise<void>;

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ("module" in data) {
      started = start(data.module);
      await started;
    } else {
      await started;
      headwaterCall(data.operation, data.text, data.attachment, (progress) => send({ progress }), send);
    }
  } catch (thrown) {
    crash(thrown);
  }
};
