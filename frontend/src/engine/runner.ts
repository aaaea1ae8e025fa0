import type { Settings } from "../catalog.ts";
import type { Part, Result, RunInfo } from "../result.ts";
import type { Recording } from "./recording.ts";

export interface Job {
  method: string;
  /** By JSON key, with those that the recording was read with. */
  settings: Settings;
  /** Its `bytes` are what `wire.Decode` takes. */
  recording: Recording;
  /** `auto`, or one of the runner's `backends`. */
  backend: string;
}

export interface Estimate {
  /** A rough guess, good to a factor of a few. NaN if there is none. */
  seconds: number;
  /** The command line that does the same job. */
  command: string;
}

export interface Progress {
  /** The share of the work that is done. It never falls. */
  fraction: number;
  /** `done` of the `units`, such as targets, have finished. */
  done: number;
  units: number;
  /** The unit that has just finished, if one has. It comes a second time if a GPU that did it proves wrong. */
  part?: Part;
  /** @internal Says where the job stands, in place of the counts. */
  note?: string;
}

export interface Watch {
  /** Cancels the job, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Hears of what changes the speed but not the result, such as a lost GPU. */
  onNotice?: ((message: string) => void) | undefined;
}

/** @internal Keeps a job's finished units, so that it can go on after the page has closed. */
export interface Checkpoint {
  /** The units that were finished for this outline, which names the release, the data and every setting. */
  restore(outline: Result): Promise<Finished[]>;
  save(outline: Result, unit: Finished): void;
  forget(outline: Result, unit: number): void;
}

/** @internal */
export interface Finished {
  part: Part;
  run: RunInfo;
}

/** @internal How a job outlasts the page. */
export interface Keeping {
  /** For a job in the tab. */
  checkpoint?: Checkpoint | undefined;
  /** The name of a job on the companion. */
  id?: string;
}

/** @internal Somewhere to run jobs. Both methods reject with a HeadwaterError. */
export interface Runner {
  /** Completes "Runs …", as in "in this tab". */
  readonly place: string;
  /** The back ends that can be asked for, `auto` first. */
  readonly backends: readonly string[];
  /** Checks a job without running it. */
  estimate(job: Job, signal?: AbortSignal): Promise<Estimate>;
  run(job: Job, watch?: Watch, keeping?: Keeping): Promise<Result>;
}
