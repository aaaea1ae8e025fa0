import { readingPart } from "../catalog.ts";
import { jobFor } from "../engine/job.ts";
import { pool } from "../engine/pool.ts";
import type { Recording } from "../engine/recording.ts";
import type { Job } from "../engine/runner.ts";
import { readFiles, type Source, simulateSystem } from "../engine/sources.ts";
import { HeadwaterError } from "../errors.ts";
import type { Request } from "./attributes.ts";

/** An element's data, which is loaded again only when what describes it changes. */
export class Loader {
  recording: Recording | undefined;
  /** What the reader chose, and how many times they have chosen. */
  files: readonly File[] = [];
  choices = 0;
  #key = "";

  choose(files: readonly File[]): void {
    this.files = files;
    this.choices++;
  }

  forget(): void {
    this.#key = "";
  }

  async job(request: Request, src: string | null, backend: string, signal: AbortSignal): Promise<Job> {
    const { method, system, settings } = request;
    const reading = system ? {} : readingPart(settings);
    const key = JSON.stringify([system, src, this.choices, method.events, reading]);
    pool.warm(2);
    if (!this.recording || key !== this.#key) {
      const recording = await (system
        ? simulateSystem(system.name, system.settings, signal)
        : readFiles(this.#sources(src?.trim()), reading, method.events, signal));
      signal.throwIfAborted();
      [this.recording, this.#key] = [recording, key];
    }
    return jobFor(method.name, this.recording, settings, backend);
  }

  #sources(src: string | undefined): readonly Source[] {
    if (!src && this.files.length === 0)
      throw new HeadwaterError("input", "there is no data: set src or system, or choose a file");
    if (!src) return this.files;
    // Spaces part the addresses of several files, unless the text reads as one name with spaces in it.
    const words = src.split(/\s+/);
    return words.every((word) => word.includes(".")) ? words : [src];
  }
}
