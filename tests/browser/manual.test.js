// The manual in the site: its search, and the links that lead to it.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  appResult,
  assertAccessible,
  elementResult,
  finish,
  open,
  runApp,
  shows,
  simulate,
  start,
  upload,
} from "./harness.js";

const element = `<script type="module" src="dist/headwater.js"></script>
  <headwater-analysis system="noisy-source" estimator="gaussian" controls="bivariate" autorun></headwater-analysis>`;
const { site, browser } = await start({
  files: {
    "/course/plain.html": element,
    "/course/linked.html": `<meta name="headwater-manual" content="dist/manual/">${element}`,
  },
});

/** Clicks a link, and gives the heading that the new tab shows. */
async function follow(link) {
  const [tab] = await Promise.all([link.page().context().waitForEvent("page"), link.click()]);
  const heading = await tab.locator(":target").textContent();
  await tab.close();
  return heading;
}

test("the app fetches none of the manual until a field, doubt or warning leads there", async () => {
  const page = await open(browser, site.dist);
  await appResult(page);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  assert.deepEqual(
    site.requests.filter(({ path }) => path.includes("/manual/")),
    [],
  );

  assert.equal(await follow(page.getByRole("link", { name: "Help on --max-lag" })), "--max-lag");
  simulate("noisy-source -o noisy.csv");
  await upload(page, "noisy.csv");
  await runApp(page);
  assert.equal(await follow(page.locator(".doubts .help")), "noisy_source");
  simulate("within-a-sample -o fast.csv");
  await upload(page, "fast.csv");
  await runApp(page);
  const warning = page.locator(".result .warning", { hasText: "most of the dependence" });
  assert.equal(await follow(warning.locator(".help")), "Dependence within one sample");
  await finish(page);
});

test("a search leads to the section, in spite of a typing slip", async () => {
  const page = await open(browser, `${site.dist}manual/tutorials/eeg-study.html`);
  await page.getByRole("searchbox").fill("zzzzzz");
  await shows(page, "form [role=status]", "found: 0");
  await page.getByRole("searchbox").fill("volume condution");
  await shows(page, "form li", "Volume conduction");
  await assertAccessible(page);
  await page.keyboard.press("Enter");
  await shows(page, ":target", "Volume conduction");
  await finish(page);
});

test("the manual fits a phone", async () => {
  const page = await open(browser, `${site.dist}manual/tutorials/first-network.html`, {
    viewport: { width: 360, height: 700 },
  });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await finish(page);
});

test("an element on another site links to the manual only if that site says where it is", async () => {
  const page = await open(browser, `${site.origin}/course/plain.html`);
  await elementResult(page.locator("headwater-analysis"));
  assert.ok(await page.locator(".doubt").count());
  assert.equal(await page.locator("a").count(), 0);
  await page.goto(`${site.origin}/course/linked.html`);
  assert.equal(await follow(page.getByRole("link", { name: "Help on --bivariate" })), "--bivariate");
  await finish(page);
});
