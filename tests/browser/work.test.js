// The app never loses work, and never passes an old result for a new one.
import assert from "node:assert/strict";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  appResult,
  assertAccessible,
  assertClose,
  command,
  essence,
  finish,
  headwater,
  holdBackUnit,
  open,
  paste,
  read,
  runApp,
  savedResult,
  scratch,
  setField,
  shows,
  simulate,
  skipMinute,
  start,
  upload,
  write,
} from "./harness.js";

const { site, browser } = await start();
simulate("var --processes 32 --samples 300 --links x1-x2:2,x2-x3:1 --coupling 0.8 --self 0.1 -o many.csv");
simulate("var --processes 3 --samples 300 --links x3-x1:1 --coupling 0.8 --self 0.1 -o few.csv");
write("broken.csv", read("few.csv").replace(/((?:.*\n){211})[^,]*/, "$1n.a"));
const five = ["x1", "x2", "x3", "x4", "x5"];
const line = `infer many.csv --estimator gaussian --max-lag 3 --alpha 0.02 --to 250 --processes ${five}`;

// One profile serves these tests in turn, since what it keeps is their subject.
let page = await open(browser, site.dist, { serviceWorkers: "block" });
after(() => assert.deepEqual(page.problems, []));
const button = (name) => page.getByRole("button", { name, exact: true });
const choose = (...names) =>
  page.setInputFiles(
    "#files",
    names.map((name) => join(scratch, name)),
  );
const old = (why) => shows(page, ".result .old", why);

/** What the user sees of the data and the settings. */
async function form() {
  await page.locator(".subject").waitFor();
  return page.evaluate(() => ({
    data: [".subject", "#shape"].map((selector) => document.querySelector(selector).textContent),
    ticked: [...document.querySelectorAll(".chip:has(:checked)")].map((chip) => chip.textContent.trim()),
    fields: ["method", "data-to", "set-max-lag", "set-alpha", "set-estimator"].map(
      (id) => document.getElementById(id).value,
    ),
  }));
}
let [setUp, result] = [];

test("what is typed on the opening page stays when a file is loaded", async () => {
  await appResult(page);
  await setField(page, "#set-max-lag", "3");
  await setField(page, "#set-alpha", "0.02");
  await upload(page, "many.csv");
  assert.deepEqual((await form()).fields, ["infer", "", "3", "0.02", "auto"]);
  await old("It is from other data (Simulated: var)");

  await setField(page, "#set-estimator", "gaussian");
  await button("Untick all").click();
  for (const name of five) await page.getByRole("checkbox", { name, exact: true }).check();
  await setField(page, "#data-to", "250");
  await shows(page, "#shape", "250 samples");
  [result, setUp] = [await runApp(page), await form()];
  assert.deepEqual(setUp.ticked, five);
  assertClose(essence(result), essence(command(line)));
});

test("a broken file gives a message, changes nothing else, and cannot be run", async () => {
  await choose("broken.csv");
  await shows(page, ".side .error", /broken.csv, line 212/);
  assert.deepEqual([await form(), await savedResult(page)], [setUp, result]);
  assert.ok(await page.locator("#run").isDisabled());
  await setField(page, "#set-max-lag", "4");
  await page.press("#set-max-lag", "Enter");
  await old("The settings have changed");
  assert.equal(await page.locator(".result :is(#cancel, .old button)").count(), 0);
  await assertAccessible(page);
  await setField(page, "#set-max-lag", "3");
  await button("Go on with many.csv").click();
  await page.locator("#run:enabled").waitFor();
});

test("a reload, a visit to the lessons and a closed tab all come back to the same work", async () => {
  const ways = [
    () => page.reload(),
    async () => {
      await page.getByRole("link", { name: "Lessons" }).click();
      await page.getByRole("link", { name: "Analyse" }).click();
    },
    async () => {
      const before = page;
      page = await open(browser, "about:blank", { beside: before });
      await before.close();
      assert.deepEqual(before.problems, []);
      await page.goto(site.dist);
    },
  ];
  for (const leave of ways) {
    await leave();
    assert.deepEqual([await form(), await savedResult(page)], [setUp, result]);
  }
});

