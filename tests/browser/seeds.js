// Tries each claim of the lessons on other seeds, with the command: node tests/browser/seeds.js [SEEDS] [LESSON]
import { claims } from "./claims.js";
import { attributesOf, runNatively } from "./natively.js";

const [seeds = "40", chosen] = process.argv.slice(2);
/** A claim that nothing is found fails at the rate alpha, and one that says "usually" more often. */
const least = (words) => (words.includes("usually") ? 0.6 : 0.85);

for (const [lesson, elements] of Object.entries(claims).filter(([name]) => name === (chosen ?? name))) {
  for (const [id, steps] of Object.entries(elements)) {
    const attributes = attributesOf(lesson, id);
    for (const [changes, words, holds] of steps) {
      Object.assign(attributes, changes);
      let held = 0;
      for (let i = 0; i < seeds; i++) if (holds(runNatively(attributes, 101 + i))) held++;
      const missed = held < least(words) * seeds;
      console.log(
        `${lesson}: "${words}" on ${held} of ${seeds} seeds (target: ${100 * least(words)}%)${missed ? "  MISSED" : ""}`,
      );
      if (missed) process.exitCode = 1;
    }
  }
}
