// Where a job runs: on a connected companion, or else in the tab.
import { link } from "./companion/link.ts";
import { companion } from "./companion/runner.ts";
import type { Estimate, Job, Runner } from "./engine/runner.ts";
import { tab } from "./engine/tab.ts";

/** A job that is expected to take this long, or has, is not cancelled without asking. */
export const longSeconds = 10;

export interface Forecast extends Estimate {
  runner: Runner;
}

export function backends(): readonly string[] {
  return (link.state === "off" ? tab : companion).backends;
}

/** Checks a job, and says where it would run. Short simulations, as in examples and lessons, stay in the tab. */
export async function forecast(job: Job, signal?: AbortSignal, inTab = false): Promise<Forecast> {
  const on = async (runner: Runner) => ({ ...(await runner.estimate(job, signal)), runner });
  if (inTab || !link.pairing) return on(tab);
  if (job.recording.origin.simulation && job.backend === "auto") {
    const here = await on(tab).catch(() => undefined); // the companion may take what the tab refuses
    if (here && here.seconds < longSeconds) return here;
  }
  await link.settled();
  return on(link.state === "off" ? tab : companion);
}

/** Whether the tab should correct a rough forecast by a trial. A short job is as soon run as timed. */
export function needsTrial(job: Job, { runner, seconds }: Forecast): boolean {
  return runner === tab && seconds >= 5 && job.backend !== "webgpu";
}

/** The seconds for which a job would wait behind others. */
export function queueSeconds({ runner, seconds }: Forecast): number {
  return runner === companion ? link.wait(seconds) : 0;
}
