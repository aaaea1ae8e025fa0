import { compile, type ModuleName } from "./assets.ts";
import { NeedsHeavy, Thread } from "./thread.ts";

export interface Use {
  signal?: AbortSignal | undefined;
  /** A short call, which goes ahead of the units of running jobs and may take a spare worker. */
  urgent?: boolean;
}

/** Idle workers are ended after this long, since WebAssembly never gives memory back. */
const idleMilliseconds = 60_000;
/** A cancelled short call gets this long to finish, which is cheaper than starting a new worker. */
const graceMilliseconds = 300;

/** Workers that run one module. Nothing is downloaded or started until it is used. */
class Pool {
  readonly size: number;
  readonly #name: ModuleName;
  #module: Promise<WebAssembly.Module> | undefined;
  #idle: Thread[] = [];
  #busy = 0;
  #waiting: { urgent: boolean; admit: () => void }[] = [];
  #retirement: ReturnType<typeof setTimeout> | undefined;

  constructor(name: ModuleName, size: number) {
    this.#name = name;
    this.size = size;
  }

  /** Lends a worker to `work`. Go cannot be interrupted, so the signal ends the worker. */
  use<T>({ signal, urgent = false }: Use, work: (thread: Thread) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      let thread: Thread | undefined;
      const abort = () => {
        reject(signal?.reason);
        setTimeout(() => thread?.stop(), urgent ? graceMilliseconds : 0);
      };
      const admit = async () => {
        try {
          const module = await this.#compiled();
          signal?.throwIfAborted();
          this.#idle = this.#idle.filter(({ alive }) => alive);
          thread = this.#idle.pop() ?? new Thread(module);
          resolve(await work(thread));
        } catch (thrown) {
          reject(thrown);
        } finally {
          signal?.removeEventListener("abort", abort);
          if (thread?.alive) this.#idle.push(thread);
          thread = undefined;
          this.#busy--;
          this.#advance();
        }
      };
      signal?.addEventListener("abort", abort);
      this.#waiting.push({ urgent, admit });
      this.#advance();
    });
  }

  /** Starts workers ahead of a job, while the first of them reads and plans. */
  warm(count: number): void {
    this.#compiled().then(
      (module) => {
        while (this.#idle.length + this.#busy < Math.min(count, this.size)) this.#idle.unshift(new Thread(module));
        this.#advance();
      },
      () => {}, // the first use reports it
    );
  }

  #compiled(): Promise<WebAssembly.Module> {
    this.#module ??= compile(this.#name).catch((thrown) => {
      this.#module = undefined;
      throw thrown;
    });
    return this.#module;
  }

  #advance(): void {
    this.#waiting.sort((a, b) => Number(b.urgent) - Number(a.urgent));
    while (this.#waiting[0] && this.#busy < this.size + Number(this.#waiting[0].urgent)) {
      this.#busy++;
      this.#waiting.shift()?.admit();
    }
    clearTimeout(this.#retirement);
    this.#retirement = setTimeout(() => {
      for (const thread of this.#idle.splice(0)) thread.stop();
    }, idleMilliseconds);
  }
}

/** The page's one engine, shared by the app, every element and the API. */
export const pool = new Pool("engine", navigator.hardwareConcurrency || 2);
export const heavyPool = new Pool("heavy", 1);
/** A worker apart, so that the GPU takes none from the CPU. */
export const gpuPool = new Pool("engine", 1);

/** Does a short call, and again in the second module if it needs what only that has. */
export async function callEither<T>(signal: AbortSignal | undefined, work: (thread: Thread) => Promise<T>): Promise<T> {
  try {
    return await pool.use({ signal, urgent: true }, work);
  } catch (thrown) {
    if (!(thrown instanceof NeedsHeavy)) throw thrown;
    return heavyPool.use({ signal }, work);
  }
}
