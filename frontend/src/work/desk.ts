// The stored form of a tab's work. A change to these types or to a draft's needs an upgrade in database.ts.
import type { Ticket } from "../companion/storage.ts";
import { blank, type Draft, type Texts } from "./draft.ts";

/** A result in the history. The finding itself is stored apart, and loaded when it is shown. */
export interface Entry {
  id: string;
  /** In milliseconds since 1970. */
  time: number;
  /** Where the data came from. */
  title: string;
  analysis: string;
  /** The settings that the user changed, as flags. */
  detail: string;
  /** What made it. A result that came from a file or from the companion's list has none. */
  draft?: Draft | undefined;
}

/** A run that has not given its result yet. */
export interface Pending {
  draft: Draft;
  ticket?: Ticket | undefined;
  /** It was cancelled, and only its finished units are kept. */
  stopped?: boolean;
}

/** Stored results, one for each subject, to be tested together. */
export interface Study {
  /** The files' name on the shelf. */
  files: string;
  /** For each file, whether it is of the second condition. */
  second: readonly boolean[];
  /** By the test's name. */
  typed: Readonly<Record<string, Texts>>;
}

export interface Desk {
  draft: Draft;
  /** The entry of this tab's last run. */
  result?: string | undefined;
  /** An entry that is shown on its own, in place of the recording and its result. */
  apart?: string | undefined;
  pending?: Pending | undefined;
  study?: Study | undefined;
}

export const emptyDesk: Desk = { draft: blank };
