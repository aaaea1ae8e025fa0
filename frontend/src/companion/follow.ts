// One job, from its upload to its result, over as many connections as that takes.
import type { Job, Progress, Watch } from "../engine/runner.ts";
import { HeadwaterError } from "../errors.ts";
import type { Result } from "../result.ts";
import { count, duration } from "../words.ts";
import type { Address } from "./address.ts";
import { link } from "./link.ts";
import type { Message, Status } from "./protocol.ts";
import { Cut, dial, type Line, redial } from "./socket.ts";

/** A line that keeps breaking before the data is across will not do better next time. */
const mostUploads = 4;

/** The line to a job is gone, and the job may well still run. */
export class Stranded extends HeadwaterError {}

/** As a signal's reason, this stops following a job and leaves it running. Any other reason ends the job. */
export const leaving = new DOMException("The job was left to run.", "AbortError");

/** Sends `job` and gives its result. Without `job`, it collects one that was sent before. */
export async function follow(id: string, job: Job | undefined, watch: Watch): Promise<Result> {
  const { signal } = watch;
  signal?.throwIfAborted();
  const follower = new Follower(id, job, watch);
  const abort = () => {
    if (signal?.reason !== leaving) follower.release();
    follower.close();
  };
  link.setFollowed(id, true);
  signal?.addEventListener("abort", abort);
  try {
    await link.settled();
    if (link.state !== "on" || !link.pairing) throw new Cut(link.problem?.message ?? "No companion is connected.");
    return await follower.run(link.pairing);
  } catch (thrown) {
    signal?.throwIfAborted();
    if (!(thrown instanceof Cut)) throw thrown;
    const data = job ? " Your data and settings are still here." : "";
    const hope = thrown.final ? "" : " If the companion is still running, reconnect to collect the result.";
    throw new Stranded("failure", `The job lost its companion. ${thrown.message}${data}${hope}`);
  } finally {
    signal?.removeEventListener("abort", abort);
    follower.close();
    link.setFollowed(id, false);
  }
}

class Follower {
  readonly #id: string;
  readonly #job: Job | undefined;
  readonly #watch: Watch;
  #line: Line | undefined;
  #uploads = 0;
  #accepted: boolean;
  #progress: Progress = { fraction: 0, done: 0, units: 0 };
  /** The units that have been reported, since attaching tells of them again. */
  readonly #seen = new Set<number>();

  constructor(id: string, job: Job | undefined, watch: Watch) {
    [this.#id, this.#job, this.#watch, this.#accepted] = [id, job, watch, !job];
  }

  /** On the job's own line, the release cannot overtake the data. */
  release(): void {
    const told = this.#line?.socket.send({ type: "release", job: this.#id });
    if (!told) link.release(this.#id);
  }

  close(): void {
    this.#line?.socket.close();
  }

  async run(address: Address): Promise<Result> {
    const { signal } = this.#watch;
    let line = await dial(address).catch((cut) => redial(address, cut, signal));
    for (let first = true; ; first = false) {
      this.#line = line;
      try {
        signal?.throwIfAborted();
        if (first && this.#job) this.#submit(line, this.#job);
        else line.socket.send({ type: "attach", job: this.#id });
        for (;;) {
          const result = await this.#take(line, await line.socket.next());
          if (result) return result;
        }
      } catch (thrown) {
        if (signal?.aborted) line.socket.close();
        if (!(thrown instanceof Cut)) throw thrown;
        this.#report({ note: "Connection lost; trying again…" });
        line = await redial(address, thrown, signal);
      }
    }
  }

  #submit({ socket }: Line, { method, settings, backend, recording }: Job): void {
    if (++this.#uploads > mostUploads) {
      throw new HeadwaterError("failure", `The connection broke ${mostUploads} times while the data was being sent.`);
    }
    const [bytes, files] = [recording.bytes.length, recording.origin.files];
    socket.send({ type: "submit", job: this.#id, analysis: method, settings, backend, bytes, files });
  }

  async #take(line: Line, message: Message): Promise<Result | undefined> {
    switch (message.type) {
      case "ready":
        await line.socket.upload(this.#job?.recording.bytes ?? new Uint8Array(), line.about, (share) =>
          this.#report({ note: `Sending the data, ${Math.floor(100 * share)}%` }),
        );
        return;
      case "accepted":
        this.#accepted = true;
        return;
      case "status": {
        const { fraction, done, units } = message.status;
        this.#accepted = true;
        this.#report({ fraction, done, units, note: describe(message.status) });
        return;
      }
      case "part":
        if (!this.#seen.has(message.part.unit)) this.#watch.onProgress?.({ ...this.#progress, part: message.part });
        this.#seen.add(message.part.unit);
        return;
      case "result":
        return message.result;
      case "cancelled":
        throw new HeadwaterError("failure", "The job was cancelled on the companion.");
      case "refused":
      case "failed":
        this.#refused(line, message.code, message.message);
    }
    return;
  }

  #refused(line: Line, code: string, message: string): void {
    if (code === "duplicate") {
      // The upload that seemed lost has arrived after all.
      line.socket.send({ type: "attach", job: this.#id });
    } else if (code === "unknown-job" && this.#job && !this.#accepted) {
      this.#submit(line, this.#job);
    } else {
      throw new HeadwaterError(code === "input" || code === "too-large" ? code : "failure", message);
    }
  }

  #report(change: Partial<Progress>): void {
    this.#progress = { ...this.#progress, ...change };
    this.#watch.onProgress?.(this.#progress);
  }
}

export function describe({ state, ahead, seconds, done, units }: Status): string {
  const left = seconds > 1 ? `, about ${duration(seconds)} left` : "";
  if (state === "running") return `${done} of ${units} done on the companion${left}`;
  return ahead > 0 ? `Waiting for ${count(ahead, "job")} on the companion${left}` : "Starting on the companion…";
}
