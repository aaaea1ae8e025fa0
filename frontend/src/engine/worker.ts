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

function start(module: WebAssembly.Module): void {
  // The Go runtime prints only as it dies.
  let lastWords = "";
  fs.writeSync = (_, bytes) => {
    lastWords += new TextDecoder().decode(bytes);
    return bytes.length;
  };
  const go = new Go();
  go.exit = () => crash(lastWords);
  go.run(link(module, go.importObject)).catch(crash);
}

function crash(cause: unknown): void {
  const text = String(cause);
  send({ error: text.slice(0, 300), kind: /out of memory|allocat/i.test(text) ? "memory" : "crash" });
}

self.onmessage = ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ("module" in data) start(data.module);
    else headwaterCall(data.operation, data.text, data.attachment, (progress) => send({ progress }), send);
  } catch (thrown) {
    crash(thrown);
  }
};
