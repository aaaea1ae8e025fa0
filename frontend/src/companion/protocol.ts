// The messages of docs/companion.md. The Go package internal/companion/protocol has their other half.
import type { Settings } from "../catalog.ts";
import type { Part, Result } from "../result.ts";

export const version = 1;

export type Command =
  | { type: "attach" | "release"; job: string }
  | {
      type: "submit";
      job: string;
      analysis: string;
      settings: Settings;
      backend: string;
      bytes: number;
      files: readonly string[];
    };

export interface About {
  threads: number;
  limits: { message_bytes: number; job_bytes: number };
}

export interface Load {
  jobs: number;
  wait: number;
  backend?: string;
  speed: number;
}

export interface Status {
  state: "preparing" | "queued" | "running";
  ahead: number;
  seconds: number;
  fraction: number;
  done: number;
  units: number;
}

/** A later companion may send other types, which are to be ignored. */
export type Message =
  | { type: "hello"; companion: About }
  | { type: "load"; load: Load }
  | { type: "ready" | "accepted" | "outline" | "cancelled" }
  | { type: "status"; status: Status }
  | { type: "part"; part: Part }
  | { type: "result"; result: Result }
  | { type: "refused" | "failed"; code: string; message: string };
