// Samples in the data's own unit of time. It is the twin of internal/present/render/clock.go.
import type { Result, Shape } from "../result.ts";
import { short } from "../words.ts";

type Timed = Pick<Result, "data">;

export interface Scale {
  /** A symbol or a plural, and "samples" where the rate is unknown. */
  unit: string;
  /** How long some samples last. */
  span(samples: number): number;
  /** When a sample of a trial was taken. */
  at(sample: number): number;
}

/** A unit serves for samples shorter than `step`, and for trials shorter than `trial`. All are in seconds. */
const units = [
  { name: "ms", seconds: 1e-3, step: 0.1000001, trial: 10 },
  { name: "s", seconds: 1, step: 60, trial: 1200 },
  { name: "min", seconds: 60, step: 3600, trial: 36_000 },
  { name: "h", seconds: 3600, step: 86_400, trial: 864_000 },
  { name: "days", seconds: 86_400, step: Infinity, trial: Infinity },
];

function scale({ rate = 0, start = 0, step }: Shape, samples: number): Scale {
  const fit = units.find((one) => 1 / rate < one.step * (1 - 1e-9) && samples / rate <= one.trial);
  const timed = fit ? { unit: fit.name, each: 1 / (rate * fit.seconds) } : { unit: "samples", each: 1 };
  const { unit, each } = step ? { unit: `${step.unit}s`, each: step.count } : timed;
  const span = (n: number) => (Math.abs(n) < 1e-6 ? 0 : n * each);
  return { unit, span, at: (sample) => span(sample + start * rate) };
}

/** The scale for lags and delays. */
export const lagScale = ({ data }: Timed): Scale => scale(data, 0);

/** The scale for times within a trial, which is coarser if the trials are long. */
export const timeScale = ({ data }: Timed): Scale => scale(data, data.samples / Math.max(data.trials, 1));

const singular = (unit: string): string => (unit.length > 2 ? unit.replace(/s$/, "") : unit);

/** How long some samples last, as "5 months". */
export function length(result: Timed, samples: number): string {
  const { unit, span } = lagScale(result);
  const number = short(span(samples));
  return `${number} ${number === "1" ? singular(unit) : unit}`;
}

export function lagText(result: Result, lag: number): string {
  return lagScale(result).unit === "samples" ? String(lag) : `${lag} (${length(result, lag)})`;
}

export function windowName(result: Result, { start, end }: { start: number; end: number }): string {
  const { unit, at } = timeScale(result);
  return `${short(at(start))} to ${short(at(end))} ${unit}`;
}

/** The unit in which a reader wants frequencies, and the factor that turns a result's into it. */
export function frequencyScale(result: Result): { unit: string; factor: number } {
  const { unit, span } = lagScale(result);
  if (unit === "ms" || unit === "s") return { unit: "Hz", factor: 1 };
  return { unit: `cycles per ${singular(unit)}`, factor: 1 / ((result.data.rate || 1) * span(1)) };
}
