// The main path in three browsers: the app, a reload, a lesson, the element and the companion.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { startCompanion } from "./companion/helpers.js";
import { drivers } from "./drivers.js";
import { assertClose, command, patience, read, scratch, serve, simulate } from "./harness.js";

simulate("var --processes 3 --samples 300 --links x1-x2:2,x2-x3:1 --coupling 0.8 --self 0.1 -o data.csv");
const { links } = command("infer data.csv");
assert.equal(links.length, 2);

const site = await serve({ files: { "/data.csv": read("data.csv") } });
site.files["/course.html"] = `<!doctype html><title>Course</title>
  <script type="module" src="${site.dist}headwater.js"></script>
  <headwater-analysis src="data.csv" autorun></headwater-analysis>`;
after(() => site.close());

// These run in the page.
const text = (selector) => document.querySelector(selector)?.textContent.trim();
const click = (selector) => document.querySelector(selector).click();
const elementLinks = () => {
  const element = document.querySelector("headwater-analysis");
  const drawn = element.shadowRoot?.querySelector('[aria-busy="false"] .stage svg');
  return drawn ? element.result.links : (element.shadowRoot?.querySelector(".error")?.textContent ?? null);
};
/** With what the elements show, which the body's own text leaves out. */
const pageText = () =>
  [document.body, ...[...document.querySelectorAll("headwater-analysis")].map((element) => element.shadowRoot)]
    .map((part) => part?.textContent.replace(/\s+/g, " ") ?? "an element has not started")
    .join("\n");
const slideToZero = () => {
  const slider = document.querySelector("headwater-analysis").shadowRoot.querySelector("[type=range]");
  Object.assign(slider, { value: "0" }).dispatchEvent(new Event("input"));
};
/** Takes the download from its link, since the drivers have no common way to. */
const downloadJSON = () =>
  new Promise((resolve) => {
    HTMLAnchorElement.prototype.click = async function () {
      resolve(await (await fetch(this.href)).text());
    };
    document.querySelector('[aria-label="Download JSON"]').click();
  });

for (const [name, drive] of Object.entries(drivers)) {
  test(`the main path in ${name}`, async (t) => {
    const browser = await drive(t);
    const until = async (holds, ...call) => {
      for (const end = Date.now() + patience; Date.now() < end; await pause(100)) {
        const value = await browser.evaluate(...call);
        if (holds(value)) return value;
      }
      assert.fail(`${call} never held; the page says: ${await browser.evaluate(pageText)}`);
    };
    const shows = (selector, words) => until((value) => value?.includes(words), text, selector);
    const finished = '.result[aria-busy="false"]:not(:has(.old))';
    const saved = async () => {
      await shows(`${finished} code`, "data.csv");
      return JSON.parse(await browser.evaluate(downloadJSON));
    };
    const analyse = async (address) => {
      await browser.goto(address);
      await shows(`${finished} .headline`, "8 links");
      await browser.choose("#files", join(scratch, "data.csv"));
      await shows(".subject", "data.csv");
      await browser.evaluate(click, "#run");
      const result = await saved();
      assertClose(result.links, links);
      return result;
    };

    const result = await analyse(site.dist);
    assert.deepEqual([result.run.platform, result.run.kernel], ["js/wasm", "simd128"]);
    await browser.goto(`${site.dist}lessons/correlation.html`);
    assert.equal((await until(Boolean, elementLinks)).length, 2);
    await browser.evaluate(slideToZero);
    await until((found) => found?.length === 0, elementLinks);

    await browser.goto(site.dist);
    assert.deepEqual(await saved(), result);
    await shows(".subject", "data.csv");

    await browser.goto(`${site.origin}/course.html`);
    assertClose(await until(Boolean, elementLinks), links);

    const companion = await startCompanion(t, "--backend", "cpu");
    assert.notEqual((await analyse(companion.address)).run.platform, "js/wasm");
  });
}
