// How results read in the page. The command makes each one, and the page opens it.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { assertAccessible, command, download, open, scratch, simulate, start, write } from "./harness.js";

const { site, browser } = await start();
const page = await open(browser, site.dist);
after(() => assert.deepEqual(page.problems, []));

const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const button = (name) => page.getByRole("button", { name, exact: true });
const texts = (selector) => page.locator(selector).allTextContents();

let opened = 0;
async function show(result, form) {
  const name = `view${++opened}.json`;
  write(name, JSON.stringify(result));
  await page.setInputFiles("#files", join(scratch, name));
  await shows(".caption", `opened from ${name}`);
  if (form) await button(form).click();
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
}

simulate("var --processes 3 --samples 600 --links x1-x2:2,x2-x3:1 --coupling 0.8 --self 0.1 -o chain.csv");
const chain = command("infer chain.csv --estimator gaussian --rate 100 --spectrum --alpha 0.001");
const scan = "--estimator gaussian --width 50 --step 50 --delays 1:3 --embedding 1:1";
simulate("var --processes 3 --samples 205 --trials 12 --links x1-x2:2 --coupling 0.8 --self 0.1 -o trials.csv");
const ensemble = command(`ensemble trials.csv ${scan}`);

/** A result with other processes and links. The engine works out its edges anew. */
function network(processes, links, more = {}) {
  const { edges: _, verdict: __, ...rest } = chain;
  const whole = links.map((link) => ({ lag: 1, lags: [link.lag ?? 1], value: 0.1, p: 0.001, ...link }));
  const settings = { ...chain.settings, sources: undefined, targets: undefined };
  return { ...rest, settings, processes, links: whole, targets: [], same_time: [], ...more };
}

const boxes = (selector) =>
  page.locator(selector).evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()));
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

async function assertNamesCanBeRead(names) {
  assert.deepEqual(await texts(".node text"), names);
  const [[frame], labels] = [await boxes("headwater-graph svg"), await boxes(".node text")];
  for (const [i, box] of labels.entries()) {
    const within =
      box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
    assert.ok(within, `${names[i]} is cut off`);
    assert.ok(!labels.slice(0, i).some((other) => overlap(box, other)), `${names[i]} lies on another name`);
  }
}

test("a link's evidence has its effect and spectrum, and explains its terms", async () => {
  await show(chain);
  await page.locator('.evidence [aria-label^="The shape of the effect"]').waitFor();
  await page.locator('.evidence [aria-label^="Spectrum of"]').waitFor();
  const [evidence, whole] = [
    await page.locator(".evidence").innerText(),
    await page.locator("headwater-result").innerText(),
  ];
  for (const words of [
    /raises the target/,
    /95% interval is 0\.\d+ to 0\.\d+/,
    /only the linear part/,
    /q is p corrected/,
    /(x\d):(\d) means \1, \2 samples? earlier/,
  ])
    assert.match(evidence, words);
  for (const words of [/1 nat is 1.44 bits/, /α is the significance level/, /Numbers are lags, in ms/])
    assert.match(whole, words);
  assert.deepEqual((await texts(".link text")).sort(), ["10", "20"]);
  await button("Spectra").click();
  await shows(".maps svg", "x1 → x2");
  await assertAccessible(page);
});

test("sure, doubted and same-time links differ in every view", async () => {
  const doubt = { name: "shared_source", reason: "They hear one source.", remedy: "Use bipolar pairs." };
  const links = [
    { source: "a", target: "b" },
    { source: "b", target: "c", value: 0.5, doubts: [doubt.name] },
    { source: "c", target: "d", lag: 0 },
  ];
  await show(
    network([..."abcd"], links, { doubts: [doubt], same_time: [{ a: "a", b: "d", value: 0.3, p: 0.001 }] }),
    "Graph",
  );
  assert.deepEqual(await texts(".headline"), ["3 links: 2 sure, 1 doubted"]);
  assert.match(await page.locator(".evidence h3").innerText(), /a → b/);
  const drawn = await page
    .locator(".link")
    .evaluateAll((all) =>
      all.map((link) =>
        [
          link.textContent.trim().slice(0, 3),
          !!link.querySelector("[stroke-dasharray]"),
          !!link.querySelector(".arrowhead"),
        ].join(),
      ),
    );
  assert.deepEqual(drawn.sort(), ["a t,false,true", "b t,true,true", "c w,false,false"]);
  assert.equal(await page.locator(".tie").count(), 1);
  await page.locator(".link.doubted").press("Enter");
  await shows(".evidence", /They hear one source.\s+To settle it: Use bipolar pairs/);
  await assertAccessible(page);
  await button("Matrix").click();
  await page.locator(".cell.doubted path").waitFor();
  await button("Table").click();
  await shows("headwater-table tbody tr:last-child", "doubted: shared source");
  await page.getByLabel("Show 1 doubted link").setChecked(false);
  assert.equal(await page.locator("headwater-table tbody tr").count(), 2);
  await page.getByLabel("Show 1 doubted link").setChecked(true);
});

