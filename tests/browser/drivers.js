// Debian's builds of three browsers, behind the few commands that the main path needs.
// Each lasts until its test ends, and gives {goto(url), evaluate(fn, ...args), choose(selector, path)}.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { launch, program, require, scratch } from "./harness.js";

async function chromium(t) {
  const browser = await launch();
  t.after(() => browser.close());
  const page = await browser.newPage();
  return {
    goto: (url) => page.goto(url),
    evaluate: (fn, ...args) => page.evaluate(`(${fn})(...${JSON.stringify(args)})`),
    choose: (selector, path) => page.setInputFiles(selector, path),
  };
}

async function firefox(t) {
  const browser = await require("puppeteer-core").launch({
    browser: "firefox",
    executablePath: program("firefox-esr"),
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  return {
    goto: (url) => page.goto(url),
    evaluate: (fn, ...args) => page.evaluate(fn, ...args),
    choose: async (selector, path) => (await page.$(selector)).uploadFile(path),
  };
}

/** WebKitGTK has no headless mode, and speaks the W3C's WebDriver protocol. */
async function webkit(t) {
  const screen = spawn(program("Xvfb"), ["-displayfd", "1", "-screen", "0", "1360x900x24", "-nolisten", "tcp"]);
  const [display] = await once(screen.stdout, "data");
  const port = await freePort();
  const env = { ...process.env, HOME: scratch, DISPLAY: `:${Number(display)}`, WEBKIT_DISABLE_COMPOSITING_MODE: "1" };
  const driver = spawn(program("WebKitWebDriver"), [`--port=${port}`], { env, stdio: "ignore", detached: true });
  t.after(() => {
    process.kill(-driver.pid);
    screen.kill();
  });
  const send = async (path, body) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method: "POST", body: JSON.stringify(body) });
    const { value } = await response.json();
    assert.ok(response.ok, `${path}: ${value?.error}: ${value?.message}`);
    return value;
  };
  while (!(await fetch(`http://127.0.0.1:${port}/status`).catch(() => {}))) {
    assert.equal(driver.exitCode, null, "WebKitWebDriver has ended");
    await pause(100);
  }
  const { sessionId } = await send("/session", { capabilities: { alwaysMatch: { timeouts: { script: 120_000 } } } });
  const call = (path, body) => send(`/session/${sessionId}/${path}`, body);
  return {
    goto: (url) => call("url", { url }),
    evaluate: (fn, ...args) => call("execute/sync", { script: `return (${fn})(...arguments)`, args }),
    choose: async (selector, path) => {
      const [element] = Object.values(await call("element", { using: "css selector", value: selector }));
      await call(`element/${element}/value`, { text: path });
    },
  };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export const drivers = { Chromium: chromium, Firefox: firefox, WebKit: webkit };
