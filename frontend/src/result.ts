// The JSON of a result, which docs/results.md describes. Values are in nats.
import type { Settings } from "./catalog.ts";

export interface Link {
  source: string;
  target: string;
  lag: number;
  lags: number[];
  value: number;
  p: number;
  /** For spike trains, the value less the mean of its surrogates. */
  corrected?: number;
  /** In an ensemble analysis, how other links could account for this one, and through which processes. */
  indirect?: "cascade" | "common_drive";
  via?: string[];
}

/** A link with the reasons why it was selected. */
export interface Evidence extends Link {
  given: string[];
  variables: { lag: number; value: number; p: number }[];
  /** Evenly spaced quantiles of what the strongest variable was tested against. */
  null: number[];
  omnibus: number;
  omnibus_p: number;
}

export interface Target {
  name: string;
  samples: number;
  null: string;
  surrogates: number;
  past: number[];
  storage: number;
  storage_p: number;
  p: number;
  q: number;
  significant: boolean;
  sources: Evidence[];
}

/** One pair's transfer entropy by delay, in one window. */
export interface Scan {
  source: string;
  target: string;
  start: number;
  end: number;
  trials: number;
  surrogates: number;
  lag: number;
  value: number;
  p: number;
  q: number;
  threshold: number;
  significant: boolean;
  delays: number[];
  values: number[];
  single: number[];
  /** The 2.5, 50 and 97.5% points of the surrogates, by delay. */
  low: number[];
  middle: number[];
  high: number[];
}

/** A span of samples, `end` excluded, with what was found in it. */
export interface TimeWindow {
  start: number;
  end: number;
  links: Link[];
  scans?: Scan[];
}

/** The test of one direction between two oscillators. */
export interface Coupling {
  source: string;
  target: string;
  value: number;
  p: number;
  significant: boolean;
  corrected: number;
  surrogate_mean: number;
  surrogate_sd: number;
  surrogate_low: number;
  surrogate_high: number;
}

export interface Pair {
  a: string;
  b: string;
  index: number | null;
  raw_index: number | null;
  verdict: "a->b" | "b->a" | "both" | "none";
  summary: string;
  forward: Coupling;
  backward: Coupling;
  locking: number;
  locking_ratio: string;
  synchronised: boolean;
  null: string;
  surrogates: number;
}

/** The test of one link over subjects or conditions, in a window if there is one. */
interface Test {
  source: string;
  target: string;
  start?: number;
  end?: number;
  p: number;
  q: number;
  significant: boolean;
}

/** A link that `count` of a group's `subjects` show. */
export interface Tally extends Link, Test {
  count: number;
  subjects: number;
}

/** A link's value in two conditions. */
export interface Difference extends Test {
  a: number;
  b: number;
  difference: number;
}

export interface RunInfo {
  backend: string;
  kernel?: string;
  threads: number;
  seconds: number;
  platform: string;
  files?: string[];
}

export interface Result {
  format: number;
  analysis: string;
  processes: string[];
  settings: Settings;
  data: { trials: number; samples: number; rate?: number; start?: number };
  warnings: string[];
  notes: string[];
  links?: Link[];
  targets?: Target[];
  windows?: TimeWindow[];
  value?: number;
  corrected?: number;
  p?: number;
  null?: number[];
  pairs?: Pair[];
  tallies?: Tally[];
  differences?: Difference[];
  run: RunInfo;
}

/** One finished unit of a job, such as a target, before any correction over units. */
export interface Part {
  unit: number;
  warnings?: string[];
  target?: Target;
  pair?: Pair;
  scan?: Scan;
}

export interface TrueLink {
  source: string;
  target: string;
  lag: number;
  weight: number;
  /** The samples of a trial in which the link acts, if it does not in all. */
  start?: number;
  end?: number;
}

/** The network that made a simulation's data. */
export interface Truth {
  system: string;
  processes: string[];
  settings: Settings;
  links: TrueLink[];
}
