// The messages of docs/companion.md. The Go package internal/companion/protocol has their other half.
import type { Settings } from "../catalog.ts";
import type { Part, Result } from "../result.ts";

export const version = 1;

export type Command =
  | { type: "list" }
  | { type: "attach" | "cancel" | "release"; job: string }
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
  /** Release 0.1.0 has none. */
  features?: string[];
  limits: { message_bytes: number; job_bytes: number; short_seconds?: number };
}

export interface Load {
  jobs: number;
  wait: number;
  /** The wait of a job that takes at most `short_seconds`, which has a lane of its own. */
  short_wait?: number;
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

/** A job in the companion's list. Times are Unix seconds. */
export interface Listed {
  job: string;
  analysis: string;
  state: Status["state"] | "done" | "failed" | "cancelled";
  submitted: number;
  files?: string[];
  /** While it is unfinished. */
  status?: Status;
  /** If it failed. */
  message?: string;
}

/** A later companion may send other types, which are to be ignored. */
export type Message =
  | { type: "hello"; companion: About }
  | { type: "load"; load: Load }
  | { type: "jobs"; jobs: Listed[] }
  | { type: "ready" | "accepted" | "outline" | "cancelled" }
  | { type: "status"; status: Status }
  | { type: "part"; part: Part }
  | { type: "result"; result: Result }
  | { type: "refused" | "failed"; code: string; message: string };
