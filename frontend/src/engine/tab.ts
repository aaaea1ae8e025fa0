import { commandFor } from "../command.ts";
import { HeadwaterError } from "../errors.ts";
import type { Part, Result } from "../result.ts";
import { duration } from "../words.ts";
import { gpuRacer, whyNoGPU } from "./gpu.ts";
import { narrow } from "./narrow.ts";
import { pool } from "./pool.ts";
import type { JobArguments, Plan } from "./protocol.ts";
import { race, unitsTogether } from "./race.ts";
import type { Checkpoint, Estimate, Finished, Job, Keeping, Runner, Watch } from "./runner.ts";

/** How many times longer than the engine's guess a job takes here. Spikes and direction have no vector loops in a tab. */
const slowdowns: Record<string, number> = { spikes: 20, direction: 12 };
const usualSlowdown = 5;
const mostSeconds = 3600;
export const mostRecordingBytes = 256 * 2 ** 20;
/** A worker holds about this many copies of the recording, and all together may take `mostBytes`. */
const copies = 6;
const mostBytes = 4 * 2 ** 30;
/** Opening a GPU takes about a second, which only a longer job repays. */
const gpuFromSeconds = 4;

/** A job that has been checked. */
interface Schedule extends Estimate {
  plan: Plan;
  call: JobArguments;
  workers: number;
}

/** Runs jobs in Web Workers: each prepares the same job and takes its units one at a time. */
class TabRunner implements Runner {
  readonly place = "in this tab";
  readonly backends = ["auto", "cpu", "webgpu"];

  async estimate(job: Job, signal?: AbortSignal): Promise<Estimate> {
    const { seconds, command } = await this.#schedule(narrow(job, mostRecordingBytes), signal);
    return { seconds, command };
  }

  /** A better guess at the seconds on the CPU. It tries the job for about a second, so a run does not wait for it. */
  async trial(whole: Job, signal?: AbortSignal): Promise<number> {
    const job = narrow(whole, mostRecordingBytes);
    const { call, workers, seconds } = await this.#schedule(job, signal);
    const { value: plan } = await pool.use({ signal }, async (thread) => {
      await thread.hold(job.recording);
      return thread.call("plan", { ...call, backend: "cpu", guess: true });
    });
    return plan.guess ? (plan.guess / plan.units) * Math.ceil(plan.units / workers) : seconds;
  }

  async run(whole: Job, watch: Watch = {}, { checkpoint }: Keeping = {}): Promise<Result> {
    const job = narrow(whole, mostRecordingBytes);
    const start = performance.now();
    const schedule = await this.#schedule(job, watch.signal);
    const finished = await runUnits(job, schedule, watch, checkpoint);
    const [parts, runs] = [finished.map(({ part }) => part), finished.map(({ run }) => run)];
    const { value: result } = await pool.use({ signal: watch.signal, urgent: true }, (thread) =>
      thread.call("assemble", { outline: schedule.plan.outline, parts }),
    );
    const { files } = job.recording.origin;
    result.run = {
      ...(runs.find((run) => run.backend !== "cpu") ?? runs[0] ?? result.run),
      threads: job.backend === "webgpu" ? 1 : schedule.workers,
      seconds: Math.round(performance.now() - start) / 1000,
      ...(files.length > 0 && { files: [...files] }),
    };
    return result;
  }

  async #schedule({ method, settings, recording, backend }: Job, signal?: AbortSignal): Promise<Schedule> {
    if (!this.backends.includes(backend)) {
      const hint = backend === "cuda" ? "; cuda needs the headwater command" : "";
      throw new HeadwaterError("input", `--backend: "${backend}" is not one of ${this.backends.join(", ")}${hint}`);
    }
    if (recording.bytes.length > mostRecordingBytes) {
      const message = `The recording takes ${Math.round(recording.bytes.length / 2 ** 20)} MiB, and a tab analyses up to ${mostRecordingBytes / 2 ** 20}. Untick some processes, set a span, or run it natively.`;
      throw new HeadwaterError("too-large", message, commandFor(method, recording, spell(settings)));
    }
    const call = { method, settings, backend: backend === "auto" ? "cpu" : backend };
    const { value: plan } = await pool.use({ signal, urgent: true }, async (thread) => {
      await thread.hold(recording);
      return thread.call("plan", call);
    });
    const affordable = Math.floor(mostBytes / copies / recording.bytes.length);
    const workers = Math.max(1, Math.min(Number(settings.threads) || pool.size, pool.size, plan.units, affordable));
    const factor = slowdowns[method] ?? usualSlowdown;
    const seconds = (plan.work / plan.units) * Math.ceil(plan.units / workers) * factor;
    const command = commandFor(
      method,
      recording,
      backend === "auto" ? plan.args : [...plan.args, `--backend=${backend}`],
    );
    const schedule: Schedule = { plan, call, workers, seconds, command };

