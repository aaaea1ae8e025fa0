// What a release stored in the browser opens whole in every later one. Never rewrite a sample: add one.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { appResult, finish, open, runApp, savedResult, setField, shows, start } from "./harness.js";

const { site, browser } = await start();
site.files["/empty.html"] = "<!doctype html><title>Empty</title>";
const samples = new URL("testdata/", import.meta.url);

/** Opens the app on a database. `stores` has each store's [key, value] pairs, with buffers as {base64}. */
async function openOn(version, stores) {
  const page = await open(browser, `${site.origin}/empty.html`, { serviceWorkers: "block" });
  await page.evaluate(
    ([version, text]) =>
      new Promise((resolve) => {
        const revive = (_, v) => (v?.base64 ? Uint8Array.from(atob(v.base64), (c) => c.charCodeAt(0)).buffer : v);
        const request = indexedDB.open("headwater", version);
        request.onupgradeneeded = () => {
          for (const [name, pairs] of Object.entries(JSON.parse(text, revive))) {
            const store = request.result.createObjectStore(name);
            for (const [key, value] of pairs) store.put(value, key);
          }
        };
        request.onsuccess = () => resolve(request.result.close());
      }),
    [version, JSON.stringify(stores)],
  );
  await page.goto(site.dist);
  return page;
}

for (const file of readdirSync(samples)) {
  test(`the work in ${file} opens whole`, async () => {
    const { version, stores } = JSON.parse(readFileSync(new URL(file, samples)));
    const page = await openOn(version, stores);
    const [[, { result }]] = stores.findings;
    assert.deepEqual(await savedResult(page), result);
    await shows(page, "#shape", "3 processes · 60 samples");
    assert.deepEqual(
      await page
        .locator(".chip:has(:checked)")
        .allInnerTexts()
        .then((all) => all.map((t) => t.trim())),
      ["x1", "x2"],
    );
    assert.deepEqual([await page.inputValue("#set-max-lag"), await page.inputValue("#data-to")], ["2", "60"]);
    assert.equal((await runApp(page)).data.digest, result.data.digest);
    await setField(page, "#data-to", "");
    await shows(page, "#shape", "80 samples");
    await finish(page);
  });
}

test("a later release's work is left alone, and the page says so", async () => {
  const page = await openOn(1000, { desks: [] });
  await appResult(page);
  await shows(page, ".history .warning", "a later release of Headwater");
  await finish(page);
});
