// How long a running job has left. internal/base/pace has the same rule, and says why.

const trusted = 0.2;

/** From the seconds elapsed, the share that is done, and the seconds that a trial gave for the whole, or 0. */
export function secondsLeft(elapsed: number, done: number, expected: number): number {
  if (expected > 0 && done < trusted) return ((1 - done) * (elapsed + (trusted - done) * expected)) / trusted;
  return done > 0 ? ((1 - done) * elapsed) / done : 0;
}
