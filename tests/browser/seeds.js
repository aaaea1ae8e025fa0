// Tries each claim of the lessons on other seeds, with the command: node tests/browser/seeds.js [SEEDS] [LESSON]
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { claims } from "./claims.js";
import { headwater, root } from "./harness.js";

const [seeds = "40", chosen] = process.argv.slice(2);
/** A claim that nothing is found fails at the rate alpha, and one that says "usually" more often. */
const least = (words) => (words.includes("usually") ? 0.6 : 0.85);

function attributesOf(lesson, id) {
  const page = readFileSync(join(root, `dist/lessons/${lesson}.html`), "utf8");
  const [, text] = page.match(new RegExp(`<headwater-analysis id="${id}"([^>]*)>`));
  return Object.fromEntries(
    [...text.matchAll(/([\w-]+)(?:="([^"]*)")?/g)].map(([, name, value = true]) => [name, value]),
  );
}

function run({ system, method = "infer", controls, traces, autorun, loading, ...options }, seed) {
  const flags = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
  const ofSystem = flags.filter((flag) => flag.startsWith("--system-"));
  headwater(
    "simulate",
    system,
    ...ofSystem.map((flag) => flag.replace("system-", "")),
    `--seed=${seed}`,
    "-o",
    "data.csv",
  );
  return JSON.parse(headwater(method, "data.csv", ...flags.filter((flag) => !ofSystem.includes(flag)), "--json"));
}

for (const [lesson, elements] of Object.entries(claims).filter(([name]) => name === (chosen ?? name))) {
  for (const [id, steps] of Object.entries(elements)) {
    const attributes = attributesOf(lesson, id);
    for (const [changes, words, holds] of steps) {
      Object.assign(attributes, changes);
      let held = 0;
      for (let i = 0; i < seeds; i++) if (holds(run(attributes, 101 + i))) held++;
      const missed = held < least(words) * seeds;
      console.log(
        `${lesson}: "${words}" on ${held} of ${seeds} seeds (target: ${100 * least(words)}%)${missed ? "  MISSED" : ""}`,
      );
      if (missed) process.exitCode = 1;
    }
  }
}