test("another method, another reading or pasted numbers leave the result, marked as old", async () => {
  const kept = async (why) => {
    await old(why);
    await shows(page, ".result code", /many.csv.*--to=250/);
  };
  await page.selectOption("#method", "spikes");
  await kept("");
  await page.selectOption("#method", "infer");
  assert.deepEqual(await savedResult(page), result);
  // The files themselves have outlasted the tab in which they were chosen.
  await setField(page, "#data-to", "200");
  await shows(page, "#shape", "200 samples");
  await kept("The data has changed");
  await setField(page, "#data-to", "soon");
  await shows(page, ".side .error", "--to");
  assert.ok(await page.locator("#run").isDisabled());
  await paste(page, read("few.csv"));
  await kept("It is from other data (many.csv)");
  await button("Run again").click();
  assert.deepEqual((await savedResult(page)).run.files, ["pasted.txt"]);
});

test("the history shows an earlier result on its own, and gives back its data and settings", async () => {
  assert.equal(await page.locator(".history li").count(), 3);
  await page.locator(".history li", { hasText: "many.csv" }).click();
  await shows(page, ".result .whence", "many.csv");
  assert.deepEqual([await savedResult(page), await page.locator("headwater-traces").count()], [result, 0]);
  await button("Use its data and settings").click();
  assert.deepEqual([await form(), await savedResult(page)], [setUp, result]);
});

test("a saved result shows as its own, with progress, and never replaces a newer one", async () => {
  const saved = command("infer few.csv --estimator gaussian -o saved.json");
  const held = [];
  await page.route(/heavy/, (route) => held.push(route));
  await choose("saved.json");
  await shows(page, ".result .progress", "Opening saved.json");
  const newer = await runApp(page);
  for (const route of held) await route.continue();
  await page.unroute(/heavy/);
  // This is answered by the same worker, and so after the first.
  write("other.json", "{}");
  await choose("other.json");
  await shows(page, ".side .error", "other.json");
  assert.deepEqual([await savedResult(page), newer.run.files], [newer, ["many.csv"]]);

  await choose("saved.json");
  await shows(page, ".result .whence", "saved.json");
  assert.deepEqual([await savedResult(page), await page.locator("headwater-traces").count()], [saved, 0]);
  await button("Back to many.csv").click();
  assert.deepEqual([await form(), await savedResult(page)], [setUp, newer]);
});

test("dropped results are tested as a group, and as two conditions", async () => {
  const files = [1, 2, 3, 4, 5, 6, 7, 8].map((seed) => {
    simulate(
      `var --processes 2 --samples 200 --links x1-x2:2 --coupling ${seed > 4 ? 0 : 0.8} --self 0.1 --seed ${seed} -o s.csv`,
    );
    headwater("infer", "s.csv", "--estimator=gaussian", "--max-lag=3", "-o", `s${seed}.json`);
    return `s${seed}.json`;
  });
  const [a, b] = [files.slice(0, 4), files.slice(4)];
  await choose(...a);
  await button("Test the group").click();
  assertClose(essence(await savedResult(page)), essence(command(`group ${a.join(" ")}`, null)));
  await choose(...b);
  await page.locator(".across summary").click();
  await page.check("#study-no-fdr");
  await button("Compare the conditions").click();
  const words = `compare ${a.join(" ")} vs ${b.join(" ")} --no-fdr`;
  assertClose(essence(await savedResult(page)), essence(command(words, null)));
  await shows(page, ".result code", words.replace(" --no-fdr", ""));
  await assertAccessible(page);
  await button("Close").click();
});

test("with Spikes chosen, a column per unit gives a raster, and samples still give traces", async () => {
  write("columns.csv", `a,b\n${Array.from({ length: 40 }, (_, i) => `${i + 0.1},${i + 0.35}\n`).join("")}`);
  await page.selectOption("#method", "spikes");
  for (const [file, figure, method] of [
    ["columns.csv", "Raster of 2", "spikes"],
    ["few.csv", "Traces of 3", "infer"],
  ]) {
    await upload(page, file);
    await page.getByRole("img", { name: figure }).waitFor();
    assert.equal(await page.inputValue("#method"), method);
  }
});

