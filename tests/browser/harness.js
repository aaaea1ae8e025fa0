// What the browser tests share: a static server on loopback, a browser, and the command.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, delimiter, extname, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

export const root = fileURLToPath(new URL("../../", import.meta.url));
export const require = createRequire(join(root, "frontend/package.json"));
const { chromium } = require("playwright-core");

/** How long anything is waited for, in milliseconds. HEADWATER_PATIENCE sets it, in seconds. */
export const patience = 1000 * Number(process.env.HEADWATER_PATIENCE ?? 120);

/** A folder that goes when the process ends. */
export const scratch = mkdtempSync(join(tmpdir(), "headwater-browser-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Runs bin/headwater in the scratch folder, and gives its standard output. */
export function headwater(...args) {
  return execFileSync(join(root, "bin/headwater"), args, {
    cwd: scratch,
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 2 ** 28,
  });
}

const types = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/**
 * Serves dist/ under a sub-path, as a plain static host would, and `files` (path: content) beside it.
 * It gives {origin, dist, files, requests, close}; `files` may be added to later.
 */
export async function serve({ files = {}, headers = {} } = {}) {
  const prefix = "/course/dist/";
  const requests = [];
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname).replace(/\/$/, "/index.html");
    if (path === "/favicon.ico") return response.writeHead(204).end();
    const inDist = path.startsWith(prefix) && !path.includes("..");
    const body =
      files[path] ??
      (inDist ? await readFile(join(root, "dist", path.slice(prefix.length))).catch(() => {}) : undefined);
    requests.push({ path, body });
    if (body === undefined) return response.writeHead(404, headers).end();
    response
      .writeHead(200, { "Content-Type": types[extname(path)] ?? "application/octet-stream", ...headers })
      .end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const origin = `http://127.0.0.1:${server.address().port}`;
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  return { origin, dist: origin + prefix, files, requests, close };
}

/** The size of the files that were requested, from a host that compresses with gzip. */
export function megabytes(requests) {
  const files = new Map(requests.map(({ path, body }) => [path, body]));
  return [...files.values()].reduce((sum, body) => sum + Math.min(body.length, gzipSync(body).length), 0) / 1e6;
}

/** Finds a program on the PATH. */
export function program(name) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  assert.ok(path, `${name} is not on the PATH; ./build.sh test web installs it`);
  return path;
}

/** Starts headless Chromium. With `webgpu` it has a software adapter, and without it none. */
export function launch({ webgpu = false } = {}) {
  const executablePath = process.env.HEADWATER_CHROMIUM || program("chromium");
  const quiet = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  const gpu = webgpu ? ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"] : ["--disable-gpu"];
  return chromium.launch({ executablePath, args: [...quiet, ...gpu] });
}

/**
 * Opens a page in a fresh profile, or beside the page `beside`; `options` are Playwright's for a context. `page.problems`
 * collects console errors, uncaught exceptions, dialogs and requests that would leave loopback.
 */
export async function open(browser, url, { init, beside, ...options } = {}) {
  const context =
    beside?.context() ?? (await browser.newContext({ viewport: { width: 1360, height: 900 }, ...options }));
  const page = await context.newPage();
  page.setDefaultTimeout(patience);
  page.problems = [];
  page.on("console", (message) => message.type() === "error" && page.problems.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => page.problems.push(`uncaught: ${error.stack}`));
  page.on("dialog", (dialog) => {
    page.problems.push(`dialog: ${dialog.message()}`);
    dialog.dismiss();
  });
  context.on("request", (request) => {
    if (!/^(blob:|data:|https?:\/\/(127\.0\.0\.1|localhost)[:/])/.test(request.url()))
      page.problems.push(`outside: ${request.url()}`);
  });
  if (init) await page.addInitScript(init);
  await page.goto(url);
  return page;
}

/** Closes a page, and fails if it had problems. */
export async function finish(page) {
  await page.context().close();
  assert.deepEqual(page.problems, []);
}

