// A lesson's element as the command runs it, which is quicker than a browser and gives the same result.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { headwater, root } from "./harness.js";

export function attributesOf(lesson, id) {
  const page = readFileSync(join(root, `dist/lessons/${lesson}.html`), "utf8");
  const [, text] = page.match(new RegExp(`<headwater-analysis id="${id}"([^>]*)>`));
  return Object.fromEntries(
    [...text.matchAll(/([\w-]+)(?:="([^"]*)")?/g)].map(([, name, value = true]) => [name, value]),
  );
}

/** Without a seed, it is the lesson's own. */
export function runNatively({ system, method = "infer", controls, traces, autorun, loading, ...options }, seed) {
  const flags = Object.entries(options)
    .filter(([name]) => !/^(label|hint)-/.test(name))
    .map(([name, value]) => `--${name}=${value}`);
  const ofSystem = flags.filter((flag) => flag.startsWith("--system-"));
  headwater(
    "simulate",
    system,
    ...ofSystem.map((flag) => flag.replace("system-", "")),
    ...(seed ? [`--seed=${seed}`] : []),
    "-o",
    "data.csv",
  );
  return JSON.parse(
    headwater(method, "data.csv", ...flags.filter((flag) => !ofSystem.includes(flag)), "--backend=cpu", "--json"),
  );
}
