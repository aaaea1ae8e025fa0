import { HeadwaterError } from "../errors.ts";
import { startWorker } from "./assets.ts";
import type { Attachment, FromWorker, Operations, ToWorker } from "./protocol.ts";
import type { Recording } from "./recording.ts";

/** The file needs a reader from the second module. */
export class NeedsHeavy extends Error {}

export interface Reply<T> {
  value: T;
  bytes: Uint8Array<ArrayBuffer>;
}

/** One worker, which takes one call at a time. */
export class Thread {
  alive = true;
  readonly #worker = startWorker();
  #holds: WeakRef<Recording> | undefined;
  #listener: ((message: FromWorker) => void) | undefined;

  constructor(module: WebAssembly.Module) {
    this.#worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      this.#listener?.(data);
      if ("kind" in data && (data.kind === "crash" || data.kind === "memory")) this.stop();
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.stop(event.message || "its script could not be loaded");
    };
    this.#worker.postMessage({ module } satisfies ToWorker);
  }

  call<O extends keyof Operations>(
    operation: O,
    args: Operations[O][0],
    attachment?: Attachment,
    onProgress?: (share: number) => void,
  ): Promise<Reply<Operations[O][1]>> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw new HeadwaterError("failure", "the engine stopped before it could start");
      this.#listener = (message) => {
        if ("progress" in message) onProgress?.(message.progress);
        else if ("text" in message) resolve({ value: JSON.parse(message.text), bytes: message.bytes });
        else reject(errorOf(message.kind, message.error));
      };
      this.#worker.postMessage({ operation, text: JSON.stringify(args, keepNonFinite), attachment } satisfies ToWorker);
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
    this.#worker.terminate();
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
