// scripts/bridge.sh runs this with the stand-in for NVIDIA's driver on LD_LIBRARY_PATH.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import {
  appResult,
  assertAccessible,
  assertClose,
  command,
  essence,
  finish,
  open,
  savedResult,
  scratch,
  setField,
  simulate,
  start,
  upload,
} from "../harness.js";
import { connect, connected, finishAfterFailures, startCompanion, startTunnel } from "./helpers.js";

const { site, browser } = await start();

simulate("var --processes 4 --samples 600 --links x1-x2:2,x2-x3:1 --coupling 0.8 --self 0.1 -o network.csv");
simulate("var --processes 2 --samples 20 --trials 40 --links x1-x2:2 --coupling 0.8 --self 0.1 -o trials.csv");
const network = essence(command("infer network.csv"));
assert.equal(network.links.length, 2);

const waiting = (page) => page.locator(".progress", { hasText: "on the companion" }).waitFor();

/** Opens the app at an address that a companion printed, lets its example finish, and loads a file. */
async function openApp(address, file) {
  const page = await open(browser, address);
  await appResult(page);
  await upload(page, file);
  return page;
}

site.files["/network.csv"] = readFileSync(join(scratch, "network.csv"));
site.files["/course.html"] = `<!doctype html><html lang="en"><title>Course</title>
  <script type="module" src="${site.dist}headwater.js"></script>
  <script>addEventListener("result", (event) => { window.result = event.detail; });</script>
  <main><h1>Course</h1><headwater-analysis src="network.csv" controls="max-lag=1:5"></headwater-analysis></main>`;

