import type { ReactiveControllerHost } from "lit";
import { type Entry, methods } from "../catalog.ts";
import type { Recording } from "../engine/recording.ts";
import type { Estimate, Job, Runner } from "../engine/runner.ts";
import { asError, HeadwaterError } from "../errors.ts";
import { jobFor } from "../session.ts";
import type { Texts } from "./examples.ts";

/** A pause in typing, after which the settings are checked. */
export const typingMilliseconds = 300;

/** The analysis that the user is setting up. Each method keeps its own settings. */
export class Setup {
  method = "infer";
  backend = "auto";
  /** The processes that are switched off. */
  leftOut = new Set<string>();
  estimate: Estimate | undefined;
  /** Why the job could not run as it is set. */
  objection: HeadwaterError | undefined;
  readonly #settings = new Map<string, Texts>();
  readonly #host: ReactiveControllerHost;
  #abort: AbortController | undefined;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
  }

  get entry(): Entry | undefined {
    return methods.find(({ name }) => name === this.method);
  }

  get settings(): Texts {
    return this.#settings.get(this.method) ?? {};
  }

  set settings(settings: Texts) {
    this.#settings.set(this.method, settings);
  }

  job(recording: Recording): Job {
    const processes = recording.names.filter((name) => !this.leftOut.has(name));
    if (processes.length === 0)
      throw new HeadwaterError("input", "every process is switched off; tick those to analyse");
    const some = processes.length < recording.names.length;
    return jobFor(this.method, recording, { ...this.settings, ...(some && { processes }) }, this.backend);
  }

  /** Checks the job and estimates its time, once the user pauses. */
  check(runner: Runner, recording: Recording | undefined): void {
    this.#abort?.abort();
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    this.estimate = this.objection = undefined;
    this.#host.requestUpdate();
    setTimeout(async () => {
      if (signal.aborted || !recording) return;
      try {
        const estimate = await runner.estimate(this.job(recording), signal);
        if (!signal.aborted) this.estimate = estimate;
      } catch (thrown) {
        if (!signal.aborted) this.objection = asError(thrown);
      }
      this.#host.requestUpdate();
    }, typingMilliseconds);
  }
}
