// The tab's GPU, which has a worker of its own beside the CPU's.
import { asError } from "../errors.ts";
import { gpuPool } from "./pool.ts";
import type { JobArguments } from "./protocol.ts";
import type { GPURacer } from "./race.ts";
import type { Recording } from "./recording.ts";
import type { Finished } from "./runner.ts";
import type { Thread } from "./thread.ts";

/** Why `auto` has no GPU, or "" if it has one. Undefined until one has been looked for. */
let absence: string | undefined;

/** An urgent call has a moment to finish when it is cancelled, which keeps the device open for the next job. */
function withGPU<T>(signal: AbortSignal | undefined, work: (thread: Thread) => Promise<T>): Promise<T> {
  return gpuPool.use({ signal, urgent: true }, work);
}

/** Says why `auto` has no GPU, or gives "" if it has one that passed its check. */
export async function whyNoGPU(signal?: AbortSignal): Promise<string> {
  absence ??= (await withGPU(signal, (thread) => thread.call("gpu", null))).value;
  return absence;
}

export interface GPUJob {
  recording: Recording;
  /** Its `backend` is `auto` or `webgpu`. */
  call: JobArguments;
  together: number;
  /** Hears what share of its units the GPU has done. */
  onFraction(fraction: number): void;
  onNotice(message: string): void;
}

/** Under `auto` the GPU drops out with a notice. Asked for by name, it fails the job unless it was found wrong. */
export function gpuRacer({ recording, call, together, onFraction, onNotice }: GPUJob): GPURacer<Finished> {
  const optional = call.backend === "auto";
  const dropOut = (why: string, wrong: boolean) => {
    onNotice(`${why}; carrying on with the CPU`);
    return { wrong };
  };
  return async (units, signal, deliver) => {
    const hear = (news: number | string) => {
      if (signal.aborted) return;
      if (typeof news === "number") return onFraction(news);
      const finished: Finished = JSON.parse(news);
      deliver(finished.part.unit, finished);
    };
    try {
      const missing = optional && (await whyNoGPU(signal));
      if (missing) return dropOut(missing, false);
      const { value } = await withGPU(signal, async (thread) => {
        await thread.hold(recording);
        return thread.call("units", { ...call, units, together }, undefined, hear);
      });
      if (!value.wrong) return { wrong: false };
      absence = "this browser's WebGPU gave wrong sums earlier";
      return dropOut(value.wrong, true);
    } catch (thrown) {
      if (!optional || signal.aborted) throw thrown;
      return dropOut(asError(thrown).message, false);
    }
  };
}

/** Runs the conformance suite on this browser's WebGPU, and returns a report that holds none of the user's data. */
export async function checkGPU(): Promise<{ report: string; failed: boolean }> {
  const { value } = await withGPU(undefined, (thread) => thread.call("doctor", null));
  return { ...value, report: `${navigator.userAgent}\n${navigator.hardwareConcurrency} cores\n${value.report}` };
}
