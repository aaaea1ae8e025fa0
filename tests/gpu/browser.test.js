// Runs the Go tests of package shaders in a Web Worker, on the software adapters of Chromium and Firefox.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { finish, launch, open, program, require, root, scratch, serve } from "../browser/harness.js";

const go = (args, env) => execFileSync("go", args, { cwd: root, env: { ...process.env, ...env }, encoding: "utf8" });

async function worker() {
  const program = new Go();
  const lines = [];
  console.log = (line) => lines.push(line);
  program.argv = ["shaders.test", "-test.v", `-test.run=${self.name}`];
  program.exit = (status) => postMessage({ status, log: lines.join("\n") });
  const { instance } = await WebAssembly.instantiate(await (await fetch("test.wasm")).bytes(), program.importObject);
  await program.run(instance);
}

const binary = join(scratch, "test.wasm");
go(["test", "-c", "-trimpath", "-o", binary, "./shaders"], { GOOS: "js", GOARCH: "wasm" });
const runtime = readFileSync(join(go(["env", "GOROOT"]).trim(), "lib/wasm/wasm_exec.js"));
const files = {
  "/index.html": "<!doctype html><title>shaders</title>",
  "/worker.js": `${runtime}\n(${worker})().catch((error) => postMessage({ log: String(error) }));`,
  "/test.wasm": readFileSync(binary),
};
const site = await serve({ files });
after(() => site.close());

/** Runs the tests whose names match, and gives their log. */
async function passes(t, page, names) {
  const { status, log } = await page.evaluate(
    (name) =>
      new Promise((resolve) =>
        new Worker("worker.js", { name }).addEventListener("message", ({ data }) => resolve(data)),
      ),
    names,
  );
  assert.equal(status, 0, log);
  assert.match(log, /--- PASS: TestConformance/);
  t.diagnostic(log.match(/^--- .*/gm).join("\n"));
  return log;
}

test("the browser's WebGPU host passes all its tests in Chromium", { timeout: 600_000 }, async (t) => {
  const browser = await launch({ webgpu: true });
  t.after(() => browser.close());
  const page = await open(browser, `${site.origin}/`);
  assert.match(await passes(t, page, "."), /adapter: .*swiftshader.*, software: true/i);
  await finish(page);
});

// Firefox has its own release of Naga, and answers on a timer. The forced splits would take minutes of such answers.
test("and the conformance suite in Firefox", { timeout: 600_000 }, async (t) => {
  const browser = await require("puppeteer-core").launch({
    browser: "firefox",
    executablePath: program("firefox-esr"),
    protocolTimeout: 600_000,
    extraPrefsFirefox: {
      "dom.webgpu.enabled": true,
      "dom.webgpu.allow-in-parent": true,
      "gfx.webgpu.ignore-blocklist": true,
    },
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${site.origin}/`);
  await passes(t, page, "Conformance");
});
