// The tab's sharing of units between its workers and a GPU, on a simulated machine.
import assert from "node:assert/strict";
import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { test } from "node:test";
import { require, root } from "../browser/harness.js";

const entryPoints = [join(root, "frontend/src/engine/race.ts")];
const [{ text }] = require("esbuild").buildSync({ entryPoints, format: "esm", write: false }).outputFiles;
const { race, unitsTogether } = await import(`data:text/javascript,${encodeURIComponent(text)}`);

setMaxListeners(0);

/** Time passes only in `run`. Tasks on the same resource share it equally, and a thread has at most one core. */
class Machine {
  now = 0;
  #tasks = new Set();

  constructor(cores) {
    this.cores = cores;
  }

  /** `resource` is "worker" for a thread of its own, "host" for the GPU's worker, or "gpu". */
  use(resource, left, signal) {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const task = { resource, left, resolve };
      this.#tasks.add(task);
      signal.addEventListener("abort", () => this.#tasks.delete(task) && reject(signal.reason));
    });
  }

  async run(job) {
    let done = false;
    const outcome = job.finally(() => (done = true));
    outcome.catch(() => {});
    for (await new Promise(setImmediate); !done; await new Promise(setImmediate)) {
      const tasks = [...this.#tasks];
      const count = (name) => tasks.filter(({ resource }) => resource === name).length;
      const core = Math.min(1, this.cores / (count("worker") + Math.min(count("host"), 1)));
      const speeds = { worker: core, host: core / count("host"), gpu: 1 / count("gpu") };
      const step = Math.min(...tasks.map(({ resource, left }) => left / speeds[resource]));
      assert.ok(Number.isFinite(step), "the race waits for nothing");
      this.now += step;
      for (const task of tasks) {
        task.left -= step * speeds[task.resource];
        if (task.left < 1e-9 && this.#tasks.delete(task)) task.resolve();
      }
    }
    return outcome;
  }
}

/** A unit takes 1 on a core. On the GPU it takes `host` on a core and `device` there, in several batches. */
async function run({ units, cores, host = 0.3, device, wrongAfter = Infinity, gpuAlone = false }) {
  const machine = new Machine(cores);
  const workers = Math.min(units, cores);
  const results = new Map();
  const gpu = async (order, signal, deliver) => {
    const waiting = order.values();
    let delivered = 0;
    const lane = async () => {
      for (const unit of waiting) {
        for (let batch = 0; batch < 4; batch++) {
          await machine.use("host", host / 4, signal);
          await machine.use("gpu", device / 4, signal);
        }
        if (delivered++ >= wrongAfter) return;
        deliver(unit, { unit, by: "gpu" });
      }
    };
    await Promise.all(Array.from({ length: unitsTogether(units, workers, cores) }, lane));
    return { wrong: delivered > wrongAfter };
  };
  await machine.run(
    race({
      units: [...Array(units).keys()],
      workers,
      gpuAlone,
      gpu: device === undefined ? undefined : gpu,
      cpu: (unit, signal) => machine.use("worker", 1, signal).then(() => ({ unit, by: "cpu" })),
      onUnit: ({ unit, by }) => {
        assert.ok(!results.has(unit), `unit ${unit} came twice`);
        results.set(unit, by);
      },
      onVoid: (unit) => assert.ok(results.delete(unit)),
    }),
  );
  assert.equal(results.size, units);
  return { time: machine.now, onGPU: [...results.values()].filter((by) => by === "gpu").length };
}

test("no GPU makes a job more than a fifth slower", async (t) => {
  let worst = 0;
  for (const cores of [2, 4, 8])
    for (const units of [1, 2, 4, 10, 40]) {
      const alone = await run({ units, cores });
      for (const device of [0.001, 0.1, 0.3, 0.5, 1, 2, 5, 1e9]) {
        const ratio = (await run({ units, cores, device })).time / alone.time;
        assert.ok(ratio <= 1.2, JSON.stringify({ units, cores, device, ratio }));
        worst = Math.max(worst, ratio);
      }
    }
  t.diagnostic(`at worst ${worst.toFixed(2)} times the CPU's time`);
});

test("a fast GPU does most units, and the CPU works beside a slower one", async () => {
  const job = { units: 80, cores: 4, host: 0.02 };
  const fast = await run({ ...job, device: 0.01 });
  assert.ok(fast.time < 3 && fast.onGPU > 70, JSON.stringify(fast));
  // Either alone would take 20.
  const equal = await run({ ...job, device: 0.25 });
  assert.ok(equal.time < 12.5, JSON.stringify(equal));
});

test("all that a wrong GPU did is done again", async () => {
  for (const gpuAlone of [false, true]) {
    const { onGPU } = await run({ units: 12, cores: 2, device: 0.1, wrongAfter: 4, gpuAlone });
    assert.equal(onGPU, 0);
  }
});

test("an error or a cancellation ends both sides", async () => {
  const signals = [];
  const stuck = (_, signal) => new Promise(() => signals.push(signal));
  const job = { units: [0, 1], workers: 2, gpuAlone: false, cpu: stuck, gpu: stuck };
  await assert.rejects(race({ ...job, cpu: () => Promise.reject(new Error("no memory")) }), /no memory/);
  await assert.rejects(race({ ...job, gpu: () => Promise.reject(new Error("lost")) }), /lost/);
  const cancel = new AbortController();
  const cancelled = race({ ...job, signal: cancel.signal });
  cancel.abort(new Error("stop"));
  await assert.rejects(cancelled, /stop/);
  assert.deepEqual(
    signals.map(({ aborted }) => aborted),
    Array(6).fill(true),
  );
});