    if (backend === "auto" && plan.searches && seconds > gpuFromSeconds) call.backend = "auto";
    // Looking for a GPU takes a while, so only a job that would be refused without one waits for that.
    const needsGPU = call.backend === "auto" && seconds > mostSeconds;
    if (backend === "webgpu" || (needsGPU && !(await whyNoGPU(signal)))) {
      // A GPU's speed is unknown; take it for one native core.
      schedule.seconds = Math.min(seconds, plan.work);
    }
    if (schedule.seconds > mostSeconds) {
      const message = `This would take about ${duration(schedule.seconds)} in a tab. Narrow the lags, targets or processes, or run it natively, which is several times faster and can use a GPU: connect a companion, or use this command.`;
      throw new HeadwaterError("too-large", message, command);
    }
    return schedule;
  }
}

/** Flags for settings that the engine has not seen. */
export function spell(settings: Job["settings"]): string[] {
  return Object.entries(settings).flatMap(([key, value]) => (value ? `--${key.replaceAll("_", "-")}=${value}` : []));
}

async function runUnits(job: Job, schedule: Schedule, watch: Watch, checkpoint?: Checkpoint): Promise<Finished[]> {
  const { plan, call, workers } = schedule;
  const { units, outline } = plan;
  const finished = new Map<number, Finished>();
  const shares = new Float64Array(units);
  let [sum, fraction] = [0, 0];

  const report = (atLeast: number, part?: Part) => {
    fraction = finished.size === units ? 1 : Math.min(Math.max(fraction, atLeast), 1);
    if (!watch.signal?.aborted) watch.onProgress?.({ fraction, done: finished.size, units, ...(part && { part }) });
  };
  const advance = (unit: number, share: number, part?: Part) => {
    const gain = Math.max(0, share - (shares[unit] ?? 0));
    shares[unit] = (shares[unit] ?? 0) + gain;
    sum += gain;
    report(sum / units, part);
  };
  const finish = (unit: Finished) => {
    finished.set(unit.part.unit, unit);
    advance(unit.part.unit, 1, unit.part);
  };
  const restored = (await checkpoint?.restore(outline)) ?? [];
  watch.onProgress?.({ fraction: 0, done: 0, units });
  for (const unit of restored) finish(unit);
  if (restored.length > 0) watch.onNotice?.(`resumed with ${restored.length} of ${units} done`);

  const waiting = [...shares.keys()].filter((unit) => !finished.has(unit));
  const gpuAlone = call.backend === "webgpu";
  const gpu = gpuRacer({
    recording: job.recording,
    call,
    together: unitsTogether(waiting.length, gpuAlone ? 0 : workers, pool.size),
    onFraction: (share) => report((restored.length + share * waiting.length) / units),
    onNotice: (message) => watch.onNotice?.(message),
  });
  await race<Finished>({
    units: waiting,
    workers,
    gpu: call.backend === "cpu" ? undefined : gpu,
    gpuAlone,
    signal: watch.signal,
    // A worker is borrowed for one unit at a time, so that jobs on one page take turns.
    cpu: (unit, signal) =>
      pool.use({ signal }, async (thread) => {
        await thread.hold(job.recording);
        const hear = (share: number | string) => signal.aborted || advance(unit, Number(share));
        return (await thread.call("unit", { ...call, unit }, undefined, hear)).value;
      }),
    onUnit: (unit) => {
      checkpoint?.save(outline, unit);
      finish(unit);
    },
    onVoid: (unit) => {
      checkpoint?.forget(outline, unit);
      finished.delete(unit);
    },
  });
  return [...finished.values()];
}

/** @internal */
export const tab = new TabRunner();
