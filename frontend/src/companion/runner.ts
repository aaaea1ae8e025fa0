import { commandFor } from "../command.ts";
import { narrow } from "../engine/narrow.ts";
import { pool } from "../engine/pool.ts";
import type { Plan } from "../engine/protocol.ts";
import type { Recording } from "../engine/recording.ts";
import type { Estimate, Job, Keeping, Runner, Watch } from "../engine/runner.ts";
import { mostRecordingBytes, spell } from "../engine/tab.ts";
import { HeadwaterError } from "../errors.ts";
import { newName } from "../names.ts";
import type { Result } from "../result.ts";
import { follow } from "./follow.ts";
import { link } from "./link.ts";

/** Runs jobs on the connected companion. Estimates are made in the tab, so that only a run sends data. */
class CompanionRunner implements Runner {
  readonly place = "on the companion";
  readonly backends = ["auto", "cpu", "webgpu", "cuda"];
  /** The last plan for each recording, since a run follows the estimate of the same job. */
  readonly #plans = new WeakMap<Recording, { key: string; plan: Plan }>();

  async estimate(whole: Job, signal?: AbortSignal): Promise<Estimate> {
    const job = narrow(whole, mostBytes());
    const { method, settings, recording, backend } = job;
    const flag = backend === "auto" ? [] : [`--backend=${backend}`];
    const plain = commandFor(method, recording, [...spell(settings), ...flag]);
    const [size, most] = [recording.bytes.length, mostBytes()];
    if (size > most) {
      const message = `The recording takes ${Math.ceil(size / 1e6)} MB, and the companion takes up to ${most / 1e6}. Untick some processes, set a span, start it with a larger --max-job-mb, or run the command.`;
      throw new HeadwaterError("too-large", message, plain);
    }
    if (size > mostRecordingBytes) return { seconds: Number.NaN, command: plain };
    const plan = await this.#plan(job, signal);
    const cores = link.about?.threads ?? 1;
    const used = Math.min(Number(settings.threads) || cores, cores);
    const usual = link.load?.backend ?? "cpu";
    // The companion knows the speed of its usual back end only.
    const known = plan.searches && (backend === "auto" || backend === usual) ? link.load?.speed : undefined;
    const speed = known ? known * (usual === "cpu" ? used / cores : 1) : used;
    return { seconds: plan.work / speed, command: commandFor(method, recording, [...plan.args, ...flag]) };
  }

  async #plan({ method, settings, recording }: Job, signal?: AbortSignal): Promise<Plan> {
    const key = JSON.stringify([method, settings]);
    const last = this.#plans.get(recording);
    if (last?.key === key) return last.plan;
    const { value: plan } = await pool.use({ signal, urgent: true }, async (thread) => {
      await thread.hold(recording);
      return thread.call("plan", { method, settings, backend: "cpu" });
    });
    this.#plans.set(recording, { key, plan });
    return plan;
  }

  run(job: Job, watch: Watch = {}, { id = newName() }: Keeping = {}): Promise<Result> {
    return follow(id, narrow(job, mostBytes()), watch);
  }
}

function mostBytes(): number {
  return link.about?.limits.job_bytes ?? Number.POSITIVE_INFINITY;
}

export const companion: Runner = new CompanionRunner();
