import type { ReactiveControllerHost } from "lit";
import { isReading, type Settings } from "./catalog.ts";
import { follow } from "./companion/follow.ts";
import { link } from "./companion/link.ts";
import { companion } from "./companion/runner.ts";
import type { Recording } from "./engine/recording.ts";
import type { Job, Label, Progress, Runner, Watch } from "./engine/runner.ts";
import { tab } from "./engine/tab.ts";
import { asError, HeadwaterError } from "./errors.ts";
import type { Part, Result, Truth } from "./result.ts";
import { sketch } from "./sketch.ts";

/** Makes a job whose settings also record how its data was read. */
export function jobFor(method: string, recording: Recording, settings: Settings, backend: string): Job {
  const { reading } = recording.origin;
  for (const [key, value] of Object.entries(settings)) {
    if (isReading(key) && value !== undefined && String(value) !== String(reading[key])) {
      const flag = key.replaceAll("_", "-");
      throw new HeadwaterError("input", `--${flag} says how to read a file, and this data is already in memory`);
    }
  }
  return { method, recording, backend, settings: { ...reading, ...settings } };
}

/** A result with what is shown beside it. */
export interface Finding {
  result: Result;
  command: string;
  truth?: Truth | undefined;
  /** What the runner said about its speed. */
  notice?: string | undefined;
  /** It has only the units that have finished, uncorrected. */
  provisional?: boolean;
}

export interface Running extends Progress {
  /** When the first report came, by `performance.now()`. */
  since: number;
}

/** The state of one analysis after another, for the app and for each element. */
export class Session {
  /** Stored with a job on the companion, so that `resume` finds it after a reload. */
  label: Pick<Label, "owner" | "attributes"> = { owner: location.pathname };
  error: HeadwaterError | undefined;
  running: Running | undefined;
  #finding: Finding | undefined;
  #provisional: Finding | undefined;
  #abort: AbortController | undefined;
  readonly #host: ReactiveControllerHost;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
  }

  get runner(): Runner {
    return link.state === "off" ? tab : companion;
  }

  /** The last result, which outlives a failed or cancelled run. */
  get finding(): Finding | undefined {
    return this.#finding;
  }

  /** What the running job has found so far. */
  get provisional(): Finding | undefined {
    return this.#provisional;
  }

  show(finding: Finding | undefined): void {
    this.cancel();
    this.#abandon();
    this.#finding = finding;
    this.error = undefined;
  }

  /** Replaces any running job. It gives undefined if cancelled, and keeps what it throws in `error`. */
  run(prepare: (signal: AbortSignal) => Job | Promise<Job>): Promise<Result | undefined> {
    this.#abandon();
    return this.#perform(async (signal) => this.#find(await prepare(signal), signal));
  }

  /** Like `run`, for a job that a reload or a lost line left on the companion. Without one, it gives no promise. */
  resume(): Promise<Result | undefined> | undefined {
    const bookmark = link.stranded(this.label.owner);
    if (!bookmark || this.running) return undefined;
    return this.#perform(async (signal) => {
      const onProgress = (progress: Progress) => {
        if (!signal.aborted) this.running = { ...progress, since: performance.now() };
        this.#host.requestUpdate();
      };
      const { command, truth } = bookmark;
      return { result: await follow(bookmark, undefined, { signal, onProgress }), command, truth };
    });
  }

  /** Gives up such a job, since something newer has taken its place. */
  #abandon(): void {
    const bookmark = link.stranded(this.label.owner);
    if (bookmark) link.release(bookmark);
  }

  async #perform(find: (signal: AbortSignal) => Promise<Finding>): Promise<Result | undefined> {
    this.cancel();
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    this.error = undefined;
    this.running = { fraction: 0, done: 0, units: 0, since: performance.now() };
    try {
      const finding = await find(signal);
      if (signal.aborted) return undefined;
      this.show(finding);
      return finding.result;
    } catch (thrown) {
      if (signal.aborted) return undefined;
      this.cancel();
      this.error = asError(thrown);
      throw this.error;
    }
  }

  cancel(): void {
    this.#abort?.abort();
    this.running = this.#provisional = undefined;
    this.#host.requestUpdate();
  }

  async #find(job: Job, signal: AbortSignal): Promise<Finding> {
    await link.settled();
    const { runner } = this;
    const { command } = await runner.estimate(job, signal);
    const { truth } = job.recording;
    const since = performance.now();
    const parts: Part[] = [];
    let notice: string | undefined;
    const watch: Watch = {
      signal,
      onNotice: (message) => {
        notice = message;
      },
      onProgress: (progress) => {
        if (signal.aborted) return;
        this.running = { ...progress, since };
        if (progress.part && (progress.part.target || progress.part.pair || progress.part.scan)) {
          parts.push(progress.part);
          this.#provisional = { result: sketch(job, parts), command, truth, provisional: true };
        }
        this.#host.requestUpdate();
      },
    };
    const result = await runner.run(job, watch, { ...this.label, command, truth });
    return { result, command, truth, notice };
  }
}
