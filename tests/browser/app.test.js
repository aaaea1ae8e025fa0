import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, afterEach, test } from "node:test";
import {
  appResult,
  assertAccessible,
  assertClose,
  command,
  download,
  essence,
  headwater,
  megabytes,
  open,
  paste,
  root,
  runApp,
  savedResult,
  scratch,
  setField,
  simulate,
  start,
  upload,
  write,
} from "./harness.js";

const { site, browser } = await start();
simulate("var --processes 4 --samples 400 --links x1-x2:2,x2-x3:1 --coupling 0.8 --self 0.1 -o network.csv");
const network = readFileSync(join(scratch, "network.csv"), "utf8");
const stored = (name) => JSON.parse(readFileSync(join(scratch, name)));

// One page serves all these tests, as it would a user's afternoon.
const page = await open(browser, site.dist, { permissions: ["clipboard-read", "clipboard-write"] });
after(() => assert.deepEqual(page.problems, []));
afterEach(() =>
  page.locator('input[id^="set-"][type="text"]').evaluateAll((inputs) => {
    for (const input of inputs.filter(({ value }) => value))
      Object.assign(input, { value: "" }).dispatchEvent(new Event("input"));
  }),
);
const button = (name) => page.getByRole("button", { name, exact: true });
const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

const run = () => runApp(page);

test("the page opens on an example and finds its network", async () => {
  await appResult(page);
  assert.equal(await page.locator(".headline").textContent(), "8 links, as in the true network");
  assert.ok(
    site.requests.every(({ path, body }) => body && path.startsWith("/course/dist/") && !path.includes("heavy")),
  );
  await assertAccessible(page);
});

test("the first download, with all that is kept for use offline, is under 3 MB", async () => {
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  assert.ok(megabytes(site.requests) < 3, `${megabytes(site.requests)} MB`);
});

test("the copied command repeats the example", async () => {
  await button("Copy command").click();
  await page.locator('[data-said="Copied"]').waitFor();
  const line = await page.evaluate(() => navigator.clipboard.readText());
  const env = { ...process.env, PATH: join(root, "bin") + delimiter + process.env.PATH };
  execFileSync("sh", ["-c", `${line} -o repeated.json`], { cwd: scratch, env, stdio: "pipe" });
  assertClose(JSON.parse(await download(page, "Download JSON")).links, stored("repeated.json").links);
});

test("it fits a phone, and is accessible in the dark", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  await button("Dark theme").click();
  await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
  await assertAccessible(page);
  await button("Dark theme").click();
  await page.setViewportSize({ width: 1360, height: 900 });
});

