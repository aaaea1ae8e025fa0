// What the user has set up. These are plain values that are replaced, never changed, and are stored as they are.
import { type Entry, methods } from "../catalog.ts";
import { jobFor } from "../engine/job.ts";
import type { Origin, Recording } from "../engine/recording.ts";
import type { Job } from "../engine/runner.ts";
import { HeadwaterError } from "../errors.ts";
import { count } from "../words.ts";

/** Settings as command-line text, by JSON key. */
export type Texts = Readonly<Record<string, string | undefined>>;

/** A set of files by its name on the shelf, and how to read them. With `events`, tables hold spike times. */
export interface FileChoice {
  files: string;
  settings: Texts;
  events: boolean;
}

export interface SystemChoice {
  system: string;
  settings: Texts;
}

export type Choice = FileChoice | SystemChoice;

/** A choice that has been read. */
export interface Data {
  choice: Choice;
  /** Names the recording by its content. */
  digest: string;
  origin: Origin;
  bytes: number;
}

export interface Draft {
  data?: Data | undefined;
  /** The processes that are switched off. */
  leftOut: readonly string[];
  method: string;
  backend: string;
  /** What the user has set, for each method. */
  typed: Readonly<Record<string, Texts>>;
  /** An example's settings lie beneath the user's, and go when its data goes. */
  example?: { title: string; method: string; settings: Texts } | undefined;
}

export const blank: Draft = { leftOut: [], method: "infer", backend: "auto", typed: {} };

export function methodOf({ method }: Draft): Entry | undefined {
  return methods.find(({ name }) => name === method);
}

export function settingsOf({ method, typed, example }: Draft): Texts {
  return { ...(example?.method === method && example.settings), ...typed[method] };
}

export function titleOf({ simulation, files }: Origin): string {
  if (simulation) return `Simulated: ${simulation[0]}`;
  return files.length > 2 ? count(files.length, "file") : files.join(", ");
}

/** Whether two choices are the same files or system, however they are read. */
export function sameSource(a: Choice, b: Choice | undefined): boolean {
  const source = (choice: Choice) => ("files" in choice ? choice.files : choice.system);
  return b !== undefined && source(a) === source(b);
}

function dataKey({ data }: Draft): string {
  return JSON.stringify([data?.digest, data?.origin.files]);
}

/** Equal for two drafts if they must give the same result. */
export function questionOf(draft: Draft): string {
  const settings = settingsOf(draft);
  const changed = methodOf(draft)?.options.flatMap(({ key, default: usual }) =>
    key === "threads" || (settings[key] ?? usual) === usual ? [] : `${key}=${settings[key]}`,
  );
  return JSON.stringify([dataKey(draft), draft.method, draft.leftOut.toSorted(), changed?.sort()]);
}

/** Why a result of the draft `then` does not answer the draft `now`, if it does not. */
export function whyOld(then: Draft, now: Draft): string | undefined {
  if (questionOf(then) === questionOf(now)) return undefined;
  if (dataKey(then) === dataKey(now)) return "The settings have changed since.";
  const [before, after] = [then, now].map(({ data }) => data && titleOf(data.origin));
  return before === after ? "The data has changed since." : `It is from other data (${before}).`;
}

export function jobOf(draft: Draft, recording: Recording): Job {
  const processes = recording.names.filter((name) => !draft.leftOut.includes(name));
  if (processes.length === 0) throw new HeadwaterError("input", "every process is switched off; tick those to analyse");
  const some = processes.length < recording.names.length;
  return jobFor(draft.method, recording, { ...settingsOf(draft), ...(some && { processes }) }, draft.backend);
}
