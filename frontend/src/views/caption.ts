import type { Result } from "../result.ts";
import { count, duration } from "../words.ts";

/** The names that are not written in lower case. */
const estimators: Record<string, string> = { ksg: "KSG", gaussian: "Gaussian" };

/** What was computed, and where. */
export function caption({ analysis, settings, data, processes, run }: Result): string {
  const measure = settings.measure === "mi" ? "mutual information" : "transfer entropy";
  const titles: Record<string, string> = {
    infer: `${settings.bivariate ? "Bivariate" : "Multivariate"} ${measure}`,
    ensemble: "Transfer entropy across trials",
    spikes: "Continuous-time transfer entropy",
    estimate: "Conditional mutual information",
    group: "Links that hold across subjects",
    compare: "Two conditions within a subject",
    contrast: "Two sets of subjects",
    direction: `Direction of phase coupling (${settings.method})`,
  };
  const place =
    run.backend === "cpu"
      ? count(run.threads, "core")
      : run.backend.replace("webgpu", "WebGPU").replace("cuda", "CUDA");
  return [
    titles[analysis],
    settings.estimator && `${estimators[String(settings.estimator)] ?? settings.estimator} estimator`,
    count(processes.length, "process", "processes"),
    data.trials > 1 && count(data.trials, "trial"),
    `α = ${settings.alpha}`,
    run.seconds > 0 && `${duration(run.seconds)} on ${place}`,
  ]
    .filter(Boolean)
    .join(" · ");
}
