// What the companion's Chromium tests share: the companion itself, and a line to it that can fail.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createConnection, createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { patience, root } from "../harness.js";

/** Starts `headwater serve` until the test ends. It gives {address, port, process, lines, logged}. */
export async function startCompanion(t, ...flags) {
  const process = spawn(join(root, "bin/headwater"), ["serve", "--port", "0", ...flags]);
  t.after(() => process.kill());
  const log = [];
  const errors = createInterface(process.stderr).on("line", (line) => log.push(line));
  const [address] = await Promise.race([once(createInterface(process.stdout), "line"), once(process, "close")]);
  assert.match(String(address), /^http:/, log.join("\n"));
  const lines = (pattern) => log.filter((line) => pattern.test(line));
  /** Waits for `n` lines that match. */
  const logged = async (pattern, n = 1) => {
    while (lines(pattern).length < n) await once(errors, "line", { signal: AbortSignal.timeout(patience) });
  };
  return { address, port: Number(new URL(address).port), process, lines, logged };
}

/**
 * Forwards another port to the companion, as an SSH tunnel does. `cutAfter` breaks every connection
 * once that many bytes have gone up, and `cutAt` once that text has come down.
 * While `holding`, a result stops halfway, so that the page
 * is still waiting however fast the job was.
 */
export async function startTunnel(t, companion) {
  const sockets = new Set();
  const tunnel = { sent: 0, cutAfter: Number.POSITIVE_INFINITY, cutAt: "", cuts: 0, holding: false, down: false };
  tunnel.cut = () => {
    tunnel.cuts++;
    for (const socket of sockets) socket.destroy();
  };
  const server = createServer((near) => {
    if (tunnel.down) return near.destroy();
    const far = createConnection(companion.port, "127.0.0.1");
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket);
      socket.on("error", () => {}).on("close", () => sockets.delete(socket) && other.end());
    }
    near.on("data", (bytes) => {
      tunnel.sent += bytes.length;
      if (tunnel.sent < tunnel.cutAfter) return far.write(bytes);
      tunnel.cutAfter = Number.POSITIVE_INFINITY;
      tunnel.cut();
    });
    let held = false;
    far.on("data", (bytes) => {
      if (held) return;
      if (tunnel.cutAt && bytes.includes(tunnel.cutAt)) {
        tunnel.cutAt = "";
        return tunnel.cut();
      }
      const end = tunnel.holding ? bytes.indexOf('"result":{') : -1;
      held = end >= 0;
      near.write(held ? bytes.subarray(0, end) : bytes);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    tunnel.cut();
    server.close();
  });
  tunnel.address = companion.address.replace(`:${companion.port}/`, `:${server.address().port}/`);
  return tunnel;
}

/** Closes a page whose only problems are Chromium's own reports of connections that failed. */
export async function finishAfterFailures(page) {
  await page.context().close();
  const expected = /^console: (WebSocket connection to|Failed to load resource|Access to (fetch|script|font) at)/;
  assert.deepEqual(
    page.problems.filter((problem) => !expected.test(problem)),
    [],
  );
}

/** Pastes a companion's address into the page. */
export async function connect(page, address) {
  const box = page.getByRole("textbox", { name: "The companion's address" });
  if (!(await box.isVisible())) await page.getByRole("button", { name: "Connect a companion" }).click();
  await box.fill(address);
  await box.press("Enter");
}

export const connected = (page) => page.locator('.companion-line[data-state="on"]').first().waitFor();