test("upload, run, inspect and download", async () => {
  await upload(page, "network.csv");
  assert.equal(await page.locator("#shape").textContent(), "4 processes · 400 samples · 1 trial · no gaps");
  await shows("#estimate", "in this tab");
  const result = await run();
  assertClose(essence(result), essence(command("infer network.csv")));
  assert.equal(result.run.kernel, "simd128");

  for (const { source, target, lag, value } of result.links) {
    await page.getByRole("button", { name: `${source} to ${target}, lag ${lag}` }).press("Enter");
    await shows(
      ".evidence",
      new RegExp(`${source} → ${target}.*${value.toFixed(4)}.*Against chance.*Conditioned on`, "s"),
    );
  }
  await page.getByRole("img", { name: /against surrogates/ }).waitFor();
  write("page.json", JSON.stringify(result));
  headwater("report", "page.json", "-o", "native.csv");
  assert.equal(String(await download(page, "Download CSV")), readFileSync(join(scratch, "native.csv"), "utf8"));
  assert.match(String(await download(page, "Download SVG")), /^<svg(?!.*var\().*x1 to x2/s);
  assert.equal((await download(page, "Download PNG")).toString("latin1", 1, 4), "PNG");

  await button("Matrix").click();
  await page.getByRole("button", { name: "x1 to x2" }).click();
  await shows(".evidence h3", "x1 → x2");
  await button("Table").click();
  const sources = result.links.map(({ source }) => source).sort();
  for (const first of [sources[0], sources.at(-1)]) {
    await button("Source").click();
    await shows("headwater-table tbody tr:first-child td:first-child", first);
  }
  await assertAccessible(page);
});

test("a run shows links as they come, and can be cancelled", async () => {
  // Many short units on one worker, so that the first ends soon and the last does not.
  simulate("var --processes 300 --samples 200 -o wide.csv");
  await upload(page, "wide.csv");
  await setField(page, "#set-sources", "x1,x2,x3,x4,x5,x6");
  await setField(page, "#set-threads", "1");
  await page.click("#run");
  await shows(".headline", "so far");
  await shows(".progress", /[1-9]\d* of 300 done/);
  await page.click("#cancel");
  await shows('.result[aria-busy="false"] .old', "It is from other data");
  await setField(page, "#set-targets", "x7");
  assert.equal((await run()).targets.length, 1);
});

test("errors appear in place, and the data and settings survive them", async () => {
  await upload(page, "network.csv");
  await setField(page, "#set-max-lag", "900");
  await page.click("#run");
  const shown = await page.locator(".launch .error").textContent();
  assert.throws(
    () => headwater("infer", "network.csv", "--max-lag", "900"),
    ({ stderr }) => stderr.includes(shown),
  );

  write("broken.csv", network.replace(/((?:.*\n){211})[^,]*/, "$1n.a"));
  await page.setInputFiles("#files", join(scratch, "broken.csv"));
  await shows(".side .error", /broken.csv, line 212, column "x1"/);
  assert.equal(await page.locator(".subject").textContent(), "network.csv");
  assert.equal(await page.inputValue("#set-max-lag"), "900");
  await button("Go on with network.csv").click();
  await setField(page, "#set-max-lag", "2");
  assertClose(essence(await run()), essence(command("infer network.csv --max-lag 2")));
});

test("a job too large for a tab is caught before it starts", async () => {
  simulate("var --processes 40 --samples 30000 -o large.npy");
  await upload(page, "large.npy");
  await setField(page, "#set-max-lag", "20");
  await setField(page, "#set-estimator", "ksg");
  await setField(page, "#set-null", "shift");
  await shows(".launch .error", /in a tab.*headwater infer large.npy --max-lag=20/s);
  await page.click("#run");
  await shows('.result[aria-busy="false"] .old', "It is from other data");
  await shows(".launch .error", "run it natively");

  for (const field of ["#set-estimator", "#set-null"]) await setField(page, field, "auto");
  await button("Untick all").click();
  for (const name of ["x1", "x2"]) await page.getByRole("checkbox", { name, exact: true }).check();
  await setField(page, "#set-max-lag", "2");
  await setField(page, "#set-span", "0:500");
  assert.deepEqual((await run()).processes, ["x1", "x2"]);
});

test("pasted names stay text", async () => {
  const names = ["<img src=x onerror=alert(1)>", "</svg><script>alert(2)</script>", "=1+1", "$(id) μ"];
  await paste(page, network.replace(/.*/, names.join(",")));
  await shows(".subject", "pasted.txt");
  await page.getByRole("checkbox", { name: names[3] }).uncheck();
  assert.deepEqual((await run()).processes, names.slice(0, 3));
  for (const form of ["Table", "Matrix", "Graph"]) {
    await button(form).click();
    await page.getByRole("button", { name: `${names[0]} to ${names[1]}` }).press("Enter");
    await shows(".evidence h3", `${names[0]} → ${names[1]}`);
    assert.equal(await page.locator("main :is(img, script)").count(), 0);
  }
  const parsed = await page.evaluate(
    (text) => {
      const figure = new DOMParser().parseFromString(text, "image/svg+xml");
      return {
        foreign: figure.querySelectorAll("parsererror, script, img").length,
        text: figure.documentElement.textContent,
      };
    },
    String(await download(page, "Download SVG")),
  );
  assert.ok(parsed.foreign === 0 && parsed.text.includes(names[1]));
  assert.match(await page.locator(".result code").textContent(), /'--processes=<img src=x/);
});

test("a wrong reading can be corrected", async () => {
  await upload(page, "network.csv");
  await setField(page, "#data-rate", "250");
  await setField(page, "#data-to", "1s");
  await shows("#shape", "250 samples · 1 trial · 250 Hz");
});

test("spike times get a raster, and the command's result", async () => {
  simulate("coupled-spikes --spikes 200 -o units.csv");
  await upload(page, "units.csv");
  await page.getByRole("img", { name: "Raster of 2" }).waitFor();
  assert.equal(await page.inputValue("#method"), "spikes");
  await setField(page, "#set-surrogates", "40");
  assertClose(essence(await run()), essence(command("spikes units.csv --surrogates 40")));
  await shows(".evidence", /source → target.*Corrected rate/s);

  await page.selectOption("#method", "infer");
  await setField(page, "#set-bin", "0.25");
  await shows("#estimate", "in this tab");
  assertClose((await run()).links, command("infer units.csv --bin 0.25").links);
});

test("a recording may be several files, or a folder", async () => {
  write(
    "eeg.vhdr",
    [
      "Brain Vision Data Exchange Header File Version 1.0",
      "[Common Infos]",
      "DataFile=eeg.eeg",
      "DataFormat=BINARY",
      "DataOrientation=MULTIPLEXED",
      "NumberOfChannels=2",
      "SamplingInterval=2000",
      "[Binary Infos]",
      "BinaryFormat=INT_16",
      "[Channel Infos]",
      "Ch1=Fz,,0.1",
      "Ch2=Cz,,0.1",
    ].join("\n"),
  );
  write(
    "eeg.eeg",
    Int16Array.from({ length: 200 }, (_, i) => (i * i) % 37),
  );
  await upload(page, "eeg.vhdr", "eeg.eeg");
  await shows("#shape", "2 processes · 100 samples · 1 trial · 500 Hz");

  const npy = (values) => {
    const header = `{'descr': '<i4', 'fortran_order': False, 'shape': (${values.length},), }`.padEnd(117);
    return Buffer.concat([
      Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"),
      Buffer.from(Int32Array.from(values).buffer),
    ]);
  };
  mkdirSync(join(scratch, "sorted"));
  write("sorted/spike_times.npy", npy([100, 200, 350, 400, 900]));
  write("sorted/spike_clusters.npy", npy([3, 7, 3, 7, 3]));
  write("sorted/params.py", "sample_rate = 30000.\n");
  await page.setInputFiles("#folder", join(scratch, "sorted"));
  await shows("#shape", "2 units · 5 spikes");
});

test("heavy readers load on demand", async () => {
  assert.ok(!site.requests.some(({ path }) => path.includes("heavy")));
  // These few samples rise, as spike times would.
  await page.selectOption("#method", "infer");
  const sample = (name) => join(root, "shared/format/testdata", name);
  for (const name of ["archive.npz", "fieldtrip.mat", "v73.mat", "eeglab.set", "units.nwb"]) {
    await upload(page, sample(name));
    await shows("#shape", name === "units.nwb" ? "2 units · 12 spikes" : "2 processes · 6 samples · 1 trial · 2 Hz");
    assert.equal(site.requests.filter(({ path }) => path.includes("heavy")).length, name === "archive.npz" ? 0 : 1);
  }
});

test("a workbook opens", async () => {
  const rows = ["1", "2", "4"].map((v) => `<row><c><v>${v}</v></c><c><v>-${v}</v></c></row>`).join("");
  mkdirSync(join(scratch, "xl/_rels"), { recursive: true });
  write("xl/workbook.xml", '<workbook><sheets><sheet name="One" r:id="a"/></sheets></workbook>');
  write(
    "xl/_rels/workbook.xml.rels",
    '<Relationships><Relationship Id="a" Type="x/worksheet" Target="a.xml"/></Relationships>',
  );
  write("xl/a.xml", `<worksheet><sheetData>${rows}</sheetData></worksheet>`);
  execFileSync("python3", ["-m", "zipfile", "-c", "book.xlsx", "xl"], { cwd: scratch });
  await upload(page, join(scratch, "book.xlsx"));
  await shows("#shape", "2 processes · 3 samples");
});

test("stored results of every kind reopen", async () => {
  const scan = "--estimator gaussian --windows 6:14,14:22 --delays 1:3";
  const subjects = ["1", "2", "3", "4", "5", "6", "7", "8"].map((seed) => {
    simulate(
      `var --processes 2 --samples 22 --trials 30 --links x1-x2:2 --coupling ${seed > 4 ? 0 : 0.8} --self 0.1 --seed ${seed} -o s${seed}.csv`,
    );
    command(`ensemble s${seed}.csv ${scan} -o s${seed}.json`);
    return `s${seed}.json`;
  });
  const [coupled, uncoupled] = [subjects.slice(0, 4).join(" "), subjects.slice(4).join(" ")];
  simulate("rossler --samples 3000 -o rossler.csv");
  for (const [name, line, selector, text] of [
    ["ensemble", `ensemble s1.csv ${scan}`, ".maps svg", "x1 → x2"],
    ["estimate", "estimate network.csv --source x1:2 --target x2 --surrogates 50", ".single", "I(x1:2; x2)"],
    ["direction", "direction rossler.csv", ".verdict", "x1 drives x2"],
    ["group", `group ${coupled}`, ".evidence", "4 of 4"],
    ["compare", `compare s1.csv s5.csv ${scan}`, ".headline", "2 significant differences in 4 tests"],
    ["contrast", `compare ${coupled} vs ${uncoupled} --no-fdr`, "tbody tr", /x1 → x2.*significant/s],
  ]) {
    headwater(...line.split(" "), "-o", `${name}.json`);
    await page.setInputFiles("#files", join(scratch, `${name}.json`));
    await shows(".caption", `opened from ${name}.json`);
    await shows(selector, text);
    await shows(".result code", `headwater ${line.split(" --")[0]}`);
    assert.deepEqual(await savedResult(page), stored(`${name}.json`));
    if (name === "group" || name === "compare") await assertAccessible(page);
  }
  await page.getByText("More", { exact: true }).click();
  assert.match(String(await download(page, "Report with methods")), /We tested with Headwater/);

  write("other.json", "{}");
  await page.setInputFiles("#files", join(scratch, "other.json"));
  await shows(".side .error", "other.json: this is not a Headwater result");
  await shows(".caption", "opened from contrast.json");
});
