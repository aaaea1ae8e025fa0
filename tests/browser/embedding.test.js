// The element and the API as an author meets them, beginning with every snippet that the docs offer.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { finishAfterFailures } from "./companion/helpers.js";
import {
  assertClose,
  changeControl,
  command,
  elementResult,
  holdBackUnit,
  open,
  read,
  root,
  scratch,
  serve,
  shows,
  simulate,
  skipMinute,
  start,
  write,
} from "./harness.js";

const { site, browser } = await start({ headers: { "Access-Control-Allow-Origin": "*" } });
simulate("var --processes 2 --samples 300 --links x1-x2:2 --coupling 0.8 --self 0.1 -o data.csv");
const { links } = command("infer data.csv --max-lag 3");
const script = `<script type="module" src="dist/headwater.js"></script>`;
site.files["/course/data.csv"] = read("data.csv");
site.files["/course/index.html"] = `<!doctype html><title>Course</title>${script}<main></main>`;

const page = await open(browser, `${site.origin}/course/`);
after(() => assert.deepEqual(page.problems, []));
const element = page.locator("headwater-analysis");
const show = (html) => page.locator("main").evaluate((main, html) => main.setHTMLUnsafe(html), html);

const docs = readFileSync(join(root, "docs/embedding.md"), "utf8");
const snippets = (language) =>
  [...docs.matchAll(/```(\w+)\n(.*?)```/gs)].flatMap((m) => (m[1] === language ? m[2] : []));
const named = ({ links }) => links.map(({ source, target }) => `${source}-${target}`).sort();

