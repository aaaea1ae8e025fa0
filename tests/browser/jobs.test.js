// Jobs belong to the companion's user, not to one tab.
import assert from "node:assert/strict";
import { test } from "node:test";
import { connect, connected, finishAfterFailures, startCompanion, startTunnel } from "./companion/helpers.js";
import {
  appResult,
  assertAccessible,
  assertClose,
  command,
  elementResult,
  essence,
  open,
  runApp,
  savedResult,
  setField,
  shows,
  simulate,
  start,
  upload,
} from "./harness.js";

const { browser } = await start();
simulate("var --processes 3 --samples 600 --links x1-x2:2 --coupling 0.8 --self 0.1 -o long.csv");
simulate("var --processes 2 --samples 200 --links x1-x2:2 --coupling 0.8 --self 0.1 -o short.csv");
simulate("var --processes 30 --samples 20000 --links x1-x2:2 --coupling 0.8 --self 0.1 -o large.npy");

test("the companion's jobs", async (t) => {
  const companion = await startCompanion(t, "--backend", "cpu", "--threads", "1", "--max-job-mb", "1");
  const tunnel = await startTunnel(t, companion);
  let page = await open(browser, tunnel.address);
  const button = (name) => page.getByRole("button", { name, exact: true });
  const set = async (settings) => {
    for (const [name, value] of Object.entries(settings)) await setField(page, `#set-${name}`, value);
  };
  const started = () => companion.lines(/started: /).length;

  await t.test("opening the address submits nothing", async () => {
    await Promise.all([connected(page), appResult(page)]);
    assert.deepEqual([(await savedResult(page)).run.platform, started()], ["js/wasm", 0]);
  });

  await t.test("unticked channels and a span cure a refusal for size, and give the command's result", async () => {
    await upload(page, "large.npy");
    await set({ estimator: "gaussian", "max-lag": "3" });
    await shows(page, ".launch .error", /takes 5 MB.*Untick some processes, set a span/);
    const line = "infer large.npy --estimator gaussian --max-lag 3";
    // A span in samples that starts this late can only be sent as --from.
    await set({ span: "19000:19500" });
    assertClose((await runApp(page)).links, command(`${line} --span 19000:19500`).links);

    await setField(page, "#data-rate", "100");
    await shows(page, "#shape", "100 Hz");
    await button("Untick all").click();
    for (const name of ["x1", "x2"]) await page.getByRole("checkbox", { name, exact: true }).check();
    await set({ span: "150s:160s" });
    const before = tunnel.sent;
    const want = command(`${line} --rate 100 --processes x1,x2 --span 150s:160s`);
    assertClose(essence(await runApp(page)), essence(want));
    assert.ok(tunnel.sent - before < 2 * 1000 * 8 + 4000, `${tunnel.sent - before} bytes were sent`);
  });

  await t.test("a long job outlasts a new file, Enter and a lesson, and the wait for it is told", async () => {
    await upload(page, "long.csv");
    await set({ span: "", estimator: "ksg", "max-lag": "60", surrogates: "200000", null: "shuffle" });
    await page.check("#set-no-shortcuts");
    await page.click("#run");
    await shows(page, ".progress", "done on the companion");
    await upload(page, "short.csv");
    await shows(page, "#estimate", /with .* of waiting for other jobs/);
    await page.press("#set-alpha", "Enter");
    await shows(page, ".asking", "A long job is still running");
    await assertAccessible(page);
    await button("Let it finish").click();

    await page.getByRole("link", { name: "Lessons" }).click();
    await page.getByRole("link", { name: "Correlation is not transfer" }).click();
    await connected(page);
    assert.equal((await elementResult(page.locator("#correlation"))).run.platform, "js/wasm");
    await page.getByRole("link", { name: "Analyse" }).click();
    await shows(page, ".progress", "done on the companion");
    assert.deepEqual([started(), companion.lines(/stopped/)], [3, []]);
  });

  await t.test("after a closed tab and a mistyped token, the job is followed again", async () => {
    const before = page;
    page = await open(browser, tunnel.address.replace("token=", "token=X"), { beside: before });
    await before.close();
    await page.mouse.wheel(0, 2000);
    const alert = page.locator("headwater-companion [role=alert]", { hasText: "token is missing or wrong" });
    const { y, height } = await alert.boundingBox();
    assert.ok(y >= 0 && y + height < 300, "the trouble is in sight");
    await connect(page, tunnel.address);
    await shows(page, ".progress", "done on the companion");
  });

  await t.test("a second job runs beside it, and another browser collects one and cancels the other", async () => {
    await set({ estimator: "gaussian", "max-lag": "3", surrogates: "", null: "auto" });
    await page.click("#run");
    await button("Run this one too").click();
    const short = await savedResult(page);
    await finishAfterFailures(page);

    page = await open(browser, tunnel.address);
    const job = (hasText) => page.locator(".jobs li", { hasText });
    await job("short.csv").getByRole("button", { name: "Collect" }).click();
    await shows(page, ".result .whence", "short.csv");
    assert.deepEqual(await savedResult(page), short);
    await job("long.csv").getByRole("button", { name: "Follow" }).click();
    await shows(page, ".result .progress", "done on the companion");
    await assertAccessible(page);
    await button("Stop following").click();
    assert.deepEqual(companion.lines(/stopped/), []);
    await button("Cancel job").click();
    await companion.logged(/stopped/);
    await job("long.csv").getByRole("button", { name: "Remove" }).click();
    await job("long.csv").waitFor({ state: "detached" });
  });
  await finishAfterFailures(page);
});
