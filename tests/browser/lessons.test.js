import assert from "node:assert/strict";
import { test } from "node:test";
import { claims, everywhere } from "./claims.js";
import { assertAccessible, changeControl, elementResult, finish, open, start } from "./harness.js";
import { attributesOf, runNatively } from "./natively.js";

const { site, browser } = await start();

test("the contents list the lessons whose claims are tested", async () => {
  const page = await open(browser, `${site.dist}lessons/`);
  const files = await page.locator(".contents a").evaluateAll((links) => links.map((a) => a.getAttribute("href")));
  assert.deepEqual(
    files,
    Object.keys(claims).map((lesson) => `${lesson}.html`),
  );
  assert.ok(!site.requests.some(({ path }) => path.includes("engine")), "a page without an analysis loads no engine");
  await assertAccessible(page);
  await finish(page);
});

for (const [lesson, elements] of Object.entries(claims)) {
  test(`the lesson ${lesson} shows what it claims`, async () => {
    const page = await open(browser, `${site.dist}lessons/${lesson}.html`);
    const text = (await page.locator("main").textContent()).replace(/\s+/g, " ");
    assert.equal(await page.locator("headwater-analysis").count(), Object.keys(elements).length);
    for (const [id, steps] of Object.entries(elements)) {
      const element = page.locator(`headwater-analysis#${id}`);
      const attributes = attributesOf(lesson, id);
      for (const control of attributes.controls.split(" "))
        assert.ok(attributes[`hint-${control.split("=")[0]}`], `${control} has only the command's help`);
      let result = await elementResult(element);
      for (const [changes, words, holds] of steps) {
        for (const [name, value] of Object.entries(changes)) result = await changeControl(element, name, value);
        assert.ok(text.includes(words), `the lesson no longer says "${words}"`);
        assert.ok(holds(result), `"${words}" is not so: ${JSON.stringify(result).slice(0, 2000)}`);
        await element.locator(".stage svg").first().waitFor();
      }
    }
    assert.ok(!site.requests.some(({ path }) => path.includes("heavy")));
    await assertAccessible(page);
    await finish(page);
  });
}

for (const [lesson, id, slider, expected] of everywhere) {
  test(`the text of ${lesson} prepares for every position of ${id}'s slider`, () => {
    const attributes = attributesOf(lesson, id);
    const [min, max, step] = attributes.controls.match(`${slider}=(\\S+)`)[1].split(":").map(Number);
    for (let i = 0; min + i * step < max + step / 2; i++) {
      const at = Number((min + i * step).toFixed(6));
      assert.ok(expected(at)(runNatively({ ...attributes, [slider]: at })), `at ${at}`);
    }
  });
}
