// The page on Chromium's software adapter, disguised as a GPU with a fault.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, finish, open, shows, start } from "../browser/harness.js";

const { site, browser } = await start({ webgpu: true });
site.files["/index.html"] = "<!doctype html><title>GPU</title>";

/** Runs in each worker. The shader is right for the start-up check, and wrong for more points. */
function miscompile() {
  Object.defineProperty(GPUAdapter.prototype, "info", { value: { vendor: "simulated" } });
  const { createShaderModule } = GPUDevice.prototype;
  GPUDevice.prototype.createShaderModule = function ({ code }) {
    const wrong = code.replace("var sum = vec2(0u);", "var sum = vec2(0u, u32(p.points > 150u));");
    return createShaderModule.call(this, { code: wrong });
  };
}

const init = `{
  const Real = Worker;
  globalThis.Worker = function (address, options) {
    const script = ${JSON.stringify(`(${miscompile})();`)} + "importScripts(" + JSON.stringify(String(address)) + ")";
    return new Real(URL.createObjectURL(new Blob([script], { type: "text/javascript" })), options);
  };
}`;

/** Runs in the page. */
async function analyse({ url, method, system, settings, backends }) {
  const headwater = await import(url);
  const data = await headwater.simulate("var", { processes: 2, ...system });
  const runs = [];
  for (const backend of backends) {
    const [notices, units] = [[], []];
    const watch = { onNotice: (text) => notices.push(text), onProgress: ({ part }) => part && units.push(part.unit) };
    const { run, ...result } = await headwater.analyse(method, data, settings, { ...watch, backend });
    runs.push({ backend: run.backend, notices, units, result });
  }
  return runs;
}

test("a GPU that is wrong on large batches only is caught, and the result is the CPU's", async () => {
  const page = await open(browser, `${site.origin}/`, { init });
  // The last window has 200 points, and the others 60.
  const windows = "4:7,7:10,10:13,13:16,16:19,19:29";
  const [cpu, gpu] = await page.evaluate(analyse, {
    url: `${site.dist}headwater.js`,
    method: "ensemble",
    system: { samples: 30, trials: 20 },
    settings: { estimator: "ksg", windows, delays: "1:1", surrogates: 30 },
    backends: ["cpu", "webgpu"],
  });
  assert.deepEqual(gpu.result, cpu.result);
  assert.equal(gpu.backend, "cpu");
  assert.match(gpu.notices.join(), /gave wrong sums .* 200 points.* done again; carrying on with the CPU/);
  assert.ok(gpu.units.length > cpu.units.length, "some units should have been done on the GPU first");
  await finish(page);
});

test("auto lets the GPU do what the CPU's workers have not", async () => {
  const page = await open(browser, `${site.origin}/`, { init });
  const job = {
    url: `${site.dist}headwater.js`,
    method: "ensemble",
    system: { samples: 12, trials: 20 },
    settings: { estimator: "ksg", windows: "4:7,7:10", delays: "1:1", surrogates: 30 },
  };
  const [cpu] = await page.evaluate(analyse, { ...job, backends: ["cpu"] });
  // The job is made to look long, and its second unit never reaches a CPU worker.
  await page.evaluate(() => {
    const { parse } = JSON;
    JSON.parse = (text) => parse(text, (key, value) => (key === "work" || key === "guess" ? 20 : value));
    const worker = Object.getPrototypeOf(new Worker("data:text/javascript,"));
    const { postMessage } = worker;
    worker.postMessage = function (message) {
      if (message.operation !== "unit" || parse(message.text).unit !== 1) postMessage.call(this, message);
    };
  });
  const [auto] = await page.evaluate(analyse, { ...job, backends: ["auto"] });
  assert.deepEqual([auto.backend, auto.notices, auto.units.toSorted()], ["webgpu", [], [0, 1, 2, 3]]);
  assert.deepEqual(auto.result, cpu.result);
  await finish(page);
});

test("the page's check reports a faulty GPU", async () => {
  const page = await open(browser, site.dist, { init });
  const check = page.locator("headwater-gpu-check");
  await check.getByText("Check this browser's GPU").click();
  await check.getByRole("button", { name: "Run the check" }).click();
  await shows(check, ".warning", "The check failed");
  const report = await check.locator("pre").textContent();
  assert.match(
    report,
    /Chrome.*Headwater \S+ on js\/wasm, full check.*cpu +ok.*webgpu +failed +simulated.*brute force/s,
  );
  await assertAccessible(page);
  await finish(page);
});
