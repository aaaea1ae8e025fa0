// Runs the Go tests of package shaders in a Web Worker, on Chromium's software adapter.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { finish, launch, open, root, scratch, serve } from "../browser/harness.js";

const go = (args, env) => execFileSync("go", args, { cwd: root, env: { ...process.env, ...env }, encoding: "utf8" });

async function worker() {
  const program = new Go();
  const lines = [];
  console.log = (line) => lines.push(line);
  program.argv = ["shaders.test", "-test.v"];
  program.exit = (status) => postMessage({ status, log: lines.join("\n") });
  const { instance } = await WebAssembly.instantiate(await (await fetch("test.wasm")).bytes(), program.importObject);
  await program.run(instance);
}

test("the browser's WebGPU host passes the conformance suite", { timeout: 600_000 }, async (t) => {
  const program = join(scratch, "test.wasm");
  go(["test", "-c", "-trimpath", "-o", program, "./shaders"], { GOOS: "js", GOARCH: "wasm" });
  const runtime = readFileSync(join(go(["env", "GOROOT"]).trim(), "lib/wasm/wasm_exec.js"));
  const files = {
    "/index.html": "<!doctype html><title>shaders</title>",
    "/worker.js": `${runtime}\n(${worker})().catch((error) => postMessage({ log: String(error) }));`,
    "/test.wasm": readFileSync(program),
  };
  const [site, browser] = await Promise.all([serve({ files }), launch({ webgpu: true })]);
  t.after(() => Promise.all([browser.close(), site.close()]));

  const page = await open(browser, `${site.origin}/`);
  const { status, log } = await page.evaluate(
    () => new Promise((resolve) => new Worker("worker.js").addEventListener("message", ({ data }) => resolve(data))),
  );
  assert.equal(status, 0, log);
  assert.match(log, /adapter: .*swiftshader.*, software: true/i);
  assert.match(log, /--- PASS: TestConformance/);
  t.diagnostic(log.match(/^--- .*/gm).join("\n"));
  await finish(page);
});
