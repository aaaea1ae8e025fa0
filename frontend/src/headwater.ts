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
import { jobFor } from "./engine/job.ts";
import { Recording } from "./engine/recording.ts";
import type { Estimate, Job, Watch } from "./engine/runner.ts";
import { type Columns, fromArrays, isSource, readFiles, type Source, simulateSystem } from "./engine/sources.ts";
import { openStored } from "./engine/stored.ts";
import { tab } from "./engine/tab.ts";
import { HeadwaterError } from "./errors.ts";
import type { Result } from "./result.ts";

export type { Method, MethodSettings, ReadSettings, System, SystemSettings } from "./catalog.ts";
export type { AnalysisElement } from "./element/element.ts";
export type { Recording } from "./engine/recording.ts";
export type { Estimate, Progress } from "./engine/runner.ts";
export { type Columns, fromArrays, type Source } from "./engine/sources.ts";
export { type ResultFormat, writeResult } from "./engine/stored.ts";
export { HeadwaterError } from "./errors.ts";
export type * from "./result.ts";

export type Data = Recording | Source | readonly Source[] | Columns | readonly Columns[];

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
  const recording = await recordingOf(data, settings, events, options.signal);
  return jobFor(method, recording, settings, options.backend ?? "auto");
}

async function recordingOf(data: Data, settings: Settings, events: boolean, signal?: AbortSignal): Promise<Recording> {
  if (data instanceof Recording) return data;
  const items: unknown[] = [data].flat();
  if (items.length > 0 && items.every(isSource)) return readFiles(items, readingPart(settings), events, signal);
  if (items.length === 0 || !items.every(isColumns)) {
    const kinds = "a recording, columns such as { a: [1, 2], b: [3, 4] }, a File, a Blob or an address";
    throw new HeadwaterError("input", `the data must be ${kinds}, or a list of columns or files`);
  }
  return fromArrays(items, { rate: Number(settings.rate ?? 0), events: events || settings.spike_times === true });
}

function isColumns(item: unknown): item is Columns {
  return Object.prototype.toString.call(item) === "[object Object]";
}
