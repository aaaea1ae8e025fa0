// The page without its server, and with a new release on it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { finishAfterFailures } from "./companion/helpers.js";
import {
  appResult,
  assertClose,
  command,
  download,
  elementResult,
  launch,
  open,
  root,
  runApp,
  savedResult,
  serve,
  setField,
  simulate,
  upload,
} from "./harness.js";

const browser = await launch();
after(() => browser.close());
simulate("var --processes 3 --samples 300 --links x1-x2:2 --coupling 0.8 --self 0.1 -o data.csv");
const { links } = command("infer data.csv --estimator gaussian");

async function analyse(page) {
  await upload(page, "data.csv");
  await setField(page, "#set-estimator", "gaussian");
  assertClose((await runApp(page)).links, links);
  assert.match(String(await download(page, "Download CSV")), /^source,target/);
}

test("a loaded page starts new workers without its server, also where it has no service worker", async (t) => {
  const site = await serve({ headers: { "Cache-Control": "no-store" } });
  t.after(site.close);
  // Idle workers end at once, not after a minute.
  const init = () => {
    const wait = setTimeout;
    window.setTimeout = (act, time) => wait(act, time === 60_000 && window.hurry ? 0 : time);
  };
  const page = await open(browser, site.dist, { init, serviceWorkers: "block" });
  await appResult(page);
  site.close();
  const scripts = [];
  page.on("worker", (worker) => scripts.push(worker.url()));
  await page.evaluate(() => Object.assign(window, { hurry: true }));
  await analyse(page);
  assert.ok(scripts.some((url) => url.startsWith("blob:")));
  await finishAfterFailures(page);
});

test("the hosted site takes up a new release, and then opens without its server", async (t) => {
  const site = await serve();
  t.after(site.close);
  const page = await open(browser, site.dist);
  await appResult(page);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const release = () => page.locator("#release").getAttribute("data-release");
  const [first, example] = [await release(), await savedResult(page)];
  assert.ok(await page.locator("#release").isHidden());
  assert.ok(!site.requests.some(({ path }) => path.includes("heavy")));

  for (const file of ["index.html", "service.js"]) {
    const content = readFileSync(join(root, "dist", file), "utf8");
    site.files[new URL(file, site.dist).pathname] = content.replace(first, "next");
  }
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await page.getByRole("button", { name: "Reload" }).click();
  await page.locator('[data-release="next"]').waitFor({ state: "attached" });
  assert.deepEqual(await savedResult(page), example);
  assert.deepEqual(await page.evaluate(() => caches.keys()), [`headwater ${site.dist} next`]);

  await page.getByText("Work offline").click();
  await page.getByRole("button", { name: "Fetch it now" }).click();
  await page.locator('[data-said="Done"]').waitFor();
  site.close();
  await page.reload();
  assert.equal(await release(), "next");
  await analyse(page);
  await page.getByText("More", { exact: true }).click();
  assert.match(String(await download(page, "Graphviz")), /digraph/);
  await page.getByRole("link", { name: "Lessons" }).click();
  await page.getByRole("link", { name: "Correlation is not transfer" }).click();
  assert.equal((await elementResult(page.locator("#correlation"))).links.length, 2);
  await finishAfterFailures(page);
});
