// Leaves out of a job's recording what its settings will not use, so that less is copied to workers or sent.
import type { Settings } from "../catalog.ts";
import { encode, type Header, Recording } from "./recording.ts";
import type { Job } from "./runner.ts";

/** The last narrowing of each recording, since workers and plans know a recording by its identity. */
const last = new WeakMap<Recording, { key: string; narrowed: Recording }>();

/**
 * Gives a job with the same result. Only if the recording would still pass `mostBytes` is a span in samples
 * restated as `--from`, which changes the result's settings but not its findings.
 */
export function narrow(job: Job, mostBytes: number): Job {
  const { recording } = job;
  let { settings } = job;
  const kept = usedProcesses(recording, settings);
  const span = usedSpan(recording, settings.span);
  let from = span?.timed ? span.from : 0;
  const { reading, files } = recording.origin;
  const unshifted = files.length > 0 && !reading.from && !reading.to && !reading.epochs;
  if (span && !span.timed && unshifted && 8 * kept.length * recording.trials.length * span.to > mostBytes) {
    from = span.from;
    settings = { ...settings, from: String(from), span: `0:${span.to - from}` };
  }
  if (!span && kept.length === recording.names.length) return job;
  const key = JSON.stringify([kept, from, span?.to]);
  const before = last.get(recording);
  const narrowed = before?.key === key ? before.narrowed : cut(recording, kept, from, span?.to);
  last.set(recording, { key, narrowed });
  return { ...job, settings, recording: narrowed };
}

/** The chosen processes, and any that another setting mentions, such as a reference. */
function usedProcesses({ names }: Recording, { processes, ...others }: Settings): number[] {
  const all = [...names.keys()];
  // The engine's error for a wrong name lists the right ones.
  if (!Array.isArray(processes) || processes.length === 0 || !processes.every((name) => names.includes(name)))
    return all;
  const words = Object.values(others).flatMap((value) => String(value).split(/\s*[,:=+-]\s*/));
  const used = new Set([...processes, ...words]);
  return all.filter((process) => used.has(names[process]));
}

const perSecond: Record<string, number> = { ms: 1000, s: 1, min: 1 / 60, h: 1 / 3600 };

/** The samples of a plain span. Any other is left whole, for the engine to apply or refuse. */
function usedSpan(recording: Recording, text: unknown): { from: number; to: number; timed: boolean } | undefined {
  const { events, rate, start, trials } = recording;
  const ends = String(text).match(/^(?:([\d.]+)([a-z]*))?:(?:([\d.]+)([a-z]*))?$/);
  if (!ends || events || recording.header.step) return undefined;
  const [, first, firstUnit, second, secondUnit] = ends;
  const timed = Boolean(firstUnit || secondUnit);
  const sample = (number: string, unit = "") =>
    timed ? Math.round((Number(number) / (perSecond[unit || "s"] ?? Number.NaN) - start) * rate) : Number(number);
  const lengths = trials.map((_, trial) => recording.values(0, trial).length);
  const [shortest, longest] = [lengths.reduce((a, b) => Math.min(a, b)), lengths.reduce((a, b) => Math.max(a, b))];
  const [from, to] = [first ? sample(first, firstUnit) : 0, second ? sample(second, secondUnit) : longest];
  const plain = Number.isInteger(from) && Number.isInteger(to) && from >= 0 && from < Math.min(to, shortest);
  if (!plain || to > longest) return undefined;
  // A time midway between two samples may round the other way in the engine.
  return timed ? { from: Math.max(0, from - 1), to: to + 1, timed } : { from, to, timed };
}

function cut(recording: Recording, kept: readonly number[], from: number, to: number | undefined): Recording {
  const { header, rate, start, trials } = recording;
  const pick = <T>(each: readonly T[]) => each.filter((_, process) => kept.includes(process));
  const narrowed: Header = {
    ...header,
    names: pick(header.names),
    ...(header.units && { units: pick(header.units) }),
    ...(header.symbols && { symbols: pick(header.symbols) }),
    ...(rate > 0 && { start: start + from / rate }),
  };
  const columns = trials.flatMap((_, trial) => kept.map((p) => recording.values(p, trial).subarray(from, to)));
  return new Recording(encode(narrowed, columns), recording.origin);
}