test("files too large to read whole offer their channels, and the ticked ones are read", async () => {
  const channels = Array.from({ length: 64 }, (_, i) => `Ch${i + 1}=E${i + 1},,1`);
  const layout = ["DataFormat=BINARY", "DataOrientation=VECTORIZED", "NumberOfChannels=64", "SamplingInterval=1000"];
  const common = [
    "Brain Vision Data Exchange Header File Version 1.0",
    "[Common Infos]",
    "DataFile=huge.eeg",
    ...layout,
  ];
  write(
    "huge.vhdr",
    [...common, "[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]", ...channels].join("\n"),
  );
  write("huge.eeg", "");
  truncateSync(join(scratch, "huge.eeg"), 64 * 4 * 4_200_000);
  await choose("huge.vhdr", "huge.eeg");
  await shows(page, ".side .error", "more than a tab can read at once");
  await page.check('[name="name"][value="E2"]');
  await button("Read the ticked processes").click();
  await shows(page, "#shape", "1 process · 4,200,000 samples");
});

test("a run in the tab goes on from its finished units, and is not ended unasked", async () => {
  simulate("var --processes 8 --samples 300 -o wide.csv");
  await upload(page, "wide.csv");
  for (const [name, value] of Object.entries({ estimator: "ksg", sources: "x1,x2", threads: "1" }))
    await setField(page, `#set-${name}`, value);
  await holdBackUnit(page, 3);
  await page.click("#run");
  await shows(page, ".progress", "3 of 8 done");
  await skipMinute(page);
  await upload(page, "few.csv");
  await shows(page, ".result .old", "This run began before your last change");
  await page.press("#set-alpha", "Enter");
  await button("Let it finish").click();
  await shows(page, ".progress", "3 of 8 done");

  await page.reload();
  await shows(page, '.result[aria-busy="false"] .caption', "resumed with 3 of 8 done");
  await old("It is from other data (wide.csv)");
  await upload(page, "wide.csv");
  const want = command("infer wide.csv --estimator ksg --sources x1,x2 --max-lag 3 --alpha 0.02");
  assertClose(essence(await savedResult(page)), essence(want));
});

test("a cancelled run leaves the last result marked as old, with a button to run", async () => {
  await setField(page, "#set-surrogates", "100000");
  await setField(page, "#set-targets", "x3");
  await holdBackUnit(page, 0);
  await page.click("#run");
  await page.click("#cancel");
  await old("The settings have changed");
  await button("Run again").waitFor();
});

test("the Run button never covers a setting below it", async () => {
  await page.locator("form summary").evaluate((summary) => summary.parentElement.removeAttribute("open"));
  for (const height of [600, 768, 900]) {
    await page.setViewportSize({ width: 1360, height });
    const covered = await page.locator("form summary").evaluate((summary) => {
      summary.scrollIntoView({ block: "end" });
      const { x, y, width, height } = summary.getBoundingClientRect();
      return !summary.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    });
    assert.ok(!covered, `at a height of ${height}`);
  }
});

test("clearing leaves nothing in the browser", async () => {
  const counts = () =>
    page.evaluate(async () => {
      const done = (request) =>
        new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
      const database = await done(indexedDB.open("headwater"));
      const names = [...database.objectStoreNames];
      return Promise.all(names.map((name) => done(database.transaction(name).objectStore(name).count())));
    });
  assert.ok((await counts()).filter(Boolean).length >= 5);
  await page.getByText("Clear what is kept").click();
  await page.click("#clear");
  await shows(page, ".result .empty", "Run the analysis");
  assert.deepEqual([(await counts()).filter(Boolean), await page.locator(".history li").count()], [[], 0]);
});

test("where the browser keeps nothing, the page works and says so", async () => {
  const init = () => {
    indexedDB.open = () => {
      throw new DOMException("storage is forbidden", "SecurityError");
    };
  };
  const bare = await open(browser, site.dist, { init });
  await appResult(bare);
  await shows(bare, ".history .warning", "not keeping your work: storage is forbidden");
  // An example's settings go with its data.
  assert.equal(await bare.inputValue("#set-alpha"), "0.01");
  await upload(bare, "few.csv");
  assert.equal(await bare.inputValue("#set-alpha"), "");
  await finish(bare);
});
