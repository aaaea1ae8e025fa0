import type { ReactiveControllerHost } from "lit";
import type { Recording } from "../engine/recording.ts";
import { readFiles, simulateSystem } from "../engine/sources.ts";
import { asError, HeadwaterError } from "../errors.ts";
import type { Choice, FileChoice } from "./draft.ts";
import type { Shelf } from "./shelf.ts";

/** A choice that is being read, or has failed and can be corrected. It is no part of the work until it is read. */
export interface Attempt {
  choice: Choice;
  error?: HeadwaterError | undefined;
  busy: boolean;
  /** The processes of files that are too large to read whole. */
  names?: readonly string[] | undefined;
}

export interface ReadOptions {
  /** Milliseconds to wait first, in case the user is still typing. */
  delay?: number;
  /** Files that turn out to be samples are read as such, though spike times were asked for. */
  eitherKind?: boolean;
}

/** Reads one choice at a time. */
export class Reader {
  attempt: Attempt | undefined;
  #abort: AbortController | undefined;
  readonly #host: ReactiveControllerHost;
  readonly #shelf: Shelf;

  constructor(host: ReactiveControllerHost, shelf: Shelf) {
    [this.#host, this.#shelf] = [host, shelf];
  }

  /** Gives the recording and the choice as it was read, or undefined if that failed or was overtaken. */
  async read(choice: Choice, { delay = 0, eitherKind = false }: ReadOptions = {}) {
    // The message stays while its remedy is being typed.
    const last = delay > 0 ? this.attempt : undefined;
    this.drop();
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    this.attempt = { ...last, choice, busy: true };
    try {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      const read =
        "files" in choice
          ? await this.#readFiles(choice, eitherKind, signal)
          : { choice, recording: await simulateSystem(choice.system, choice.settings, signal) };
      if (signal.aborted) return undefined;
      this.attempt = undefined;
      return read;
    } catch (thrown) {
      if (signal.aborted) return undefined;
      this.attempt = { choice, error: asError(thrown), busy: false };
      if (this.attempt.error?.kind === "too-large") this.#peek(this.attempt, signal);
      return undefined;
    } finally {
      this.#host.requestUpdate();
    }
  }

  drop(): void {
    this.#abort?.abort();
    this.attempt = undefined;
    this.#host.requestUpdate();
  }

  async #peek(attempt: Attempt, signal: AbortSignal): Promise<void> {
    const { choice } = attempt;
    const files = "files" in choice ? await this.#shelf.files(choice.files) : undefined;
    const settings = { ...choice.settings, processes: undefined, peek: true };
    // Without the names, they can still be typed.
    attempt.names = files && (await readFiles(files, settings, false, signal).catch(() => undefined))?.names;
    this.#host.requestUpdate();
  }

  async #readFiles(choice: FileChoice, eitherKind: boolean, signal: AbortSignal) {
    const files = await this.#shelf.files(choice.files);
    if (!files) throw new HeadwaterError("input", "The files are not kept in this browser; choose them again.");
    const as = async (events: boolean): Promise<{ choice: Choice; recording: Recording }> => ({
      choice: { ...choice, events },
      recording: await readFiles(files, choice.settings, events, signal),
    });
    if (!choice.events || !eitherKind) return as(choice.events);
    const trains = await as(true).catch(() => undefined);
    if (!trains) return as(false);
    // Spike times come in order, and samples hardly ever do.
    const unordered = trains.recording.notes.some((note) => note.includes("sorted the spike times"));
    return unordered ? as(false).catch(() => trains) : trains;
  }
}