test("the docs' HTML shows the true links, and no others, wherever its slider is", async () => {
  const contents = readFileSync(join(root, "frontend/pages/lessons/index.html"), "utf8");
  const pasted = contents
    .match(/<pre><code>(.*)<\/code>/s)[1]
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">");
  assert.equal(snippets("html").length + snippets("js").length, docs.match(/```\w/g).length);
  assert.ok(snippets("html")[0].includes(script) && pasted.includes(script));
  for (const html of [...snippets("html"), pasted]) {
    await show(html);
    const result = await elementResult(element);
    const truth = html.match(/system-links="(.*?)"/)?.[1].replace(/:\d+/g, "");
    if (!truth) {
      assertClose(result.links, links);
      continue;
    }
    assert.equal(String(named(result)), truth);
    const [, name, ...range] = html.match(/([\w-]+)=([\d.]+):([\d.]+):([\d.]+)/);
    const [min, max, step] = range.map(Number);
    for (let value = min; value < max + step / 2; value += step) {
      const found = named(await changeControl(element, name, String(Number(value.toFixed(6)))));
      assert.deepEqual(
        found.filter((link) => value === 0 || !truth.includes(link)),
        [],
        `at ${value}`,
      );
    }
  }
});

test("the docs' JavaScript runs", async () => {
  for (const [i, code] of snippets("js").entries()) {
    const columns = read("data.csv")
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => row.split(",").map(Number));
    const [breath, heart] = [0, 1].map((column) => JSON.stringify(columns.map((row) => row[column])));
    site.files[`/course/${i}.js`] = `const breath = ${breath}, heart = ${heart};\n${code}\nexport { result };`;
    const result = await page.evaluate(async (path) => (await import(path)).result, `/course/${i}.js`);
    assert.deepEqual(named(result), ["breath-heart"]);
  }
});

test("the API takes plain columns and a Blob, refuses other data, and plans with the rate", async () => {
  const got = await page.evaluate(async (csv) => {
    const { analyse, fromArrays, plan, read } = await import("/course/dist/headwater.js");
    const file = await read(new Blob([csv]));
    const columns = { x1: [...file.values(0)], x2: file.values(1) };
    const results = [];
    for (const data of [columns, new Blob([csv])]) results.push(await analyse("infer", data, { max_lag: 3, rate: 2 }));
    const refusals = await Promise.all([[[1, 2]], 7, []].map((data) => analyse("infer", data).catch(String)));
    return { results, refusals, plan: await plan("infer", fromArrays(columns, { rate: 250 })) };
  }, read("data.csv"));
  for (const result of got.results) assertClose(result.links, command("infer data.csv --max-lag 3 --rate 2").links);
  for (const refusal of got.refusals) assert.match(refusal, /the data must be a recording, columns/);
  assert.equal(got.plan.command, "headwater infer data.csv --rate=250");
});

const lesson = `<headwater-analysis system="var" system-processes="2" system-links="x1-x2:1" estimator="gaussian"
  bivariate="bivariate" controls="system-coupling=0:0.5:0.1 bivariate" autorun
  label-system-coupling="Strength" hint-system-coupling="How hard x1 pushes x2"></headwater-analysis>`;

test("an author names the controls, and the element fills a flex parent", async () => {
  await show(`<div style="display: flex; width: 900px">${lesson}</div>`);
  assert.equal((await elementResult(element)).settings.bivariate, true);
  assert.ok(await element.getByRole("checkbox").isChecked());
  await element.getByRole("slider", { name: "Strength" }).waitFor();
  await shows(element, ".slider .hint", "How hard x1 pushes x2");
  for (const direction of ["row", "column"]) {
    await element.evaluate(
      (self, flexDirection) => Object.assign(self.parentElement.style, { flexDirection, alignItems: "center" }),
      direction,
    );
    assert.equal((await element.boundingBox()).width, 900);
  }
});

test("after a cancelled or detached run, the last result is marked as old, with a button to run", async () => {
  for (const [way, coupling, count] of [
    ["cancel", "0", 0],
    ["detach", "0.5", 1],
  ]) {
    await element.evaluate(
      (self, [way, coupling]) => {
        const parent = self.parentElement;
        self.setAttribute("system-coupling", coupling);
        self.run();
        if (way === "cancel") self.cancel();
        else parent.append(parent.removeChild(self));
      },
      [way, coupling],
    );
    await shows(element, ".old", "This result is old");
    assert.equal(await element.evaluate((self) => self.result.links.length), 1 - count);
    await element.getByRole("button", { name: "Run again" }).click();
    await element.locator(".old").waitFor({ state: "detached" });
    assert.equal((await elementResult(element)).links.length, count);
  }
});

test("a corrected file of the same name gives a result", async () => {
  await show(`<headwater-analysis max-lag="3"></headwater-analysis>`);
  const chooser = element.locator("[type=file]");
  write("mine.csv", read("data.csv").replace(/((?:.*\n){211})[^,]*/, "$1n.a"));
  await chooser.setInputFiles(join(scratch, "mine.csv"));
  await shows(element, ".error", "line 212");
  // A browser reports no change when the same path is chosen again.
  assert.equal(await chooser.inputValue(), "");
  write("mine.csv", read("data.csv"));
  await chooser.setInputFiles(join(scratch, "mine.csv"));
  await element.locator(".error").waitFor({ state: "detached" });
  assertClose((await elementResult(element)).links, links);
});

test("a new file does not end the element's long run unasked", async () => {
  await holdBackUnit(page, 1);
  await element.locator("[type=file]").setInputFiles(join(scratch, "data.csv"));
  await shows(element, ".progress", "1 of 2 done");
  await skipMinute(page);
  await element.locator("[type=file]").setInputFiles(join(scratch, "mine.csv"));
  await element.getByRole("button", { name: "Let it finish" }).click();
  await shows(element, ".progress", "1 of 2 done");
});

test("a sandboxed frame computes if it can load the script, and otherwise says what it needs", async (t) => {
  const closed = await serve();
  t.after(closed.close);
  site.files["/course/framed.html"] = `<!doctype html><title>Framed</title>${script}${lesson}`;
  site.files["/course/frames.html"] = `<!doctype html><title>Frames</title>
    <iframe id="open" sandbox="allow-scripts" src="framed.html" width="800" height="400"></iframe>
    <iframe id="closed" sandbox="allow-scripts" src="${closed.dist}lessons/correlation.html" width="800"></iframe>`;
  const frames = await open(browser, `${site.origin}/course/frames.html`);
  assert.equal((await elementResult(frames.frameLocator("#open").locator("headwater-analysis"))).links.length, 1);
  await shows(frames.frameLocator("#closed"), "#unstarted", "allow-same-origin");
  await finishAfterFailures(frames);
});