test("long names stay whole and apart", async () => {
  const names = ["left", "right", "upper", "lower", "inner"].map((side) => `Precentral gyrus ${side} part`);
  await show(network(names, [{ source: names[0], target: names[1] }]), "Graph");
  await assertNamesCanBeRead(names);
  const alike = [1, 2].map((n) => `${"A long start ".repeat(3)}${n}${" and a long end".repeat(3)}`);
  await show(network(alike, []), "Matrix");
  const labels = (await texts("headwater-matrix text")).filter((text) => text.startsWith("A long"));
  assert.equal(new Set(labels).size, 2);
});

test("a large graph names every process, and so does its picture", async () => {
  const names = Array.from({ length: 90 }, (_, i) => `channel ${i}`);
  await show(
    network(
      names,
      names.slice(1).map((target, i) => ({ source: names[i >> 2], target })),
    ),
    "Graph",
  );
  await assertNamesCanBeRead(names);
  // The PNG is this SVG, painted.
  const picture = String(await download(page, "Download SVG"));
  assert.deepEqual(
    names.filter((name) => !picture.includes(`>${name}</tspan>`)),
    [],
  );
});

test("sensors lie at their places on a head, and lags are in the calendar's unit", async () => {
  const positions = { Cz: { x: 0, y: 0 }, Fz: { x: 0, y: 0.4 }, C4: { x: 0.4, y: 0 } };
  const data = { trials: 1, samples: 400, rate: 1 / 2_629_746, step: { count: 1, unit: "month" } };
  await show(
    network(["Cz", "Fz", "C4", "EOG"], [{ source: "Fz", target: "Cz", lag: 5 }], { positions, data }),
    "Graph",
  );
  const [cz, fz, c4, eog] = await boxes(".node circle");
  const [head] = await boxes(".head circle");
  assert.ok(Math.abs(fz.x - cz.x) < 1 && Math.abs(c4.y - cz.y) < 1);
  assert.ok(Math.abs(cz.y - fz.y - 0.2 * head.width) < 2 && Math.abs(c4.x - cz.x - 0.2 * head.width) < 2);
  assert.ok(eog.top > head.bottom);
  assert.deepEqual(await texts(".link text"), ["5"]);
  await shows(".key", "Numbers are lags, in months");
});

test("maps say how many pairs there are, and show the rest on asking", async () => {
  await show(ensemble, "Maps");
  await shows(".more", "Showing 4 of 6 pairs");
  assert.equal(await page.locator(".maps headwater-plot").count(), 4);
  await button("Show 2 more").click();
  assert.equal(await page.locator(".maps headwater-plot").count(), 6);
  assert.equal(await page.locator(".more").count(), 0);
});

test("a click on a map picks the window under it in a scaled slide", async () => {
  await show(ensemble, "Maps");
  const scale = (transform) =>
    page.locator("headwater-result").evaluate((self, value) => (self.style.transform = value), transform);
  await scale("scale(0.5)");
  const map = page.locator(".maps svg").first();
  for (const index of [3, 0, 2]) {
    await map.scrollIntoViewIfNeeded();
    // Each window has a column of three delays.
    const cell = await map
      .locator("rect")
      .nth(3 * index)
      .boundingBox();
    await page.mouse.click(cell.x + cell.width / 2, cell.y + cell.height / 2);
    assert.equal(await page.locator(".pickers select").first().inputValue(), String(index));
  }
  await scale("");
});

test("links that slide along a recording are shown over time", async () => {
  const windows = [0.01, 0.5, 0.02].map((value, i) => ({
    start: 200 * i,
    end: 200 * (i + 1),
    links: i === 1 ? chain.links.slice(0, 1) : [],
    targets: chain.targets.map((target) => ({
      ...target,
      scores: target.name === "x2" ? [{ source: "x1", value }] : [],
    })),
  }));
  await show({ ...chain, edges: undefined, links: undefined, targets: undefined, windows }, "Course");
  await page.locator('[aria-label="x1 → x2 over time: a link in 1 of 3 windows"]').waitFor();
  assert.match((await texts(".pickers option:checked"))[0], /2000 to 4000 ms/);
  await shows(".evidence", /x1 → x2.*Conditioned on/s);
});
