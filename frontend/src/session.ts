import type { ReactiveControllerHost } from "lit";
import { follow, leaving, Stranded } from "./companion/follow.ts";
import { companion } from "./companion/runner.ts";
import type { Ticket } from "./companion/storage.ts";
import type { Checkpoint, Job, Progress, Watch } from "./engine/runner.ts";
import { tab } from "./engine/tab.ts";
import { asError, type HeadwaterError } from "./errors.ts";
import { newName } from "./names.ts";
import { forecast, longSeconds, needsTrial } from "./place.ts";
import type { Part, Result, Truth } from "./result.ts";
import { sketch } from "./sketch.ts";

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
  /** When this page began to work on it, by `performance.now()`, and the share that was done by then. */
  since: number;
  before: number;
  /** The seconds that a trial gave for the whole job, or 0. */
  expected: number;
}

export interface RunOptions {
  checkpoint?: Checkpoint | undefined;
  /** The job was begun in the tab, where its finished units are. */
  inTab?: boolean;
  /** Hears that the job is starting, with its ticket if that is on the companion. */
  onStart?: (ticket: Ticket | undefined) => void;
}

/**
 * One task at a time, with its progress and its error. A new task cancels the last. Each gives undefined if it is
 * cancelled, and keeps what it throws in `error`.
 */
export class Session {
  error: HeadwaterError | undefined;
  running: Running | undefined;
  /** The running job's ticket, if it is on the companion. */
  ticket: Ticket | undefined;
  #expectedSeconds = 0;
  #sketch: (() => Finding) | undefined;
  #abort: AbortController | undefined;
  readonly #host: ReactiveControllerHost;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
  }

  /** What the running job has found so far. */
  get provisional(): Finding | undefined {
    return this.#sketch?.();
  }

  /** Whether cancelling would lose enough to ask first. A job of unknown length counts as long. */
  get costly(): boolean {
    if (!this.running) return false;
    return !(this.#expectedSeconds < longSeconds) || performance.now() - this.running.since > 1000 * longSeconds;
  }

  /** The last job lost its line to the companion, and can still be collected. */
  get stranded(): boolean {
    return this.error instanceof Stranded;
  }

  run(prepare: (signal: AbortSignal) => Job | Promise<Job>, options: RunOptions = {}): Promise<Finding | undefined> {
    return this.perform(async (signal) => this.#analyse(await prepare(signal), signal, options));
  }

  /** Follows a job that is on the companion already. */
  collect(ticket: Ticket): Promise<Finding | undefined> {
    return this.perform(async (signal) => {
      [this.ticket, this.#expectedSeconds] = [ticket, Number.NaN];
      const onProgress = (progress: Progress) => this.#advance(progress, signal);
      const { id, command, truth } = ticket;
      return { result: await follow(id, undefined, { signal, onProgress }), command, truth };
    });
  }

  async perform(find: (signal: AbortSignal) => Promise<Finding>, note?: string): Promise<Finding | undefined> {
    this.cancel();
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    this.error = undefined;
    this.running = {
      fraction: 0,
      done: 0,
      units: 0,
      since: performance.now(),
      before: 0,
      expected: 0,
      ...(note && { note }),
    };
    try {
      const finding = await find(signal);
      return signal.aborted ? undefined : finding;
    } catch (thrown) {
      if (signal.aborted) return undefined;
      this.error = asError(thrown);
      throw this.error;
    } finally {
      if (!signal.aborted) this.leave();
    }
  }

  cancel(): void {
    this.#stop();
  }

  /** Like `cancel`, but a job on the companion goes on, and can be collected later. */
  leave(): void {
    this.#stop(leaving);
  }

  #stop(reason?: unknown): void {
    this.#abort?.abort(reason);
    this.running = this.ticket = this.#sketch = undefined;
    this.#expectedSeconds = 0;
    this.#host.requestUpdate();
  }

  #advance(progress: Progress, signal: AbortSignal): void {
    if (signal.aborted || !this.running) return;
    const { since, before, expected } = this.running;
    // Restored units come at once, and say nothing about the speed.
    const restored = performance.now() - since < 100;
    this.running = { ...progress, since, expected, before: restored ? progress.fraction : before };
    this.#host.requestUpdate();
  }

  /** The trial takes one worker for a second, while the others start on the job. */
  async #expect(job: Job, signal: AbortSignal): Promise<void> {
    const seconds = await tab.trial(job, signal).catch(() => 0); // the run itself reports any error
    if (!signal.aborted && this.running) this.running.expected = seconds;
  }

  async #analyse(job: Job, signal: AbortSignal, { checkpoint, inTab, onStart }: RunOptions): Promise<Finding> {
    const rough = await forecast(job, signal, inTab);
    signal.throwIfAborted();
    const { runner, command, seconds } = rough;
    if (seconds >= longSeconds && needsTrial(job, rough)) this.#expect(job, signal);
    const { truth } = job.recording;
    const id = newName();
    [this.ticket, this.#expectedSeconds] = [runner === companion ? { id, command, truth } : undefined, seconds];
    onStart?.(this.ticket);
    const parts = new Map<number, Part>();
    const notices: string[] = [];
    const watch: Watch = {
      signal,
      onNotice: (message) => notices.push(message),
      onProgress: (progress) => {
        const { part, fraction } = progress;
        if (signal.aborted) return;
        if (fraction === 0 && this.running?.units === 0) this.running.since = performance.now();
        this.#advance(progress, signal);
        if (!part?.target && !part?.pair && !part?.scan) return;
        parts.set(part.unit, part);
        // Made when it is drawn, since thousands of parts may come at once.
        let made: Finding | undefined;
        this.#sketch = () => {
          made ??= { result: sketch(job, [...parts.values()]), command, truth, provisional: true };
          return made;
        };
      },
    };
    const result = await runner.run(job, watch, { checkpoint, id });
    return { result, command, truth, notice: notices.join("; ") || undefined };
  }
}
