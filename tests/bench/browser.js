// Measures the page in headless Chromium without a GPU, from a static server on loopback.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { claims } from "../browser/claims.js";
import {
  appResult,
  assertClose,
  changeControl,
  command,
  elementResult,
  essence,
  finish,
  launch,
  megabytes,
  open,
  scratch,
  serve,
  simulate,
} from "../browser/harness.js";

const [site, browser] = await Promise.all([serve(), launch()]);
const report = (figure, target, met) => console.log(`${figure} (target: ${target})${met ? "" : "  MISSED"}`);

async function median(rounds, measure) {
  const values = [];
  for (let round = 0; round < rounds; round++) values.push(await measure(round));
  return values.sort((a, b) => a - b)[rounds >> 1];
}

/** Each round has a new profile, so nothing is cached or compiled. */
async function opening() {
  const init = () =>
    new MutationObserver(() => {
      if (document.querySelector(".caption") && document.querySelector(".link")) window.drawn ??= performance.now();
    }).observe(document, { childList: true, subtree: true });
  const seconds = await median(5, async () => {
    const page = await open(browser, site.dist, { init });
    const drawn = await (await page.waitForFunction(() => window.drawn, null, { polling: 200 })).jsonValue();
    await finish(page);
    return drawn / 1000;
  });
  report(`first example: ${seconds.toFixed(2)} s from opening the page`, "3 s", seconds <= 3);
}

async function download() {
  for (const path of ["", "lessons/correlation.html"]) {
    site.requests.length = 0;
    const page = await open(browser, site.dist + path);
    await (path ? elementResult(page.locator("headwater-analysis").first()) : appResult(page));
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await finish(page);
    const size = megabytes(site.requests);
    report(`download of ${path || "the app"}: ${size.toFixed(2)} MB with gzip`, "under 3 MB", size < 3);
  }
}

/** Every slider of every lesson goes to its two ends and its middle. The slowest answer counts. */
async function sliders() {
  for (const [lesson, elements] of Object.entries(claims)) {
    const page = await open(browser, `${site.dist}lessons/${lesson}.html`);
    const all = Object.keys(elements).map((id) => page.locator(`headwater-analysis#${id}`));
    for (const element of all) await elementResult(element);
    let slowest = 0;
    for (const element of all) {
      for (const slider of await element.getByRole("slider").all()) {
        const [id, min, max, step, start] = await slider.evaluate((s) => [s.id, +s.min, +s.max, +s.step, +s.value]);
        const middle = Number((min + step * Math.round((max - min) / step / 2)).toPrecision(6));
        for (const value of [...new Set([min, max, middle])].filter((one) => one !== start).concat(start)) {
          const from = performance.now();
          await changeControl(element, id, String(value));
          await page.evaluate(() => new Promise(requestAnimationFrame));
          slowest = Math.max(slowest, (performance.now() - from) / 1000);
        }
      }
    }
    report(`slowest slider of the lesson ${lesson}: ${slowest.toFixed(2)} s`, "1 s", slowest <= 1);
    await finish(page);
  }
}

/** Both sides read the same file and use every core. The page's engine is loaded and warm. */
async function besideNative() {
  site.files["/index.html"] = "<!doctype html><title>Benchmark</title>";
  const page = await open(browser, `${site.origin}/`);
  for (const [method, system, settings] of [
    ["infer", "logistic --processes 6 --samples 3000", {}],
    ["infer", "var --processes 40 --samples 10000", { estimator: "gaussian" }],
    ["ensemble", "ar --trials 50 --samples 400 --onset 200", { windows: "100:140,300:340", delays: "1:10" }],
    ["spikes", "coupled-spikes --spikes 2000", { source: "source", target: "target" }],
    ["direction", "rossler --samples 10000", {}],
  ]) {
    const file = method === "infer" ? "data.npy" : "data.csv";
    simulate(`${system} -o ${file}`);
    site.files[`/${file}`] = readFileSync(join(scratch, file));
    const line = [method, file, ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)].join(" ");
    const results = [];
    const time = (run) =>
      median(3, async () => {
        const from = performance.now();
        results.push(await run());
        return (performance.now() - from) / 1000;
      });
    const native = await time(() => command(line));
    const tab = await time(() =>
      page.evaluate(
        async ([url, ...job]) => (await import(url)).analyse(...job),
        [`${site.dist}headwater.js`, method, file, settings],
      ),
    );
    assertClose(essence(results.at(-1)), essence(results[0]));
    const kernel = results[0].run.kernel ? ` (${results[0].run.kernel})` : "";
    const figure = `${line} on ${system}: ${tab.toFixed(2)} s in the tab, ${native.toFixed(2)} s natively${kernel}`;
    report(`${figure}, ${(tab / native).toFixed(1)}×`, "6×", tab <= 6 * native);
  }
  await finish(page);
}

const parts = { opening, download, sliders, besideNative };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) await parts[name]();
await Promise.all([browser.close(), site.close()]);