/** Fails on any serious or critical finding of axe-core. */
export async function assertAccessible(page) {
  await page.evaluate(require("axe-core").source);
  const { violations } = await page.evaluate(() => axe.run({ resultTypes: ["violations"] }));
  const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    grave.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`),
    [],
  );
}

/** Waits until an element that matches has this text. */
export function shows(scope, selector, hasText) {
  return scope.locator(selector, { hasText }).first().waitFor();
}

/** Waits until the app shows a finished result that is not marked as old. */
export function appResult(page) {
  return page.locator('.result[aria-busy="false"]:not(:has(.old)) .caption').waitFor();
}

/** Clicks a download button, and gives the file's bytes. */
export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return readFile(await file.path());
}

/** Starts a site and a browser that last until a file's tests end. */
export async function start({ webgpu, ...serving } = {}) {
  const [site, browser] = await Promise.all([serve(serving), launch({ webgpu })]);
  after(() => Promise.all([browser.close(), site.close()]));
  return { site, browser };
}

/** A result without what may differ between the page and the command. */
export function essence({ run: _, ...rest }) {
  return rest;
}

export function write(name, content) {
  writeFileSync(join(scratch, name), content);
}

export function read(name) {
  return readFileSync(join(scratch, name), "utf8");
}

/** Simulates a file in the scratch folder, from the words after `headwater simulate`. */
export function simulate(line) {
  headwater("simulate", ...line.split(" "));
}

/** The command's result for a line of words. A test across subjects takes null for its back end. */
export function command(line, backend = "cpu") {
  return JSON.parse(headwater(...line.split(" "), ...(backend ? ["--backend", backend] : []), "--json"));
}

/** Gives the app files of the scratch folder, and waits until it has read them. */
export async function upload(page, ...names) {
  await page.setInputFiles(
    "#files",
    names.map((name) => resolve(scratch, name)),
  );
  await page.locator(".subject", { hasText: names.length > 2 ? "files" : basename(names[0]) }).waitFor();
  await page.locator("#run:enabled").waitFor();
}

/** Pastes text into the app. */
export function paste(page, text) {
  return page.evaluate((text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
}

/** Runs the app's analysis, and gives the JSON that it then offers. */
export async function runApp(page) {
  await page.click("#run");
  return savedResult(page);
}

/** Sets a field of the app, which may be folded away. */
export async function setField(page, id, value) {
  const field = page.locator(id);
  const isList = await field.evaluate((input) => {
    input.closest("details")?.setAttribute("open", "");
    return input.matches("select");
  });
  await (isList ? field.selectOption(value) : field.fill(value));
}

/** The JSON that the app offers, once it has a result. */
export async function savedResult(page) {
  await appResult(page);
  return JSON.parse(await download(page, "Download JSON"));
}

/** Scrolls to an element and gives its result, or fails with its error. */
export async function elementResult(element) {
  await element.scrollIntoViewIfNeeded();
  await element.locator('[aria-busy="false"] :is(.caption, .error)').waitFor();
  assert.deepEqual(await element.locator(".error").allTextContents(), []);
  return element.evaluate((self) => self.result);
}

/** Changes one of an element's controls as a reader would, and gives the result that it then fires. */
export async function changeControl(element, name, value) {
  await element.evaluate((self) => {
    self.next = new Promise((resolve, reject) => {
      self.addEventListener("result", ({ detail }) => resolve(detail), { once: true });
      self.addEventListener("error", ({ detail }) => reject(detail), { once: true });
    });
  });
  const control = element.locator(`[id="${name}-${name.replace("system-", "")}"], input[id="${name}"]`);
  if (typeof value === "boolean") await control.setChecked(value);
  else if (await control.evaluate((input) => input.matches("select"))) await control.selectOption(value);
  else await control.fill(value);
  return element.evaluate((self) => self.next);
}

/** Keeps a unit from reaching its worker, so that a run stands still however fast the machine is. */
export function holdBackUnit(page, unit) {
  return page.evaluate((text) => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (message) {
      if (!message.text?.includes(text)) postMessage.call(this, message);
    };
  }, `"unit":${unit}}`);
}

/** Moves the page's clock on, so that a running job counts as long. */
export function skipMinute(page) {
  return page.evaluate(() => {
    const now = performance.now.bind(performance);
    performance.now = () => now() + 60_000;
  });
}

/** Like deepEqual, to the 1e-9 within which values that are not counts agree between processors. */
export function assertClose(got, want, path = "result") {
  if (typeof want === "number") return assert.ok(Math.abs(got - want) <= 1e-9, `${path} is ${got}, not ${want}`);
  if (typeof want !== "object" || want === null) return assert.equal(got, want, path);
  assert.deepEqual(Object.keys(got).sort(), Object.keys(want).sort(), path);
  for (const key of Object.keys(want)) assertClose(got[key], want[key], `${path}.${key}`);
}
