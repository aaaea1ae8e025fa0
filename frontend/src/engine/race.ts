// Shares a job's units between the CPU's workers and a GPU whose speed is unknown. The workers take
// them from the front and the GPU from the back, and the first to finish a unit wins. The workers never
// wait for the GPU, so one that is slow or stuck costs little, and a fast one does most of the job.

/** The GPU does units in the order given, and says at the end whether it was found wrong. */
export type GPURacer<T> = (
  units: number[],
  signal: AbortSignal,
  deliver: (unit: number, outcome: T) => void,
) => Promise<{ wrong: boolean }>;

export interface Race<T> {
  units: readonly number[];
  workers: number;
  cpu(unit: number, signal: AbortSignal): Promise<T>;
  gpu?: GPURacer<T> | undefined;
  /** Keeps the workers out, unless the GPU is found wrong. */
  gpuAlone: boolean;
  signal?: AbortSignal | undefined;
  /** Hears of each unit once, and again after each `onVoid`. */
  onUnit(outcome: T): void;
  /** Hears of a unit that a wrong GPU had done. */
  onVoid(unit: number): void;
}

/** Resolves when every unit is done. An error of either side ends the race. */
export async function race<T>({ units, workers, cpu, gpu, gpuAlone, signal, onUnit, onVoid }: Race<T>): Promise<void> {
  if (units.length === 0) return;
  const over = new AbortController();
  const ended = AbortSignal.any([over.signal, signal ?? over.signal]);
  const reversed = units.toReversed();
  let waiting = [...reversed];
  const running = new Map<number, AbortController>();
  const winners = new Map<number, "cpu" | "gpu">();

  const all = new Promise<void>((resolve, reject) => {
    const settle = (winner: "cpu" | "gpu", unit: number, outcome: T) => {
      if (ended.aborted || winners.has(unit)) return;
      winners.set(unit, winner);
      running.get(unit)?.abort();
      onUnit(outcome);
      if (winners.size === units.length) resolve();
    };
    const work = async (unit: number) => {
      const overtaken = new AbortController();
      running.set(unit, overtaken);
      try {
        settle("cpu", unit, await cpu(unit, AbortSignal.any([ended, overtaken.signal])));
      } catch (thrown) {
        if (!overtaken.signal.aborted || winners.get(unit) === "cpu") throw thrown;
      }
      if (running.get(unit) === overtaken) running.delete(unit);
      fill();
    };
    const fill = () => {
      while (running.size < workers && !ended.aborted) {
        const unit = waiting.pop();
        if (unit === undefined) return;
        if (!winners.has(unit)) work(unit).catch(reject);
      }
    };
    const redo = () => {
      for (const [unit, winner] of winners) {
        if (winner === "cpu") continue;
        winners.delete(unit);
        running.delete(unit);
        onVoid(unit);
      }
      waiting = reversed.filter((unit) => !running.has(unit));
      fill();
    };
    ended.throwIfAborted();
    ended.addEventListener("abort", () => reject(ended.reason));
    if (!gpuAlone) fill();
    gpu?.(gpuAlone ? [...units] : reversed, ended, (unit, outcome) => settle("gpu", unit, outcome))
      .then(({ wrong }) => wrong && redo())
      .catch(reject);
  });
  try {
    await all;
  } finally {
    over.abort();
  }
}

/**
 * How many units the GPU's worker should hold at once. More share its round trips, but the work of
 * feeding it is lost on those that the CPU finishes first, and with few cores that work delays the CPU.
 */
export function unitsTogether(units: number, workers: number, cores: number): number {
  const most = 8;
  const hasSpareTime = workers < cores || cores >= 6;
  return hasSpareTime ? most : Math.min(most, Math.max(1, Math.floor(units / 5)));
}
