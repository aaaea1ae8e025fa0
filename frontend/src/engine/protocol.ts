// The messages between the page and a worker. wasm/main.go answers the operations.
import type { Settings } from "../catalog.ts";
import type { Part, Result, RunInfo, Truth } from "../result.ts";

export interface JobArguments {
  method: string;
  settings: Settings;
  backend: string;
}

export interface Plan {
  outline: Result;
  units: number;
  /** Seconds on one native core. */
  work: number;
  /** Seconds on one worker of this machine, from a trial, if that was asked for. */
  guess?: number;
  searches: boolean;
  args: string[];
}

/** One subject's stored result, as the text of its file. */
export interface Subject {
  name: string;
  text: string;
}

/** The arguments and the value of each operation. */
export interface Operations {
  read: [{ paths: string[]; names: string[]; settings: Settings; events: boolean }, null];
  simulate: [{ system: string; settings: Settings }, { truth: Truth; args: string[] }];
  load: [null, null];
  plan: [JobArguments & { guess?: boolean }, Plan];
  unit: [JobArguments & { unit: number }, { part: Part; run: RunInfo }];
  gpu: [null, string];
  units: [JobArguments & { units: number[]; together: number }, { wrong?: string }];
  doctor: [null, { report: string; failed: boolean }];
  assemble: [{ outline: Result; parts: Part[] }, Result];
  open: [string, { result: Result; args: string[] }];
  subjects: [{ settings: Settings; sides: Subject[][] }, { result: Result; args: string[] }];
  export: [{ result: Result; format: string }, null];
}

export type Attachment = Uint8Array | Blob[] | undefined;

export type ToWorker = { module: WebAssembly.Module } | { operation: string; text: string; attachment: Attachment };

export type Outcome =
  | { text: string; bytes: Uint8Array<ArrayBuffer> }
  | { error: string; kind: "input" | "heavy" | "failure" | "memory" | "crash" };

/** Progress is the share that is done, or from `units` a finished unit as JSON. */
export type FromWorker = Outcome | { progress: number | string };
