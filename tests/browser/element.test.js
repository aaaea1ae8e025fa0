import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  assertAccessible,
  assertClose,
  changeControl,
  command,
  elementResult,
  essence,
  finish,
  open,
  root,
  scratch,
  serve,
  simulate,
  start,
} from "./harness.js";

// The script comes from one origin, and the course page from another.
const { site, browser } = await start({ headers: { "Access-Control-Allow-Origin": "*" } });
simulate("var --processes 3 --samples 300 --links x1-x2:2 --coupling 0.8 --self 0.1 -o data.csv");
const frame = (body) => `<!doctype html><html lang="en"><title>Course</title>
  <style>body { font: italic 30px serif; letter-spacing: 3px } main button, main svg, .headline { display: none }</style>
  <script>navigator.workers = 0; Worker = class extends Worker { constructor(...a) { super(...a); navigator.workers++; } };</script>
  <script type="module" src="${site.dist}headwater.js"></script>
  <main><h1>Course</h1><p class="hint">The page's own text</p>${body}</main>`;
const course = await serve({
  // Inline code is allowed for the frame above.
  headers: {
    "Content-Security-Policy": `default-src 'self' 'unsafe-inline' 'wasm-unsafe-eval' ${site.origin}; worker-src blob: ${site.origin}`,
  },
  files: {
    "/data.csv": readFileSync(join(scratch, "data.csv")),
    "/two.html":
      frame(`<headwater-analysis id="file" src="data.csv" method="infer" max-lag="3" autorun></headwater-analysis>
      <headwater-analysis id="system" system="var" system-processes="2" system-links="x1-x2:1" estimator="gaussian"
        alpha="0.001" controls="system-coupling=0:0.5:0.05" autorun></headwater-analysis>`),
    "/idle.html": frame(`<headwater-analysis src="data.csv"></headwater-analysis>`),
  },
});
after(() => course.close());
const engines = () => site.requests.filter(({ path }) => path.includes("engine")).length;

test("two elements in a foreign page share one engine, and keep their styles to themselves", async () => {
  const page = await open(browser, `${course.origin}/two.html`);
  const [file, system] = [page.locator("#file"), page.locator("#system")];
  assertClose(essence(await elementResult(file)), essence(command("infer data.csv --max-lag 3")));
  assert.equal((await elementResult(system)).links.length, 1);
  await system.getByRole("img", { name: "True network: x1 to x2" }).waitFor();
  assert.deepEqual((await changeControl(system, "system-coupling", "0")).links, []);
  assert.equal(engines(), 1);
  assert.ok(await page.evaluate(() => navigator.workers <= navigator.hardwareConcurrency + 1));

  const font = (locator) =>
    locator.evaluate((node) => ["fontStyle", "fontSize", "letterSpacing"].map((key) => getComputedStyle(node)[key]));
  assert.deepEqual(await font(file.locator(".headline")), ["normal", "16px", "normal"]);
  assert.deepEqual(await font(page.getByText("The page's own text")), ["italic", "30px", "3px"]);
  await assertAccessible(page);
  await finish(page);
});

test("a worker starts even where the promises of WebAssembly never settle", async (t) => {
  const script = readdirSync(join(root, "dist")).find((name) => name.startsWith("worker-"));
  const path = new URL(script, site.dist).pathname;
  const stall = "WebAssembly.instantiate = WebAssembly.compile = () => new Promise(() => {});";
  site.files[path] = stall + readFileSync(join(root, "dist", script), "utf8");
  t.after(() => delete site.files[path]);
  const page = await open(browser, `${course.origin}/idle.html`);
  await page.getByRole("button", { name: "Run analysis" }).click();
  assertClose((await elementResult(page.locator("headwater-analysis"))).links, command("infer data.csv").links);
  assert.ok(site.requests.some(({ body }) => body === site.files[path]));
  await finish(page);
});

test("an element loads nothing until it runs, and the API works beside it", async (t) => {
  const before = engines();
  const page = await open(browser, `${course.origin}/idle.html`);
  const element = page.locator("headwater-analysis");
  await element.getByRole("button", { name: "Run analysis" }).waitFor();
  assert.equal(engines(), before);

  await t.test("a wrong attribute is shown and fired", async () => {
    for (const [name, value, words] of [
      ["max-lags", "3", /no attribute "max-lags"/],
      ["max-lag", "three", /--max-lag.*three/],
      ["controls", "alpha=1:0", /NAME=MIN:MAX:STEP/],
      ["backend", "webgpu", /no WebGPU|WebGPU adapter/],
    ]) {
      const fired = await element.evaluate(
        (self, [name, value]) =>
          new Promise((resolve) => {
            for (const old of self.getAttributeNames()) if (old !== "src") self.removeAttribute(old);
            self.setAttribute(name, value);
            self.addEventListener("error", ({ detail }) => resolve(detail.message), { once: true });
            self.run().then(
              () => resolve("no error"),
              () => {},
            );
          }),
        [name, value],
      );
      assert.match(fired, words);
      await element.getByRole("alert").filter({ hasText: words }).waitFor();
    }
  });

  await t.test("the API analyses arrays, reports progress and can be aborted", async () => {
    const got = await page.evaluate(async (url) => {
      const { analyse, fromArrays, plan, read, writeResult } = await import(url);
      const file = await read("data.csv");
      const data = fromArrays(Object.fromEntries(file.names.map((name, i) => [name, file.values(i)])));
      const abort = new AbortController();
      const aborted = await analyse("infer", data, {}, { signal: abort.signal, onProgress: () => abort.abort() }).catch(
        (error) => error.name,
      );
      const fractions = [];
      const result = await analyse(
        "infer",
        data,
        { estimator: "gaussian" },
        { onProgress: ({ fraction }) => fractions.push(fraction) },
      );
      const csv = await (await writeResult(result, "csv")).text();
      return { aborted, fractions, result, csv, plan: await plan("infer", "data.csv", { max_lag: 2 }) };
    }, `${site.dist}headwater.js`);
    assert.equal(got.aborted, "AbortError");
    assertClose(got.result.links, command("infer data.csv --estimator gaussian").links);
    assert.deepEqual([got.fractions.at(-1), got.fractions], [1, got.fractions.toSorted((a, b) => a - b)]);
    assert.match(got.csv, /^source,target.*\nx1,x2,/);
    assert.equal(got.plan.command, "headwater infer data.csv --max-lag=2");
  });

  await t.test("without a GPU, auto carries on with the CPU and says so", async () => {
    const notice = await page.evaluate(async (url) => {
      const { analyse, simulate } = await import(url);
      const data = await simulate("var", { processes: 2, samples: 20_000 });
      const abort = new AbortController();
      const watch = { signal: abort.signal, onNotice: (text) => abort.abort(text) };
      return analyse("infer", data, { estimator: "ksg", null: "shift" }, watch).catch(String);
    }, `${site.dist}headwater.js`);
    assert.match(notice, /WebGPU.*carrying on with the CPU/);
  });
  await finish(page);
});