// The first test spends most of its time waiting for the page to give up, so the others run meanwhile.
describe("the companion", { concurrency: 2 }, () => {
  test("the app survives a cut upload, a reload, a long outage and a killed companion", {
    concurrency: 1,
  }, async (t) => {
    const companion = await startCompanion(t, "--backend", "cpu");
    const tunnel = await startTunnel(t, companion);
    const page = await openApp(tunnel.address, "network.csv");
    const runs = () => companion.lines(/started: /).length;

    await t.test("an upload that is cut is sent again", async () => {
      tunnel.cutAfter = tunnel.sent + 10_000;
      await page.click("#run");
      const result = await savedResult(page);
      assert.deepEqual(essence(result), network);
      assert.deepEqual([tunnel.cuts, runs(), result.run.platform.startsWith("js")], [1, 1, false]);
    });

    await t.test("after an outage, Reconnect collects the result", async () => {
      tunnel.holding = true;
      await page.click("#run");
      await waiting(page);
      tunnel.down = true;
      tunnel.cut();
      await page.locator(".launch .error", { hasText: "reconnect to collect the result" }).waitFor();
      await page.getByRole("button", { name: "Reconnect" }).waitFor();
      tunnel.down = tunnel.holding = false;
      await page.getByRole("button", { name: "Reconnect" }).click();
      await page.locator(".launch .error").waitFor({ state: "detached" });
      assert.deepEqual([essence(await savedResult(page)), runs()], [network, 2]);
    });

    await t.test("a reloaded page gets its result", async () => {
      tunnel.holding = true;
      await page.click("#run");
      await waiting(page);
      await page.goto("about:blank");
      tunnel.holding = false;
      await page.goto(new URL("/", tunnel.address).href);
      assert.deepEqual([essence(await savedResult(page)), runs()], [network, 3]);
    });

    const runLong = async () => {
      await upload(page, "network.csv");
      await setField(page, "#set-max-lag", "60");
      await setField(page, "#set-surrogates", "200000");
      await page.selectOption("#set-null", "shuffle");
      await page.check("#set-no-shortcuts");
      await page.click("#run");
      await page.locator(".progress", { hasText: "done on the companion" }).waitFor();
    };

    await t.test("a reloaded page follows a running job, and can cancel it", async () => {
      await runLong();
      await page.reload();
      await waiting(page);
      await page.click("#cancel");
      await companion.logged(/stopped/);
      assert.equal(runs(), 4);
    });

    await t.test("a killed companion leaves the page with its data, and says so", async () => {
      await runLong();
      companion.process.kill("SIGKILL");
      await page.locator(".progress", { hasText: "Connection lost" }).waitFor();
      await page
        .locator(".launch .error", { hasText: /it has stopped.*Your data and settings are still here/ })
        .waitFor();
      await page.locator(".companion-line", { hasText: "Runs in this tab" }).waitFor();
      assert.equal(await page.inputValue("#set-surrogates"), "200000");
      await assertAccessible(page);
      await page.fill("#set-surrogates", "");
      await page.fill("#set-max-lag", "");
      await page.selectOption("#set-null", "auto");
      await page.selectOption("#set-estimator", "gaussian");
      await page.click("#run");
      const result = await savedResult(page);
      assert.equal(result.run.platform, "js/wasm");
      assert.deepEqual(
        result.links.map(({ source, target }) => source + target),
        ["x1x2", "x2x3"],
      );
    });
    await finishAfterFailures(page);
  });

  test("page → bridge → CUDA gives the command's result, also over a line that is cut halfway", async (t) => {
    const companion = await startCompanion(t, "--backend", "cuda");
    const tunnel = await startTunnel(t, companion);
    const page = await openApp(tunnel.address, "trials.csv");
    assert.ok(!page.url().includes("token"));
    await page.locator(".companion-line", { hasText: /Runs on 127\.0\.0\.1:\d+ \(CUDA/ }).waitFor();
    await page.selectOption("#method", "ensemble");
    await setField(page, "#set-delays", "1:3");
    await page.locator("#estimate", { hasText: "on the companion" }).waitFor();
    const want = essence(command("ensemble trials.csv --delays 1:3"));
    assert.equal(want.windows[0].links.length, 1);

    for (const cutAt of ["", '"part":{']) {
      tunnel.cutAt = cutAt;
      await page.click("#run");
      const result = await savedResult(page);
      assert.deepEqual(essence(result), want);
      assert.deepEqual([result.run.backend, result.run.files], ["cuda", ["trials.csv"]]);
    }
    assert.equal(tunnel.cuts, 1);
    assert.equal(companion.lines(/started: ensemble/).length, 2, "the cut job ran once");
    await assertAccessible(page);
    await finishAfterFailures(page);
  });

  test("spike trains and oscillators run on the companion too", async (t) => {
    simulate("coupled-spikes --spikes 200 -o spikes.csv");
    simulate("rossler --samples 3000 -o direction.csv");
    const companion = await startCompanion(t, "--backend", "cpu");
    const page = await openApp(companion.address, "network.csv");
    for (const method of ["direction", "spikes"]) {
      await upload(page, `${method}.csv`);
      await page.selectOption("#method", method);
      await page.click("#run");
      assertClose(essence(await savedResult(page)), essence(command(`${method} ${method}.csv`)));
      await companion.logged(new RegExp(`started: ${method}`));
    }
    await finish(page);
  });

  test("an element hosted elsewhere sends data only once it is connected and run", async (t) => {
    const companion = await startCompanion(t, "--backend", "cpu", "--allow-origin", site.origin);
    const tunnel = await startTunnel(t, companion);
    const page = await open(browser, `${site.origin}/course.html?token=of-another-server`);
    await page.locator(".companion-line", { hasText: "Runs in this tab" }).waitFor();
    assert.ok(page.url().includes("token"));
    await connect(page, tunnel.address);
    await page.locator(".activity", { hasText: /(second|Roughly .*) on the companion/ }).waitFor();
    assert.ok(tunnel.sent < 2000, "only the handshake has gone up");
    await assertAccessible(page);

    await page.getByRole("button", { name: "Run analysis" }).click();
    const result = async () => essence(await (await page.waitForFunction(() => window.result)).jsonValue());
    assert.deepEqual(await result(), network);

    tunnel.holding = true;
    await page.getByRole("slider").fill("3");
    await companion.logged(/done in/, 2);
    await page.goto("about:blank");
    tunnel.holding = false;
    await page.goto(`${site.origin}/course.html`);
    assert.deepEqual(await result(), essence(command("infer network.csv --max-lag 3")));
    assert.equal(await page.getByRole("slider").inputValue(), "3");

    await page.getByRole("button", { name: "Disconnect" }).click();
    await page.reload();
    await page.locator(".companion-line", { hasText: "Runs in this tab" }).waitFor();
    assert.equal(companion.lines(/started: /).length, 2);
    await finish(page);
  });

  test("a page that cannot connect is told why", async (t) => {
    const strict = await startCompanion(t, "--backend", "cpu");
    const admitting = await startCompanion(t, "--backend", "cpu", "--allow-origin", site.origin);
    const page = await open(browser, `${site.origin}/course.html`);
    const told = (hasText) => page.locator("headwater-companion [role=alert]", { hasText }).waitFor();
    for (const [address, words] of [
      [`127.0.0.1:${strict.port}`, "Paste the whole address"],
      ["http://lab.invalid:8347/?token=A", "through an SSH tunnel"],
      [strict.address, `--allow-origin ${site.origin}`],
      [`${admitting.address}A`, "token is missing or wrong"],
      [`${site.origin}/?token=A`, "not a Headwater companion"],
    ]) {
      await connect(page, address);
      await told(words);
    }
    await connect(page, admitting.address);
    await connected(page);
    admitting.process.kill("SIGINT");
    await told("The companion was stopped.");
    await finishAfterFailures(page);
  });
});
