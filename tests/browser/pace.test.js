// The time left, on the cases of internal/base/pace.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { require, root } from "./harness.js";

const entryPoints = [join(root, "frontend/src/pace.ts")];
const [{ text }] = require("esbuild").buildSync({ entryPoints, format: "esm", write: false }).outputFiles;
const { secondsLeft } = await import(`data:text/javascript,${encodeURIComponent(text)}`);

test("the time left starts at the guess, and goes over to the run's own pace", () => {
  for (const [elapsed, done, expected, want] of [
    [0, 0, 100, 100],
    [5, 0.05, 100, 95],
    [2, 0.001, 100, 109],
    [1000, 0, 100, 5100],
    [200, 0.2, 100, 800],
    [10, 0.1, 0, 90],
    [10, 0, 0, 0],
    [10, 1, 100, 0],
  ])
    assert.equal(Math.round(secondsLeft(elapsed, done, expected)), want);
});
