import { HeadwaterError } from "../errors.ts";
import { workerAddresses } from "./assets.ts";
import type { Attachment, FromWorker, Operations, ToWorker } from "./protocol.ts";
import type { Recording } from "./recording.ts";

/** The file needs a reader from the second module. */
export class NeedsHeavy extends Error {}

export interface Reply<T> {
  value: T;
  bytes: Uint8Array<ArrayBuffer>;
}

const forbidden =
  "this page may not start a Web Worker. A content security policy needs blob: in worker-src, and a sandboxed iframe may need allow-same-origin";

/** One worker, which takes one call at a time. */
export class Thread {
  alive = true;
  #whyStopped = "";
  #worker: Worker | undefined;
  /** What the worker was sent before it first answered, since its script may yet fail to load. */
  #unanswered: ToWorker[] | undefined;
  #holds: WeakRef<Recording> | undefined;
  #listener: ((message: FromWorker) => void) | undefined;

  constructor(module: WebAssembly.Module) {
    this.#unanswered = [{ module }];
    this.#start(workerAddresses());
  }

  #start([address, ...others]: readonly string[]): void {
    if (!address) {
      this.stop(forbidden);
      return;
    }
    try {
      this.#worker = new Worker(address, { name: "headwater" });
    } catch {
      this.#start(others);
      return;
    }
    this.#worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      this.#unanswered = undefined;
      this.#listener?.(data);
      if ("kind" in data && (data.kind === "crash" || data.kind === "memory")) this.stop(data.error);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#worker?.terminate();
      if (this.alive && this.#unanswered) this.#start(others);
      else this.stop(event.message);
    };
    for (const message of this.#unanswered ?? []) this.#worker.postMessage(message);
  }

  call<O extends keyof Operations>(
    operation: O,
    args: Operations[O][0],
    attachment?: Attachment,
    onProgress?: (news: number | string) => void,
  ): Promise<Reply<Operations[O][1]>> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw errorOf("crash", this.#whyStopped);
      this.#listener = (message) => {
        if ("progress" in message) onProgress?.(message.progress);
        else if ("text" in message) resolve({ value: JSON.parse(message.text), bytes: message.bytes });
        else reject(errorOf(message.kind, message.error));
      };
      const message = { operation, text: JSON.stringify(args, keepNonFinite), attachment };
      this.#unanswered?.push(message);
      this.#worker?.postMessage(message);
    });
  }

  /** Gives the worker a recording, unless it has it already. */
  async hold(recording: Recording): Promise<void> {
    if (this.#holds?.deref() === recording) return;
    this.#holds = undefined;
    await this.call("load", null, recording.bytes);
    this.#holds = new WeakRef(recording);
  }

  stop(why = "it was ended"): void {
    this.alive = false;
    this.#whyStopped ||= why;
    this.#worker?.terminate();
    this.#listener?.({ kind: "crash", error: why });
  }
}

/** JSON would turn NaN into null, which the engine takes for "not set". */
function keepNonFinite(_: string, value: unknown): unknown {
  return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
}

function errorOf(kind: Extract<FromWorker, { kind: string }>["kind"], message: string): Error {
  switch (kind) {
    case "heavy":
      return new NeedsHeavy(message);
    case "memory":
      return new HeadwaterError("too-large", "This needs more memory than a tab has. Use the headwater command.");
    case "crash":
      return new HeadwaterError("failure", `the engine stopped: ${message}`);
    default:
      return new HeadwaterError(kind, message);
  }
}
