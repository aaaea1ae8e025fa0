// The public JavaScript API. Importing it also defines <headwater-analysis>.
import "./element/element.ts";
import {
  type Method,
  type MethodSettings,
  methods,
  type ReadSettings,
  readingPart,
  type Settings,
  type System,
  type SystemSettings,
} from "./catalog.ts";
import { Recording } from "./engine/recording.ts";
import type { Estimate, Job, Watch } from "./engine/runner.ts";
import { readFiles, type Source, simulateSystem } from "./engine/sources.ts";
import { openStored } from "./engine/stored.ts";
import { tab } from "./engine/tab.ts";
import type { Result } from "./result.ts";
import { jobFor } from "./session.ts";

export type { Method, MethodSettings, ReadSettings, System, SystemSettings } from "./catalog.ts";
export type { AnalysisElement } from "./element/element.ts";
export type { Recording } from "./engine/recording.ts";
export type { Estimate, Progress } from "./engine/runner.ts";
export { type Columns, fromArrays, type Source } from "./engine/sources.ts";
export { type ResultFormat, writeResult } from "./engine/stored.ts";
export { HeadwaterError } from "./errors.ts";
export type * from "./result.ts";

export type Data = Recording | Source | readonly Source[];

export interface RunOptions extends Watch {
  backend?: "auto" | "cpu" | "webgpu";
}

/** Reads files as one recording. Several files are its trials. */
export function read(
  sources: Source | readonly Source[],
  settings: ReadSettings = {},
  { signal }: Pick<Watch, "signal"> = {},
): Promise<Recording> {
  return readFiles([sources].flat(), settings, false, signal);
}

/** Simulates a system. The recording's `truth` has its network. */
export function simulate<S extends System>(
  system: S,
  settings?: SystemSettings<S>,
  { signal }: Pick<Watch, "signal"> = {},
): Promise<Recording> {
  return simulateSystem(system, (settings ?? {}) as Settings, signal);
}

/** Runs an analysis in this tab, as `headwater METHOD` does. */
export async function analyse<M extends Method>(
  method: M,
  data: Data,
  settings?: MethodSettings<M>,
  options: RunOptions = {},
): Promise<Result> {
  return tab.run(await job(method, data, (settings ?? {}) as Settings, options), options);
}

/** Checks an analysis and guesses its time, without running it. */
export async function plan<M extends Method>(
  method: M,
  data: Data,
  settings?: MethodSettings<M>,
  options: RunOptions = {},
): Promise<Estimate> {
  return tab.estimate(await job(method, data, (settings ?? {}) as Settings, options), options.signal);
}

/** Opens the JSON of a result stored by this or any earlier release. */
export async function openResult(json: string | Blob): Promise<Result> {
  return (await openStored(typeof json === "string" ? json : await json.text())).result;
}

async function job(method: Method, data: Data, settings: Settings, options: RunOptions): Promise<Job> {
  const events = methods.some((entry) => entry.name === method && entry.events);
  const recording =
    data instanceof Recording ? data : await readFiles([data].flat(), readingPart(settings), events, options.signal);
  return jobFor(method, recording, settings, options.backend ?? "auto");
}
