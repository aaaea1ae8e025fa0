import assert from "node:assert/strict";
import { after, test } from "node:test";
import { appResult, assertAccessible, finish, launch, open, serve } from "./harness.js";

const [site, browser] = await Promise.all([serve(), launch()]);
after(() => Promise.all([browser.close(), site.close()]));

test("the page opens on an example and finds its network", async () => {
  const page = await open(browser, site.dist);
  await appResult(page);
  assert.equal(await page.locator(".headline").textContent(), "8 links, as in the true network");
  await assertAccessible(page);
  await finish(page);
});
