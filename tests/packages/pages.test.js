// The archive and the npm tarball, used as someone without the clone would.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { appResult, finish, headwater, launch, open, root, scratch } from "../browser/harness.js";

const folder = process.env.HEADWATER_PACKAGES;
const packaged = (ending) =>
  join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(ending)),
  );
const browser = await launch();
after(() => browser.close());

/** Starts a server for the length of a test, and gives the address that it prints. */
async function start(t, cwd, command, ...args) {
  const server = spawn(command, args, {
    cwd,
    env: { ...process.env, NO_COLOR: "1" },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const ended = once(server, "exit");
  t.after(() => server.kill() && ended);
  for await (const line of createInterface(server.stdout)) {
    const address = line.match(/http:\/\/127\.0\.0\.1\S+/);
    if (address) {
      server.stdout.resume();
      return address[0];
    }
  }
  assert.fail(`${command} ended without an address`);
}

test("the unpacked archive serves the page", async (t) => {
  const cwd = join(scratch, "unpacked");
  mkdirSync(cwd);
  execFileSync("tar", ["-xzf", packaged(".tar.gz"), "--strip-components=1"], { cwd });
  const page = await open(browser, await start(t, cwd, "./headwater", "serve", "--port=0"));
  await appResult(page);
  await page.locator("input[type=file]").first().setInputFiles(join(cwd, "examples/network.csv"));
  await page.locator(".result .old").waitFor();
  await page.locator("#run").click();
  await appResult(page);
  assert.match(await page.locator(".headline").textContent(), /^5 links/);
  await finish(page);
});

test("the npm tarball works in a fresh Vite project", async (t) => {
  const cwd = join(scratch, "project");
  mkdirSync(join(cwd, "public"), { recursive: true });
  copyFileSync(join(root, "examples/network.csv"), join(cwd, "public/data.csv"));
  const files = {
    "package.json": `{ "private": true, "type": "module" }`,
    "index.html": `<!doctype html><title>Test</title><link rel="icon" href="data:,">
      <headwater-analysis src="data.csv" method="infer" max-lag="2" estimator="gaussian" autorun></headwater-analysis>
      <script type="module" src="/main.ts"></script>`,
    "main.ts": `import "headwater";
      import type { Result } from "headwater";
      const element = document.querySelector("headwater-analysis")!;
      const show = (result: Result) => (document.body.dataset.links = JSON.stringify(result.links));
      element.addEventListener("result", (event) => show((event as CustomEvent<Result>).detail));
      element.addEventListener("error", () => (document.body.dataset.links = "null"));`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const run = (...command) => execFileSync(command[0], command.slice(1), { cwd, stdio: ["ignore", 2, 2] });
  run("npm", "install", "--no-audit", "--no-fund", "--loglevel=error", "vite@8.3.4", packaged(".tgz"));
  run(join(root, "frontend/node_modules/.bin/tsc"), "--noEmit", "--strict", "--module", "preserve", "main.ts");
  const vite = join(cwd, "node_modules/.bin/vite");
  run(vite, "build", "--logLevel=warn");
  const brief = (links) => links.map(({ source, target, lag, value }) => [source, target, lag, value.toFixed(8)]);
  const want = JSON.parse(
    headwater("infer", join(cwd, "public/data.csv"), "--max-lag=2", "--estimator=gaussian", "--json"),
  );
  assert.ok(want.links.length > 0);
  for (const mode of ["preview", "dev"]) {
    await t.test(mode, async (t) => {
      const page = await open(browser, await start(t, cwd, vite, mode, "--host=127.0.0.1"));
      const links = JSON.parse(await page.locator("body[data-links]").getAttribute("data-links"));
      await finish(page);
      assert.deepEqual(brief(links), brief(want.links));
    });
  }
});
