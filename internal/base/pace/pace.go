// Package pace says how long a running job has left.
package pace

// trusted is the share of a job from which its own pace is the only guide. Its first
// steps fill caches, and say little about the rest. frontend/src/pace.ts has the same rule.
const trusted = 0.2

// Left returns the seconds that remain, from those elapsed, the share that is done, and
// those that a trial led one to expect for the whole, or 0. It returns 0 if it cannot tell.
func Left(elapsed, done, expected float64) float64 {
	if expected > 0 && done < trusted {
		// What remains of the trusted share is taken to go as expected.
		return (1 - done) * (elapsed + (trusted-done)*expected) / trusted
	}
	if done <= 0 {
		return 0
	}
	return (1 - done) * elapsed / done
}
