import type { Job } from "./engine/runner.ts";
import type { Part, Result, Scan, TimeWindow } from "./result.ts";

/** What the finished units of a job have found, before any correction over them. */
export function sketch({ method, recording, settings }: Job, parts: readonly Part[]): Result {
  const ordered = parts.toSorted((a, b) => a.unit - b.unit);
  const targets = ordered.flatMap((part) => part.target ?? []);
  const pairs = ordered.flatMap((part) => part.pair ?? []);
  const scans = ordered.flatMap((part) => part.scan ?? []);
  const chosen = settings.processes;
  return {
    format: 1,
    analysis: method,
    processes: recording.names.filter((name) => !Array.isArray(chosen) || chosen.includes(name)),
    settings,
    // No rate, since the job may have decimated the data.
    data: { trials: recording.trials.length, samples: 0 },
    warnings: [],
    notes: [],
    ...(targets.length > 0 && { targets, links: targets.flatMap((target) => target.sources) }),
    ...(pairs.length > 0 && { pairs }),
    ...(scans.length > 0 && { windows: windowsOf(scans) }),
    run: { backend: "", threads: 0, seconds: 0, platform: "" },
  };
}

function windowsOf(all: readonly Scan[]): TimeWindow[] {
  const windows: (TimeWindow & { scans: Scan[] })[] = [];
  for (const scan of all) {
    const { start, end } = scan;
    let last = windows.at(-1);
    if (last?.start !== start || last.end !== end) {
      last = { start, end, links: [], scans: [] };
      windows.push(last);
    }
    const significant = scan.value > scan.threshold;
    last.scans.push({ ...scan, significant });
    if (significant) last.links.push({ ...scan, lags: [scan.lag] });
  }
  return windows;
}
